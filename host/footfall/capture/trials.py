"""A capture's trials: marked by a host or by a hub's pin, and then declared and corrected."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from footfall.errors import InputError
from footfall.model.periods import PERSON_AS_OPTIONS, Trial, with_own_names
from footfall.model.records import Run
from footfall.options import Options
from footfall_edge.link import layout, packets

from .journal import Action, Mark, Statement

_ACTIONS = {
    packets.STOP_TRIAL: Action.STOP,
    packets.START_TRIAL: Action.START,
    packets.TOGGLE_TRIAL: Action.TOGGLE,
}
_AS_OPTIONS = PERSON_AS_OPTIONS | {"course_m": "course"}
_SAME_TRIAL_S = 0.25  # the time of a button's press moves a little as its hub's clock is fitted
_ECHO_S = 0.3  # one trigger may be wired to several hubs


def trials_of(marks: Iterable[Mark], statements: Iterable[Statement] = ()) -> list[Trial]:
    """One that was never stopped ends at infinity. Renaming one renumbers no other."""
    trials: list[Trial] = []
    last_s = -math.inf
    for time_s, action, text in sorted(marks, key=lambda mark: mark.time_s):
        running = bool(trials) and trials[-1].end_s == math.inf
        if action == Action.TOGGLE:
            if time_s - last_s < _ECHO_S:
                continue
            action = Action.STOP if running else Action.START
        if action == Action.NAME:
            trials[-1:] = [replace(trial, name=text) for trial in trials[-1:]]
        elif action == Action.START and running and time_s - last_s < _ECHO_S:
            trials[-1] = replace(trials[-1], name=text or trials[-1].name)
        else:
            if running:
                trials[-1] = replace(trials[-1], end_s=time_s)
            if action == Action.START:
                trials.append(Trial(text, time_s, math.inf, marked_s=time_s))
            last_s = time_s
    trials = with_own_names(replace(trial, marked_name=trial.name) for trial in trials)
    for statement in statements:
        if trial := trial_marked_at(statement.trial_s, trials):
            trials[trials.index(trial)] = replace(trial, **statement.said)
    return with_own_names(trials)


def trial_marked_at(marked_s: float | None, trials: list[Trial]) -> Trial | None:
    apart_s = {trial: abs(trial.marked_s - (marked_s or math.inf)) for trial in trials}
    near = (trial for trial in trials if apart_s[trial] < _SAME_TRIAL_S)
    return min(near, key=apart_s.__getitem__, default=None)


def pin_marks(run: Run) -> list[Mark]:
    """What a hub's button or trigger said."""
    records = run.records(layout.TRIGGER)
    times_s, actions = run.timeline(records["sample"]).tolist(), records["action"].tolist()
    return [Mark(t, _ACTIONS[a]) for t, a in zip(times_s, actions, strict=True) if a in _ACTIONS]


def checked(said: Mapping[str, Any]) -> dict[str, Any]:
    """In JSON's own types, and within the bounds of the options that say the same."""
    found = dict(said)
    for key, option in _AS_OPTIONS.items():
        if found.get(key) is not None:
            found[key] = getattr(Options.of({option: found[key]}), option)
    measured_m = found.get("measured_m")
    if measured_m is not None and not (
        isinstance(measured_m, Real) and 0 < float(measured_m) < math.inf
    ):
        raise InputError(f"a measured distance is a number of metres, not {measured_m!r}")
    for key in found.keys() & {"name", "condition", "participant"}:
        found[key] = " ".join(str(found[key]).split())
    return found
