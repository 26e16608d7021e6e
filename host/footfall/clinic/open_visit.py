"""A visit that is under way: its recorder, its countdown and its clock."""

import asyncio
import math
from collections import deque
from dataclasses import asdict
from statistics import fmean
from typing import Any

from footfall.analysis.clinical.scoring import TESTS, understood
from footfall.bridge.events import Event
from footfall.bridge.health import LinkState
from footfall.bridge.link import Link
from footfall.bridge.recorder import Recorder
from footfall.capture.journal import Action, Mark, Statement
from footfall.capture.trials import checked, trial_marked_at
from footfall.errors import InputError
from footfall.model.periods import Trial
from footfall.report.walks import test_parts
from footfall.study.rows import Analysed
from footfall_edge.detector.config import LEG_SITES

from .protocols import PROTOCOLS
from .room import Room
from .wording import notices

COUNTDOWN_S = 3
_STRIDES_DRAWN = 40
# A timed test is counted from the first movement, and its last stand or step must be finished.
_LATEST_START_S, _FINISHING_S = 5, 2
_TICK_S = 0.1


class OpenVisit:
    """It keeps only what is fleeting. All that must outlast the server is in the capture."""

    def __init__(self, recorder: Recorder, room: Room) -> None:
        self.recorder, self._room = recorder, room
        self.hubs = list(recorder.health)  # those that are worn now
        self.earlier: list[tuple[str, Analysed]] = []  # this person's other visits, and their dates
        self._is_ending = False
        self._coming: tuple[float, dict[str, Any]] | None = None  # the time of "go", and the trial
        self._moves: deque[Event] = deque(maxlen=_STRIDES_DRAWN)
        self._first_move_s: float | None = None
        self._stands = 0
        recorder.listeners.append(self._hear)

    @property
    def is_testing(self) -> bool:
        return bool(self._coming or self.recorder.visit.running)

    def swap(self, stopped: list[str], spare: Link) -> None:
        for address in stopped:
            self.recorder.release(address)
            self.hubs.remove(address)
        self.recorder.add_hub(spare)
        self.hubs.append(spare.address)

    def count_down(
        self, test: str, course_m: float | None, condition: str, repeats_s: float | None = None
    ) -> None:
        if not (protocol := PROTOCOLS.get(test)):
            raise InputError("there is no such test")
        if self.is_testing or self._is_ending:
            raise InputError("a test is already under way")
        healths = [self.recorder.health[address] for address in self.hubs]
        if any(health.state == LinkState.CONNECTING and not health.detail for health in healths):
            raise InputError("the hubs are still connecting. Try again in a moment")
        sites = {health.site for health in healths if health.state == LinkState.RECORDING}
        if not sites:
            raise InputError("no hub is connected yet")
        if protocol.needs_back and "lower_back" not in sites:
            raise InputError("this test needs the hub on the lower back, which is not connected")
        if protocol.needs_a_leg and not sites & set(LEG_SITES):
            raise InputError("this test needs a hub on a foot or an ankle, and none is connected")
        course_m = course_m if protocol.course_m else None
        if course_m is not None and course_m < protocol.least_course_m:
            raise InputError(f"this test needs a course of at least {protocol.least_course_m:g} m")
        said = {"test": test, "condition": condition, "course_m": course_m, "starts_at_go": True}
        self._coming = self.recorder.clock() + COUNTDOWN_S, checked(said | {"repeats_s": repeats_s})
        self._room.announce(test, course_m, COUNTDOWN_S)

    def stop(self, go_s: float | None = None) -> None:
        """A tab says which test it means by its "go", and so cannot stop a later one."""
        running = self.recorder.visit.running
        if self._coming and go_s in (None, self._coming[0]):
            self._coming = None
        elif running and go_s in (None, running.start_s):
            self._stop_at(running, self.recorder.clock())

    def _stop_at(self, trial: Trial, end_s: float) -> None:
        marks = [Mark(end_s, Action.STOP)]
        if trial.repeats_s:  # only now is there a try to take its place
            marks.append(Statement(end_s, {"practice": True}, trial.repeats_s, True).mark)
        self.recorder.add_marks(*marks)

    def end(self) -> None:
        self.stop()
        self._is_ending = True

    def judge(self, marked_s: float, verdict: str) -> None:
        """The verdict is "keep", "practice" or "again"."""
        trial, now_s = trial_marked_at(marked_s, self.recorder.visit.trials), self.recorder.clock()
        if not trial or trial.end_s == math.inf or verdict not in ("keep", "practice", "again"):
            raise InputError("there is no such trial to judge")
        if trial.is_judged or trial is not self.recorder.visit.trials[-1]:
            raise InputError("that result has been dealt with. Its record can still correct it")
        if verdict == "again":
            known = understood(trial)
            return self.count_down(
                known.test, known.course_m, known.condition or "", trial.marked_s
            )
        marks = [Statement(now_s, {"is_judged": True}, trial.marked_s).mark]
        if verdict == "practice":
            marks.append(Statement(now_s, {"practice": True}, trial.marked_s, True).mark)
        return self.recorder.add_marks(*marks)

    async def attend(self) -> None:
        """Keep time until the visit is ended."""
        while not self._is_ending:
            self.recorder.raise_failure()
            now_s, running = self.recorder.clock(), self.recorder.visit.running
            if self._coming and now_s >= self._coming[0]:
                (go_s, said), self._coming = self._coming, None
                self.recorder.start_declared(PROTOCOLS[said["test"]].name, go_s, said)
            elif running and now_s >= (ends_s := self._ends_s(running)):
                self._stop_at(running, ends_s)
            await asyncio.sleep(_TICK_S)

    def _ends_s(self, trial: Trial) -> float:
        protocol = PROTOCOLS.get(trial.test)
        if not (protocol and protocol.duration_s):
            return math.inf
        began_s = self._first_move_s or trial.start_s + _LATEST_START_S
        return began_s + protocol.duration_s + _FINISHING_S

    def _hear(self, event: Event) -> None:
        running = self.recorder.visit.running
        if event.kind == "trial" and event.values["state"] == "started":
            self._moves.clear()
            self._first_move_s, self._stands = None, 0
        elif running and event.time_s > running.start_s:
            self._take_move(event, running)

    def _take_move(self, event: Event, running: Trial) -> None:
        is_ours = running.marked_s > self.recorder.clock() - self.recorder.elapsed_s  # not resumed
        if event.kind in ("stride", "step", "transition") and is_ours:
            self._first_move_s = min(self._first_move_s or math.inf, event.time_s)
        has_legs = any(hub.site in LEG_SITES for hub in self.recorder.health.values())
        if event.kind == ("stride" if has_legs else "step"):
            self._moves.append(event)
        self._stands += event.kind == "transition" and event.values["kind"] == "rise"

    def described(self) -> dict[str, Any]:
        visit = self.recorder.visit
        ended = [trial for trial in visit.trials if trial.end_s < math.inf]
        rows = [self._ended(trial) for trial in ended]
        return {
            "record": self.recorder.path.stem,
            "participant": visit.journal.participant or visit.participant,
            "person": asdict(visit.journal.person),
            "is_ending": self._is_ending,
            "running": self._running(),
            "trials": rows,
            "result": rows[-1] if ended and not ended[-1].is_judged else None,
        }

    def _running(self) -> dict[str, Any] | None:
        if trial := self.recorder.visit.running:
            go_s, test, moves = trial.start_s, understood(trial).test, list(self._moves)
        elif self._coming:
            go_s, test, moves = self._coming[0], self._coming[1]["test"], []
        else:
            return None
        return {
            "test": test,
            "go_s": go_s,
            # The page schedules the last tone by this, so that it sounds even if we are not heard.
            "ends_s": self._ends_s(trial) if trial and self._ends_s(trial) < math.inf else None,
            "strides": [_drawn(event) for event in moves],
            "stands": 0 if self._coming else self._stands,
        }

    def _ended(self, trial: Trial) -> dict[str, Any]:
        known = understood(trial)
        row = {"marked_s": trial.marked_s, "name": trial.name, "test": known.test}
        row |= {
            "condition": known.condition,
            "practice": known.practice,
            "course_m": known.course_m,
        }
        if not (score := self.recorder.visit.scores.get(trial)):
            return row | {"is_scoring": bool(known.test) and self.recorder.scorer.is_busy}
        parts = test_parts(
            {column: score[column] for column in score.keys() - {"warnings", "doubts"}}
        )
        parts["card"] = asdict(parts["card"])
        warnings = notices(score["doubts"], of_one_trial=True)
        return row | parts | {"warnings": warnings, "last_visit": self._last_visit(known)}

    def _last_visit(self, trial: Trial) -> str:
        for when, visit in reversed(self.earlier):
            alike = [
                row
                for row in visit.trials
                if row["test"] == trial.test and row["score"] is not None and not row["practice"]
                if row["condition"].casefold() == (trial.condition or "").casefold()
            ]
            if alike:
                words = [
                    f"{TESTS[trial.test].show(fmean(r['score'] for r in alike))} on {when[:10]}"
                ]
                if len(alike) > 1:
                    words.append(f"the mean of {len(alike)}")
                if any(row["course_m"] != trial.course_m for row in alike):
                    words.append("on a course of another length")
                return ", ".join(words)
        return ""


def _drawn(event: Event) -> dict[str, Any]:
    """A leg's stride by its length; the back's step by its time, as it has no length yet."""
    if event.kind == "stride":
        side, size, unit = str(event.site).split("_")[0], event.values["length_m"], "m"
    else:
        side, size, unit = event.values["side"], event.values["step_time_s"], "s"
    return {"time_s": event.time_s, "side": side, "size": size, "unit": unit}
