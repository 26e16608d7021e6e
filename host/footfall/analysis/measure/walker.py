"""The figures of summary.json, and which sensor the walker's overall figures come from."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from footfall.model.arrays import Floats
from footfall.model.detections import Detections
from footfall.model.flags import Flag, has
from footfall.model.labels import Activity
from footfall.model.tables import moments
from footfall_edge.detector.config import LEG_SITES

from .freezing import of_freezes
from .intervals import half_widths
from .metrics import ALL, FREEZES, METRICS, Figures, measure
from .rows import Rows, activity_names, members, rows_of

ALWAYS = np.array([[-np.inf, np.inf]])
_OF_EVERY_WALKER = (
    *("distance_m", "speed_m_s", "cadence_steps_min", "length_m"),
    *("averaged", "hesitations", "hesitation_s", "range_pct"),
)
OF_LEGS = (
    *("strides", "strides_without_length", *_OF_EVERY_WALKER, "double_support_pct"),
    *("stride_time_cv_pct", "length_cv_pct", "swing_time_cv_pct"),
)
_OF_STEPS = ("steps", *_OF_EVERY_WALKER, "step_length_m", "stride_time_s", "stride_time_cv_pct")
_LEG_TOTALS = ("strides", "strides_without_length", "distance_m", "longest_stride_m")
LEG_MEANS = tuple(name for name, metric in METRICS.items() if metric.rows not in (ALL, FREEZES))
COMPARED = (
    *("length_m", "stride_time_s", "stance_time_s", "swing_time_s"),
    *("step_time_s", "single_support_s", "step_length_m"),
)
_ALONE = 0.75  # a stride with a greater `share` was taken while the other leg had no data


def summarise(detected: Detections, has_headset: bool) -> Figures:
    """The whole recording, with its bouts and its other activities."""
    strides, turns = detected.strides, detected.turns
    (figures,) = _in_full(replace(detected, steps=detected.steps[:0]), ALWAYS)
    walked = walking_rows(detected)
    spans, extents = bout_spans(walked)
    figures["bouts"] = [
        {"bout": number, "start_s": start_s, "end_s": end_s} | bout
        for number, ((start_s, end_s), bout) in enumerate(
            zip(extents.tolist(), of_spans(detected, spans), strict=True), 1
        )
    ]
    figures["activities"] = _activities(rows_of(walked, ALWAYS))
    figures["flags"] = {flag.word: n for flag in Flag if (n := int(has(strides, flag).sum()))}
    figures["turns"] = {str(site): _turns(own) for site, own in turns.groupby("site")}
    figures["trunk"] = {
        str(site): _of_steps(rows_of(own, ALWAYS))[0]
        for site, own in detected.trunk_steps.groupby("site")
    }
    figures["transitions"] = {
        str(kind): {"count": len(own), "mean_duration_s": own["duration_s"].mean()}
        for kind, own in detected.transitions.groupby("kind")
    }
    if has_headset:
        (head,) = _of_steps(rows_of(detected.steps, ALWAYS))
        figures["head_pose"] = {k: v for k, v in head.items() if k != "asymmetry_pct"}
    return figures


def of_spans(detected: Detections, spans: Floats) -> list[Figures]:
    """Each span's figures: from the legs if they took a stride, else the back, else a headset."""
    figures = _of_legs(rows_of(detected.strides, spans))
    for site, steps in (("lower_back", detected.back_steps), ("head_pose", detected.steps)):
        if len(steps):
            for own, other in zip(figures, _of_steps(rows_of(steps, spans)), strict=True):
                if other["steps"] and not own["measured_by"]:
                    own |= other | {"measured_by": site}
    return figures


def _in_full(detected: Detections, spans: Floats) -> list[Figures]:
    """With freezes and confidence intervals, which a week's thousands of bouts do without."""
    figures = of_spans(detected, spans)
    sources = {"legs": detected.strides, "lower_back": detected.back_steps}
    for source, table in (sources | {"head_pose": detected.steps}).items():
        if any(own["measured_by"] == source for own in figures):
            rows = rows_of(table, spans)
            widths = half_widths(rows.averaging(rows.main_activity()), figures)
            for own, width in zip(figures, widths, strict=True):
                own |= {"confidence_95": width} if own["measured_by"] == source else {}
    return [own | frozen for own, frozen in zip(figures, of_freezes(detected, spans), strict=True)]


def headlines(detected: Detections, spans: Floats, sees_turns: bool) -> list[Figures]:
    """The figures of each trial or session, with its turns and its step-time asymmetry on top."""
    counts = np.bincount(
        members(moments(detected.walkers_turns), spans)[1], minlength=len(spans)
    ).tolist()
    sees_turns |= bool(detected.strides["heading_change_deg"].notna().any() or len(detected.tremor))
    return [
        {"steps": None}
        | figures
        | {"step_time_asymmetry_pct": (figures["asymmetry_pct"] or {}).get("step_time_s")}
        | {"turns": count if sees_turns else None}
        for figures, count in zip(_in_full(detected, spans), counts, strict=True)
    ]


def walking_rows(detected: Detections) -> pd.DataFrame:
    return detected.strides if len(detected.strides) else detected.back_steps


def bout_spans(walked: pd.DataFrame) -> tuple[Floats, Floats]:
    """For each bout, a span that holds just its rows, and its time from first to last contact."""
    start, end = ("toe_off_s", "heel_strike_s") if "toe_off_s" in walked else ("time_s", "time_s")
    bouts = walked.assign(moment=moments(walked)).groupby("bout")
    spans = np.column_stack([bouts["moment"].min(), bouts["moment"].max() + 1e-6])
    return spans, np.column_stack([bouts[start].min(), bouts[end].max()])


def _of_legs(rows: Rows) -> list[Figures]:
    rows, figures = _with_main_activity(rows, (*OF_LEGS, "steps"))
    for own in figures:
        own["leg_steps"] = own.pop("steps")  # `steps` is kept for the back or a headset
        own |= {
            "asymmetry_pct": None,
            "legs": {},
            "measured_by": "legs" if own["strides"] else None,
        }
    for site in sorted(LEG_SITES):
        leg = rows.where(rows["site"] == LEG_SITES.index(site))
        if len(leg.group):
            for own, of_leg in zip(figures, _of_one_leg(leg), strict=True):
                own["legs"] |= {site: of_leg} if of_leg["strides"] else {}
    for part in ("ankle", "foot"):  # where there are both, the feet's result replaces the ankles'
        sites = {f"left_{part}", f"right_{part}"}
        pair = np.isin(rows["site"], [LEG_SITES.index(site) for site in sites])
        uneven = _asymmetries(rows.where(pair & (rows["share"] < _ALONE)), COMPARED)
        for own, found in zip(figures, uneven, strict=True):
            if sites <= own["legs"].keys():
                own["asymmetry_pct"] = found
    return figures


def _of_one_leg(leg: Rows) -> list[Figures]:
    unmeasured = np.isnan(leg["travel_m"]).astype(float)
    leg = leg.assign(share=1.0, length_share=1.0, unmeasured_share=unmeasured, counts=True)
    figures = measure(leg, _LEG_TOTALS)
    turning = leg.assign(steady=leg["turning"], hesitant=False)
    for name, rows in (("straight", leg), ("turning", turning)):
        for own, means in zip(figures, measure(rows.with_fair_lengths(), LEG_MEANS), strict=True):
            own[name] = {"strides": means.pop("averaged")} | means
    return figures


def _of_steps(rows: Rows) -> list[Figures]:
    rows, figures = _with_main_activity(rows, _OF_STEPS)
    for own, uneven in zip(figures, _asymmetries(rows, ("step_time_s",)), strict=True):
        own["asymmetry_pct"] = uneven
    return figures


def _with_main_activity(rows: Rows, names: tuple[str, ...]) -> tuple[Rows, list[Figures]]:
    main = rows.main_activity()
    rows = rows.averaging(main).with_fair_lengths()
    figures = measure(rows, names)
    for own, name, count in zip(figures, activity_names(main), rows.count(), strict=True):
        own["activity"] = name if count else None
    return rows, figures


def _asymmetries(rows: Rows, names: tuple[str, ...]) -> list[Figures]:
    """Left less right, as a percentage of their mean."""
    rows = rows.assign(share=1.0, length_share=1.0).with_fair_lengths()
    sides = (measure(rows.where(rows["left"] == is_left), names) for is_left in (True, False))
    return [
        {
            n: 200 * (left[n] - right[n]) / (left[n] + right[n]) if left[n] and right[n] else None
            for n in names
        }
        for left, right in zip(*sides, strict=True)
    ]


def _activities(rows: Rows) -> Figures:
    found = {}
    for i, activity in enumerate(Activity):
        own = rows.where(rows["activity"] == i)
        if len(own.group):
            names = ["strides"] * bool(own["steps"][0] == 2) + ["steps", *_OF_EVERY_WALKER]
            names += ["height_m"] * (activity in (Activity.STAIRS_UP, Activity.STAIRS_DOWN))
            (found[activity.value],) = measure(own.with_fair_lengths(), names)
    return found


def _turns(turns: pd.DataFrame) -> dict[str, Any]:
    return {
        "turns": len(turns),
        "left": (turns["angle_deg"] > 0).sum(),
        "right": (turns["angle_deg"] < 0).sum(),
        "mean_angle_deg": turns["angle_deg"].abs().mean(),
        "mean_duration_s": turns["duration_s"].mean(),
    }
