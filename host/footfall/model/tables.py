"""The result tables: their columns, in order, and how many decimals each is worth."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .arrays import Floats
from .flags import spelled
from .outcomes import OUTCOMES

COLUMNS = {
    "strides": "site toe_off_s heel_strike_s foot_flat_start_s foot_flat_end_s stride_time_s "
    "stance_time_s swing_time_s double_support_s length_m speed_m_s rise_m lift_m "
    "heading_change_deg strike_angle_deg toe_off_angle_deg in_turn bout drift_m_s flags "
    "step_time_s single_support_s step_length_m step_width_m clock_sd_s trial activity phase",
    "turns": "site start_s end_s angle_deg duration_s mean_rate_deg_s peak_rate_deg_s "
    "rms_rate_deg_s rms_jerk_deg_s3 pieces piece_sizes_deg steps body_turn inner_leg role lead_s "
    "flags trial",
    "path": "site time_s x_m y_m z_m segment walker_x_m walker_y_m",
    "steps": "time_s length_m step_time_s flags trial activity phase",
    "trunk_steps": "site time_s side step_time_s length_m bout flags trial activity phase "
    "length_range_m",
    "transitions": "site kind start_s end_s seat_s duration_s lean_deg peak_speed_m_s height_m "
    "flags trial",
    "straights": "start_s end_s distance_m site cadence_steps_min step_length_m speed_m_s",
    "gaps": "site start_s end_s cause",
    "freezes": "start_s end_s duration_s during trial flags",
    "app_records": "site time_s code value_0 value_1 value_2 trial flags",
    "trials": "trial start_s end_s duration_s strides steps distance_m speed_m_s cadence_steps_min "
    "length_m double_support_pct step_time_asymmetry_pct turns measured_by participant flags "
    "activity averaged hesitations hesitation_s test score score_unit no_score_reason "
    "test_start_s test_steps rise_s walk_out_s turn_s walk_back_s turn_to_sit_s sit_s "
    "turn_peak_rate_deg_s turn_to_sit_peak_rate_deg_s fifth_stand_s rise_times_s first_rises_s "
    "last_rises_s minute_distances_m rests rest_s range_pct condition practice course_m "
    "measured_m test_end_s attempts other_score remarks score_range_pct lengths reaction_s "
    "from_go_s usual no_usual_reason freezes frozen_s frozen_pct stride_time_cv_pct "
    "length_cv_pct swing_time_cv_pct affected_side step_time_asymmetry_affected_pct whole_turns",
    "bouts": "bout date counted start_s end_s duration_s steps turns cadence_steps_min "
    "stride_time_s length_m speed_m_s distance_m local_time flags range_pct",
    "days": "date worn_h valid "
    + " ".join(outcome.name for outcome in OUTCOMES)
    + " rises range_pct freezes frozen_s frozen_pct",
}
# What the steps of the analysis pass to one another, and do not write.
_WORKING = {
    "strides": "east_m north_m yaw_deg sweep_deg rest_spin_deg_s shock_per_s forwardness "
    "lost_s starts_hesitation unclocked_support_s",
    "turns": "clock_sd_s",
    "rotations": "start_s end_s angle_deg peak_rate_deg_s rms_rate_deg_s flags",
    "trunk_steps": "rough_length_m rise_m is_rise_borrowed rebound_m_s surge_m_s2 turning "
    "lost_s starts_hesitation",
    "steps": "site side bout turning rough_length_m length_range_m "
    "rebound_m_s lost_s starts_hesitation",
    "transitions": "half_way_s",
    "tremor": "site time_s swing_deg_s tremble_deg_s spin_deg_s sway_m_s2 shake_m_s2 yaw_deg_s "
    "reversals flags",
    "tremor_sites": "site start_s end_s",
    "stillness": "site start_s end_s",
    "new_postures": "site time_s",
    "undated": "site start_s end_s",
    "handed_back": "site start_s end_s",
}
_TEXT = [
    "site",
    "piece_sizes_deg",
    "inner_leg",
    "role",
    "cause",
    "side",
    "trial",
    "measured_by",
    "participant",
    "activity",
    "phase",
    "kind",
    "test",
    "score_unit",
    "no_score_reason",
    "rise_times_s",
    "minute_distances_m",
    "date",
    "condition",
    "remarks",
    "usual",
    "no_usual_reason",
    "local_time",
    "during",
    "affected_side",
]
_WHOLE = [
    "bout",
    "pieces",
    "steps",
    "body_turn",
    "segment",
    "strides",
    "turns",
    "averaged",
    "hesitations",
    "test_steps",
    "rests",
    "rises",
    "attempts",
    "lengths",
    "freezes",
    *("code", "value_0", "value_1", "value_2"),
]
_YES_OR_NO = ("in_turn", "counted", "valid", "practice")


def _empty(name: str) -> Any:
    return field(default_factory=lambda: conform(name, pd.DataFrame()))


@dataclass(frozen=True, kw_only=True, eq=False)
class Tables:
    """The tables and the summary that docs/results.md describes."""

    strides: pd.DataFrame
    turns: pd.DataFrame
    path: pd.DataFrame
    steps: pd.DataFrame
    straights: pd.DataFrame
    gaps: pd.DataFrame
    summary: dict[str, Any]
    trunk_steps: pd.DataFrame = _empty("trunk_steps")  # noqa: RUF009
    trials: pd.DataFrame = _empty("trials")  # noqa: RUF009
    transitions: pd.DataFrame = _empty("transitions")  # noqa: RUF009
    bouts: pd.DataFrame = _empty("bouts")  # noqa: RUF009
    days: pd.DataFrame = _empty("days")  # noqa: RUF009
    freezes: pd.DataFrame = _empty("freezes")  # noqa: RUF009
    app_records: pd.DataFrame = _empty("app_records")  # noqa: RUF009


def joined(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    parts = [part for part in parts if len(part)]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def as_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """In Python's own types, with None for an empty number."""
    rows = table.to_dict("records")
    return [{str(name): None if pd.isna(cell) else cell for name, cell in r.items()} for r in rows]


def moments(table: pd.DataFrame) -> Floats:
    """When each row happened. For a stride, that is the middle of its swing."""
    for names in (["toe_off_s", "heel_strike_s"], ["start_s", "end_s"], ["time_s"]):
        if names[0] in table:
            return table[names].to_numpy(float).mean(axis=1)
    return np.empty(0)


def completed(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """In order of time, and with every column that later steps count on, empty if need be."""
    wanted = f"{COLUMNS.get(name, '')} {_WORKING.get(name, '')}".split()
    blanks = {
        c: "" if c in _TEXT else 0 if c == "flags" else np.nan for c in wanted if c not in table
    }
    table = pd.concat([table, pd.DataFrame(blanks, index=table.index)], axis=1)
    times = [column for column in ("toe_off_s", "start_s", "time_s") if column in table]
    return table.sort_values(times[:1], kind="stable", ignore_index=True)


def type_of(column: str) -> str:
    """As the Frictionless standard names it."""
    if column in _TEXT or column == "flags":
        return "string"
    if column in _WHOLE or column.endswith(("__count", "__sum")):
        return "integer"
    return "boolean" if column in _YES_OR_NO else "number"


def conform(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """The table as it is published: just its columns, each of its own type, rows or no rows."""
    table = table.reindex(columns=COLUMNS[name].split()).reset_index(drop=True)
    for column in table:
        if column == "flags":
            table[column] = pd.Series(spelled(table[column].fillna(0))).astype(str)
        elif column in _TEXT:
            table[column] = table[column].astype(object).fillna("").astype(str)
        elif type_of(column) == "integer":
            table[column] = table[column].astype("Int64")
        elif column in _YES_OR_NO:
            table[column] = table[column].astype(object).astype("boolean")
        else:
            decimals = 1 if "_deg" in column or column.endswith("steps_min") else 4
            table[column] = table[column].astype(float).round(decimals) + 0.0  # no "-0.0"
    return table
