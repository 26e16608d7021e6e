"""datapackage.json: every column's type, unit and meaning, in the Frictionless standard's form."""

import re
from collections.abc import Iterable, Mapping

from footfall.analysis.measure.metrics import METRICS, Figures
from footfall.model.outcomes import OUTCOMES
from footfall.model.sites import INPUT_NAMES
from footfall.model.tables import type_of

FILE = "datapackage.json"
_UNITS = {
    "_steps_min": "steps/min",
    "_deg_s3": "deg/s^3",
    "_deg_s": "deg/s",
    "_m_s": "m/s",
    "_pct": "%",
    "_deg": "deg",
    "_min": "min",
    "_m": "m",
    "_s": "s",
    "_h": "h",
}
_WHOSE = rf"({'|'.join([*INPUT_NAMES, 'affected', 'unaffected', 'daily'])})_(.+)"
# For the columns that are no metric and no daily outcome. A table's name may come before a dot.
_MEANINGS = {
    "site": "Where the sensor was worn.",
    "flags": "What to beware of in this row, joined with semicolons.",
    "activity": "level, stairs_up, stairs_down, run or other.",
    "phase": "steady, start, stop, turn, hesitation or freeze.",
    "trial": "The trial's name.",
    "bout": "The number of the walking bout.",
    "time_s": "When, counted from the first sample.",
    "start_s": "When it began, counted from the first sample.",
    "end_s": "When it ended, counted from the first sample.",
    "duration_s": "How long it lasted.",
    "date": "The local date.",
    "local_time": "The local time of its start.",
    "toe_off_s": "When the swing began.",
    "heel_strike_s": "Initial contact.",
    "foot_flat_start_s": "When the foot came to lie flat, in the stance before.",
    "foot_flat_end_s": "When the heel rose, in the stance before.",
    "rise_m": "Vertical travel, from rest to rest.",
    "lift_m": "The sensor's greatest height above its first rest. It is not toe clearance.",
    "heading_change_deg": "The foot's turn; left is positive.",
    "toe_off_angle_deg": "The pitch at toe off; toe up is positive.",
    "in_turn": "Whether the heading changed by 20 degrees or more.",
    "drift_m_s": "The velocity left over at the second rest.",
    "clock_sd_s": "The uncertainty of its times on the host's clock.",
    "angle_deg": "How far it turned; left is positive.",
    "mean_rate_deg_s": "The mean rate of turning.",
    "peak_rate_deg_s": "The highest rate of turning.",
    "rms_rate_deg_s": "The root mean square of the rate of turning.",
    "rms_jerk_deg_s3": "The root mean square of that rate's second derivative.",
    "pieces": "How many rotations were joined.",
    "piece_sizes_deg": "The first eight of their sizes, joined with semicolons.",
    "body_turn": "The number of the lower back's turn that it belongs to.",
    "inner_leg": "The side turned towards.",
    "role": "Whether this leg is the inner or the outer.",
    "lead_s": "How long before the lower back it began.",
    "x_m": "Along the first full stride.",
    "y_m": "To the left of that.",
    "z_m": "Upwards.",
    "segment": "It changes at a gap. Do not measure across two.",
    "walker_x_m": "The point between the feet, along x.",
    "walker_y_m": "The point between the feet, along y.",
    "side": "The foot that landed.",
    "steps.length_m": "The step's length.",
    "trunk_steps.length_m": "The step's length.",
    "length_range_m": "For nine people in ten, lengths are on average within this.",
    "kind": "rise or sit.",
    "seat_s": "When the seat was left or met.",
    "lean_deg": "The trunk's deepest lean.",
    "peak_speed_m_s": "The trunk's highest vertical speed.",
    "transitions.height_m": "The trunk's vertical travel.",
    "cause": "Why there is no data.",
    "during": "start, walk or turn.",
    "code": "The kind of record, as the app numbers them.",
    **{f"value_{i}": "An integer that the app sent." for i in range(3)},
    "turns": "How many times the walker turned.",
    "measured_by": "legs, lower_back or head_pose.",
    "participant": "Who was recorded.",
    "affected_side": "left or right, as declared.",
    "test": "The clinical test.",
    "score": "The test's score, in score_unit.",
    "score_unit": "The unit of the score.",
    "no_score_reason": "Why the test has no score.",
    "other_score": "The score by another reading or attempt.",
    "score_range_pct": "The range of a score that stands on the back's lengths.",
    "test_start_s": "When the test's own time began.",
    "test_end_s": "When the test's own time ended.",
    "test_steps": "The steps within the test.",
    "rise_s": "The Timed Up and Go's rise.",
    "walk_out_s": "The Timed Up and Go's walk out.",
    "turn_s": "The Timed Up and Go's turn.",
    "walk_back_s": "The Timed Up and Go's walk back.",
    "turn_to_sit_s": "The Timed Up and Go's turn before the chair.",
    "sit_s": "The Timed Up and Go's sitting down.",
    "turn_peak_rate_deg_s": "The highest rate in its first turn.",
    "turn_to_sit_peak_rate_deg_s": "The highest rate in its turn before the chair.",
    "fifth_stand_s": "The time to the fifth full stand.",
    "rise_times_s": "Each rise's duration, joined with semicolons.",
    "first_rises_s": "The mean duration of the first three rises.",
    "last_rises_s": "The mean duration of the last three rises.",
    "minute_distances_m": "Each minute's distance, joined with semicolons.",
    "rests": "Pauses in a timed walk.",
    "rest_s": "How long those pauses lasted.",
    "lengths": "Whole lengths of the course.",
    "whole_turns": "The angle turned on the spot, in turns of 360 degrees.",
    "condition": "As declared. Only like conditions are compared.",
    "practice": "Whether it was only practice.",
    "course_m": "The marked course, one way.",
    "measured_m": "All that was walked, by tape or wheel.",
    "attempts": "How many attempts the trial held.",
    "remarks": "What else it held.",
    "reaction_s": "From “go” to the first movement.",
    "from_go_s": "From “go” to the test's end.",
    "usual": "The published reference value.",
    "no_usual_reason": "Why there is no reference value.",
    "counted": "Whether it is a walking bout by Mobilise-D's rule.",
    "worn_h": "How long the sensor was worn.",
    "valid": "Whether it was worn for over 12 waking hours, and saw walking.",
    "rises": "Rises from a seat.",
    "id": "The manifest's name for the recording.",
    "status": "done, failed or withdrawn.",
    "error": "Why it failed.",
    "simulated": "Whether it is of no real person.",
    "bouts": "How many walking bouts there were.",
    "days": "How many dates the recording touches.",
    "valid_days": "How many of them are valid.",
    "doubts": "The codes of its doubts, joined with semicolons.",
    "warnings": "Its doubts, in sentences.",
}
_TYPES = dict.fromkeys(("id", "status", "error", "doubts", "warnings"), "string")
_TYPES["simulated"] = "boolean"


def meaning(table: str, column: str) -> str | None:
    if known := _MEANINGS.get(f"{table}.{column}") or _MEANINGS.get(column):
        return known
    if column in METRICS:
        return f"{METRICS[column].title}. {METRICS[column].meaning}"
    for name, (over_s, up_to_s), of, reducer in OUTCOMES:
        if name == column:
            bouts = "all bouts" if over_s < 0 else f"bouts of over {over_s:g} s"
            bouts += f", up to {up_to_s:g} s" * (up_to_s < float("inf"))
            return f"Mobilise-D's outcome: the {reducer} of {of}, over a day's {bouts}."
    if found := re.fullmatch(r"(.+)_asymmetry(_affected)?_pct", column):
        sense = "affected less unaffected" if found[2] else "left less right"
        return f"{found[1].replace('_', ' ').capitalize()}: {sense}, over their mean."
    if (found := re.fullmatch(_WHOSE, column)) and (own := meaning(table, found[2])):
        return f"{found[1].replace('_', ' ').capitalize()}: {own}"
    return None


def _unit(column: str) -> str | None:
    if outcome := next((own for own in OUTCOMES if own.name == column), None):
        is_bare = outcome.reducer in ("count", "var", "sum")
        column = "" if is_bare else column if outcome.reducer == "minutes" else outcome.column
    return next((unit for ending, unit in _UNITS.items() if column.endswith(ending)), None)


def _field(table: str, column: str, is_ours: bool) -> Figures:
    about = meaning(table, column) if is_ours else None
    if not about:
        return {"name": column, "type": "string", "description": "As the manifest has it."}
    own = found[2] if (found := re.fullmatch(_WHOSE, column)) else column
    kind = _TYPES.get(column) or (
        "string" if "string" in map(type_of, (column, own)) else type_of(column)
    )
    # A cohort's counts share their columns with empty cells and with means, and are written as 3.0.
    kind = "number" if kind == "integer" and table == "cohort" else kind
    unit = {"unit": _unit(column)} if _unit(column) else {}
    return {"name": column, "type": kind, **unit, "description": about}


def package(tables: Mapping[str, Iterable[str]], typed: Iterable[str] = ()) -> Figures:
    """`tables` has each file's name and columns. `typed` are those that people wrote themselves."""
    theirs = set(typed)
    return {
        "name": "footfall-results",
        "resources": [
            {
                "name": name,
                "type": "table",
                "path": f"{name}.csv",
                "format": "csv",
                "encoding": "utf-8",
                "dialect": {"csv": {"delimiter": ","}},
                "schema": {"fields": [_field(name, c, c not in theirs) for c in columns]},
            }
            for name, columns in tables.items()
        ],
    }
