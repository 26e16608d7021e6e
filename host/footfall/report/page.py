"""report.html: one file, with nothing to fetch and no script."""

from typing import Any

from markupsafe import Markup

from footfall.analysis.measure.metrics import METRICS
from footfall.model.doubts import in_plain_words
from footfall.model.flags import MEANINGS
from footfall.model.labels import ACTIVITY_TITLES
from footfall.model.tables import Tables
from footfall_edge.detector.config import LEG_SITES

from . import charts, walks, week
from .glossary import leg_rows
from .html import css_text, inline, rendered
from .timeline import timeline

_MOST_ROWS = 40
_MOST_SECTIONS = 20
_DAILY_LIFE_S = 4 * 3600


def render(results: Tables) -> str:
    summary, turns, trials = results.summary, results.turns, results.trials.to_dict("records")
    is_daily = bool(summary.get("week")) and summary["duration_s"] > _DAILY_LIFE_S
    upper = turns[~turns["site"].isin(LEG_SITES)]
    tables = {"trials": results.trials[_MOST_SECTIONS:], "gaps": results.gaps}
    tables["freezes"] = results.freezes
    if not is_daily:
        tables |= {"turns": upper, "transitions": results.transitions}
    if not (is_daily or trials):
        tables |= {"straights": results.straights, "bouts": results.bouts}
    whole = summary | (summary.get("head_pose", {}) if not summary["measured_by"] else {})
    if whole.get("steps") and not whole["measured_by"]:
        whole["measured_by"] = "head_pose"
    who = summary.get("participant") or "Participant not given"
    return rendered(
        "report.html",
        summary=summary,
        on_every_page=css_text(
            f"{who}, {summary.get('start_local', '')[:10] or 'date not recorded'}"
        ),
        timeline=timeline(results),
        scores=[walks.score_card(trial) for trial in trials if trial["test"]][:_MOST_ROWS],
        trials=[_trial(results, i, trial) for i, trial in enumerate(trials[:_MOST_SECTIONS])],
        week=week.described(results) if is_daily else None,
        whole=None
        if trials
        else walks.described(
            whole, results.strides, len(results.gaps) > 0, summary["doubts"], "all"
        ),
        warnings=[in_plain_words(doubt) for doubt in summary["doubts"]],
        charts=_charts(results, is_daily),
        leg_rows=[] if trials else leg_rows(summary["legs"]),
        rows={name: table.head(_MOST_ROWS).to_dict("records") for name, table in tables.items()},
        totals={name: len(table) for name, table in tables.items()},
        most_rows=_MOST_ROWS,
        settings=[_setting(name, value) for name, value in summary.get("options", {}).items()],
        metrics=METRICS,
        activities=ACTIVITY_TITLES,
        flags={flag.word: meaning for flag, meaning in MEANINGS.items()},
    )


def _setting(name: str, value: Any) -> str:
    """In words: a report is for people who have never seen the command line."""
    title = name.replace("_", " ")
    if name in ("step_model", "trials", "calibration"):
        return f"{title} from a file"
    if isinstance(value, dict):
        return f"{title} ({', '.join(_setting(*pair) for pair in value.items())})"
    return f"{title}: {'yes' if value is True else 'no' if value is False else value}"


def _trial(results: Tables, index: int, trial: dict[str, Any]) -> dict[str, Any]:
    strides = results.strides[results.strides["trial"] == trial["trial"]]
    figures, has_gap = results.summary["trials"][index], "gap" in trial["flags"].split(";")
    return trial | {
        "began": figures.get("local_time") or f"{trial['start_s']:.0f} s",
        "walk": walks.described(
            figures, strides, has_gap, results.summary["doubts"], f"trial{index}"
        ),
        "test": walks.test_parts(trial) if trial["test"] else None,
    }


def _charts(results: Tables, is_daily: bool) -> list[tuple[str, str, Markup]]:
    if is_daily:
        return []
    strides, steps = results.strides, results.steps.assign(site="head_pose")
    back = results.trunk_steps[(results.trunk_steps["site"] == "lower_back") & strides.empty]
    slices = " In a long recording, each point is the median of a slice of time."
    of_strides = {"length_m": ("Length (m)", 1.0), "stride_time_s": ("Time (s)", 1.0)}
    of_steps = {"length_m": ("Step length (m)", 1.0), "step_time_s": ("Step time (s)", 1.0)}
    made = [
        (
            "Path from above",
            "No line crosses a gap. An IMU's heading drifts, so a long path bends slowly.",
            charts.path_from_above(results),
        ),
        (
            "Stride by stride",
            "Lift is the sensor's or marker's, and is not toe clearance." + slices,
            charts.over_time(strides, "heel_strike_s", of_strides | {"lift_m": ("Lift (cm)", 100)}),
        ),
        (
            "Steps",
            "Each point is a step seen in the head's pose." + slices,
            charts.over_time(steps, "time_s", of_steps),
        ),
        (
            "Trunk steps",
            "Each point is a step seen from the lower back, by the foot that landed." + slices,
            charts.over_time(back.assign(site=back["side"]), "time_s", of_steps),
        ),
    ]
    return [(t, about, inline(chart, t, t[:4].lower())) for t, about, chart in made if chart]
