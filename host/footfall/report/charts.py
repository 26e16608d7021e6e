"""The report's figures. Each is None when the results have nothing for it to show."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from footfall.analysis.measure.metrics import METRICS
from footfall.model.arrays import interpolate
from footfall.model.tables import Tables
from footfall.output.text import site_title

from .style import GREY, appearance, legend, panels

_WIDTH = 4.8  # inches: half a page, and still legible across a phone
_MOST_POINTS = 500
_MOST_PATH_POINTS = 4000
_MOST_FOOTPRINTS = 150
_MOST_MARKS = 300
_MOST_LABELS = 12
_LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 1}


def path_from_above(results: Tables) -> Figure | None:
    if results.path.empty:
        return None
    figure, (axes,) = panels(_WIDTH, 4.4)
    feet = results.path[results.path["site"].str.endswith("foot")]
    shown = (feet if len(feet) else results.path).sort_values("time_s")
    for site, path in shown.groupby("site"):
        thinned = path.iloc[:: len(path) // _MOST_PATH_POINTS + 1]
        breaks = np.flatnonzero(np.diff(thinned["segment"].to_numpy(int))) + 1
        line = thinned[["walker_x_m", "walker_y_m"]].to_numpy()
        axes.plot(
            *np.insert(line, breaks, np.nan, axis=0).T, color=GREY, linewidth=1, label="Walker"
        )
        if len(path) <= _MOST_FOOTPRINTS:
            axes.plot(
                path["x_m"],
                path["y_m"],
                linestyle="",
                label=site_title(str(site)),
                **appearance(str(site)),
            )
    site = shown["site"].iloc[0]
    times, places = (shown[c].to_numpy() for c in ("time_s", ["walker_x_m", "walker_y_m"]))
    straights = results.straights[results.straights["site"] == site].nlargest(
        _MOST_MARKS, "distance_m"
    )
    lines = [
        [*interpolate(np.linspace(span[0], span[1], 8), times, places), [np.nan] * 2]
        for span in straights[["start_s", "end_s"]].to_numpy()
    ]
    if lines:
        axes.plot(
            *np.concatenate(lines).T,
            color="#dcdcdc",
            linewidth=11,
            solid_capstyle="butt",
            zorder=1,
            label="Straight",
        )
    turns = results.turns[results.turns["site"].isin(("lower_back", "legs"))]
    middles = (turns["start_s"] + turns["end_s"]) / 2
    if 0 < len(middles) <= _MOST_MARKS:
        at = interpolate(middles.to_numpy(), times, places)
        axes.plot(*at.T, "o", color="black", markerfacecolor="none", markersize=12, label="Turn")
        for place, angle in zip(
            at, turns["angle_deg"] if len(turns) <= _MOST_LABELS else [], strict=False
        ):
            axes.annotate(
                f"{angle:+.0f}°",
                place,
                xytext=(9, 12),
                bbox=_LABEL_BOX,
                textcoords="offset points",
                fontsize=9,
            )
    axes.plot(*places[0], "s", color="black", label="Start")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.margins(0.12)
    axes.set_aspect("equal", adjustable="datalim")
    legend(figure)
    return figure


def over_time(
    table: pd.DataFrame, time_column: str, series: dict[str, tuple[str, float]]
) -> Figure | None:
    """`series` gives each column's label and scale. A long table is shown as medians of slices."""
    series = {name: about for name, about in series.items() if table[name].notna().any()}
    if not series:
        return None
    end_s = table[time_column].max()
    unit, size = ("h", 3600) if end_s > 7200 else ("min", 60) if end_s > 600 else ("s", 1)
    figure, axes = panels(_WIDTH, 0.9 + 1.15 * len(series), len(series), sharex=True)
    for site, rows in table.groupby("site"):
        rows = rows[[time_column, *series]]
        if len(rows) > _MOST_POINTS:
            rows = rows.groupby(rows[time_column] // (end_s / _MOST_POINTS)).median()
        for panel, (name, (label, scale)) in zip(axes, series.items(), strict=True):
            panel.plot(
                rows[time_column] / size,
                rows[name] * scale,
                linestyle="",
                label=site_title(str(site)),
                **appearance(str(site)),
            )
            panel.set_ylabel(label)
    for panel in axes:
        panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
    axes[-1].set_xlabel(f"Time ({unit})")
    legend(figure)
    return figure


def left_against_right(
    strides: pd.DataFrame, sites: list[str], names: Sequence[str]
) -> Figure | None:
    """Each stride as a point, and each leg's mean as a line."""
    names = [name for name in names if strides[name].notna().any()]
    if not names:
        return None
    figure, axes = panels(1.35 * len(names), 1.9, 1, len(names))
    for panel, name in zip(axes, names, strict=True):
        for place, site in enumerate(sites):
            values = strides.loc[strides["site"] == site, name].dropna()
            shown = values[:: len(values) // _MOST_FOOTPRINTS + 1]
            spread = place + np.linspace(-0.22, 0.22, len(shown))
            panel.plot(spread, shown, linestyle="", alpha=0.7, **appearance(site))
            panel.plot([place - 0.35, place + 0.35], [values.mean()] * 2, color="black")
        # A scale that fitted the points would make a difference of a few milliseconds look large.
        low, high = panel.get_ylim()
        reach = 8 if METRICS[name].unit == "deg" else 0.1
        panel.set_ylim(min(low, (low + high) / 2 - reach), max(high, (low + high) / 2 + reach))
        panel.set_xticks([0, 1], ["Left", "Right"])
        panel.set_title(METRICS[name].heading.replace(" (", "\n("), fontsize=9)
        panel.tick_params(labelsize=8)
    return figure
