"""A page for one participant: every test and every walk, across the visits."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from footfall.analysis.clinical.norms import DETECTABLE_CHANGES
from footfall.analysis.clinical.scoring import CHANGES_SOURCE, TESTS, ClinicalTest
from footfall.analysis.measure.metrics import METRICS, Figures
from footfall.model.labels import ACTIVITY_TITLES
from footfall.output.text import figure

from .html import css_text, inline, rendered
from .style import BLUE, GREY, panels

COLUMNS = [
    "visit",
    "date",
    "trial",
    "test",
    "condition",
    "practice",
    "score",
    "no_score_reason",
    "course_m",
    "figures",
]
_OF_A_WALK = (
    *("speed_m_s", "cadence_steps_min", "length_m"),
    *("stride_time_cv_pct", "swing_time_cv_pct", "length_cv_pct"),
)
_WALKS = ("", "walk-10m", "walk-2min", "walk-6min")


def render_visits(participant: str, trials: pd.DataFrame, summary: dict[str, Any]) -> str:
    """`trials` has `COLUMNS`, in order. Only like conditions are compared, and no practice."""
    visits = trials.groupby("visit", sort=False)["date"].first()
    counting = trials[~trials["practice"].eq(True)]
    tests: list[dict[str, Any]] = []
    for name, test in TESTS.items():
        of_test = counting[counting["test"] == name]
        for _, own in of_test.groupby(of_test["condition"].map(str.casefold)):
            condition = own["condition"].iloc[0]
            means = own.groupby("visit", sort=False)["score"].mean().reindex(visits.index)
            title = test.title + f", {condition}" * bool(condition)
            chart = inline(_chart(test, means), f"{title} by visit", f"test{len(tests)}")
            rows = _rows(test, own, means, visits)
            tests.append({"test": test, "title": title, "rows": rows, "chart": chart})
            tests[-1]["detectable"] = DETECTABLE_CHANGES.get(name, [])
    dates = " to ".join(
        dict.fromkeys(filter(None, [min(visits, default=""), max(visits, default="")]))
    )
    return rendered(
        "visits.html",
        participant=participant,
        visits=visits.to_dict(),
        tests=tests,
        walks=_walks(counting),
        on_every_page=css_text(f"{participant}, {dates or 'dates not recorded'}"),
        source=CHANGES_SOURCE,
        summary=summary,
    )


def _walks(trials: pd.DataFrame) -> list[dict[str, Any]]:
    """A table for each kind of walk, with a column for each time that it was walked."""
    walks = trials[trials["test"].isin(_WALKS)].dropna(subset="figures")
    walks = walks[walks["figures"].map(lambda own: bool(own["averaged"])).astype(bool)]
    tables = []
    for (test, condition), own in walks.groupby(["test", walks["condition"].map(str.casefold)]):
        title = TESTS[str(test)].title if test else "Walking"
        sides = {figures.get("affected_side") for figures in own["figures"]}
        by_affected = len(sides) == 1 and all(sides)
        rows = [
            (
                METRICS[n].heading,
                [_within(f.get(n), f, n, METRICS[n].decimals) for f in own["figures"]],
            )
            for n in _OF_A_WALK
        ]
        key = "asymmetry_affected_pct" if by_affected else "asymmetry_pct"
        uneven = [
            _within((f[key] or {}).get("step_time_s"), f, "step_time_asymmetry_pct", 1)
            for f in own["figures"]
        ]
        sense = "affected less unaffected" if by_affected else "left less right"
        rows.insert(3, (f"Step-time asymmetry, {sense} (%)", uneven))
        rows.append(("Measured by", [_source(figures) for figures in own["figures"]]))
        headings = list(zip(own["visit"], own["trial"], strict=True))
        tables.append(
            {
                "title": title + f", {condition}" * bool(condition),
                "headings": headings,
                "rows": rows,
            }
        )
    return tables


def _within(value: float | None, figures: Figures, name: str, decimals: int) -> str:
    half = figures["confidence_95"].get(name)
    return figure(value, decimals) + (
        f" ± {figure(half, decimals)}" if value is not None and half else ""
    )


def _source(figures: Figures) -> str:
    within = f", within about {figures['range_pct']:.0f} %" if figures["range_pct"] else ""
    activity = "" if figures["activity"] == "level" else f", {ACTIVITY_TITLES[figures['activity']]}"
    return figures["measured_by"].replace("_", " ") + within + activity


def _rows(
    test: ClinicalTest, trials: pd.DataFrame, means: pd.Series, dates: pd.Series
) -> list[dict[str, Any]]:
    scored, rows = means.dropna(), []
    changes = {"last": scored.diff(), "first": (scored - scored.head(1).sum())[1:]}
    for visit, mean in means.items():
        own = trials[trials["visit"] == visit]
        row = {"visit": visit, "date": dates[visit], "score": test.show(mean)}
        for since, values in changes.items():
            change = round(values.get(visit, float("nan")), test.decimals) + 0.0
            row[since] = "" if pd.isna(change) else f"{change:+.{test.decimals}f}"
        behind = own.dropna(subset="score")
        named = [
            f"{t} ({figure(s, test.decimals)})"
            for t, s in zip(behind["trial"], behind["score"], strict=True)
        ]
        row["about"] = "the mean of " * (len(named) > 1) + ", ".join(named) + "not done" * own.empty
        refused = own[own["score"].isna()]
        caveats = list(refused["trial"] + " has no score: " + refused["no_score_reason"])
        if trials["course_m"].nunique(dropna=False) > 1:
            courses = ("none given" if pd.isna(m) else f"{m:g} m" for m in own["course_m"].unique())
            caveats += [f"the courses differ: here, {course}" for course in courses]
        row["caveat"] = "; ".join(caveats)
        rows.append(row)
    return rows


def _chart(test: ClinicalTest, means: pd.Series) -> Figure | None:
    scored = means.dropna()
    if len(scored) < 2:
        return None
    chart, (axes,) = panels(4.2, 1.9)
    axes.plot(range(len(means)), means, "o-", color=BLUE)
    if test.changes:
        first, small = scored.iloc[0], test.changes[0]
        axes.axhspan(first - small, first + small, color=GREY, alpha=0.15, linewidth=0)
    axes.set_xticks(range(len(means)), [str(visit)[:14].replace("$", "") for visit in means.index])
    axes.set(ylabel=test.unit, xlim=(-0.4, len(means) - 0.6))
    axes.margins(y=0.3)
    return chart
