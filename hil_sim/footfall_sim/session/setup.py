"""What to simulate, and how to run a job while it plays."""

import logging
import math
import os
from collections.abc import AsyncIterator, Callable, Coroutine, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from footfall.bridge.keys import store_key
from footfall.errors import InputError
from footfall.model.notes import Notes
from footfall.options import Options
from footfall.pipeline.files.inputs import Source, resolve
from footfall_edge.detector.config import SITES
from footfall_sim.board.catalogue import CHIPS
from footfall_sim.hubs.feeds import Feed
from footfall_sim.hubs.interpreter import Interpreter, cpython, micropython
from footfall_sim.links.faults import FAULTS, Faults
from footfall_sim.walker.walker import Walker

from .bench import Bench, PinChange, first_of, set_up
from .virtual_time import VirtualLoop

T = TypeVar("T")
Played = Walker | Feed | Source | list[Source]


@dataclass
class Setup:
    """`link` is "ble", "socket" or "pty", for all sites or for each."""

    sources: Mapping[str, Played]
    link: str | Mapping[str, str] = "socket"
    faults: Faults = FAULTS["none"]
    seed: int = 0
    chip: str = "LSM6DSOX"
    options: Options = field(default_factory=Options)
    interpreter: Interpreter = field(default_factory=lambda: micropython() or cpython())
    rate_errors: Mapping[str, float] = field(default_factory=dict)  # of a walker's chips
    laps: int = 1  # of a walker's route
    guests: Mapping[str, str] = field(default_factory=dict)  # further hubs, each a twin of a site's
    hubs: Mapping[str, str] = field(default_factory=dict)  # each hub's site, if not one a source
    feeds: Mapping[str, Feed] = field(default_factory=dict)  # by hub, in place of its source
    catches_up: bool = True  # with the real clock, after a delay
    raw: bool = False
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # more, by hub
    outlasting: bool = False  # the sensors lie still after their recordings, and do not stop
    flash: Path | None = None  # a folder in which the hubs' files outlast the run
    notes: Notes = field(default_factory=Notes)
    pins: list[PinChange] = field(default_factory=list)  # of the last run

    def __post_init__(self) -> None:
        if not self.sources or any(site not in SITES for site in self.sources):
            raise InputError(f"a hub is worn at one of {', '.join(SITES)}")
        if self.chip not in CHIPS:
            raise InputError(f"the chip is one of {', '.join(CHIPS)}")

    def run(self, job: Callable[[Bench], Coroutine[Any, Any, T]], speed: float = math.inf) -> T:
        sites = self.hubs or {site: site for site in self.sources} | dict(self.guests)
        feeds = {
            label: self.feed(site, self.feeds.get(label, self.sources[site]))
            for label, site in sites.items()
        }
        for label, feed in feeds.items():
            feed.settings |= self.settings.get(label, {})
            feed.outlasts = self.outlasting
        links = dict.fromkeys(feeds, self.link) if isinstance(self.link, str) else self.link
        logging.getLogger("bumble").setLevel(logging.CRITICAL)  # it warns of each injected fault
        loop = VirtualLoop(speed, self.catches_up)

        async def main() -> T:
            made = set_up(feeds, links, self.faults, self.seed, self.interpreter, self.flash)
            async with made as bench:
                loop.begin()
                outcome = await first_of(job(bench), bench.run())
                self.pins = bench.pins
                return outcome

        return loop.run_to_the_end(main())

    def feed(self, site: str, source: Played) -> Feed:
        if isinstance(source, Feed):
            feed = source
        elif isinstance(source, Walker):
            feed = Feed.of_walker(source, site, self.chip, self.rate_errors.get(site, 0), self.laps)
        else:
            feed = Feed.of_files(
                resolve({site: source})[site], site, self.chip, self.options, self.notes
            )
        feed.settings |= {"site": site, "raw": self.raw, **self.options.on_hub}
        return feed


@asynccontextmanager
async def open_to_others(bench: Bench) -> AsyncIterator[dict[str, str]]:
    """Yield the environment in which another program finds the hubs."""
    if not bench.keys:
        yield {}
        return
    try:
        from footfall_sim.links.bluez import private_bluez
    except ImportError:
        raise InputError(
            "only on Linux can other programs reach simulated Bluetooth: use serial"
        ) from None
    keys = bench.folder / "keys.json"
    for name, key in bench.keys.items():
        store_key(name, key, keys)
    async with private_bluez(bench.air, bench.folder) as bus:
        yield {"DBUS_SYSTEM_BUS_ADDRESS": bus, "FOOTFALL_KEYS": str(keys)}


def link_kind(link: str, for_others: bool) -> str:
    """The link to simulate.

    A pty is most like a real port, but is too slow for a clock that leaps.
    """
    if link not in ("ble", "serial"):
        raise InputError("the link is ble or serial")
    return "ble" if link == "ble" else "pty" if for_others and os.name == "posix" else "socket"
