"""Strides or steps in groups, so that a metric is worked out for every group at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from footfall.model.arrays import Bools, Floats, Ints, shifted
from footfall.model.flags import Flag, has
from footfall.model.labels import Activity, Phase
from footfall.model.tables import moments
from footfall_edge.detector.config import FOOT_SITES, LEG_SITES

_FEWEST_LEVEL = 6  # steady rows: with fewer, a commoner activity gives the headline figures
_LEAST_MEASURED = 0.5  # a site needs this share of its lengths for the rest to be a fair sample
_ACTIVITIES = np.array([activity.value for activity in Activity], object)
_OF_STRIDES = [
    "length_m",
    "stride_time_s",
    "stance_time_s",
    "swing_time_s",
    "step_time_s",
    "single_support_s",
    "double_support_s",
    "step_length_m",
    "step_width_m",
    "strike_angle_deg",
    "rise_m",
    "share",
    "length_share",
    "unmeasured_share",
    "lost_s",
    "starts_hesitation",
]


@dataclass(frozen=True)
class Rows:
    """A row is a stride or a step. It goes `travel_m` in `cycle_s`, and holds `steps` steps."""

    columns: dict[str, np.ndarray]
    group: Ints
    groups: int

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def where(self, which: Bools) -> "Rows":
        index = np.flatnonzero(which)
        return Rows({n: v[index] for n, v in self.columns.items()}, self.group[index], self.groups)

    def assign(self, **columns: Any) -> "Rows":
        columns = {name: np.broadcast_to(v, self.group.shape) for name, v in columns.items()}
        return Rows(self.columns | columns, self.group, self.groups)

    def count(self, which: Any = True) -> Floats:
        weights = np.broadcast_to(which, self.group.shape)
        return np.bincount(self.group, weights, self.groups).astype(float)

    def total(self, values: Floats) -> Floats:
        """Each group's sum of the known values. Where there is none it is NaN, never zero."""
        known = ~np.isnan(values)
        return np.where(self.count(known) > 0, self.count(np.where(known, values, 0)), np.nan)

    def ratio(self, above: Floats, below: Any, weights: Floats) -> Floats:
        weights = np.where(np.isnan(above + below) | (weights == 0), np.nan, weights)
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.total(above * weights) / self.total(below * weights)

    def main_activity(self) -> Ints:
        """For each group, which activity its means are of, as an index into `Activity`."""
        counts = np.array([self.count(self["activity"] == i) for i in range(len(Activity))])
        level = self.count((self["activity"] == 0) & self["steady"])
        return np.where(level < _FEWEST_LEVEL, counts.argmax(axis=0), 0)

    def averaging(self, activity: Ints) -> "Rows":
        """Leave `steady` and `hesitant` set for the rows of each group's given activity alone."""
        chosen = self["activity"] == activity[self.group]
        return self.assign(steady=self["steady"] & chosen, hesitant=self["hesitant"] & chosen)

    def with_fair_lengths(self) -> "Rows":
        """Add `length_weight`, which is zero for a site whose lengths are mostly withheld."""
        fair, measured = np.ones(len(self.group), bool), ~np.isnan(self["travel_m"])
        for site in np.unique(self["site"]):
            own = self["site"] == site
            for judged in (own, own & self["steady"]):
                is_fair = self.count(judged & measured) >= _LEAST_MEASURED * self.count(judged)
                fair &= ~own | is_fair[self.group]
        return self.assign(length_weight=self["length_share"] * fair)


def activity_names(indices: Ints) -> list[str]:
    return _ACTIVITIES[indices].tolist()


def is_mostly_withheld(lengths: Floats) -> bool:
    return bool((~np.isnan(lengths)).sum() < _LEAST_MEASURED * len(lengths))


def rows_of(table: pd.DataFrame, spans: Floats) -> Rows:
    """The legs' strides, or one site's steps, in a group for each span of time."""
    return _stride_rows(table, spans) if "toe_off_s" in table else _step_rows(table, spans)


def _stride_rows(strides: pd.DataFrame, spans: Floats) -> Rows:
    """`site` is an index into `LEG_SITES`."""
    columns = {name: strides[name].to_numpy(float) for name in _OF_STRIDES}
    has_no_clock = has(strides, Flag.CLOCK_UNCERTAIN | Flag.CLOCKS_DISAGREE)
    columns["double_support_s"] = np.where(
        has_no_clock, strides["unclocked_support_s"].to_numpy(float), columns["double_support_s"]
    )
    columns |= {"travel_m": columns["length_m"], "cycle_s": columns["stride_time_s"]}
    columns["length_range_m"] = np.full(len(strides), np.nan)
    columns["site"] = pd.Index(LEG_SITES).get_indexer(strides["site"])
    columns["left"] = np.array([site.startswith("left") for site in LEG_SITES])[columns["site"]]
    columns["turning"] = strides["turning"].to_numpy(bool)
    columns["on_foot"] = strides["site"].isin(FOOT_SITES).to_numpy()
    rows = _grouped(strides, columns, spans)
    # With both a foot and an ankle on a leg, the foot's strides are the ones that are counted.
    has_no_foot = rows.count(rows["on_foot"]) == 0
    return rows.assign(steps=2.0, counts=rows["on_foot"] | has_no_foot[rows.group])


def _step_rows(steps: pd.DataFrame, spans: Floats) -> Rows:
    """Each step also ends a stride, which began with the step before it."""
    length_m, time_s = steps[["length_m", "step_time_s"]].to_numpy(float).T
    whole = np.where(steps["phase"].shift() == Phase.HESITATION, np.nan, 1)
    columns = {name: np.full(len(steps), np.nan) for name in _OF_STRIDES}
    columns |= {
        name: steps[name].to_numpy(float)
        for name in ("lost_s", "starts_hesitation", "length_range_m")
    }
    columns |= {"travel_m": length_m, "step_length_m": length_m}
    columns |= {"cycle_s": time_s, "step_time_s": time_s}
    columns["length_m"] = (length_m + shifted(length_m)) * whole
    columns["stride_time_s"] = (time_s + shifted(time_s)) * whole
    columns["left"] = (steps["side"] == "left").to_numpy(bool)
    # A bout's first step has no length by its nature, and that is in the stated range.
    columns["unmeasured_share"] = (np.isnan(length_m) & ~np.isnan(time_s)).astype(float)
    rows = _grouped(steps, columns, spans)
    return rows.assign(steps=1.0, share=1.0, length_share=1.0, site=0, counts=True)


def _grouped(table: pd.DataFrame, columns: dict[str, np.ndarray], spans: Floats) -> Rows:
    columns["activity"] = pd.Index(_ACTIVITIES).get_indexer(table["activity"])
    for name, phase in (
        ("steady", Phase.STEADY),
        ("hesitant", Phase.HESITATION),
        ("stopping", Phase.STOP),
    ):
        columns[name] = (table["phase"] == phase).to_numpy(bool)
    index, group = members(moments(table), spans)
    return Rows({name: values[index] for name, values in columns.items()}, group, len(spans))


def members(times_s: Floats, spans: Floats) -> tuple[Ints, Ints]:
    """Pairs of indices: of a time, and of a span that holds it. Spans may overlap."""
    order = np.argsort(times_s, kind="stable")
    first, stop = np.searchsorted(times_s[order], spans.reshape(-1, 2).T)
    counts = np.maximum(stop - first, 0)
    group = np.repeat(np.arange(len(counts)), counts)
    return order[np.arange(len(group)) + (first - np.cumsum(counts) + counts)[group]], group
