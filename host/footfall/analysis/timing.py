"""Gait-cycle times and bouts, which follow from the contacts whatever sensor gave them."""

import numpy as np
import pandas as pd

from footfall.model.arrays import Bools, Floats, Ints, shifted
from footfall.model.flags import Flag, has

LONGEST_STANCE_S = 3.0  # a longer pause ends a bout, as Mobilise-D has it
_SLOWEST_STANCE_S = 6.0  # that anyone keeps up as a pace
_PAUSE_STANCES, _ALIKE = 2, 0.35
_AROUND, _FEWEST_ALIKE = 9, 5
MOST_CLOCK_SD_S = 0.03  # between two hubs, for a figure that takes both
TURN_DEG = 20.0  # a stride that changes heading this much is part of a turn


def cycle_times(
    toe_off: Floats, strike: Floats, after_gap: Bools, vague: Bools
) -> dict[str, Floats | Bools]:
    """`vague` marks contacts that only bound the movement: no duration is worked out from them."""
    stance = toe_off - shifted(strike)
    first = after_gap | ~(stance < longest_stance_s(stance))
    unknown = first | vague | np.append(False, vague[:-1])
    return {
        "toe_off_s": toe_off,
        "heel_strike_s": strike,
        "stride_time_s": np.where(unknown, np.nan, strike - shifted(strike)),
        "stance_time_s": np.where(unknown, np.nan, stance),
        "swing_time_s": np.where(vague, np.nan, strike - toe_off),
        "first_of_bout": first,
    }


def longest_stance_s(stances_s: Floats) -> Floats:
    """For each, what would be a pause. Among stances that are all slow and alike, it is longer."""
    if not (stances_s > LONGEST_STANCE_S).any():
        return np.full(len(stances_s), LONGEST_STANCE_S)
    padded = np.pad(np.nan_to_num(stances_s, nan=np.inf), _AROUND // 2, "reflect")
    around = np.lib.stride_tricks.sliding_window_view(padded.clip(max=1e6), _AROUND)
    usual_s = np.median(around, axis=1)
    alike = (np.abs(around - usual_s[:, None]) < _ALIKE * usual_s[:, None]).sum(axis=1)
    is_a_pace = (
        (alike >= _FEWEST_ALIKE) & (usual_s < _SLOWEST_STANCE_S) & (len(stances_s) > _FEWEST_ALIKE)
    )
    return np.maximum(LONGEST_STANCE_S, _PAUSE_STANCES * usual_s * is_a_pace)


def other_leg(site: str) -> str:
    side, part = site.split("_")
    return f"{'right' if side == 'left' else 'left'}_{part}"


def bouts(rows: pd.DataFrame, at_own_pace: bool = False) -> Ints:
    """Number the stretches of walking, from 1, for strides or steps in order of time."""
    names = ["toe_off_s", "heel_strike_s"] if "toe_off_s" in rows else ["time_s", "time_s"]
    start_s, end_s = rows[names].to_numpy(float).T
    paused = ~(start_s - shifted(np.maximum.accumulate(end_s)) < LONGEST_STANCE_S)
    if at_own_pace:
        paused[1:] &= has(rows, Flag.FIRST_OF_BOUT)[1:]
    is_earlier = has(rows, Flag.BEFORE_RECORDING)
    return np.cumsum(paused | np.diff(is_earlier, prepend=is_earlier[:1]))
