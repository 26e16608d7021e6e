"""A morning to rehearse: a walker, its hubs and spares, and what happens to them when."""

import asyncio
import os
from collections.abc import Callable, Iterable
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any

from footfall.bridge.events import Event
from footfall.bridge.recorder import Recorder
from footfall.errors import InputError
from footfall.output import files

from .happenings import TO_A_HUB, TO_THE_RECORDING, Happening, Hub
from .links.faults import FAULTS
from .script import naming_the_script, read_script
from .session.bench import BOOT_LEAD_S, Bench, PinChange
from .session.setup import Setup, link_kind
from .walker.walker import Walker

_PATIENCE_S = 20  # as `footfall record` has, at its end
_TRUTH = {
    "strides": "strides",
    "trunk_steps": "steps",
    "turns": "turns",
    "transitions": "transitions",
}


class Scenario:
    """`link`, `faults`, `seed`, `chip` and `app` are as for `Simulation`.

    The recording runs from the start to the end of the walk, unless it is told when to.
    """

    def __init__(
        self,
        walker: Walker,
        hubs: Iterable[Hub | str] = ("left_foot", "right_foot", "lower_back"),
        happenings: Iterable[Happening] = (),
        *,
        link: str = "ble",
        faults: str = "none",
        seed: int = 0,
        chip: str = "LSM6DSOX",
        participant: str = "",
        app: str | os.PathLike[str] | None = None,
    ) -> None:
        self.walker, self._participant = walker, participant
        self._hubs = [Hub(hub) if isinstance(hub, str) else hub for hub in hubs]
        self._happenings = sorted(happenings, key=lambda happening: happening.time_s)
        labels = [hub.label for hub in self._hubs]
        if not labels or len(set(labels)) < len(labels):
            raise InputError("a scenario needs hubs, and a second one for a site needs a name")
        for happening in self._happenings:
            if happening.what in TO_A_HUB and happening.name not in labels:
                raise InputError(f"{happening.what} needs one of the hubs {', '.join(labels)}")
        if faults not in FAULTS:
            raise InputError(f"faults are {' or '.join(FAULTS)}")
        sources = dict.fromkeys((hub.site for hub in self._hubs), walker)
        self._setup = Setup(
            sources, link_kind(link, False), FAULTS[faults], seed, chip, outlasting=True
        )
        self._setup.hubs = {hub.label: hub.site for hub in self._hubs}
        self._setup.settings = {label: {"app": app} for label in labels}

    @property
    def pins(self) -> list[PinChange]:
        """What the hubs' outputs did during the last `record`."""
        return self._setup.pins

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], app: str | os.PathLike[str] | None = None
    ) -> "Scenario":
        """From a script file, as docs/simulator.md describes it."""
        with naming_the_script(Path(path)):
            return cls(**read_script(Path(path)), app=app)

    def record(
        self, capture: str | os.PathLike[str], on_event: Callable[[Event], None] | None = None
    ) -> list[Event]:
        """Play it into a capture through the real firmware and bridge, as fast as possible."""
        events: list[Event] = []

        def take(event: Event) -> None:
            events.append(event)
            if on_event:
                on_event(event)

        self._setup.run(lambda bench: self._play(bench, Path(capture), take))
        return events

    def save_truth(self, folder: str | os.PathLike[str]) -> None:
        """Write the walker's true tables, as a reference for `footfall compare`."""
        names = [f"{name}.csv" for name in _TRUTH]
        files.check_writable(Path(folder), names, "truth.json", [])
        with files.staged(Path(folder), names, "truth.json") as stage:
            for name, own in _TRUTH.items():
                files.write_csv(getattr(self.walker, own).round(4), stage / f"{name}.csv")
            files.write_record({"duration_s": self.walker.duration_s}, stage / "truth.json")

    async def _play(self, bench: Bench, capture: Path, take: Callable[[Event], None]) -> None:
        for hub in self._hubs:
            bench.hubs[hub.label].feed.is_worn = hub.worn
            if not hub.on:
                bench.hubs[hub.label].set_power(False)
        loop = asyncio.get_running_loop()
        for happening in self._happenings:
            if act := TO_A_HUB.get(happening.what):
                loop.call_at(BOOT_LEAD_S + happening.time_s, act, bench.hubs[happening.name])
        recorder: Recorder | None = None
        async with AsyncExitStack() as recording:
            for happening in self._of_the_recording():
                await asyncio.sleep(BOOT_LEAD_S + happening.time_s - loop.time())
                if happening.what == "start_recording" and not recorder:
                    recorder = bench.recorder(capture, participant=self._participant)
                    await recording.enter_async_context(recorder.running())
                    recording.callback(asyncio.create_task(_listen(recorder, take)).cancel)
                elif not recorder:
                    raise InputError(
                        f"nothing is recorded at {happening.time_s:g} s, for {happening.what}"
                    )
                elif happening.what == "start_trial":
                    recorder.start_trial(happening.name)
                elif happening.what == "stop_trial":
                    recorder.stop_trial()
                elif happening.what == "stop_recording":
                    await recorder.finish(_PATIENCE_S)
                    await asyncio.sleep(0.01)  # for the last events to be taken
                    await recording.aclose()
                    recorder = None

    def _of_the_recording(self) -> list[Happening]:
        planned = [each for each in self._happenings if each.what in TO_THE_RECORDING]
        switches = [each.what for each in planned if each.what.endswith("recording")]
        if switches[:1] != ["start_recording"]:
            planned.insert(0, Happening(0, "start_recording"))
        if switches[-1:] != ["stop_recording"]:
            end_s = max([self.walker.duration_s, *(each.time_s for each in self._happenings)])
            planned.append(Happening(end_s, "stop_recording"))
        return planned


async def _listen(recorder: Recorder, take: Callable[[Event], Any]) -> None:
    async for event in recorder:
        take(event)
