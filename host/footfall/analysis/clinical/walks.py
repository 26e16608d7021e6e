"""The timed walks."""

import itertools

import numpy as np
import pandas as pd

from footfall.analysis.measure.metrics import Figures
from footfall.analysis.timing import LONGEST_STANCE_S, longest_stance_s
from footfall.model.arrays import Floats

from .attempts import Attempt, NoScore, listed, misfit, range_of, require_no_gap, with_time_for
from .performance import Doing, Episode, Performance

_STRAIGHT = "W(HW)*"  # a halt on the way is part of a walk, but a turn or a stair ends it
_USUAL_COURSE_M = (8.5, 15.0)  # 10 m less a sensor's error; or 14 m, as some clinics lay it out
_TIMED_M = 6
_MOST_SHIFT_S = 0.03
_LEGS_TOLERANCE = 0.15  # of a course, within which the legs' own lengths must come
_MOST_UNKNOWN = 0.03  # the share of the steps that may lack a length
_LONGEST_LEAD_IN_S = 30  # of walking, on the way to the line
_UNEVEN = 0.2  # by which one length of a corridor may differ from the others


def ten_metres(performance: Performance) -> list[Attempt]:
    """Moore et al., J Neurol Phys Ther 2018, 42:174-220."""
    _require_walking(performance)
    course_m, ranked, lengths_m = performance.trial.course_m, [], []
    if course_m and course_m < _TIMED_M:
        raise NoScore(f"its course of {course_m:g} m has no middle {_TIMED_M} m")
    for walks in straight_walks(performance):
        steps = performance.steps_between(walks[0].start_s, walks[-1].end_s)
        lengths_m.append(length_m := steps["travel_m"].sum())
        if fits(steps, course_m):
            off = abs(length_m / (course_m or 10) - 1) / max(range_of(steps), 0.03)
            ranked.append((max(round(off), 1), len(walks), walks[0].start_s, walks, steps))
    if not ranked:
        _require_lengths(performance.steps, course_m)
        if not lengths_m:
            raise NoScore("it holds no straight, level walk")
        nearest_m = min(lengths_m, key=lambda length_m: abs(length_m - (course_m or 10)))
        raise NoScore(f"its straight, level walk is {nearest_m:.1f} m, and not {course_m or 10:g}")
    return [
        _middle(walks, steps, course_m) for *_, walks, steps in sorted(ranked, key=lambda r: r[:3])
    ]


def straight_walks(performance: Performance) -> list[list[Episode]]:
    """Every way to take a straight walk, as a wait may be at the line or on the way."""
    found = []
    for stretch in performance.matching(_STRAIGHT):
        walks = [episode for episode in stretch if episode.doing == Doing.WALKING]
        found += [walks[i:j] for i, j in itertools.combinations(range(len(walks[:12]) + 1), 2)]
    return found


def fits(steps: pd.DataFrame, course_m: float | None) -> bool:
    length_m, is_from_legs = steps["travel_m"].sum(), "toe_off_s" in steps
    if course_m and is_from_legs:
        return bool(abs(length_m / course_m - 1) <= _LEGS_TOLERANCE)
    if course_m:
        return misfit(steps, course_m) <= 1
    spread = range_of(steps)
    least_m = min(_USUAL_COURSE_M[0], 10 / (1 + 1.3 * spread))
    return bool(least_m <= length_m <= _USUAL_COURSE_M[1])


def _middle(walks: list[Episode], steps: pd.DataFrame, course_m: float | None) -> Attempt:
    """With a course, the back's lengths only share it out among the steps."""
    _require_lengths(steps, course_m)
    walked_m = steps["travel_m"].cumsum().to_numpy()
    is_by_course = bool(course_m) and "toe_off_s" not in steps
    walked_m = walked_m * (course_m or 0) / walked_m[-1] if is_by_course else walked_m
    marks_m = (walked_m[-1] + np.array([-_TIMED_M, _TIMED_M])) / 2
    entered_s, left_s = _passing_times(marks_m, walked_m, steps["time_s"].to_numpy())
    parts = {"test_start_s": entered_s, "test_steps": round(steps["steps"].sum())}
    parts["score_range_pct"] = None if is_by_course else 100 * range_of(steps) or None
    span_s = walks[0].start_s, walks[-1].end_s
    reading = f"it is the {walked_m[-1]:.1f} m from {span_s[0]:.0f} s to {span_s[1]:.0f} s"
    reading += ", with a halt on the way" if len(walks) > 1 else ""
    on_course = [(span_s[0], span_s[1] + 0.01, course_m)] if course_m else []
    return Attempt(*span_s, _TIMED_M / (left_s - entered_s), parts, reading, [], on_course)


def _passing_times(marks_m: Floats, walked_m: Floats, steps_s: Floats) -> Floats:
    """When each mark was passed.

    A point half-way between two steps is as much on one leg's clock as on the other's, so an offset
    between those clocks moves every mark alike. Such points would smear a halt over the steps
    beside it, so they may move a mark only a little.
    """
    by_steps_s = np.interp(marks_m, walked_m, steps_s)
    half_way_m, half_way_s = (
        np.convolve(np.pad(values, 1, "edge"), [0.5, 0.5], "valid")
        for values in (walked_m, steps_s)
    )
    shift_s = np.interp(marks_m, half_way_m, half_way_s) - by_steps_s
    return by_steps_s + np.clip(shift_s, -_MOST_SHIFT_S, _MOST_SHIFT_S)


def timed_walk(minutes: int, performance: Performance) -> list[Attempt]:
    """American Thoracic Society, Am J Respir Crit Care Med 2002, 166:111-117.

    A wait after a short walk is likelier to be at the line than a rest, if time allows it.
    """
    _require_walking(performance)
    steps = performance.steps
    start_s, end_s = steps[["start_s", "time_s"]].to_numpy(float).T
    waits = np.flatnonzero(start_s[1:] - end_s[:-1] >= LONGEST_STANCE_S - 1)
    walked_s = np.cumsum(np.minimum(np.diff(end_s, prepend=start_s[0]), 2))
    starts_s = [start_s[0]]
    if not performance.trial.starts_at_go:
        starts_s += [start_s[i + 1] for i in waits if walked_s[i] < _LONGEST_LEAD_IN_S]
    return [
        _timed(performance, began_s, minutes, began_s > starts_s[0])
        for began_s in with_time_for(performance, starts_s, 60 * minutes)[::-1]
    ]


def _timed(performance: Performance, began_s: float, minutes: int, follows_wait: bool) -> Attempt:
    ended_s, course_m = began_s + 60 * minutes, performance.trial.course_m
    performance = performance.until(ended_s)
    _require_walking(performance)
    steps = performance.steps[performance.steps["start_s"] >= began_s]
    walked_m = np.append(0, steps["travel_m"].cumsum())
    doubts: list[str] = []
    parts: Figures = {"score_range_pct": 100 * range_of(steps) or None}
    on_course = lengths_of_course(performance, began_s) if course_m else []
    if course_m and on_course:
        walked_m, doubts = _along_course(steps, walked_m, on_course, course_m)
        parts = {"lengths": len(on_course)}
    elif course_m and (
        len(performance.turns) or walked_m[-1] > course_m * (1 + _UNEVEN + range_of(steps))
    ):
        doubts = [
            f"its lengths between turns are not those of a course of {course_m:g} m, so the course "
            "is not used, and the steps are added up"
        ]
    _require_lengths(steps, course_m if on_course else None)
    minutes_s = began_s + 60 * np.arange(minutes + 1)
    reached_m = walked_m[np.searchsorted((steps["start_s"] + steps["time_s"]) / 2, minutes_s)]
    pauses_s = np.append(steps["start_s"], ended_s)[1:] - steps["time_s"].to_numpy()
    rests_s = pauses_s[pauses_s >= longest_stance_s(pauses_s)]
    if not course_m and (turns := len(performance.turns)) > 1:
        doubts = [
            f"the arcs of its {turns} turns are in the distance. To count lengths, give its course"
        ]
    parts |= {
        "test_start_s": began_s,
        "test_steps": round(steps["steps"].sum()),
        "minute_distances_m": listed(np.diff(reached_m), 1),
        "rests": len(rests_s),
        "rest_s": rests_s.sum(),
    }
    reading = "the wait was at the line" if follows_wait else "the wait was an early rest"
    return Attempt(began_s, ended_s, walked_m[-1], parts, reading, doubts, on_course)


def lengths_of_course(performance: Performance, began_s: float) -> list[tuple[float, float, float]]:
    """Each whole length, from turn to turn. A turn on the way, as to a chair, ends none."""
    course_m, turns = performance.trial.course_m or 0, performance.turns
    edges_s = [began_s, *(t for t in (turns["start_s"] + turns["end_s"]) / 2 if t > began_s)]
    between = {span_s: performance.steps_between(*span_s) for span_s in itertools.pairwise(edges_s)}
    walked_m = {span_s: steps["travel_m"].sum() for span_s, steps in between.items()}
    fitting_m = [walked_m[s] for s, steps in between.items() if misfit(steps, course_m) <= 1]
    if not fitting_m:
        return []
    usual_m = np.median(fitting_m)
    whole = [span_s for span_s in between if abs(walked_m[span_s] / usual_m - 1) < _UNEVEN]
    # If most of the walk was in other lengths, these few are not the course's either.
    is_the_course = 2 * sum(walked_m[span_s] for span_s in whole) >= sum(walked_m.values())
    return [(*span_s, course_m) for span_s in whole] if is_the_course else []


def _along_course(
    steps: pd.DataFrame,
    walked_m: Floats,
    lengths: list[tuple[float, float, float]],
    course_m: float,
) -> tuple[Floats, list[str]]:
    """Each whole length is the course, and the arcs of its turns add nothing.

    What lies between and after them is measured by the steps, at the same scale.
    """
    ends_m = np.interp(np.array(lengths)[:, :2], steps["time_s"], walked_m[1:], left=0)
    usual_m = np.median(np.diff(ends_m)[1:] if len(lengths) > 2 else np.diff(ends_m))
    edges_m = np.concatenate([[0], ends_m.ravel(), [walked_m[-1] + 1e-9]])
    shares = np.diff(edges_m) / usual_m
    shares[1::2] = 1
    shares[-1] = shares[-1] if shares[-1] > 1 + _UNEVEN else min(shares[-1], 1)
    doubts = []
    if (shares[:-1:2] > _UNEVEN).any() or shares[-1] > 1 + _UNEVEN:
        doubts.append("not all of it is whole lengths, and the rest is measured by its steps")
    return np.interp(walked_m, edges_m, np.append(0, np.cumsum(shares)) * course_m), doubts


def _require_walking(performance: Performance) -> None:
    if performance.steps.empty:
        require_no_gap(performance, set(performance.sites))
        raise NoScore("no walking was seen")
    legs = {site for site in performance.sites if site.endswith(("foot", "ankle", "markers"))}
    require_no_gap(performance, legs | set(performance.steps["site"]))


def _require_lengths(steps: pd.DataFrame, course_m: float | None) -> None:
    if steps["is_rough"].any() and not course_m:
        raise NoScore("no sensor gave lengths. That takes the back's height, or a course")
    if not steps["travel_m"].any():
        raise NoScore("no sensor gave lengths")
    if (unknown := steps["unknown"].sum()) > _MOST_UNKNOWN * steps["steps"].sum():
        raise NoScore(f"{unknown:.0f} of its steps have no length")
