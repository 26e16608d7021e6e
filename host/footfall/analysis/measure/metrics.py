"""The table of metrics. The summary, the console, the report and the cohort all follow from it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from footfall.model.arrays import Floats
from footfall.output.text import figure

from .rows import Rows

Figures = dict[str, Any]
Reducer = Callable[[Rows], Floats]

# Which rows a metric takes.
ALL, STEADY, WITH_HESITATIONS = "all", "steady", "steady and hesitant"
FREEZES = "freezes"
_FEWEST_FOR_VARIABILITY = 3
_MOST_UNMEASURED = 0.05  # of the strides; with more, a distance would be too short


def _mean(column: str, weight: str = "share") -> Reducer:
    return lambda rows: rows.ratio(rows[column], 1, rows[weight])


def _percent_of_stride(column: str) -> Reducer:
    return lambda rows: 100 * rows.ratio(rows[column], rows["stride_time_s"], rows["share"])


def _cv_pct(column: str, weight: str = "share") -> Reducer:
    def reduce(rows: Rows) -> Floats:
        values = np.where(rows[weight] > 0, rows[column], np.nan)
        # Each leg varies about its own mean, so that a limp does not pass for variability.
        deviations, legs = np.full(len(values), np.nan), np.zeros(rows.groups)
        for site in np.unique(rows["site"]):
            own = np.where(rows["site"] == site, values, np.nan)
            deviations = np.fmax(
                deviations, np.abs(own - rows.ratio(own, 1, own * 0 + 1)[rows.group])
            )
            legs += rows.count(~np.isnan(own)) > 0
        count = rows.count(~np.isnan(values))
        count = np.where(count - legs + 1 < _FEWEST_FOR_VARIABILITY, np.nan, count)
        variance = rows.total(deviations**2) / (count - legs)
        return 100 * np.sqrt(variance) / (rows.total(values) / count)

    return reduce


def _distance(rows: Rows) -> Floats:
    is_whole = rows.count(rows["unmeasured_share"]) <= _MOST_UNMEASURED * rows.count(rows["share"])
    return np.where(is_whole, rows.total(rows["travel_m"] * rows["length_share"]), np.nan)


def _longest(rows: Rows) -> Floats:
    found = np.full(rows.groups, np.nan)
    np.fmax.at(found, rows.group, rows["length_m"])
    return found


@dataclass(frozen=True)
class Metric:
    title: str
    unit: str
    decimals: int
    rows: str
    reduce: Reducer
    meaning: str

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    def show(self, value: Any) -> str:
        return figure(value, self.decimals)

    def with_unit(self, value: Any) -> str:
        return figure(value, self.decimals, self.unit)


# fmt: off
METRICS = {
    "strides": Metric(
        "Strides", "", 0, ALL, lambda rows: rows.count(rows["counts"]),
        "Swings of a leg. The walker's count adds both legs', so it is near the number of steps."),
    "steps": Metric(
        "Steps", "", 0, ALL, lambda rows: rows.count(rows["steps"] * rows["share"]),
        "Landings of either foot."),
    "strides_without_length": Metric(
        "Strides without a length", "", 0, ALL,
        lambda rows: rows.count(rows["counts"] & np.isnan(rows["travel_m"])),
        "Those whose length is withheld."),
    "distance_m": Metric(
        "Distance", "m", 1, ALL, _distance,
        "The sum of the lengths, from whichever sensors worked. Empty if over 5 % are unknown."),
    "range_pct": Metric(
        "May be off by", "%", 0, ALL,
        lambda rows: 100 * rows.ratio(rows["length_range_m"], rows["travel_m"], rows["share"]),
        "For speed and distance from the lower back: nine people in ten are within this."),
    "height_m": Metric(
        "Height", "m", 1, ALL,
        lambda rows: np.abs(rows.total(rows["rise_m"] * rows["length_share"])),
        "How far the stairs went up or down."),
    "longest_stride_m": Metric(
        "Longest stride", "m", 2, ALL, _longest, "The greatest measured length."),
    "hesitations": Metric(
        "Hesitations", "", 0, ALL, lambda rows: rows.count(rows["starts_hesitation"] > 0),
        "Short halts, which made a stride over half as long again as those around it."),
    "hesitation_s": Metric(
        "Time lost hesitating", "s", 1, ALL,
        lambda rows: rows.count(rows["lost_s"] * rows["share"]),
        "How much longer the hesitant strides took than those around them."),
    "freezes": Metric(
        "Freezes", "", 0, FREEZES, lambda rows: rows.total(rows["freezes"]),
        "Episodes of freezing of gait. Empty without a leg's IMU."),
    "frozen_s": Metric(
        "Time frozen", "s", 1, FREEZES, lambda rows: rows.total(rows["frozen_s"]),
        "How long they lasted in all."),
    "frozen_pct": Metric(
        "Share of time frozen", "%", 1, FREEZES,
        lambda rows: 100 * rows.ratio(rows["frozen_s"], rows["watched_s"], np.ones(rows.groups)),
        "The same, over the time for which a leg was recorded."),
    "averaged": Metric(
        "Steady, in the means", "", 0, STEADY, lambda rows: rows.count(rows["counts"]),
        "How many strides or steps the means stand on."),
    "speed_m_s": Metric(
        "Speed", "m/s", 2, STEADY,
        lambda rows: rows.ratio(rows["travel_m"], rows["cycle_s"], rows["length_weight"]),
        "Length over time."),
    "cadence_steps_min": Metric(
        "Cadence", "steps/min", 0, STEADY,
        lambda rows: 60 * rows.ratio(rows["steps"], rows["cycle_s"], rows["share"]),
        "Steps a minute; a stride is two."),
    "length_m": Metric(
        "Stride length", "m", 2, STEADY, _mean("length_m", "length_weight"),
        "Horizontal, from one rest of a foot to its next."),
    "step_length_m": Metric(
        "Step length", "m", 2, STEADY, _mean("step_length_m"),
        "From one foot's landing to the other's."),
    "step_width_m": Metric(
        "Step width", "m", 2, STEADY, _mean("step_width_m"),
        "How far the other foot lands off this one's line."),
    "step_time_s": Metric(
        "Step time", "s", 2, STEADY, _mean("step_time_s"),
        "From the other leg's heel strike to this one's."),
    "stride_time_s": Metric(
        "Stride time", "s", 2, STEADY, _mean("stride_time_s"),
        "From one heel strike to the same leg's next."),
    "stance_time_s": Metric(
        "Stance time", "s", 2, STEADY, _mean("stance_time_s"), "From heel strike to toe off."),
    "swing_time_s": Metric(
        "Swing time", "s", 2, STEADY, _mean("swing_time_s"), "From toe off to heel strike."),
    "double_support_s": Metric(
        "Double support time", "s", 2, STEADY, _mean("double_support_s"),
        "With both feet on the ground."),
    "single_support_s": Metric(
        "Single support time", "s", 2, STEADY, _mean("single_support_s"), "On this foot alone."),
    "stance_pct": Metric(
        "Stance", "%", 1, STEADY, _percent_of_stride("stance_time_s"),
        "The share of a stride with the foot on the ground."),
    "swing_pct": Metric(
        "Swing", "%", 1, STEADY, _percent_of_stride("swing_time_s"),
        "The share of a stride with the foot in the air."),
    "double_support_pct": Metric(
        "Double support", "%", 1, STEADY, _percent_of_stride("double_support_s"),
        "The share of a stride with both feet on the ground."),
    "single_support_pct": Metric(
        "Single support", "%", 1, STEADY, _percent_of_stride("single_support_s"),
        "The share of a stride on this foot alone."),
    "strike_angle_deg": Metric(
        "Strike angle", "deg", 1, STEADY, _mean("strike_angle_deg"),
        "How far the toes point up at heel strike; at an ankle, the shank's tilt."),
    "length_cv_pct": Metric(
        "Length variability", "%", 1, STEADY, _cv_pct("length_m", "length_weight"),
        "The standard deviation of stride length, over its mean."),
    "stride_time_cv_pct": Metric(
        "Time variability", "%", 1, STEADY, _cv_pct("stride_time_s"),
        "The standard deviation of stride time, over its mean."),
    "swing_time_cv_pct": Metric(
        "Swing variability", "%", 1, STEADY, _cv_pct("swing_time_s"),
        "The standard deviation of swing time, over its mean."),
    "stride_time_cv_with_hesitations_pct": Metric(
        "Time variability with hesitations", "%", 1, WITH_HESITATIONS, _cv_pct("stride_time_s"),
        "The same, with the hesitant strides left in."),
}
# fmt: on


def measure(rows: Rows, names: Iterable[str]) -> list[Figures]:
    """These metrics, for each group. What cannot be measured is None."""
    taken = {ALL: rows, FREEZES: rows, STEADY: rows.where(rows["steady"])}
    found: list[Figures] = [{} for _ in range(rows.groups)]
    for name in names:
        metric = METRICS[name]
        if metric.rows not in taken:
            taken[metric.rows] = rows.where(rows["steady"] | rows["hesitant"])
        for figures, value in zip(found, metric.reduce(taken[metric.rows]).tolist(), strict=True):
            figures[name] = None if value != value else value if metric.unit else round(value)
    return found
