"""Turn packets into events as they arrive, by the same code that analyses a capture."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from footfall.analysis.apps import app_faults
from footfall.analysis.legs.strides import reconstruct
from footfall.analysis.trunk.proposals import proposals
from footfall.analysis.trunk.steps import trunk_steps
from footfall.analysis.trunk.transitions import transitions
from footfall.analysis.trunk.turns import BODY_TURN_DEG, trunk_turns
from footfall.capture.clock import fit_timeline
from footfall.capture.database import Boot, Sync
from footfall.capture.journal import Mark
from footfall.capture.trials import pin_marks
from footfall.model import tables
from footfall.model.flags import spelled
from footfall.model.notes import Notes
from footfall.model.records import Run
from footfall.options import Options
from footfall_edge.link import layout

_HISTORY = 8  # strides before the new ones: enough for the vertical's filter to have settled
_STEP_HISTORY = 24  # enough to show the rhythm of a faint walk
_CLOCKS_KEPT = 12
_SYNCS_KEPT = 60


@dataclass(frozen=True, kw_only=True)
class Event:
    """Something that a hub reported.

    `kind` is "contact", "stride", "step", "turn", "transition", "freeze", "gap", "trial", "score",
    "link", "app" or "fault". `time_s` is Unix time. `values` has the columns of the matching table,
    None where a cell would be empty. For "freeze" it has `frozen`, which is true at the onset and
    false at the end; for "link", `state` and `detail`; for "trial", `state` and `trial`; for
    "score", the trial's row, and a list of `warnings`; for "app", `code` and `value_0` to
    `value_2`; and for an app's "fault", its `line` and `error`.
    """

    kind: str
    hub: str
    site: str | None
    time_s: float
    values: Mapping[str, Any] = field(default_factory=dict)


class LiveDecoder:
    """Holds only the last few records, however long the recording."""

    def __init__(self, boot: Boot, syncs: list[Sync]) -> None:
        self._hub, self._run = boot.hub, Run(boot.config, boot.version)
        self.syncs = deque(syncs, _SYNCS_KEPT)
        self._strides = self._gaps_told = 0  # strides not yet told of
        self._placed = False
        self._step_told = self._transition_told = -1  # their samples
        self.marks: list[Mark] = []  # from the hub's pins, for the recorder to take

    @property
    def newest(self) -> int:
        return self._run.newest

    def feed(self, new: list[bytes]) -> list[Event]:
        run, contacts = self._run, []
        kinds = set()
        for packet in new:
            if record := run.add(packet):
                kinds.add(record[0])
                self._strides += record[0] == layout.STRIDE
                contacts += record[1] if record[0] == layout.CONTACT else []
        if layout.CLOCK in kinds and (fitted := fit_timeline(run, list(self.syncs))):
            run.timeline, self._placed = fitted[0], True
            run.forget(layout.CLOCK, _CLOCKS_KEPT)
        if not self._placed:
            return []
        events = [self._event("contact", time_s, {}) for time_s in run.timeline(np.array(contacts))]
        if layout.STEP in kinds:
            events += self._new_steps()
        if layout.TRANSITION in kinds and run.config.site == "lower_back":
            events += self._new_transitions()
        events += self._told_as_they_are()
        run.forget(layout.TRANSITION, 2)
        run.forget(layout.STILLNESS, 0)
        run.forget(layout.BATTERY, 0)
        self.marks += pin_marks(run)
        run.forget(layout.TRIGGER, 0)
        return [*events, *self._new_strides(), *self._new_turns(), *self._new_gaps()]

    def _told_as_they_are(self) -> Iterator[Event]:
        run = self._run
        freezes = run.records(layout.FREEZE)
        for time_s, frozen in zip(run.timeline(freezes["sample"]), freezes["frozen"], strict=True):
            yield self._event("freeze", time_s, {"frozen": bool(frozen)})
        for sample, *values in run.records(layout.APP).rows.tolist():
            sent = dict(zip(("code", "value_0", "value_1", "value_2"), values, strict=True))
            yield self._event("app", run.timeline(np.array([sample]))[0], sent)
        if len(run.records(layout.APP_FAULT)):
            for time_s, line, error in app_faults(run).itertuples(index=False):
                yield self._event("fault", time_s, {"line": line, "error": error})
        for kind in (layout.TREMOR, layout.FREEZE, layout.APP, layout.APP_FAULT, layout.POWER):
            run.forget(kind, 0)

    def _new_steps(self) -> Iterator[Event]:
        """The first of a bout come only once enough have followed to show that it is walking."""
        steps = trunk_steps(self._run, proposals(self._run), transitions(self._run))
        samples = self._run.records(layout.STEP)["sample"][steps.index]
        yield from self._rows("step", steps[samples > self._step_told], "time_s")
        self._step_told = samples.max(initial=self._step_told)
        self._run.forget(layout.STEP, _STEP_HISTORY)
        self._run.forget(layout.STEP_SUMS, _STEP_HISTORY)

    def _new_transitions(self) -> Iterator[Event]:
        moves = transitions(self._run)
        samples = self._run.records(layout.TRANSITION)["start"][moves.index]
        yield from self._rows("transition", moves[samples > self._transition_told], "seat_s")
        self._transition_told = samples.max(initial=self._transition_told)

    def _new_strides(self) -> Iterator[Event]:
        if self._strides and (strides := reconstruct(self._run, Options(), Notes())) is not None:
            yield from self._rows("stride", strides.tail(self._strides), "heel_strike_s")
            self._run.forget(layout.STRIDE, _HISTORY)
            self._strides = 0

    def _new_turns(self) -> Iterator[Event]:
        if len(self._run.records(layout.TURN)):
            turns = trunk_turns(self._run)
            if self._run.config.site == "lower_back":
                turns = turns[turns["angle_deg"].abs() >= BODY_TURN_DEG]
            yield from self._rows("turn", turns, "end_s")
            self._run.forget(layout.TURN, 0)

    def _new_gaps(self) -> Iterator[Event]:
        run = self._run
        for gap in run.gaps[self._gaps_told :]:
            start_s, end_s = run.timeline(np.array([gap.start, gap.end])).tolist()
            yield self._event(
                "gap", end_s, {"start_s": start_s, "end_s": end_s, "cause": gap.cause}
            )
        del run.gaps[:-_CLOCKS_KEPT]
        run.forget(layout.GAP, 0)
        self._gaps_told = len(run.gaps)

    def _rows(self, kind: str, table: pd.DataFrame, time_column: str) -> Iterator[Event]:
        names = tables.COLUMNS["trunk_steps" if kind == "step" else kind + "s"].split()[1:]
        table = table.assign(flags=spelled(table["flags"]))
        for row in (dict(zip(table, cells, strict=True)) for cells in table.to_numpy().tolist()):
            values = {name: None if pd.isna(row.get(name)) else row[name] for name in names}
            yield self._event(kind, row[time_column], values)

    def _event(self, kind: str, time_s: float, values: Mapping[str, Any]) -> Event:
        site = self._run.config.site
        return Event(kind=kind, hub=self._hub, site=site, time_s=float(time_s), values=values)
