"""An attempt at a test, and what a trial held besides it."""

from dataclasses import dataclass, field

import pandas as pd

from footfall.analysis.measure.metrics import Figures
from footfall.model.arrays import Floats
from footfall.output.text import counted

from .performance import Doing, Performance

# A trial may be this much shorter than its test. One that is timed by hand starts at "go", while
# the test's own time starts at the first movement.
_REACTION_S = 3.0
_LEGS_RANGE, _ROUGH_RANGE = 0.1, 0.35  # of a distance: from the legs, and from a back of no height
_BEYOND_RANGE = 1.3  # one person in ten is outside a range, and next to nobody outside this
_OFF_THE_MARK_M = 1.0  # a walk begins and turns a step or two from its mark
_SLOW_MOVEMENT_S = 2.3
_WORTH_SAYING = 3  # steps


class NoScore(Exception):
    """The trial does not hold the test. The message says why."""

    def __init__(self, reason: str, **parts: object) -> None:
        super().__init__(reason)
        self.parts = parts


@dataclass(frozen=True)
class Attempt:
    """A stretch of a trial that fits a test. Two that overlap are two readings of one attempt."""

    start_s: float
    end_s: float
    score: float
    parts: Figures  # further columns of trials.csv
    reading: str = ""  # what must have been so, for this to be the test: "the first was practice"
    doubts: list[str] = field(default_factory=list)
    on_course: list[tuple[float, float, float]] = field(default_factory=list)  # from, to, metres


def require_no_gap(performance: Performance, sites: set[str]) -> None:
    if missing := performance.sites_with_gaps(sites):
        raise NoScore(
            f"there is a gap in the data of the {' and '.join(missing).replace('_', ' ')}"
        )


def require_a_rise(performance: Performance) -> None:
    if "lower_back" not in performance.sites:
        raise NoScore("it needs a sensor on the lower back")
    require_no_gap(performance, {"lower_back"})
    if not (performance.transitions["kind"] == "rise").any():
        raise NoScore("no rise from a seat was seen")


def with_time_for(
    performance: Performance, starts_s: list[float], duration_s: float
) -> list[float]:
    """Those of the starts after which the trial goes on for the test's time."""
    end_s = performance.trial.end_s
    if not (
        fitting := [start_s for start_s in starts_s if end_s > start_s + duration_s - _REACTION_S]
    ):
        raise NoScore(f"it ends after {end_s - starts_s[0]:.0f} s of {duration_s:.0f}")
    return fitting


def slowness_doubts(durations_s: list[float]) -> list[str]:
    """The hub sees 3 s on either side of a movement, and a slow one begins imperceptibly."""
    doubt = "the rising and sitting is so slow that a time may be 1 s short, or a stand unseen"
    return [doubt] * bool(max(durations_s) > _SLOW_MOVEMENT_S)


def range_of(steps: pd.DataFrame) -> float:
    """The share by which these steps' lengths may be off."""
    return steps["range_m"].sum() / max(steps["travel_m"].sum(), 1e-6)


def misfit(steps: pd.DataFrame, course_m: float) -> float:
    """How far these steps are from making the course. Up to 1, errors of measuring explain it."""
    walked_m = steps["travel_m"].sum()
    share = _ROUGH_RANGE if steps["is_rough"].any() else max(_LEGS_RANGE, range_of(steps))
    return abs(walked_m - course_m) / (_BEYOND_RANGE * share * walked_m + _OFF_THE_MARK_M)


def what_else(performance: Performance, attempts: list[Attempt]) -> str:
    """In words, what came before the first of these attempts and after the last."""
    first_s, last_s = min(a.start_s for a in attempts), max(a.end_s for a in attempts)
    said = []
    for when, episodes in (
        ("before", [own for own in performance.episodes if own.end_s <= first_s]),
        ("after", [own for own in performance.episodes if own.start_s >= last_s]),
    ):
        stands = sum(own.doing == Doing.RISING for own in episodes)
        walks = [own for own in episodes if own.doing in (Doing.WALKING, Doing.OTHER)]
        steps = round(
            sum(performance.steps_between(w.start_s, w.end_s)["steps"].sum() for w in walks)
        )
        held = [counted(stands, "rise")] * bool(stands)
        held += [counted(steps, "step")] * (steps >= _WORTH_SAYING)
        said += [f"{' and '.join(held)} {when} the test"] * bool(held)
    return ", and ".join(said)


def listed(values: Floats | pd.Series | list[float], decimals: int) -> str:
    return ";".join(f"{value:.{decimals}f}" for value in values)
