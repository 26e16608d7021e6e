"""Turning on the spot, which provokes freezing."""

import numpy as np

from footfall.analysis.measure.freezing import of_freezes

from .attempts import Attempt, NoScore, require_no_gap
from .performance import Performance

_SHORTEST_S = 10
_LEAST_DEG = 180


def on_the_spot(performance: Performance) -> list[Attempt]:
    """The whole trial is the test, since somebody who is frozen from the start never begins it."""
    trial, detected = performance.trial, performance.detected
    (frozen,) = of_freezes(detected, np.array([[trial.start_s, trial.end_s]]))
    if frozen["frozen_pct"] is None:
        raise NoScore("it needs an IMU on a foot or an ankle, with today's firmware")
    require_no_gap(performance, set(detected.tremor_sites["site"]))
    if trial.end_s - trial.start_s < _SHORTEST_S:
        raise NoScore(f"it lasts under {_SHORTEST_S} s")
    turns = detected.walkers_turns
    inside_s = np.diff(turns[["start_s", "end_s"]].to_numpy(float).clip(trial.start_s, trial.end_s))
    turned_deg = (turns["angle_deg"].abs() * inside_s.ravel() / turns["duration_s"]).sum()
    if turned_deg < _LEAST_DEG and not frozen["freezes"]:
        raise NoScore("neither turning nor freezing was seen. A freeze with no movement cannot be")
    parts = {"whole_turns": round(turned_deg / 360, 1)}
    return [Attempt(trial.start_s, trial.end_s, frozen["frozen_pct"], parts)]
