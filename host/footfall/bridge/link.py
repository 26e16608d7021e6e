"""One hub's link. It reconnects by itself, and serves one user at a time."""

import asyncio
import itertools
import struct
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

from footfall.errors import LinkError
from footfall.model.custody import Edge
from footfall_edge.link import messages

from .channel import Channel, Interrupted
from .clock import Clock
from .greeting import Status, ask_status, blink, greet
from .health import SILENCE_S, Health, LinkState
from .keys import load_keys
from .over_bluetooth import Bluetooth
from .over_serial import is_serial, serial_channel

_RETRY_S = 0.5
_PING_S = 0.4
_BLINK_TRIES = 3


@dataclass(frozen=True)
class Meeting:
    """A hub that has been greeted, and from which nothing has been fetched yet."""

    channel: Channel
    settings: dict[str, Any]
    status: Status
    moment: Edge

    @property
    def hub(self) -> str:
        return self.settings["name"]

    @property
    def has_log(self) -> bool:
        return bool(self.status.health & messages.HAS_LOG)


class Link:
    def __init__(
        self,
        address: str,
        bluetooth: Bluetooth | None = None,
        keys: Callable[[], Mapping[str, bytes]] = load_keys,
    ) -> None:
        self.address, self.health, self.clock = address, Health(), Clock()  # its user's
        self._bluetooth, self._keys = bluetooth or Bluetooth(), keys
        self._user: asyncio.Task[Any] | None = None

    @property
    def is_in_use(self) -> bool:
        return bool(self._user and not self._user.done())

    def hand_on(self) -> None:
        """Let another task have the link for a while, without ending this one."""
        self._user = None

    async def follow(
        self, talk: Callable[[Meeting], Awaitable[None]], health: Health, clock: Clock
    ) -> None:
        """Take the link over, and keep meeting the hub until `talk` returns or is refused."""
        before, self._user = self._user, asyncio.current_task()
        health.recall(self.health)
        self.health, self.clock = health, clock
        if before and before is not self._user:
            before.cancel()
            await asyncio.wait([before])
        is_cable = is_serial(self.address)
        open_channel = serial_channel if is_cable else self._bluetooth.channel
        while True:
            try:
                async with open_channel(self.address, clock, health.connections > 0) as channel:
                    settings = await greet(channel, {} if is_cable else self._keys())
                    status = await ask_status(channel)
                    health.take_settings(settings)
                    moment = Edge(clock(), status.boot, status.ticks_ms)
                    return await talk(Meeting(channel, settings, status, moment))
            except Interrupted as reason:
                state = LinkState.RECONNECTING if health.connections else LinkState.CONNECTING
                health.report(state, str(reason))
            except LinkError as error:
                return health.refuse(error)
            await asyncio.sleep(_RETRY_S)

    async def watch(self, clock: Clock) -> None:
        """Keep its health up to date, and fetch nothing. A link would keep a home hub awake."""
        health = Health()

        async def talk(meeting: Meeting) -> None:
            health.connections += 1
            channel, heard_s = meeting.channel, clock()
            while clock() - heard_s < SILENCE_S:
                if health.wants_blink:
                    health.wants_blink = False
                    await channel.send(bytes([messages.BLINK]))
                sent_s = clock()
                await channel.send(struct.pack(messages.PING_FORMAT, messages.PING, 0))
                await asyncio.sleep(_PING_S)
                for heard_s, message in await channel.receive(0.01):
                    if status := Status.parse(message):
                        health.take_status(status, sent_s, heard_s)
                        health.report(LinkState.WATCHED, health.ailments)
                        if health.is_home:
                            return
            raise Interrupted("the hub has gone silent")

        await self.follow(talk, health, clock)

    async def blink(self) -> Health:
        health, tries = Health(), itertools.count(1)

        def give_up_in_time(_: bool) -> None:
            if health.state == LinkState.FAILED:
                raise LinkError(health.detail)
            if next(tries) == _BLINK_TRIES:
                raise LinkError(f"{self.address}: {health.detail}")

        health.on_report = give_up_in_time
        await self.follow(lambda meeting: blink(meeting.channel), health, Clock())
        return health
