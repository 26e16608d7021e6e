"""From a leg's swings to its rows of the stride table, with only what its markers can show."""

import numpy as np
import pandas as pd

from footfall.analysis.timing import TURN_DEG, cycle_times
from footfall.model.arrays import Bools, wrap_degrees
from footfall.model.doubts import Code
from footfall.model.flags import Flag, flags_where
from footfall.model.notes import Notes
from footfall.model.recordings import Foot

SAMPLE_COLUMNS = ["toe_off", "strike", "rest_start", "rest_end"]


def complete(
    found: pd.DataFrame, site: str, start_s: float, rate_hz: float, foot: Foot
) -> pd.DataFrame:
    """From sample numbers to the stride table, withholding what a long marker gap touches."""
    lost_before = np.append(0, np.cumsum(foot.lost))

    def touched(first: pd.Series, last: pd.Series) -> Bools:
        return lost_before[last.to_numpy(int) + 1] > lost_before[first.to_numpy(int)]

    toe_off, strike = found["toe_off"], found["strike"]
    vague = touched(toe_off, strike)
    in_gap = touched(found["rest_start"].fillna(toe_off), found["rest_end"].fillna(strike))
    after_gap = touched(strike.shift().fillna(toe_off), toe_off)
    no_rest = found["length_m"].isna().to_numpy()
    strides = found.drop(columns=SAMPLE_COLUMNS).astype(float)
    strides.loc[in_gap] = np.nan
    for name in ("rest_start", "rest_end"):
        strides[name + "_s"] = start_s + found[name].astype(float) / rate_hz
    contacts = start_s + found[["toe_off", "strike"]].to_numpy(float) / rate_hz
    strides = strides.assign(
        site=site, **cycle_times(contacts[:, 0], contacts[:, 1], after_gap, vague)
    )
    first = strides.pop("first_of_bout").to_numpy(bool)
    strides["speed_m_s"] = strides["length_m"] / strides["stride_time_s"]
    if "heading_change_deg" in strides:
        turned = strides["heading_change_deg"]
        strides["in_turn"] = (turned.abs() >= TURN_DEG).astype("boolean").where(turned.notna())
    elif "east_m" in strides:
        strides["in_turn"] = _changes_direction(strides, first)
    if not (foot.shows_strike and foot.shows_toe_off):
        strides[["stance_time_s", "swing_time_s"]] = np.nan
    strides["flags"] = flags_where(
        {
            Flag.FIRST_OF_BOUT: first,
            Flag.AFTER_GAP: after_gap,
            Flag.AFTER_VAGUE_CONTACTS: np.append(False, vague)[:-1] & ~first,
            Flag.NO_TOE_MARKER: not foot.shows_toe_off,
            Flag.NO_HEEL_MARKER: not foot.shows_strike,
            Flag.GAP: in_gap,
            Flag.NO_REST: no_rest,
            Flag.VAGUE_CONTACTS: vague,
        }
    )
    return strides


def _changes_direction(strides: pd.DataFrame, first_of_bout: Bools) -> Bools:
    """With no heel-to-toe line, a stride turns if it parts from the one before or after."""
    heading = np.degrees(np.arctan2(strides["north_m"], strides["east_m"]))
    turned = np.abs(wrap_degrees(heading.diff().to_numpy())) >= TURN_DEG
    turned &= ~first_of_bout
    return turned | np.append(turned[1:], False)[: len(turned)]


def note_missing(site: str, foot: Foot, notes: Notes) -> None:
    if not foot.shows_toe_off:
        cause = "it has no toe marker, so toe off, stance, swing and support times are left empty"
        notes.doubt(Code.MARKER_MISSING, cause, site=site)
    if not foot.shows_strike:
        notes.doubt(
            Code.MARKER_MISSING,
            f"it has no heel or ankle marker, so a heel strike is only when the {foot.rear_part} "
            "slowed, and stance, swing and support times are left empty",
            site=site,
        )


def add_steps(own: pd.DataFrame, other: pd.DataFrame) -> None:
    """Add step length and width, against the other foot's last landing."""
    if other.empty or "landing_x_m" not in own or "landing_x_m" not in other:
        return
    others_s, strike_s = other["heel_strike_s"].to_numpy(), own["heel_strike_s"].to_numpy()
    before = other.iloc[(np.searchsorted(others_s, strike_s) - 1).clip(0)]
    since_s = strike_s - before["heel_strike_s"].to_numpy()
    landing, last = ((t["landing_x_m"] + 1j * t["landing_y_m"]).to_numpy() for t in (own, before))
    forward = np.exp(1j * np.arctan2(own["north_m"], own["east_m"]).to_numpy())
    step = np.where(
        (since_s > 0) & (since_s < own["stride_time_s"]),
        (landing - last) * forward.conj(),
        complex(np.nan, np.nan),
    )
    own["step_length_m"], own["step_width_m"] = step.real, np.abs(step.imag)
