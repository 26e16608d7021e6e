"""Straight walking from position and yaw, after van Doorn et al., Sensors 2025, 25(23):7172."""

from statistics import median

import numpy as np
import pandas as pd
from pandas.api.indexers import BaseIndexer

from footfall.model.arrays import Floats, Ints, interpolate, length, runs
from footfall.model.flags import Flag, has
from footfall.options import Options


def arc_and_heading(xy: Floats, resolution_m: float) -> tuple[Floats, Floats]:
    """The distance along a path, and its unwrapped heading in degrees, at each sample."""
    arc = np.append(0, np.cumsum(length(np.diff(xy, axis=0))))
    even = np.arange(0, arc[-1], resolution_m)
    if len(even) < 2:
        return arc, np.zeros(len(arc))
    dx, dy = np.gradient(interpolate(even, arc, xy), axis=0).T
    return arc, np.interp(arc, even, np.degrees(np.unwrap(np.arctan2(dy, dx))))


def find_straights(
    time_s: Floats, arc: Floats, heading: Floats, yaw: Floats, speed: Floats, options: Options
) -> list[tuple[int, int]]:
    """The first and last index of each straight. Angles are unwrapped degrees.

    Any part of a straight stretch is straight, so it is enough to try the shortest stretches that
    are long enough: one from each sample, and one up to it. That makes the published search linear.
    """
    each, least_m = np.arange(len(arc)), options.straight_length
    onward = each, np.maximum(np.searchsorted(arc, arc + least_m), each) + 1
    up_to = np.minimum(np.searchsorted(arc, arc - least_m, "right") - 1, each), each + 1
    signals = pd.DataFrame({"heading": heading, "yaw": yaw})
    too_slow_before = np.append(0, np.cumsum(~(speed >= options.straight_speed)))
    edges = np.zeros(len(arc) + 1, int)
    for starts, stops in (onward, up_to):
        fits = (starts >= 0) & (stops <= len(arc))
        starts, stops = starts.clip(0), stops.clip(0, len(arc))
        stretches = signals.rolling(_Stretches(bounds=(starts, stops)), min_periods=1)
        spans = (stretches.max() - stretches.min()).to_numpy()
        is_straight = fits & (too_slow_before[starts] == too_slow_before[stops])
        is_straight &= (spans <= [options.straight_heading, options.straight_yaw]).all(axis=1)
        np.add.at(edges, starts[is_straight], 1)
        np.add.at(edges, stops[is_straight], -1)
    first, last = (np.array(runs(np.cumsum(edges)[:-1] > 0), int).reshape(-1, 2) - [0, 1]).T
    brisk = arc[last] - arc[first] >= options.straight_speed * (time_s[last] - time_s[first])
    return list(zip(first[brisk].tolist(), last[brisk].tolist(), strict=True))


class _Stretches(BaseIndexer):  # type: ignore[misc]
    """Windows for pandas' `rolling`, from given starts to given stops."""

    bounds: tuple[Ints, Ints]

    def get_window_bounds(
        self,
        num_values: int = 0,
        min_periods: int | None = None,
        center: bool | None = None,
        closed: str | None = None,
        step: int | None = None,
    ) -> tuple[Ints, Ints]:
        return self.bounds


def leg_straights(strides: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Straights on one leg's path. Each stride gives two samples: its first and its second rest."""
    known = strides["length_m"].notna().to_numpy()
    lengths = strides["length_m"].fillna(0).to_numpy()
    time_s = strides[["rest_start_s", "rest_end_s"]].to_numpy()
    arc = np.cumsum(lengths)[:, None] - np.outer(lengths, [1, 0])
    heading = np.unwrap(np.arctan2(strides["north_m"].fillna(0), strides["east_m"].fillna(1)))
    yaw = strides["yaw_deg"].to_numpy()[:, None] - np.outer(strides["swing_turn_deg"], [1, 0])
    speed = np.repeat(np.where(known, lengths / np.diff(time_s)[:, 0], -1), 2)
    samples = [time_s.ravel(), arc.ravel(), np.degrees(heading).repeat(2), yaw.ravel(), speed]
    # Insert a standstill before each bout, and between strides that turn sharply, so that no
    # straight runs across either.
    sharp = np.abs(np.diff(np.degrees(heading), prepend=0)) > options.straight_heading
    stops = 2 * np.flatnonzero(has(strides, Flag.FIRST_OF_BOUT) | sharp)
    samples = [np.insert(column, stops, column[stops]) for column in samples]
    samples[4][stops + np.arange(len(stops))] = -1
    stride_of = np.insert(np.arange(len(speed)) / 2, stops, stops / 2)

    rows, times = [], strides["stride_time_s"].to_numpy()
    for first, last in find_straights(
        samples[0], samples[1], samples[2], samples[3], samples[4], options
    ):
        inside = slice(int(np.ceil(stride_of[first])), int(stride_of[last] + 0.5))
        timed = ~np.isnan(times[inside])
        row = {"start_s": samples[0][first], "end_s": samples[0][last]}
        row["distance_m"] = samples[1][last] - samples[1][first]
        if timed.any():
            row["cadence_steps_min"] = 120 / median(times[inside][timed].tolist())
            row["step_length_m"] = median(lengths[inside][timed].tolist()) / 2
            row["speed_m_s"] = median((lengths[inside] / times[inside])[timed].tolist())
        rows.append(row)
    return pd.DataFrame(rows).assign(site=strides["site"].iloc[0])
