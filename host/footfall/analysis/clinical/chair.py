"""The tests that begin on a chair. All need the lower back."""

import numpy as np
import pandas as pd

from footfall.analysis.measure.metrics import Figures
from footfall.output.text import counted

from .evidence import Evidence, NoScore, listed

_FULL_STAND = 0.6  # a stand is full at this share of the height of the trial's highest rises
_SHORT_CYCLE_S = 4  # a stand is not missed in less time than this
_LONGEST_STAND_S = 12  # from leaving the seat to meeting it again
_SLOW_S = 1.8  # a movement that takes longer may be missed, if no pause sets it off
_NO_PAUSE_S = 0.4
_HALF_TURN_DEG = 120  # this counts as turning round, as few people turn 180 in one go
_COURSE_M = (2.5, 9.5)  # out and back: 6 m, less what the turns take in, and a sensor's error


def timed_up_and_go(evidence: Evidence) -> Figures:
    """Podsiadlo and Richardson, J Am Geriatr Soc 1991, 39:142-148."""
    moves = _transitions(evidence)
    turns = evidence.rows("turns", "lower_back")
    turns = turns[turns["angle_deg"].abs() >= _HALF_TURN_DEG]
    turns = turns[turns["start_s"] > moves.loc[moves["kind"] == "rise", "seat_s"].min()]
    if turns.empty:
        raise NoScore("no turn was seen after the rise")
    turn = turns.iloc[0]
    rise = moves[(moves["kind"] == "rise") & (moves["seat_s"] < turn["start_s"])].iloc[-1]
    sits = moves[(moves["kind"] == "sit") & (moves["seat_s"] > turn["end_s"])]
    if sits.empty:
        raise NoScore("no sitting down was seen after the turn")
    sit = sits.iloc[0]
    steps = evidence.steps()
    steps = steps[steps["time_s"].between(rise["seat_s"], sit["seat_s"])]
    if not ((steps["time_s"] < turn["start_s"]).any() and (steps["time_s"] > turn["end_s"]).any()):
        raise NoScore("no walk out and back was seen")
    distance_m = steps.loc[~steps["turning"], "travel_m"].sum()
    if steps["unknown"].sum() < 1 and not _COURSE_M[0] <= distance_m <= _COURSE_M[1]:
        raise NoScore(f"the walk is {distance_m:.1f} m, and not 3 m out and 3 m back")

    later = turns[turns["start_s"].between(turn["end_s"], sit["seat_s"])]
    last_turn_s = later["start_s"].iloc[-1] if len(later) else sit["start_s"]
    # Phases blend into one another. Each ends where the next begins, so that they add up.
    edges_s = [rise["start_s"], rise["end_s"], turn["start_s"], turn["end_s"], last_turn_s]
    edges_s = np.maximum.accumulate([*edges_s, sit["start_s"], sit["seat_s"]]).tolist()
    phases = ("rise_s", "walk_out_s", "turn_s", "walk_back_s", "turn_to_sit_s", "sit_s")
    figures: Figures = dict(zip(phases, np.diff(edges_s), strict=True))
    if len(later):
        figures["turn_to_sit_peak_rate_deg_s"] = later["peak_rate_deg_s"].iloc[-1]
    else:
        figures["turn_to_sit_s"] = None
    return figures | {
        "score": sit["seat_s"] - rise["start_s"],
        "test_start_s": rise["start_s"],
        "test_steps": round(steps["steps"].sum()),
        "turn_peak_rate_deg_s": turn["peak_rate_deg_s"],
    }


def five_stands(evidence: Evidence) -> Figures:
    """Guralnik et al., J Gerontol 1994, 49:M85-94."""
    moves = _transitions(evidence)
    rises = _full_stands(moves)[:5]
    if len(rises) < 5:
        raise NoScore(f"it holds {counted(len(rises), 'full stand')} of five")
    began_s, fifth = rises["start_s"].iloc[0], rises.iloc[-1]
    _require_alternation(evidence, moves, rises, fifth["seat_s"])
    sits_s = moves.loc[moves["kind"] == "sit", "seat_s"]
    parts = {"test_start_s": began_s, "fifth_stand_s": fifth["end_s"] - began_s}
    parts["rise_times_s"] = listed(rises["duration_s"], 2)
    if not (sits_s > fifth["seat_s"]).any():
        raise NoScore("no sitting down was seen after the fifth stand", **parts)
    return parts | {"score": sits_s[sits_s > fifth["seat_s"]].min() - began_s}


def stands_in_30_s(evidence: Evidence) -> Figures:
    """Jones, Rikli and Beam, Res Q Exerc Sport 1999, 70:113-119."""
    began_s = _full_stands(_transitions(evidence))["start_s"].iloc[0]
    evidence.require_time(began_s, 30)
    moves = _transitions(evidence, until_s=max(evidence.end_s, began_s + 32))
    rises = _full_stands(moves)
    rises = rises[rises["half_way_s"] <= began_s + 30]
    _require_alternation(evidence, moves, rises, began_s + 30)
    if _may_hide_a_stand(moves):
        raise NoScore("the rises and sittings down are too slow to be told apart")
    compared = max(1, min(3, len(rises) // 2))
    return {
        "score": len(rises),
        "test_start_s": began_s,
        "rise_times_s": listed(rises["duration_s"], 2),
        "first_rises_s": rises["duration_s"].head(compared).mean(),
        "last_rises_s": rises["duration_s"].tail(compared).mean(),
    }


def _transitions(evidence: Evidence, until_s: float | None = None) -> pd.DataFrame:
    if "lower_back" not in evidence.sites:
        raise NoScore("it needs a sensor on the lower back")
    evidence.require_no_gap({"lower_back"}, until_s)
    moves = evidence.rows("transitions", until_s=until_s)
    if not (moves["kind"] == "rise").any():
        raise NoScore("no rise from a seat was seen")
    return moves


def _full_stands(moves: pd.DataFrame) -> pd.DataFrame:
    rises = moves[moves["kind"] == "rise"]
    return rises[rises["height_m"] >= _FULL_STAND * rises["height_m"].quantile(0.75)]


def _may_hide_a_stand(moves: pd.DataFrame) -> bool:
    """Whether a seeming rest may be a stand that was missed.

    The hub measures a movement against the moments at which the trunk is steady. Slow movements
    that run into one another have none.
    """
    pauses_s = moves["start_s"] - moves["end_s"].shift()
    is_unbroken = (pauses_s < _NO_PAUSE_S) & (pauses_s.shift(-1) < _NO_PAUSE_S)
    is_slow = moves["duration_s"].median() > _SLOW_S
    return bool(is_slow and is_unbroken.any() and pauses_s.max() > _SHORT_CYCLE_S)


def _require_alternation(
    evidence: Evidence, moves: pd.DataFrame, rises: pd.DataFrame, end_s: float
) -> None:
    """Refuse a trial in which a stand may have been missed, or in which there is walking."""
    sits_s = moves.loc[moves["kind"] == "sit", "seat_s"].to_numpy()
    edges_s = np.append(rises["seat_s"], end_s)
    sits = np.diff(np.searchsorted(sits_s, edges_s))
    if (sits > 1).any():
        raise NoScore("between two sittings down no full stand was seen")
    # The last sitting down may come after the time is up.
    sits[-1] += ((sits_s > end_s) & (sits_s < edges_s[-2] + _LONGEST_STAND_S)).any()
    if ((sits == 0) & (np.diff(edges_s) > _SHORT_CYCLE_S)).any():
        raise NoScore("after one of the stands no sitting down was seen")
    steps = evidence.steps()
    if steps.loc[steps["time_s"].between(*rises["seat_s"].iloc[[0, -1]]), "steps"].sum() > 5:
        raise NoScore("there is walking between the stands")
