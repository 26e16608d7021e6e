"""The Timed Up and Go: Podsiadlo and Richardson, J Am Geriatr Soc 1991, 39:142-148."""

from dataclasses import replace

import numpy as np

from footfall.analysis.measure.metrics import Figures

from .attempts import Attempt, NoScore, misfit, require_a_rise, slowness_doubts
from .performance import Doing, Episode, Performance

# Any tries that fail; then rise, walk, turn round, come back and sit down, with any halts.
_PATTERN = "(RH?S?Z?)*R[WHX]*T[WHXT]*S"
PHASES = ("rise_s", "walk_out_s", "turn_s", "walk_back_s", "turn_to_sit_s", "sit_s")
COURSE_M = 3.0
_UNLIKELY = 0.8  # of the misfit that errors can explain
_PRACTICE_S = 6.0  # a rise that is followed by so long a pause, standing and seated, was no try


def attempts(performance: Performance) -> list[Attempt]:
    require_a_rise(performance)
    stretches, found, refusals = performance.matching(_PATTERN), [], []
    if not stretches and not performance.matching("R[WHX]*T"):
        raise NoScore("no turn was seen after the rise")
    for stretch in stretches:
        try:
            found += _readings(performance, stretch)
        except NoScore as refusal:
            refusals.append(refusal)
    if not found:
        raise refusals[0] if refusals else NoScore("no sitting down was seen after the turn")
    return found


def _readings(performance: Performance, stretch: list[Episode]) -> list[Attempt]:
    """A stopwatch runs on through a failed try, but a practice stand comes before "go"."""
    rises = [episode for episode in stretch if episode.doing == Doing.RISING]
    last = _attempt(performance, stretch[stretch.index(rises[-1]) :])
    first = len(rises) - 1
    while first and (
        performance.trial.starts_at_go
        or rises[first].start_s - rises[first - 1].end_s < _PRACTICE_S
    ):
        first -= 1

    def from_rise(rise: Episode, reading: str) -> Attempt:
        earlier_s = last.start_s - rise.start_s
        parts = last.parts | {
            "rise_s": last.parts["rise_s"] + earlier_s,
            "test_start_s": rise.start_s,
        }
        return replace(
            last, start_s=rise.start_s, score=last.score + earlier_s, parts=parts, reading=reading
        )

    if len(rises) == 1:
        return [last]
    tried = from_rise(rises[min(first, len(rises) - 2)], "the earlier rise was a failed try")
    practised = replace(last, reading="the earlier rise was practice")
    return [tried, practised] if first < len(rises) - 1 else [practised, tried]


def _attempt(performance: Performance, stretch: list[Episode]) -> Attempt:
    rise, sit = stretch[0], stretch[-1]
    turn, *later = (episode for episode in stretch if episode.doing == Doing.TURNING)
    off_s, on_s, middle_s = rise.row["seat_s"], sit.row["seat_s"], (turn.start_s + turn.end_s) / 2
    out, back = (
        performance.steps_between(off_s, middle_s),
        performance.steps_between(middle_s, on_s),
    )
    if out.empty or back.empty:
        raise NoScore("no walk out and back was seen")
    doubts = []
    # One course may have been given for all the trials, and be that of another test.
    course_m = min({COURSE_M, performance.trial.course_m or COURSE_M}, key=lambda m: misfit(out, m))
    if out["unknown"].sum() < 1 and (off := misfit(out, course_m)) > _UNLIKELY:
        walked = (
            f"{out['travel_m'].sum():.1f} m, and not {course_m:g} m out and {course_m:g} m back"
        )
        if off > 1 and not out["is_rough"].any():
            raise NoScore(f"the walk to the turn is {walked}")
        doubts.append(f"the walk to the turn seems to be about {walked}")

    # Phases blend into one another. Each ends where the next begins, so that they add up.
    last_turn_s = min(later[-1].start_s if later else np.inf, sit.start_s)
    edges_s = [rise.start_s, rise.end_s, turn.start_s, turn.end_s, last_turn_s, sit.start_s, on_s]
    parts: Figures = dict(zip(PHASES, np.diff(np.maximum.accumulate(edges_s)), strict=True))
    parts |= {"test_start_s": rise.start_s, "turn_peak_rate_deg_s": turn.row["peak_rate_deg_s"]}
    parts["test_steps"] = round(out["steps"].sum() + back["steps"].sum())
    if later:
        parts["turn_to_sit_peak_rate_deg_s"] = later[-1].row["peak_rate_deg_s"]
    else:
        parts["turn_to_sit_s"] = None
    doubts += slowness_doubts([rise.row["duration_s"], sit.row["duration_s"]])
    return Attempt(rise.start_s, on_s, on_s - rise.start_s, parts, doubts=doubts)
