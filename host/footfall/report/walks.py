"""What the report says of a trial or a whole recording, with each caveat beside its figure."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from markupsafe import Markup

from footfall.analysis.clinical.scoring import TESTS
from footfall.analysis.measure.metrics import METRICS, Figures, Metric
from footfall.model.doubts import KINDS
from footfall.model.labels import ACTIVITY_TITLES, Activity, Phase
from footfall.output.text import counted, figure

from . import charts
from .html import inline

_FEW = 6  # steady strides or steps
_OFTEN = 0.2
_SIDE_BY_SIDE = ("step_time_s", "stance_time_s", "swing_time_s", "strike_angle_deg")
_ALSO_BY_LEG = (
    "step_length_m",
    "stride_time_cv_pct",
    "swing_time_cv_pct",
    "stride_time_cv_with_hesitations_pct",
)
_TUG_PHASES = {
    "rise_s": "Rise",
    "walk_out_s": "Walk out",
    "turn_s": "Turn",
    "walk_back_s": "Walk back",
    "turn_to_sit_s": "Turn",
    "sit_s": "Sit",
}
_PARTS = {
    "turn_peak_rate_deg_s": ("Fastest in the turn", "deg/s", 0),
    "turn_to_sit_peak_rate_deg_s": ("Fastest in the turn to sit", "deg/s", 0),
    "fifth_stand_s": ("To the fifth full stand", "s", 1),
    "first_rises_s": ("Each of the first rises", "s", 2),
    "last_rises_s": ("Each of the last rises", "s", 2),
    "from_go_s": ('From "go"', "s", 1),
    "reaction_s": ('From "go" to the first movement', "s", 1),
    "course_m": ("Course", "m", 1),
    "lengths": ("Whole lengths", "", 0),
    "whole_turns": ("Whole turns", "", 1),
    "freezes": ("Freezes", "", 0),
    "rests": ("Rests", "", 0),
    "rest_s": ("Time resting", "s", 0),
}
_SERIES = {"rise_times_s": "Each rise (s)", "minute_distances_m": "Each minute (m)"}


@dataclass(frozen=True)
class Card:
    title: str
    value: str
    unit: str = ""
    about: str = ""
    caveat: str = ""
    usual: str = ""  # the published reference value


@dataclass
class Walk:
    cards: list[Card] = field(default_factory=list)
    basis: str = ""
    sides: list[tuple[Metric, str, str, str]] = field(default_factory=list)
    side_headings: tuple[str, ...] = ("Left", "Right", "Left less right")
    sides_caveat: str = ""
    sides_chart: Markup = field(default_factory=Markup)


def described(
    figures: Figures, strides: pd.DataFrame, has_gap: bool, doubts: list[Figures], key: str
) -> Walk:
    if not figures["measured_by"]:
        return Walk()
    flags = strides["flags"].str.get_dummies(";").sum()
    caveats = _caveats(figures, flags, has_gap)
    shown = figures | {"steps": figures.get("steps") or figures["leg_steps"]}
    why_empty = {
        name: KINDS[doubt["code"]].meaning for doubt in doubts for name in doubt["withheld"]
    }
    caveats |= {name: why for name, why in why_empty.items() if shown.get(name) is None}
    names = ["speed_m_s", "cadence_steps_min", "length_m", "distance_m", "steps"]
    cards = [
        Card(
            METRICS[n].title, METRICS[n].show(shown[n]), METRICS[n].unit, caveat=caveats.get(n, "")
        )
        for n in names
    ]
    if figures.get("freezes"):
        lasted = f"{figures['frozen_s']:.0f} s in all, or {figures['frozen_pct']:.0f} % of the time"
        cards.insert(0, Card("Freezes", str(figures["freezes"]), "", lasted))
    if (uneven := (figures["asymmetry_pct"] or {}).get("step_time_s")) is not None:
        side, affected = "left" if uneven > 0 else "right", figures.get("affected_side")
        side += f" ({'' if side == affected else 'un'}affected)" * bool(affected)
        longer = f"the {side} step takes longer" * (abs(uneven) >= 0.5)
        cards.append(
            Card("Step-time asymmetry", figure(abs(uneven), 0), "%", longer, caveats["sides"])
        )
    elif len(figures["legs"]) > 1 and (
        why := why_empty.get("step_time_s") or why_empty.get("legs")
    ):
        cards.append(Card("Step-time asymmetry", figure(None), caveat=why))
    if figures["hesitations"]:
        lost = METRICS["hesitation_s"].with_unit(figures["hesitation_s"])
        cards.append(Card("Hesitations", str(figures["hesitations"]), "", f"{lost} in all"))
    rows = "steady stride" if figures["legs"] else "steady step"
    source = figures["measured_by"].replace("_", " ")
    together = ", of both legs together" * (len(figures["legs"]) > 1)
    basis = (
        f"From the {source}. The means are of {counted(figures['averaged'], rows)} of "
        f"{ACTIVITY_TITLES[figures['activity']]}{together}."
    )
    walk = Walk(cards, basis, sides_caveat=caveats["sides"])
    for sites in (["left_ankle", "right_ankle"], ["left_foot", "right_foot"]):
        if set(sites) <= figures["legs"].keys():
            walk.sides, pair = _sides(figures, sites), sites
    if affected := figures.get("affected_side"):
        walk.side_headings = f"Affected ({affected})", "Unaffected", "Affected less unaffected"
    if walk.sides:
        is_steady = (strides["phase"] == Phase.STEADY) & (
            strides["activity"] == figures["activity"]
        )
        chart = charts.left_against_right(strides[is_steady], pair, _SIDE_BY_SIDE)
        walk.sides_chart = inline(chart, "Left against right", key)
    return walk


def _caveats(figures: Figures, flags: pd.Series, has_gap: bool) -> dict[str, str]:
    of_means, of_lengths, of_totals, of_sides = [], [], [], []
    if not figures["averaged"]:
        of_means.append("no walking was steady")
    elif figures["averaged"] < _FEW:
        of_means.append(
            f"of only {counted(figures['averaged'], 'stride' if figures['legs'] else 'step')}"
        )
    if figures["activity"] != Activity.LEVEL:
        of_means.append(f"of {ACTIVITY_TITLES[figures['activity']]}")
    if figures["measured_by"] == "lower_back":
        of_lengths.append(range_caveat(figures["range_pct"]) or "needs the back's height")
        of_sides.append("from the back, which times steps roughly")
    if flags.get("clipped", 0) > _OFTEN * figures["strides"]:
        of_lengths.append("the sensor clipped, so it may be short")
    if missing := figures["strides_without_length"]:
        of_lengths.append(f"{counted(missing, 'stride')} had no length")
    if has_gap:
        of_totals.append("data is missing")
    if flags.get("clock_uncertain", 0) or flags.get("clocks_disagree", 0):
        of_sides.append("the sensors' clocks are uncertain, so step times are left out")
    caveats = {
        "speed_m_s": of_means + of_lengths,
        "length_m": of_means + of_lengths,
        "cadence_steps_min": of_means,
        "distance_m": of_totals + of_lengths,
        "steps": of_totals,
        "sides": of_means + of_sides,
    }
    return {name: "; ".join(texts) for name, texts in caveats.items()}


def range_caveat(range_pct: float | None) -> str:
    return "" if pd.isna(range_pct) else f"from the back: within about {range_pct:.0f} %"


def _sides(figures: Figures, sites: list[str]) -> list[tuple[Metric, str, str, str]]:
    """The left leg comes first, or else the affected one."""
    order = -1 if figures.get("affected_side") == "right" else 1
    left, right = (figures["legs"][site]["straight"] for site in sites[::order])
    rows, asymmetries = [], figures.get("asymmetry_affected_pct") or figures["asymmetry_pct"]
    for name in (*_SIDE_BY_SIDE, *_ALSO_BY_LEG[: None if figures["hesitations"] else -1]):
        metric, uneven = METRICS[name], asymmetries.get(name)
        if left[name] is None or right[name] is None:
            continue
        if name == "strike_angle_deg":
            apart = f"{left[name] - right[name]:+.1f} deg"
        else:
            apart = "" if uneven is None else f"{round(uneven):+d} %"
        rows.append((metric, metric.show(left[name]), metric.show(right[name]), apart))
    return rows


def score_card(trial: dict[str, Any]) -> Card:
    test = TESTS[trial["test"]]
    course = "" if pd.isna(trial["course_m"]) else f"course of {trial['course_m']:g} m"
    practice = "practice" if trial["practice"] else ""
    about = ", ".join(filter(None, [trial["trial"], trial["condition"], course, practice]))
    if trial["no_score_reason"]:
        return Card(test.title, "No score", "", about, trial["no_score_reason"])
    caveats = trial["flags"].replace("_", " ").split(";")
    caveats.append(range_caveat(trial["score_range_pct"]))
    if not pd.isna(trial["other_score"]):
        caveats.append(f"or {test.show(trial['other_score'])}: see the warnings")
    caveat, score = "; ".join(filter(None, caveats)), figure(trial["score"], test.decimals)
    return Card(test.title, score, test.unit, about, caveat, _reference(trial))


def _reference(trial: dict[str, Any]) -> str:
    """A stopwatch starts at "go", so that is the time to set beside a published one."""
    if not trial["usual"]:
        return f"No reference value: {trial['no_usual_reason']}"
    if trial["score_unit"] != "s":
        return trial["usual"]
    if pd.isna(trial["from_go_s"]):
        return f"{trial['usual']}. A stopwatch adds the reaction to “go”, which was not marked here"
    return f"From “go”, as a stopwatch times it: {trial['from_go_s']:.1f} s. {trial['usual']}"


def test_parts(trial: dict[str, Any]) -> dict[str, Any]:
    known = {name: value for name, value in trial.items() if not pd.isna(value) and value != ""}
    if not known.get("freezes") and trial["test"] != "turn-360":
        known.pop("freezes", None)  # a healthy person's report does not speak of them
    parts = [
        (t, figure(known[n], decimals, unit))
        for n, (t, unit, decimals) in _PARTS.items()
        if n in known
    ]
    parts += [(title, known[n].replace(";", ", ")) for n, title in _SERIES.items() if n in known]
    phases = [(title, known[name]) for name, title in _TUG_PHASES.items() if name in known]
    return {
        "card": score_card(trial),
        "meaning": TESTS[trial["test"]].meaning,
        "parts": parts,
        "phases": phases,
    }
