"""This computer's hubs: found, watched while nothing records them, and described in plain words."""

import asyncio
from collections.abc import Collection
from typing import Any

import numpy as np

from footfall.analysis.power import charge_pct
from footfall.bridge.channel import Interrupted
from footfall.bridge.health import Health, LinkState
from footfall.bridge.link import Link
from footfall.bridge.over_serial import is_serial
from footfall.errors import InputError, LinkError
from footfall_edge.detector.config import SITES
from footfall_edge.link import messages

from .room import Room

_LOOK_EVERY_S = 1
_LOOK_IN_A_VISIT_EVERY_S = 10  # a scan takes air time from the hubs that are being recorded
_SILENT_S = 3
_GREET_AGAIN_S = 90  # by when a home hub has stopped listening, unless its button was pressed
_ADVICE = {
    messages.NO_SAMPLES: "Its sensor gives no samples. Switch it off and on, or use a spare.",
    messages.LOG_FULL: "Its memory is full, so some walking may be lost.",
}
_NO_ANSWER = (
    "It does not answer. Bring it nearer, and see that it is on. While it is on, it keeps what "
    "it measures."
)


class Hubs:
    def __init__(self, room: Room) -> None:
        self._room = room
        self.links = {
            address: Link(address, room.bluetooth, room.keys) for address in room.addresses
        }
        self.trouble = ""  # with Bluetooth itself
        self._ticked: dict[str, bool] = {}  # what a person has said of each
        self._watchers: dict[str, tuple[float, asyncio.Task[None]]] = {}  # each with its start
        self._heard: list[str] = []

    async def run(self) -> None:
        looking = asyncio.create_task(self._keep_looking())
        loop = asyncio.get_running_loop()
        try:
            while True:
                for address, link in self.links.items():
                    began_s, _ = self._watchers.get(address, (-np.inf, None))
                    if not link.is_in_use and self._is_due(link, loop.time() - began_s):
                        task = asyncio.create_task(link.watch(self._room.clock))
                        self._watchers[address] = loop.time(), task
                await asyncio.sleep(0.2)
        finally:
            tasks = [looking, *(task for _, task in self._watchers.values())]
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def _is_due(self, link: Link, since_watched_s: float) -> bool:
        if link.health.is_home or link.health.refusal:
            is_near = link.address in (self._room.addresses or self._heard)
            return link.health.wants_blink or (is_near and since_watched_s > _GREET_AGAIN_S)
        return True

    async def _keep_looking(self) -> None:
        while not self._room.addresses:
            try:
                keys = self._room.keys()
                heard = await self._room.bluetooth.look() if keys else []
                self._heard = [name for _, name, _ in heard if name in keys]
                self.trouble = "" if keys else "No hub has been set up on this computer yet."
            except LinkError as error:
                self.trouble = f"{error.plainly}."
            except Interrupted:
                pass  # the adapter is busy, and the next look will do
            for name in self._heard:
                self.named(name)
            is_busy = any(link.health.state == LinkState.RECORDING for link in self.links.values())
            await asyncio.sleep(_LOOK_IN_A_VISIT_EVERY_S if is_busy else _LOOK_EVERY_S)

    def at(self, address: str) -> Link:
        if address not in self.links:
            raise InputError("there is no hub of that name")
        return self.links[address]

    def named(self, name: str) -> Link:
        """Whether or not it has been heard. Over Bluetooth, its name is its address."""
        for link in self.links.values():
            if name in (link.health.name, link.address):
                return link
        return self.links.setdefault(name, Link(name, self._room.bluetooth, self._room.keys))

    def _live_sites(self) -> dict[str, str]:
        healths = {address: link.health for address, link in self.links.items()}
        return {address: h.site for address, h in healths.items() if h.site and not h.is_home}

    def tick(self, address: str, is_used: bool) -> None:
        site = self.at(address).health.site
        if is_used:
            self._ticked |= {other: False for other, s in self._live_sites().items() if s == site}
        self._ticked[address] = is_used

    @property
    def ticked(self) -> list[str]:
        """With a second set in range, nothing shows which hubs are ours, and a person must say."""
        sites = self._live_sites()
        is_one_set = len(set(sites.values())) == len(sites)
        return [address for address in sites if self._ticked.get(address, is_one_set)]

    def chosen(self, addresses: list[str]) -> list[Link]:
        """For a visit. The choice is kept for the next one."""
        links, sites = [self.at(address) for address in addresses], self._live_sites()
        if not links:
            raise InputError("no hub is ticked. Switch the hubs on, and tick those that are worn")
        if len({sites.get(address) for address in addresses} - {None}) < len(links):
            raise InputError("tick one hub for each place on the body")
        self._ticked = {address: address in addresses for address in sites}
        return links

    def is_connected(self, link: Link) -> bool:
        health = link.health
        is_linked = link.is_in_use and health.state in (LinkState.WATCHED, LinkState.RECORDING)
        return is_linked and (not health.heard_s or link.clock() < health.heard_s + _SILENT_S)

    def described(self, used: Collection[str]) -> list[dict[str, Any]]:
        def place(link: Link) -> tuple[bool, int, str]:
            site = link.health.site
            return link.health.is_home, SITES.index(site) if site else len(SITES), link.address

        shown = (
            link
            for link in self.links.values()
            if link.health.site or link.health.refusal or link.address in self._room.addresses
        )
        return [self._described(link, link.address in used) for link in sorted(shown, key=place)]

    def _described(self, link: Link, is_used: bool) -> dict[str, Any]:
        health, is_connected = link.health, self.is_connected(link)
        if is_connected:
            state, advice = "connected", _advice(health)
        elif health.refusal:
            state, advice = "refused", [health.refusal.plainly]
        elif health.is_home:
            state, advice = "asleep", []
        elif health.rests and health.heard_s and not (is_used or health.flags & messages.SHAKEN):
            state, advice = "resting", []
        elif not (link.is_in_use and (health.connections or health.detail)):
            state, advice = "connecting", []
        else:
            state, advice = "lost", [_NO_ANSWER] if is_used else []
        charge = float(charge_pct(health.battery_mv))
        return {
            "address": link.address,
            "name": health.name
            or ("A hub on a cable" if is_serial(link.address) else link.address),
            "site": (health.site or "").replace("_", " "),
            "link": state,
            "battery_pct": int(round(charge, -1)) if health.battery_mv else None,
            "is_moving": is_connected and bool(health.flags & messages.SHAKEN),
            "is_home": health.is_home,
            "is_used": is_used,
            "wearer": health.wear.participant if health.wear and not health.wear.until else None,
            "advice": advice,
        }


def _advice(health: Health) -> list[str]:
    advice = [words for bit, words in _ADVICE.items() if health.flags & bit]
    if health.is_battery_low:
        advice.append("Its battery is low. Charge it after this test.")
    if health.has_restarted_by_fault and health.connections > 1:
        advice.append("It restarted after a fault. Repeat any test that was under way.")
    return advice
