"""The chair stands: five of them, or as many as 30 s allow."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from footfall.output.text import counted

from .attempts import Attempt, NoScore, listed, require_a_rise, slowness_doubts, with_time_for
from .performance import Doing, Episode, Performance

# Stands, of which the hub may have missed one half, with rests between them but no walk.
_PATTERN = "[RS][RSZH]*"
_FULL_STAND = 0.6  # a stand is full at this share of the upper quartile of the trial's heights
_SHORT_CYCLE_S = 4  # a stand is not missed in less time than this
_SLOW_S = 1.8  # a movement that takes longer may be missed, if no pause sets it off
_NO_PAUSE_S = 0.4
_MOST_STRAY_STEPS = 5  # that the jolts of quick stands may pass for


@dataclass(frozen=True)
class Stand:
    rise: Episode | None
    sit: Episode | None
    follows_rest: bool
    is_full: bool

    @property
    def start_s(self) -> float:
        return next(half.start_s for half in (self.rise, self.sit) if half)

    @property
    def half_way_s(self) -> float:
        return self.rise.row["half_way_s"] if self.rise else self.start_s

    @property
    def rise_s(self) -> float:
        return self.rise.end_s - self.rise.start_s if self.rise else math.nan


def five_stands(performance: Performance) -> list[Attempt]:
    """As the Shirley Ryan AbilityLab's database has it. The likeliest has the fewest rests in it.

    The time to the fifth full stand is that of Guralnik et al., J Gerontol 1994, 49:M85-94.
    """
    stands = _stands(performance)
    if (full := sum(stand.is_full for stand in stands)) < 5:
        raise NoScore(f"it holds {counted(full, 'full stand')} of five")
    ranked, refusals = [], []
    for first in _possible_firsts(performance, stands):
        counts = np.cumsum([stand.is_full for stand in stands[first:]])
        if counts[-1] >= 5:
            taken = stands[first : first + int(np.argmax(counts == 5)) + 1]
            rests = sum(stand.follows_rest for stand in taken[1:])
            following = stands[first + len(taken) :][:1]
            goes_on = any(stand.is_full and not stand.follows_rest for stand in following)
            try:
                ranked.append((rests, _five(performance, taken, first, goes_on)))
            except NoScore as refusal:
                refusals.append(refusal)
    if not ranked:
        raise refusals[0]
    return [attempt for _, attempt in sorted(ranked, key=lambda pair: pair[0])]


def _five(performance: Performance, stands: list[Stand], earlier: int, goes_on: bool) -> Attempt:
    began_s, fifth = stands[0].start_s, stands[-1]
    doubts = _doubts(performance, stands)
    doubts += ["more than five stands came in a row, and the first five are timed"] * goes_on
    parts = {
        "test_start_s": began_s,
        "fifth_stand_s": fifth.rise.end_s - began_s if fifth.rise else None,
        "rise_times_s": listed([s.rise_s for s in stands if s.is_full and s.rise], 2),
    }
    if not fifth.sit:
        raise NoScore("no sitting down was seen after the fifth stand", **parts)
    seated_s = fifth.sit.row["seat_s"]
    return Attempt(began_s, seated_s, seated_s - began_s, parts, _reading(earlier), doubts)


def stands_in_30_s(performance: Performance) -> list[Attempt]:
    """Jones, Rikli and Beam, Res Q Exerc Sport 1999, 70:113-119."""
    stands = _stands(performance)
    firsts = {stands[i].start_s: i for i in _possible_firsts(performance, stands)}
    found = [
        _thirty(performance, began_s, firsts[began_s])
        for began_s in with_time_for(performance, list(firsts), 30)
    ]
    # Of the readings of the first attempt, practice leaves the one with the most stands.
    return sorted(found, key=lambda own: (own.start_s >= found[0].end_s, -own.score))


def _thirty(performance: Performance, began_s: float, earlier: int) -> Attempt:
    ended_s = began_s + 30
    performance = performance.until(max(performance.trial.end_s, ended_s + 2))
    stands = [s for s in _stands(performance) if began_s <= s.start_s and s.half_way_s <= ended_s]
    sat_s = min(ended_s, stands[-1].sit.start_s) if stands[-1].sit else ended_s
    if sat_s - stands[-1].start_s > 3 * _SHORT_CYCLE_S:
        raise NoScore("after one of the stands no sitting down was seen")
    is_mostly_unseen = 2 * sum(not stand.rise for stand in stands) > len(stands)
    if is_mostly_unseen or _may_hide_a_stand(performance, began_s, ended_s):
        raise NoScore("the rises and sittings down are too slow to be told apart")
    rises_s = [stand.rise_s for stand in stands if stand.is_full and stand.rise]
    compared = max(1, min(3, len(rises_s) // 2))
    parts = {
        "test_start_s": began_s,
        "rise_times_s": listed(rises_s, 2),
        "first_rises_s": np.mean(rises_s[:compared]) if rises_s else None,
        "last_rises_s": np.mean(rises_s[-compared:]) if rises_s else None,
    }
    score = sum(stand.is_full for stand in stands)
    return Attempt(began_s, ended_s, score, parts, _reading(earlier), _doubts(performance, stands))


def _stands(performance: Performance) -> list[Stand]:
    require_a_rise(performance)
    halves: list[tuple[Episode | None, Episode | None, bool]] = []
    for stretch in performance.matching(_PATTERN):
        walked = performance.steps_between(_end_s(halves), stretch[0].start_s)["steps"].sum()
        is_apart = not halves or walked > _MOST_STRAY_STEPS
        for episode in stretch:
            if episode.doing == Doing.RISING:
                halves.append((episode, None, is_apart))
            elif episode.doing == Doing.SITTING_DOWN and halves and not halves[-1][1]:
                halves[-1] = (halves[-1][0], episode, halves[-1][2])
            elif episode.doing == Doing.SITTING_DOWN and not is_apart:
                halves.append((None, episode, False))
            if episode.doing != Doing.SITTING_DOWN or halves:
                is_apart = episode.doing == Doing.RESTING
    heights_m = [max(half.row["height_m"] for half in pair[:2] if half) for pair in halves]
    least_m = _FULL_STAND * np.quantile(heights_m, 0.75)
    return [Stand(*pair, m >= least_m) for pair, m in zip(halves, heights_m, strict=True)]


def _end_s(halves: list[tuple[Episode | None, Episode | None, bool]]) -> float:
    return max((half.end_s for pair in halves[-1:] for half in pair[:2] if half), default=0)


def _possible_firsts(performance: Performance, stands: list[Stand]) -> list[int]:
    """A test begins after a rest. Nobody practises after "go"."""
    firsts = [i for i, stand in enumerate(stands) if stand.follows_rest and stand.rise]
    return firsts[:1] if performance.trial.starts_at_go else firsts


def _reading(earlier: int) -> str:
    if earlier:
        return f"the {counted(earlier, 'earlier stand')} before a rest only served as practice"
    return "it began with the first stand, and went on through a rest"


def _doubts(performance: Performance, stands: list[Stand]) -> list[str]:
    """Refuse stands among which one may have been missed, or between which there is walking."""
    steps = performance.steps_between(stands[0].start_s, stands[-1].start_s)
    if steps["steps"].sum() > _MOST_STRAY_STEPS + len(stands):
        raise NoScore("there is walking between the stands")
    for stand, following in itertools.pairwise(stands):
        if not stand.sit and stand.is_full and following.start_s - stand.start_s > _SHORT_CYCLE_S:
            raise NoScore("after one of the stands no sitting down was seen")
    doubts = []
    if partial := sum(not stand.is_full for stand in stands):
        doubts.append(
            f"{counted(partial, 'stand')} went only part of the way up, and did not count"
        )
    if halved := sum(s.is_full and not (s.rise and (s.sit or s is stands[-1])) for s in stands):
        doubts.append(f"only half of {counted(halved, 'stand')} was seen, and that counted")
    halves = [half for stand in stands for half in (stand.rise, stand.sit) if half]
    return doubts + slowness_doubts([half.end_s - half.start_s for half in halves])


def _may_hide_a_stand(performance: Performance, began_s: float, ended_s: float) -> bool:
    """Whether a seeming rest may be a stand that was missed.

    The hub measures a movement against the moments at which the trunk is steady. Slow movements
    that run into one another have none.
    """
    moves = performance.transitions
    moves = moves[moves["end_s"].between(began_s, ended_s + _SHORT_CYCLE_S)]
    pauses_s = moves["start_s"] - moves["end_s"].shift()
    is_slow, runs_on = moves["duration_s"].median() > _SLOW_S, (pauses_s < _NO_PAUSE_S).sum() > 1
    return bool(is_slow and runs_on and (pauses_s > _SHORT_CYCLE_S).any())
