"""A running simulation: hubs switched on, their links up, and faults on their way."""

import asyncio
import json
import random
import shutil
import tempfile
from collections import Counter
from collections.abc import AsyncIterator, Callable, Coroutine, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, cast

from footfall.bridge.clock import Clock
from footfall.bridge.events import Event
from footfall.bridge.link import Link
from footfall.bridge.over_bluetooth import Bluetooth
from footfall.bridge.recorder import Recorder
from footfall.capture.database import Capture
from footfall.deploy import apps
from footfall.deploy.build import chip_files, entry_point
from footfall.errors import FootfallError
from footfall.version import RELEASE
from footfall_edge import settings as hub_settings
from footfall_edge.boards import BOARDS, board_row
from footfall_edge.link import messages
from footfall_sim.hubs.feeds import Feed
from footfall_sim.hubs.interpreter import Interpreter
from footfall_sim.hubs.process import Connection, SimulatedHub
from footfall_sim.links.air import Air, Peripheral
from footfall_sim.links.bleak_backend import backends
from footfall_sim.links.cable import PtyCable, SocketCable
from footfall_sim.links.faults import Faults

from .virtual_time import VirtualLoop

BOOT_LEAD_S = 1.5  # the hubs are up before their first sample
# A hub restarts a chip that gives nothing for a second. One that was switched on earlier than this
# might be doing so as the walk begins, and its clock would then start later than the walker's.
_STARTING_S = 0.9
_LAST_RECORDS_S = 2.0  # after the last sample
_LAST_SAMPLES_S = 16.0  # for those that are asked for again
_LAST_SAMPLE_S = 0.05  # by which the hub's own time for its last sample may be later
_BETWEEN_RUNS_S = 30
_LONGEST_DRAIN_S = 600
_BREAKOUT_PINS = (0, 5, 4)


def board_with(chip: str) -> str:
    """The last board in the table that has this chip built in, or else the first that has none."""
    built_in = [name for name, row in BOARDS.items() if row.get("chip") == chip]
    return (
        built_in[-1]
        if built_in
        else next(name for name, row in BOARDS.items() if "chip" not in row)
    )


class PinChange(NamedTuple):
    """An output of a simulated hub went to `level`. The time is that of what is played."""

    time_s: float
    hub: str
    pin: int
    level: int


@dataclass
class Bench:
    faults: Faults
    seed: int
    folder: Path
    flash: Path | None = None  # where the hubs' files are kept, if they are to outlast the run
    hubs: dict[str, SimulatedHub] = field(default_factory=dict)
    keys: dict[str, bytes] = field(default_factory=dict)
    tally: Counter[str] = field(default_factory=Counter)  # of the faults that happened

    def __post_init__(self) -> None:
        self.air = Air(self.faults.mtu)

    @property
    def addresses(self) -> dict[str, str]:
        return {site: hub.links[0].address for site, hub in self.hubs.items()}

    @property
    def pins(self) -> list[PinChange]:
        """Of the pins that have numbers."""
        return sorted(
            PinChange(time_s - BOOT_LEAD_S, label, int(pin), level)
            for label, hub in self.hubs.items()
            for time_s, pin, level in hub.pin_changes
            if pin.isdigit()
        )

    @property
    def _is_raw(self) -> bool:
        return any(hub.feed.settings.get("raw") for hub in self.hubs.values())

    @property
    def end_s(self) -> float:
        return max(hub.feed.start_s + hub.feed.duration_s for hub in self.hubs.values())

    def add(self, label: str, feed: Feed, link: str, interpreter: Interpreter) -> None:
        """`label` is usually the site. `link` is "ble", "socket" or "pty"."""
        chance, name = random.Random(f"{self.seed} {label}"), f"{label}-sim"
        board = feed.settings.get("board") or board_with(feed.chip)
        row = board_row(board)
        pins = row["i2c"] = row["i2c"] or _BREAKOUT_PINS
        files = (self.flash or self.folder) / label
        files.mkdir(parents=True, exist_ok=True)
        settings = {"format": hub_settings.FORMAT, "name": name, "board": board, "i2c": pins}
        settings |= {"simulated": True, "firmware": RELEASE}
        is_open = feed.settings.pop("plain_link", False)
        if link == "ble":
            self.keys[name] = chance.randbytes(16 if is_open else messages.SEALING_KEY_BYTES)
            settings["key"] = self.keys[name].hex()
        if app := feed.settings.pop("app", None):
            (files / f"{apps.MODULE}.py").write_text(apps.source_of(app), encoding="utf-8")
            settings["app"] = True
        if program := feed.settings.pop("program", None):
            (files / "main.py").write_text(apps.read_source(program), encoding="utf-8")
        for script in () if program else ("boot.py", "main.py"):
            shutil.copy(entry_point(script), files)
        (files / hub_settings.FILE).write_text(json.dumps(settings | feed.settings))
        for file_name, data in chip_files(feed.chip).items():
            (files / file_name).write_bytes(data)
        hub = self.hubs[label] = SimulatedHub(interpreter, self.folder, files, feed, row)
        made: Connection
        if link == "ble":
            made = Peripheral(self.air, name, hub, self.faults, chance, self.tally)
        else:
            made = (PtyCable if link == "pty" else SocketCable)(
                hub, self.faults, chance, self.tally
            )
        hub.links.append(made)
        hub.has_cable = link != "ble"

    def recorder(
        self, capture: Path, labels: list[str] | None = None, participant: str = "", **more: Any
    ) -> Recorder:
        """The real bridge, on the simulation's air and clock."""
        loop = cast(VirtualLoop, asyncio.get_running_loop())
        # An earlier simulation into the same file may have run ahead of the real clock.
        with suppress(FootfallError), closing(Capture(capture)) as earlier:
            if earlier.heard_s() > loop.unix_time():
                loop.leap_to(earlier.heard_s() + _BETWEEN_RUNS_S)
        bluetooth, clock = Bluetooth(*backends(self.air)), Clock(loop.unix_time, loop.time)
        addresses = [self.addresses[label] for label in labels or self.hubs]
        links = [Link(address, bluetooth, lambda: self.keys) for address in addresses]
        return Recorder(links, capture, clock, participant, self._is_raw, **more)

    async def record(
        self, recorder: Recorder, on_event: Callable[[Event], None] | None = None
    ) -> None:
        """Until every sample has been played and every hub's outbox is empty."""
        loop = cast(VirtualLoop, asyncio.get_running_loop())

        async def drained() -> None:
            await asyncio.sleep(self.end_s + _LAST_RECORDS_S - loop.time())
            ended_s = recorder.clock()
            while not all(h.is_empty and h.heard_s >= ended_s for h in recorder.health.values()):
                if recorder.clock() - ended_s > _LONGEST_DRAIN_S:
                    states = "; ".join(
                        f"{hub}: {h.state} {h.detail}" for hub, h in recorder.health.items()
                    )
                    raise FootfallError(f"the simulated hubs could not be emptied ({states})")
                await asyncio.sleep(0.25)
            await asyncio.sleep(_LAST_SAMPLES_S * self._is_raw)

        async with recorder.running() as events:

            async def listen() -> None:
                async for event in events:
                    # A recording that has run out is no fault of the sensor's.
                    if on_event and (event.kind != "link" or loop.time() < self.end_s):
                        on_event(event)

            await first_of(drained(), listen())
            for hub in self.hubs.values():  # each one's part ends with its recording
                if (address := hub.links[0].address) in recorder.health and not hub.feed.outlasts:
                    since_s = loop.time() - hub.feed.start_s - hub.feed.duration_s
                    recorder.release(address, recorder.clock() - since_s + _LAST_SAMPLE_S)
            await recorder.finish(_LAST_RECORDS_S)
            await first_of(asyncio.sleep(0), listen())

    async def run(self) -> None:
        """Never returns; raises if a board crashes."""
        await first_of(*map(self._switch_on, self.hubs), *map(self._disturb, self.hubs))

    async def _switch_on(self, label: str) -> None:
        hub = self.hubs[label]
        is_slow_to_start = hub.board["radio_uart"] is not None and f"{label}-sim" in self.keys
        await asyncio.sleep(0 if is_slow_to_start else BOOT_LEAD_S - _STARTING_S)
        await hub.run()

    async def _disturb(self, site: str) -> None:
        hub, faults, loop = self.hubs[site], self.faults, asyncio.get_running_loop()
        chance = random.Random(f"{self.seed} {site} range")
        if faults.out_of_range_s:
            leaves_s = hub.feed.start_s + chance.uniform(0.3, 0.6) * hub.feed.duration_s
            loop.call_at(leaves_s, hub.set_in_range, False)
            loop.call_at(leaves_s, self.tally.update, ["out_of_range"])
            loop.call_at(leaves_s + faults.out_of_range_s, hub.set_in_range, True)
        while faults.disconnect_every_s:
            await asyncio.sleep(faults.disconnect_every_s * chance.uniform(0.5, 1.5))
            self.tally["disconnects"] += hub.in_range
            hub.links[0].drop()
        await asyncio.Future()


@asynccontextmanager
async def set_up(
    feeds: dict[str, Feed],
    links: Mapping[str, str],
    faults: Faults,
    seed: int,
    interpreter: Interpreter,
    flash: Path | None = None,
) -> AsyncIterator[Bench]:
    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="footfall-")))
        bench = Bench(faults, seed, folder, flash)
        interpreter.install(bench.folder)
        first_s = min(feed.start_s for feed in feeds.values())
        for site, feed in feeds.items():
            feed.start_s += BOOT_LEAD_S - first_s
            bench.add(site, feed, links[site], interpreter)
            await bench.hubs[site].links[0].start()
            stack.push_async_callback(bench.hubs[site].links[0].stop)
        yield bench


async def first_of(*jobs: Coroutine[Any, Any, Any]) -> Any:
    """The result, or the exception, of whichever ends first. The others are cancelled."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return done.pop().result()
    finally:
        for task in reversed(tasks):
            task.cancel()
            await asyncio.wait([task])
