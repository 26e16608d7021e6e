"""Simulated hubs for programs and tests: the real firmware, fed by the walker or by recordings."""

import asyncio
import logging
import math
import os
import threading
from collections.abc import Callable, Coroutine, Iterator, Mapping
from concurrent.futures import Future
from contextlib import AsyncExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from footfall.bridge.events import Event
from footfall.bridge.keys import store_key
from footfall.errors import InputError
from footfall.notes import Notes
from footfall.options import Options
from footfall.sources import Source, resolve
from footfall_edge.detector.config import SITES

from .bench import Bench, first_of, set_up
from .board.chips import CHIPS
from .faults import FAULTS
from .feeds import Feed
from .interpreter import cpython, micropython
from .virtual_time import VirtualLoop
from .walker.walker import Walker

T = TypeVar("T")


@dataclass(frozen=True)
class Served:
    """How another program reaches the hubs: by these addresses, with these variables set."""

    addresses: dict[str, str]
    environment: dict[str, str]


class Simulation:
    """Hubs by site, each fed by a `Walker` or by a recording as `footfall.analyze` takes it.

    `link` is "ble" or "serial", `faults` is "none" or "harsh", and `chip` is "LSM6DSOX", "MPU6050"
    or "MPU6886". Further options are those of `footfall.analyze` for reading files.
    """

    def __init__(
        self,
        sources: Mapping[str, Walker | Source | list[Source]],
        *,
        link: str = "serial",
        faults: str = "none",
        seed: int = 0,
        chip: str = "LSM6DSOX",
        **options: Any,
    ) -> None:
        for name, value, known in (("link", link, ("ble", "serial")), ("faults", faults, FAULTS), ("chip", chip, CHIPS)):
            if value not in known:
                raise InputError(f"{name} is one of {', '.join(known)}")
        if not sources or any(site not in SITES for site in sources):
            raise InputError(f"a hub is worn at one of {', '.join(SITES)}")
        self._sources, self._chip, self._options = dict(sources), chip, Options.of(options)
        self._links = dict.fromkeys(sources, link)
        self._faults, self._seed = FAULTS[faults], seed
        self._interpreter = micropython() or cpython()
        self._notes = Notes()
        self._rate_errors: dict[str, float] = {}
        self._laps = 1

    @property
    def interpreter(self) -> str:
        """What the firmware runs on: MicroPython where it is installed, and otherwise CPython."""
        return self._interpreter.title

    def record(self, capture: str | os.PathLike[str]) -> list[Event]:
        """Play everything into a capture through the real bridge, as fast as possible."""
        events: list[Event] = []
        self._run(lambda bench: bench.record(bench.recorder(Path(capture)), events.append))
        return events

    @contextmanager
    def serve(self, speed: float = 1) -> Iterator[Served]:
        """Run in the background, for some other program or thread to connect to."""
        ready: Future[Served] = Future()
        stop, ended = threading.Event(), Future[None]()

        async def wait(bench: Bench) -> None:
            async with AsyncExitStack() as stack:
                ready.set_result(Served(bench.addresses, await _environment(bench, stack)))
                while not stop.is_set():
                    await asyncio.sleep(0.05 * min(speed, 100))

        def work() -> None:
            try:
                ended.set_result(self._run(wait, speed, "pty" if os.name == "posix" else "socket"))
            except BaseException as error:
                (ended if ready.done() else ready).set_exception(error)

        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        try:
            yield ready.result()
        finally:
            stop.set()
            thread.join()
        ended.result()

    def _run(
        self, job: Callable[[Bench], Coroutine[Any, Any, T]], speed: float = math.inf, cable: str = "socket"
    ) -> T:
        """Do a job while the hubs run."""
        feeds = {site: self._feed(site, source) for site, source in self._sources.items()}
        links = {site: "ble" if link == "ble" else cable for site, link in self._links.items()}
        logging.getLogger("bumble").setLevel(logging.CRITICAL)  # it warns of each injected fault

        async def main() -> T:
            async with set_up(feeds, links, self._faults, self._seed, self._interpreter) as bench:
                asyncio.get_running_loop().begin()  # type: ignore[attr-defined]
                return await first_of(job(bench), bench.run())

        with asyncio.Runner(loop_factory=lambda: VirtualLoop(speed)) as runner:
            return runner.run(main())

    def _feed(self, site: str, source: Walker | Source | list[Source]) -> Feed:
        if isinstance(source, Walker):
            feed = Feed.of_walker(source, site, self._chip, self._rate_errors.get(site, 0), self._laps)
        else:
            feed = Feed.of_files(resolve({site: source})[site], site, self._chip, self._options, self._notes)
        feed.settings["sagittal"] = self._options.displacement == "sagittal"
        feed.settings["published_turns"] = self._options.turn_method == "published"
        return feed


async def _environment(bench: Bench, stack: AsyncExitStack) -> dict[str, str]:
    if not bench.keys:
        return {}
    try:
        from .bluez import private_bluez
    except ImportError:
        raise InputError("only on Linux can other programs reach simulated Bluetooth: use serial") from None
    keys = bench.folder / "keys.json"
    for name, key in bench.keys.items():
        store_key(name, key, keys)
    bus = await stack.enter_async_context(private_bluez(bench.air, bench.folder))
    return {"DBUS_SYSTEM_BUS_ADDRESS": bus, "FOOTFALL_KEYS": str(keys)}
