"""The report's account of days at home."""

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from footfall.analysis.power import Account, charge_pct
from footfall.model.tables import Tables
from footfall.output.text import counted, figure

from .html import inline
from .style import BLUE, GREY, legend, panels
from .walks import Card, range_caveat

_MOST_DAYS = 31
_DURATIONS_S = {"to 10": 10, "10-30": 30, "30-60": 60, "60-300": 300, "over 300": np.inf}
# The column of days.csv, its title, its unit and its decimals.
_OUTCOMES = (
    ("total_walking_duration_min", "Walking", "min", 0),
    ("wb_all__n_raw_initial_contacts__sum", "Steps", "", 0),
    ("wb_all__count", "Bouts", "", 0),
    ("wb_30__count", "Bouts over 30 s", "", 0),
    ("wb_30__walking_speed_mps__avg", "Speed in those", "m/s", 2),
    ("rises", "Rises from a seat", "", 0),
)


def described(results: Tables) -> dict[str, Any]:
    week, bouts = results.summary["week"], results.bouts[results.bouts["counted"]]
    caveat = "" if week["valid_days"] >= 3 else f"only {counted(week['valid_days'], 'valid day')}"
    shown = [outcome for outcome in _OUTCOMES if results.days[outcome[0]].notna().any()]
    cards = [Card("Valid days", str(week["valid_days"]), f"of {week['days']}")]
    abouts = {"m/s": range_caveat(week["range_pct"])}
    cards += [
        Card(title, figure(week[name], decimals), unit, abouts.get(unit, "a day"), caveat)
        for name, title, unit, decimals in shown
    ]
    return {
        "cards": cards,
        "outcomes": shown,
        "days": results.days.to_dict("records"),
        "hubs": [
            _power(site, facts["power"])
            for site, facts in results.summary["inputs"].items()
            if "power" in facts
        ],
        "by_hour": inline(_by_hour(results), "Wear and walking by the hour", "hours"),
        "bouts": inline(_bouts(bouts), "Bout lengths and speeds", "bouts"),
    }


def _power(site: str, facts: dict[str, Any]) -> dict[str, Any]:
    account, battery = Account(*(facts[own.name] for own in fields(Account))), facts["battery"]
    chart, (axes,) = panels(9.6, 1.8)
    days, found_pct = np.divide(battery["hours"], 24), charge_pct(battery["millivolts"])
    if len(days):
        axes.plot(days, found_pct, color=BLUE, label="From its voltage")
        expected_pct = found_pct[0] - 100 * (days - days[0]) / account.days
        axes.plot(days, expected_pct, "--", color=GREY, label="Expected of an M5StickS3")
    axes.set(xlabel="Days", ylabel="Battery (%)", ylim=(0, 105))
    legend(chart)
    curve = inline(chart if len(days) > 1 else None, "The battery", f"battery-{site}")
    return {"site": site, "sentence": account.sentence, "chart": curve}


def _by_hour(results: Tables) -> Figure:
    hours, days = pd.DataFrame(results.summary["hours"]), results.days.head(_MOST_DAYS)
    chart, axes = panels(9.6, 0.9 + 0.48 * len(days), len(days), sharex=True)
    most_min = max(10, hours["walking_min"].max())
    for panel, day in zip(axes, days.itertuples(), strict=True):
        own = hours[hours["date"] == day.date]
        worn = most_min * (own["worn_min"] / 60).clip(upper=1)
        panel.bar(
            own["hour"], worn, 1, align="edge", color="#e2e2e2", label="Share of the hour worn"
        )
        panel.bar(own["hour"] + 0.5, own["walking_min"], 0.7, color=BLUE, label="Minutes walked")
        title = f"{pd.Timestamp(day.date):%a %d %b}" + ("" if day.valid else "\nnot valid")
        panel.set_ylabel(
            title, rotation=0, ha="right", va="center", color="black" if day.valid else GREY
        )
        panel.set(xlim=(0, 24), ylim=(0, most_min), yticks=[int(most_min)], xticks=range(0, 25, 3))
        panel.tick_params(axis="y", labelsize=7)
        panel.grid(False)
    axes[-1].set_xlabel("Hour of the day")
    legend(chart)
    return chart


def _bouts(bouts: pd.DataFrame) -> Figure | None:
    if bouts.empty:
        return None
    chart, (lengths, speeds) = panels(9.6, 2.4, 1, 2)
    counts = np.bincount(
        np.searchsorted(list(_DURATIONS_S.values()), bouts["duration_s"]), minlength=5
    )
    lengths.bar(list(_DURATIONS_S), counts, color=BLUE)
    lengths.set(xlabel="Duration (s)", ylabel="Bouts")
    known = bouts.loc[bouts["duration_s"] > 10, "speed_m_s"].dropna()
    speeds.hist(known, np.arange(0, max([2, *known]) + 0.1, 0.05), color=BLUE)
    speeds.set(xlabel="Speed (m/s)", ylabel="Bouts over 10 s")
    speeds.set_visible(len(known) > 0)
    return chart
