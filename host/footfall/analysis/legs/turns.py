"""The walker's own turns, from the legs."""

import numpy as np
import pandas as pd

from footfall.model.arrays import merged_spans, runs
from footfall.model.tables import moments

from .halves import HALF_S, Halves, around

SITE = "legs"
_TURNING_DEG_S = 10  # anything slower is a bend in the road
_HALT_S = 2.0  # within one turn
_LEAST_DEG = 60


def walkers_turns(strides: pd.DataFrame, tremor: pd.DataFrame) -> pd.DataFrame:
    strides = strides[strides["heading_change_deg"].notna()]
    if strides.empty and tremor.empty:
        return pd.DataFrame()
    halves = Halves.of(strides, tremor)
    yaw_deg_s, edges_s = halves.yaw_deg_s(), halves.edges_s
    smooth, turned_deg = around(yaw_deg_s, 3), np.append(0, np.cumsum(yaw_deg_s)) * HALF_S
    found = []
    for sense in (1, -1):
        spans_s = edges_s[np.array(runs(sense * smooth > _TURNING_DEG_S), int).reshape(-1, 2)]
        spans_s = merged_spans(spans_s, _HALT_S)
        angles_deg = np.diff(np.interp(spans_s, edges_s, turned_deg)).ravel()
        found.append(np.column_stack([spans_s, angles_deg])[sense * angles_deg >= _LEAST_DEG])
    start_s, end_s, angle_deg = np.concatenate(found).T
    # The smoothing spread each end by half a second.
    start_s, end_s = start_s + HALF_S / 2, end_s - HALF_S / 2
    swings_s = np.sort(moments(strides))
    taken = np.searchsorted(swings_s, end_s) - np.searchsorted(swings_s, start_s)
    return pd.DataFrame(
        {
            "site": SITE,
            "start_s": start_s,
            "end_s": end_s,
            "angle_deg": angle_deg,
            "duration_s": end_s - start_s,
            "mean_rate_deg_s": np.abs(angle_deg) / (end_s - start_s),
            "steps": np.round(2 * taken / halves.legs),
            "flags": 0,
        }
    )
