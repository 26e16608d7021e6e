"""Simulated hubs for programs and tests: the real firmware, fed by the walker or by recordings."""

import asyncio
import os
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from footfall.bridge.events import Event
from footfall.errors import InputError
from footfall.keywords import AnalysisOptions
from footfall.options import Options

from .links.faults import FAULTS
from .session.bench import Bench, PinChange
from .session.setup import Played, Setup, link_kind, open_to_others


@dataclass(frozen=True)
class Served:
    """How another program reaches the hubs: by these addresses, with these variables set."""

    addresses: dict[str, str]
    environment: dict[str, str]


class Simulation:
    """Hubs by site, each fed by a `Walker` or by a recording as `footfall.analyze` takes it.

    `link` is "ble" or "serial", `faults` is "none" or "harsh", and `chip` is "LSM6DSOX", "BMI270",
    "MPU6050", "MPU6500" or "MPU6886". `raw` streams the samples. `app` and `cue_pin` are as for
    `footfall deploy`. Further options are those of `footfall.analyze`.
    """

    def __init__(
        self,
        sources: Mapping[str, Played],
        *,
        link: str = "serial",
        faults: str = "none",
        seed: int = 0,
        chip: str = "LSM6DSOX",
        raw: bool = False,
        app: str | os.PathLike[str] | None = None,
        cue_pin: int | None = None,
        **options: Unpack[AnalysisOptions],
    ) -> None:
        if faults not in FAULTS:
            raise InputError(f"faults are {' or '.join(FAULTS)}")
        self._link = link
        self._setup = Setup(
            sources,
            link_kind(link, False),
            FAULTS[faults],
            seed,
            chip,
            Options.of(options),
            raw=raw,
            settings={site: {"app": app, "cue_pin": cue_pin} for site in sources},
        )

    @property
    def pins(self) -> list[PinChange]:
        """What the hubs' outputs did during the last `record`."""
        return self._setup.pins

    @property
    def interpreter(self) -> str:
        """What the firmware runs on: MicroPython where it is installed, and otherwise CPython."""
        return self._setup.interpreter.title

    def record(self, capture: str | os.PathLike[str]) -> list[Event]:
        """Play everything into a capture through the real bridge, as fast as possible."""
        events: list[Event] = []
        self._setup.run(lambda bench: bench.record(bench.recorder(Path(capture)), events.append))
        return events

    @contextmanager
    def serve(self, speed: float = 1) -> Iterator[Served]:
        """Run in the background, for some other program or thread to connect to."""
        if not 0 < speed <= 100:
            raise InputError("the speed must be above 0, and at most 100")
        ready, ended, stop = Future[Served](), Future[None](), threading.Event()

        async def wait(bench: Bench) -> None:
            async with open_to_others(bench) as environment:
                ready.set_result(Served(bench.addresses, environment))
                while not stop.is_set():
                    await asyncio.sleep(0.05 * speed)

        def work() -> None:
            link = link_kind(self._link, True)
            try:
                ended.set_result(replace(self._setup, link=link, outlasting=True).run(wait, speed))
            except Exception as error:
                (ended if ready.done() else ready).set_exception(error)

        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        try:
            yield ready.result()
        finally:
            stop.set()
            thread.join()
        ended.result()
