"""Whether the feet's sensors were exchanged. One sign alone is wrong too often to warn of."""

import numpy as np
import pandas as pd

from footfall.model.arrays import Floats, runs
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.model.tables import moments

_FEWEST_STEPS = 8
_SAME_CONTACT_S = 0.2
_CONTRARY = 0.25  # of the back's steps, at most, that agree with exchanged feet
_LEAST_TURN_DEG = 70
_STRAIGHT_S = np.linspace(0.2, 1.4, 12)  # before and after a turn: a whole stride
_MOST_TURNS = 200
# The feet are about 0.15 m apart, and one turn shows that to within about 0.1 m.
_CLEAR_M, _CLEAR_SHARE = 0.06, 0.8


def check_sides(strides: pd.DataFrame, back_steps: pd.DataFrame, notes: Notes) -> None:
    for part in ("foot", "ankle"):
        pair = strides[strides["site"].isin([f"left_{part}", f"right_{part}"])]
        if pair["site"].nunique() == 2 and pair["drift_m_s"].notna().any():  # and not markers
            _check_pair(pair, back_steps, notes)


def _check_pair(pair: pd.DataFrame, back_steps: pd.DataFrame, notes: Notes) -> None:
    agreeing, widths_m = _share_agreeing(pair, back_steps), _widths_in_turns(pair)
    width_m = np.median(widths_m) if len(widths_m) else np.nan
    is_clear = width_m < -_CLEAR_M and np.mean(widths_m < 0) >= _CLEAR_SHARE
    by_back = "the lower back sways over the other foot" * bool(agreeing <= _CONTRARY)
    by_turns = "the inner foot goes further in a turn" * bool(is_clear or (by_back and width_m < 0))
    signs = " and ".join(filter(None, [by_back, by_turns]))
    has_no_back = np.isnan(agreeing)
    if (by_back and by_turns) or (by_turns and has_no_back and len(widths_m) > 1):
        notes.doubt(
            Code.SIDES_EXCHANGED,
            f"the left and right sensors seem to be exchanged: {signs}. Each leg's means and the "
            "asymmetries are left empty",
            option="give --swap-sides, or leave it out if you gave it",
            on_page="say so under “Correct the details” in this record",
        )
    elif (by_back and not len(widths_m)) or (by_turns and has_no_back):
        notes.assume(
            f"left and right are as given, though {signs}. That happens now and then, and no "
            "second sign was seen"
        )


def _share_agreeing(pair: pd.DataFrame, back_steps: pd.DataFrame) -> float:
    """Of the back's steps, those whose side is that of the foot that landed then."""
    if back_steps.empty:
        return np.nan
    landed = pd.merge_asof(
        back_steps[["time_s", "side"]],
        pair[["heel_strike_s", "site"]].sort_values("heel_strike_s"),
        left_on="time_s",
        right_on="heel_strike_s",
        direction="nearest",
        tolerance=_SAME_CONTACT_S,
    ).dropna()
    is_same = landed["site"].str.startswith("left") == (landed["side"] == "left")
    return float(is_same.mean()) if len(landed) >= _FEWEST_STEPS else np.nan


def _widths_in_turns(pair: pd.DataFrame) -> Floats:
    """For each turn, how much further the outer foot went, for each radian: the feet's distance."""
    left, right = (leg for _, leg in pair.groupby("site"))
    times_s = moments(left), moments(right)
    gone_m = [
        (leg["length_m"].fillna(0).cumsum() - leg["length_m"] / 2).to_numpy()
        for leg in (left, right)
    ]
    headings = [leg["heading_change_deg"].fillna(0).cumsum().to_numpy() for leg in (left, right)]

    def of_each(sums: list[Floats], at_s: Floats) -> Floats:
        return np.array(
            [np.interp(at_s, t, own).mean() for t, own in zip(times_s, sums, strict=True)]
        )

    turning = pair["turning"].to_numpy(bool)
    first_s, last_s = max(t[0] for t in times_s), min(t[-1] for t in times_s)
    found = []
    for first, stop in runs(turning | (np.roll(turning, 1) & np.roll(turning, -1)))[:_MOST_TURNS]:
        before_s = pair["toe_off_s"].iloc[first] - _STRAIGHT_S
        after_s = pair["heel_strike_s"].iloc[stop - 1] + _STRAIGHT_S
        turned_deg = (of_each(headings, after_s) - of_each(headings, before_s)).mean()
        if abs(turned_deg) > _LEAST_TURN_DEG and first_s < before_s[-1] and after_s[-1] < last_s:
            left_m, right_m = of_each(gone_m, after_s) - of_each(gone_m, before_s)
            found.append((right_m - left_m) / np.radians(turned_deg))
    return np.array(found)[np.isfinite(found)]
