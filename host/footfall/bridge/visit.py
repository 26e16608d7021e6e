"""The state of a visit: who it is of, its trials and their scores. It does no I/O."""

import math
from collections.abc import Mapping
from typing import Any

from footfall.analysis.clinical.scoring import understood
from footfall.capture.journal import Journal, Mark
from footfall.capture.trials import trials_of
from footfall.model.periods import Trial

from .events import Event

Score = Mapping[str, Any]  # a row of trials.csv


class Visit:
    """It is only what its capture's journal and its hubs' pins add up to, and so can be resumed."""

    def __init__(self, participant: str = "", journal: Journal | None = None) -> None:
        self.participant, self.journal = participant, journal or Journal()
        self.pressed: list[Mark] = []  # on the hubs, which keep these among their packets
        self.trials = trials_of(self.journal.trial_marks, self.journal.statements)
        self.scores: dict[Trial, Score] = {}
        self._taken = {trial for trial in self.trials if trial.end_s < math.inf}

    @property
    def running(self) -> Trial | None:
        return next((trial for trial in self.trials[-1:] if trial.end_s == math.inf), None)

    def update(self, time_s: float, hub: str = "") -> list[Event]:
        """After a new mark: an event for a trial that it stopped, and for one that it started."""
        before, journal = self.running, self.journal
        self.trials = trials_of([*journal.trial_marks, *self.pressed], journal.statements)
        self.scores = {trial: self.scores[trial] for trial in self.trials if trial in self.scores}
        if (before and before.start_s) == (self.running and self.running.start_s):
            return []
        changes = [
            {"state": state, "trial": trial.marked_name}
            for trial, state in ((before, "stopped"), (self.running, "started"))
            if trial
        ]
        return [
            Event(kind="trial", hub=hub, site=None, time_s=time_s, values=values)
            for values in changes
        ]

    def take_unscored(self, earlier_too: bool = False) -> list[Trial]:
        """The tests that have ended, or been changed, since this was last called."""
        taken = self.scores.keys() if earlier_too else self._taken
        new = [t for t in self.trials if t.end_s < math.inf and t not in taken]
        self._taken.update(new)
        return [trial for trial in new if understood(trial).test]

    def add_score(self, trial: Trial, score: Score) -> Event:
        if trial in self.trials:  # else it was corrected meanwhile, and is being scored anew
            self.scores[trial] = score
        return Event(kind="score", hub="", site=None, time_s=trial.end_s, values=score)
