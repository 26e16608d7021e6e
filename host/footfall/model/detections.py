"""The rows that pass from one step of an analysis to the next."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace

import pandas as pd

from .tables import joined

Change = Callable[[pd.DataFrame], pd.DataFrame]
_TIMES = (
    *("toe_off_s", "heel_strike_s", "foot_flat_start_s", "foot_flat_end_s", "rest_start_s"),
    *("rest_end_s", "start_s", "end_s", "time_s", "seat_s", "half_way_s"),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Detections:
    """A table for each kind of thing that was seen. A step changes none in place."""

    strides: pd.DataFrame = field(default_factory=pd.DataFrame)
    turns: pd.DataFrame = field(default_factory=pd.DataFrame)
    steps: pd.DataFrame = field(default_factory=pd.DataFrame)  # of a headset
    trunk_steps: pd.DataFrame = field(default_factory=pd.DataFrame)
    transitions: pd.DataFrame = field(default_factory=pd.DataFrame)
    rotations: pd.DataFrame = field(default_factory=pd.DataFrame)  # of the back, however small
    tremor: pd.DataFrame = field(default_factory=pd.DataFrame)  # a leg's half seconds of it
    tremor_sites: pd.DataFrame = field(default_factory=pd.DataFrame)  # when it would be sent
    freezes: pd.DataFrame = field(default_factory=pd.DataFrame)
    app_records: pd.DataFrame = field(default_factory=pd.DataFrame)
    straights: pd.DataFrame = field(default_factory=pd.DataFrame)
    path: pd.DataFrame = field(default_factory=pd.DataFrame)
    gaps: pd.DataFrame = field(default_factory=pd.DataFrame)
    stillness: pd.DataFrame = field(default_factory=pd.DataFrame)
    new_postures: pd.DataFrame = field(default_factory=pd.DataFrame)  # after a long stillness
    undated: pd.DataFrame = field(default_factory=pd.DataFrame)  # spans that are on no known day
    handed_back: pd.DataFrame = field(default_factory=pd.DataFrame)  # spans between two custodies

    @classmethod
    def joining(cls, parts: Iterable["Detections"]) -> "Detections":
        tables = [part.by_name() for part in parts]
        return cls(**{kind.name: joined(own[kind.name] for own in tables) for kind in fields(cls)})

    @property
    def back_steps(self) -> pd.DataFrame:
        return self.trunk_steps[self.trunk_steps["site"] == "lower_back"]

    @property
    def back_turns(self) -> pd.DataFrame:
        return self.turns[self.turns["site"] == "lower_back"]

    @property
    def walkers_turns(self) -> pd.DataFrame:
        """As the lower back saw them, or else as the legs did together."""
        return self.turns[self.turns["site"].isin(("lower_back", "legs"))]

    def by_name(self) -> dict[str, pd.DataFrame]:
        return {kind.name: getattr(self, kind.name) for kind in fields(self)}

    def with_each(self, change: Callable[[str, pd.DataFrame], pd.DataFrame]) -> "Detections":
        return Detections(**{name: change(name, table) for name, table in self.by_name().items()})

    def counted_from(self, zero_s: float) -> "Detections":
        return self.with_each(
            lambda _, rows: rows.assign(**{t: rows[t] - zero_s for t in _TIMES if t in rows})
        )

    def with_movements(self, change: Change) -> "Detections":
        """Change each table of what the walker did, as against what became of the sensors."""
        return replace(
            self,
            strides=change(self.strides),
            turns=change(self.turns),
            rotations=change(self.rotations),
            steps=change(self.steps),
            trunk_steps=change(self.trunk_steps),
            transitions=change(self.transitions),
            tremor=change(self.tremor),
            freezes=change(self.freezes),
            app_records=change(self.app_records),
        )
