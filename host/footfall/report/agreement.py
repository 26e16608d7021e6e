"""Bland-Altman plots."""

from collections.abc import Collection

import pandas as pd
from matplotlib.figure import Figure

from footfall.output.text import site_title

from .style import GREY, appearance, legend, panels


def bland_altman(pairs: pd.DataFrame, agreement: pd.DataFrame, moments: Collection[str]) -> Figure:
    columns = min(3, len(agreement))
    rows = -(-len(agreement) // columns)
    figure, axes = panels(max(5, 4.4 * columns), 3.2 * rows + 0.4, rows, columns)
    for panel, row in zip(axes, agreement.itertuples(), strict=False):
        for site, own in pairs.groupby("site"):
            ours, theirs = own[row.measure], own[f"reference_{row.measure}"]
            panel.plot(
                (ours + theirs) / 2,
                ours - theirs,
                linestyle="",
                label=site_title(str(site)),
                **appearance(str(site)),
            )
        panel.axhline(row.bias, color="black", linewidth=1, label="Bias")
        for limit in (row.lower_limit, row.upper_limit):
            panel.axhline(limit, color=GREY, linestyle="--", linewidth=1, label="95 % limits")
        across = "Time (s)" if row.measure in moments else "Mean of the two"
        panel.set(title=row.measure, xlabel=across, ylabel="Footfall less reference")
    for unused in axes[len(agreement) :]:
        unused.set_visible(False)
    legend(figure, 4)
    return figure
