"""Label the tables of strides and of steps, and refuse what no human does."""

import numpy as np
import pandas as pd

from footfall.analysis import timing
from footfall.model.arrays import within
from footfall.model.flags import Flag, add_flag
from footfall.model.notes import Notes
from footfall.model.tables import joined
from footfall.output.text import counted, site_title

from . import activity
from .phase import with_phases

# A little beyond the world's best sprinters.
_LONGEST_STEP_M = 3.0
_FASTEST_M_S = 12.5
_HIGHEST_STRIDE_M = 2.0
_TURNING_DEG_S = 10  # a slower turn is a bend in the road, on which gait is steady
_LENGTHS = ["length_m", "speed_m_s", "rise_m", "lift_m", "east_m", "north_m", "step_length_m"]


def label_strides(strides: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Add `bout`, `activity` and `phase`. Rows that prove to be no gait at all are dropped."""
    strides = strides.assign(
        bout=timing.bouts(strides, at_own_pace=True), turning=strides["in_turn"].eq(True)
    )
    strides["turning"] = strides["turning"].fillna(False).astype(bool)
    too_high = strides["rise_m"].abs() > _HIGHEST_STRIDE_M
    _withhold_impossible(strides, strides["stride_time_s"], 2 * _LONGEST_STEP_M, too_high)
    found = np.full(len(strides), "", object)
    for site, own in strides.groupby("site").indices.items():
        found[own] = activity.of_leg(strides.iloc[own])
        if dropped := int((found[own] == activity.NOT_GAIT).sum()):
            notes.assume(
                f"{site_title(str(site))}: in {counted(dropped, 'swing')} the leg neither rested "
                "nor landed, as in cycling, so they are not taken for strides"
            )
    strides = strides.assign(activity=found)[found != activity.NOT_GAIT]
    strides = strides.assign(bout=timing.bouts(strides, at_own_pace=True))
    end_s, took_s = strides[["heel_strike_s", "stride_time_s"]].to_numpy(float).T
    return with_phases(strides, end_s, took_s, per_stride=1).assign(bout=timing.bouts(strides))


def label_steps(steps: pd.DataFrame, turns: pd.DataFrame) -> pd.DataFrame:
    """The same for the steps of the trunk or a headset, each site by itself."""
    labelled = []
    for site, own in steps.groupby("site"):
        time_s = own["time_s"].to_numpy()
        brisk = turns[(turns["site"] == site) & (turns["mean_rate_deg_s"] >= _TURNING_DEG_S)]
        turning = within(time_s, brisk[["start_s", "end_s"]].to_numpy(float))
        own = own.assign(bout=timing.bouts(own), turning=turning)
        _withhold_impossible(own, own["step_time_s"], _LONGEST_STEP_M, False)
        own["activity"] = activity.of_trunk(own)
        # A step after a short halt has no step time, but the halt is a hesitation all the same.
        took_s = own.groupby("bout")["time_s"].diff().to_numpy()
        labelled.append(with_phases(own, time_s, took_s, per_stride=2))
    if not labelled:
        return steps
    return joined(labelled).sort_values("time_s", kind="stable", ignore_index=True)


def _withhold_impossible(
    rows: pd.DataFrame, took_s: pd.Series, longest_m: float, also: pd.Series | bool
) -> None:
    impossible = (rows["length_m"] > np.fmin(longest_m, _FASTEST_M_S * took_s)) | also
    rows.loc[impossible, rows.columns.intersection(_LENGTHS)] = np.nan
    add_flag(rows, impossible, Flag.IMPOSSIBLE)
