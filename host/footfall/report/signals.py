"""An IMU's signals, with the detected events on them."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from footfall.model.arrays import Floats, length
from footfall.model.tables import Tables
from footfall.output.text import site_title
from footfall_edge.detector.config import LEG_SITES

from .style import BLUE, GREEN, GREY, ORANGE, PINK, legend, panels

_MOST_LABELS = 30


def draw_signals(
    signals: dict[str, Floats], results: Tables, start_s: float, end_s: float
) -> Figure:
    """Each site's rows are time, the gyro and, if there is one, the accelerometer."""
    heights = [height for rows in signals.values() for height in (2.4, 1.1)[: rows.shape[1] // 3]]
    figure, axes = panels(12, sum(heights) + 1, len(heights), sharex=True, height_ratios=heights)
    free = iter(axes)
    for site, rows in signals.items():
        gyro = next(free)
        if len(rows) > 2:  # no line is drawn across lost samples
            steps = np.diff(rows[:, 0])
            rows = np.insert(
                rows, np.flatnonzero(steps > 1.5 * np.median(steps)) + 1, np.nan, axis=0
            )
        for axis, colour, values in zip("xyz", (BLUE, ORANGE, GREEN), rows[:, 1:4].T, strict=True):
            gyro.plot(rows[:, 0], values, color=colour, linewidth=1, label=f"gyro {axis}")
        gyro.set_ylabel(f"{site_title(site)}\n(deg/s)")
        gyro.margins(y=0.15)
        _mark_events(gyro, results, site, start_s, end_s)
        if rows.shape[1] > 4:
            acc = next(free)
            acc.plot(rows[:, 0], length(rows[:, 4:7]), color=GREY, linewidth=1)
            acc.set_ylabel("|acc|\n(m/s²)")
    axes[-1].set(xlim=(start_s, end_s), xlabel="Time (s)")
    legend(figure, 9)
    return figure


def _mark_events(axes: Any, results: Tables, site: str, start_s: float, end_s: float) -> None:
    def note(time_s: float, text: str) -> None:
        if start_s < time_s < end_s:
            axes.text(
                time_s,
                1,
                text,
                transform=axes.get_xaxis_transform(),
                ha="center",
                va="top",
                fontsize=8,
            )

    strides = results.strides.query(
        "site == @site and heel_strike_s > @start_s and toe_off_s < @end_s"
    )
    for stride in strides.itertuples():
        axes.axvline(stride.toe_off_s, color="black", linestyle=":", linewidth=1, label="toe off")
        axes.axvline(stride.heel_strike_s, color="black", linewidth=1, label="heel strike")
        if stride.foot_flat_start_s < stride.foot_flat_end_s:
            axes.axvspan(
                stride.foot_flat_start_s,
                stride.foot_flat_end_s,
                color="#e8e8e8",
                zorder=0,
                label="foot flat",
            )
        if len(strides) <= _MOST_LABELS and stride.length_m > 0:
            note((stride.toe_off_s + stride.heel_strike_s) / 2, f"{stride.length_m:.2f} m")
    steps = results.trunk_steps.query("site == @site and @start_s < time_s < @end_s")
    for step in steps.itertuples():
        style = "-" if step.side == "left" else "--"
        axes.axvline(
            step.time_s, color="black", linestyle=style, linewidth=1, label=f"{step.side} contact"
        )
    if site not in LEG_SITES:
        for turn in results.turns.query(
            "site == @site and end_s > @start_s and start_s < @end_s"
        ).itertuples():
            axes.axvspan(turn.start_s, turn.end_s, color=PINK, alpha=0.25, label="turn")
            note((turn.start_s + turn.end_s) / 2, f"{turn.angle_deg:+.0f}°")
