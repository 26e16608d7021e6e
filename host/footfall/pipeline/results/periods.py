"""Which of the findings the options keep, and the figures of a capture's parts."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from footfall.analysis.measure.metrics import Figures
from footfall.analysis.measure.walker import ALWAYS, headlines
from footfall.errors import InputError
from footfall.model.arrays import Bools, Floats
from footfall.model.detections import Detections
from footfall.model.doubts import Code
from footfall.model.flags import Flag, has
from footfall.model.notes import Notes
from footfall.model.periods import Session
from footfall.model.tables import moments
from footfall.options import Options
from footfall.output.text import counted, figure


@dataclass(frozen=True)
class Periods:
    """Times are those of the results. Files have no sessions."""

    options: Options
    first_s: float
    last_s: float
    sessions: list[Session]

    def __post_init__(self) -> None:
        if (self.options.start or 0) >= self.last_s > 0:
            raise InputError(f"--start is beyond the recording's {self.last_s:.1f} s")

    @property
    def span_s(self) -> tuple[float, float]:
        start_s = max(self.options.start or 0, self.first_s)
        return start_s, max(start_s, min(self.options.end or math.inf, self.last_s))

    def keeps(self, times_s: Floats) -> Bools:
        start_s, end_s = self.options.start or -math.inf, self.options.end or math.inf
        return (times_s >= start_s) & (times_s <= end_s)

    def selected(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[self.keeps(moments(table))].reset_index(drop=True)

    def touching(self, gaps: pd.DataFrame) -> pd.DataFrame:
        """The gaps that overlap the time that the options keep."""
        start_s, end_s = self.options.start or -math.inf, self.options.end or math.inf
        return gaps[(gaps["end_s"] >= start_s - 1e-3) & (gaps["start_s"] <= end_s + 1e-3)]

    def summarise(self, detected: Detections, sees_turns: bool, notes: Notes) -> Figures:
        """The figures of each session, and of any walking from outside them that was asked for."""

        def headline(wanted: Callable[[pd.DataFrame], Bools]) -> Figures:
            only = detected.with_movements(lambda table: table[wanted(table)])
            return headlines(only, ALWAYS, sees_turns)[0]

        figures: Figures = {}
        if not self.options.skip_earlier:
            earlier = headline(lambda table: has(table, Flag.BEFORE_RECORDING))
            if earlier["measured_by"]:
                figures["before_recording"] = earlier
                figures["while_recording"] = headline(lambda t: ~has(t, Flag.BEFORE_RECORDING))
                notes.doubt(
                    Code.OUTSIDE_CUSTODY,
                    "as was asked, the figures include walking from before the recording began "
                    f"({_extent(earlier)}), which may be somebody else's",
                )
        if len(self.sessions) > 1:
            spans_s = np.array([(session.start_s, session.end_s) for session in self.sessions])
            figures["sessions"] = [
                {"session": s.number, "participant": s.participant}
                | {"start_s": s.start_s, "end_s": s.end_s, **of_session}
                for s, of_session in zip(
                    self.sessions, headlines(detected, spans_s, sees_turns), strict=True
                )
            ]
        return figures


def _extent(figures: Figures) -> str:
    count = (
        counted(figures["strides"], "stride")
        if figures["strides"]
        else counted(figures["steps"], "step")
    )
    return (
        count
        if figures["distance_m"] is None
        else f"{figure(figures['distance_m'], 1, 'm')} in {count}"
    )
