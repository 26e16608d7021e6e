"""Leave empty whatever a doubt spoils. This is the one place that does.

Metrics are worked out from rows, so an empty cell empties every table, tile and mean that needs it.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from footfall.model.arrays import Bools
from footfall.model.detections import Detections
from footfall.model.doubts import Doubt, Spoils
from footfall.model.flags import Flag, add_flag
from footfall.model.tables import moments

from .metrics import Figures

_SUPPORTS = "step_time_s single_support_s double_support_s"
# For each thing that may be spoilt, the columns of each table. "*" takes its rows away.
_COLUMNS = {
    Spoils.LENGTHS: {
        "strides": "length_m speed_m_s rise_m lift_m east_m north_m step_length_m step_width_m "
        "forwardness drift_m_s",
        "trunk_steps": "length_m rough_length_m rise_m length_range_m",
        "steps": "length_m",
        "path": "*",
        "straights": "*",
    },
    Spoils.ANGLES: {
        "strides": "heading_change_deg strike_angle_deg toe_off_angle_deg swing_turn_deg yaw_deg "
        "in_turn sweep_deg",
        "turns": "*",
        "rotations": "*",
        "transitions": "lean_deg",
        "tremor": "*",
        "tremor_sites": "*",
    },
    Spoils.DIRECTIONS: {"strides": "heading_change_deg", "turns": "angle_deg", "path": "*"},
    Spoils.STRIDE_TIMES: {
        "strides": "stride_time_s speed_m_s lost_s",
        "trunk_steps": "step_time_s lost_s",
        "steps": "step_time_s lost_s",
        "transitions": "duration_s peak_speed_m_s",
    },
    Spoils.CONTACTS: {"strides": f"stance_time_s swing_time_s unclocked_support_s {_SUPPORTS}"},
    Spoils.BETWEEN_LEGS: {"strides": _SUPPORTS},
    Spoils.ROWS: dict.fromkeys(
        ("strides", "trunk_steps", "turns", "rotations", "transitions", "tremor", "tremor_sites"),
        "*",
    ),
}


def withheld(detected: Detections, doubts: Iterable[Doubt]) -> Detections:
    """Their spans are in the rows' own times."""
    for doubt in doubts:
        for part in doubt.spoils:
            tables = {
                name: _emptied(getattr(detected, name), columns, doubt)
                for name, columns in _COLUMNS.get(part, {}).items()
            }
            detected = replace(detected, **tables)
    return detected


def _emptied(table: pd.DataFrame, columns: str, doubt: Doubt) -> pd.DataFrame:
    if table.empty or not (is_spoilt := _in_scope(table, doubt)).any():
        return table
    if columns == "*":
        return table[~is_spoilt].reset_index(drop=True)
    table = table.assign(**{n: table[n].mask(is_spoilt) for n in columns.split() if n in table})
    if "flags" in table:
        add_flag(table, is_spoilt, Flag.DOUBTED)
    return table


def _in_scope(table: pd.DataFrame, doubt: Doubt) -> Bools:
    is_in = np.ones(len(table), bool)
    if doubt.site and "site" in table:
        # Markers fill the feet's rows, and are never given together with foot sensors.
        sites = ("left_foot", "right_foot") if doubt.site == "markers" else (doubt.site,)
        is_in &= table["site"].isin(sites).to_numpy()
    if doubt.span_s:
        times_s = moments(table)
        is_in &= (times_s >= doubt.span_s[0]) & (times_s <= doubt.span_s[1])
    return is_in


def spoiler_of_scores(doubts: Iterable[Doubt]) -> Doubt | None:
    return next((doubt for doubt in doubts if Spoils.SCORES in doubt.spoils), None)


def withhold_sides(figures: Figures, doubts: Iterable[Doubt]) -> None:
    """From the figures of a recording, a bout or a trial, if its left may be its right."""
    if not any(Spoils.SIDES in doubt.spoils for doubt in doubts):
        return
    if figures["legs"]:
        figures["asymmetry_pct"] = figures["asymmetry_pct"] and dict.fromkeys(
            figures["asymmetry_pct"]
        )
        figures |= {"step_time_asymmetry_pct": None} if "step_time_asymmetry_pct" in figures else {}
    for leg in figures["legs"].values():
        for means in (leg["straight"], leg["turning"]):
            means |= dict.fromkeys(means.keys() - {"strides"})
