"""The times that take both legs."""

import numpy as np
import pandas as pd

from footfall.model.flags import Flag, add_flag, has

from .timing import MOST_CLOCK_SD_S, other_leg

_TIMES = ["double_support_s", "single_support_s", "step_time_s"]


def with_both_legs(strides: pd.DataFrame) -> pd.DataFrame:
    """Fill in the times for each cycle in which the other leg swung exactly once.

    `unclocked_support_s` is a stance less the other leg's swing of about that time. Its mean is
    that of double support, however the legs' clocks stand.
    """
    strides = strides.reset_index(drop=True)
    times = np.full((len(strides), len(_TIMES)), np.nan)
    support_s, is_uncertain = np.full(len(strides), np.nan), np.zeros(len(strides), bool)
    legs = dict(iter(strides.groupby("site")))
    for site, own in legs.items():
        if (other := legs.get(other_leg(str(site)))) is None:
            continue
        names = ["toe_off_s", "heel_strike_s", "stance_time_s", "stride_time_s"]
        toe_off, strike, stance, cycle = own[names].to_numpy(float).T
        leaves, lands, swing = (
            other[["toe_off_s", "heel_strike_s", "swing_time_s"]].to_numpy(float).T
        )
        middles = (leaves + lands) / 2
        first, stop = np.searchsorted(middles, strike - cycle), np.searchsorted(middles, toe_off)
        i = first.clip(max=len(other) - 1)
        alone = np.minimum(toe_off, leaves[i] + swing[i]) - np.maximum(toe_off - stance, leaves[i])
        is_vague = has(other, Flag.VAGUE_CONTACTS | Flag.NO_HEEL_MARKER)[i]
        step = np.where(is_vague, np.nan, strike - lands[i])
        times[own.index] = np.where(stop - first == 1, [stance - alone, alone, step], np.nan).T
        usual_swing = pd.Series(swing).rolling(5, 1, center=True).median().to_numpy()
        support_s[own.index] = np.maximum(stance - usual_swing[i], 0)
        sd_s = np.hypot(own["clock_sd_s"].to_numpy(), other["clock_sd_s"].to_numpy()[i])
        is_uncertain[own.index] = sd_s > MOST_CLOCK_SD_S
    strides[_TIMES], strides["unclocked_support_s"] = times, support_s
    add_flag(strides, is_uncertain, Flag.CLOCK_UNCERTAIN)
    return strides
