"""An analysis's figures, for the terminal."""

from typing import Any

from footfall.analysis.clinical.scoring import TESTS
from footfall.analysis.measure.metrics import METRICS, Figures
from footfall.model.labels import ACTIVITY_TITLES
from footfall.output.text import counted, duration, figure, site_title
from footfall.report.glossary import ASYMMETRIES, leg_rows

from .terminal import say, show, show_notes, table

_WALKER = ("distance_m", "speed_m_s", "cadence_steps_min")
_MOST_TRIALS = 60


def print_summary(summary: Figures, trials: list[dict[str, Any]]) -> None:
    found = f"{counted(summary['strides'], 'stride')} in {counted(len(summary['bouts']), 'bout')}"
    say(f"{duration(summary['duration_s'])} recorded" + (f", {found}." if summary["legs"] else "."))
    if summary.get("simulated"):
        say("The capture is simulated.")
    if summary.get("withdrawn"):
        say("The record is withdrawn, and is in no list or comparison.")
    if summary["freezes"]:
        frozen = f"{figure(summary['frozen_s'], 0, 's')}, {figure(summary['frozen_pct'], 1, '%')}"
        say(f"{counted(summary['freezes'], 'freeze')} of gait took {frozen} of the time.")
    if summary["measured_by"]:
        _print_walker(summary)
    if summary["legs"]:
        _print_legs(summary)
    _print_other_sites(summary)
    if (week := summary.get("week")) and week["valid_days"]:
        walked = figure(week["total_walking_duration_min"], 0, "min")
        valid = counted(week["valid_days"], "valid day")
        say(f"{valid} of {week['days']}, with {walked} of walking a day")
    if trials:
        _print_trials(trials)
    show_notes(summary["assumptions"], summary["warnings"])


def _listed(figures: Figures, names: tuple[str, ...]) -> str:
    known = [name for name in names if figures.get(name) is not None]
    return ", ".join(
        f"{METRICS[n].title.lower()} {METRICS[n].with_unit(figures[n])}" for n in known
    )


def _print_walker(summary: Figures) -> None:
    source = summary["measured_by"].replace("_", " ")
    say(f"From the {source}: {_listed(summary, (*_WALKER, 'range_pct')) or 'no figures'}")
    steady = counted(summary["averaged"], "steady stride" if summary["legs"] else "steady step")
    say(f"The means are of {steady} of {ACTIVITY_TITLES[summary['activity']]}.")
    if summary["hesitations"]:
        lost = METRICS["hesitation_s"].with_unit(summary["hesitation_s"])
        say(f"{counted(summary['hesitations'], 'hesitation')} took {lost}.")
    if len(summary["activities"]) > 1:
        for name, own in summary["activities"].items():
            if own["steps"]:
                figures = _listed(own, ("steps", *_WALKER, "height_m"))
                say(f"{ACTIVITY_TITLES[name].capitalize()}: {figures}")


def _print_legs(summary: Figures) -> None:
    legs = summary["legs"]
    rows = [[metric.heading, *cells] for metric, cells in leg_rows(legs)]
    if any(turning := [leg["turning"]["strides"] for leg in legs.values()]):
        rows.append(["Turning strides (not in means)", *turning])
    say()
    show(table(["", *map(site_title, legs)], rows))
    side = summary.get("affected_side")
    asymmetries = summary["asymmetry_affected_pct" if side else "asymmetry_pct"] or {}
    uneven = {k: v for k, v in asymmetries.items() if v is not None}
    known = [
        f"{METRICS[n].title.lower()} {figure(uneven[n], 1, '%')}"
        for n in ASYMMETRIES
        if n in uneven
    ]
    if known:
        sense = f"Affected ({side}) less unaffected" if side else "Left less right"
        say(f"{sense}: {', '.join(known)}")
    if "length_m" in uneven:
        say(f"Sensor check: stride lengths differ by {figure(abs(uneven['length_m']), 1, '%')}")


def _print_other_sites(summary: Figures) -> None:
    for site, trunk in summary["trunk"].items():
        say(f"{site_title(site)}: {counted(trunk['steps'], 'step')}")
    for site, turns in summary["turns"].items():
        if site not in summary["legs"]:
            say(
                f"{site_title(site)}: {counted(turns['turns'], 'turn')}, "
                f"{turns['left']} left and {turns['right']} right"
            )
    if moves := summary["transitions"]:
        rises, sits = (moves.get(kind, {}).get("count", 0) for kind in ("rise", "sit"))
        say(f"Lower back: rose {counted(rises, 'time')}, and sat down {counted(sits, 'time')}")
    if head := summary.get("head_pose"):
        say("Head pose: " + _listed(head, ("steps", "step_length_m", *_WALKER)))
    for site, totals in summary.get("markers", {}).items():
        say(
            f"{site_title(site)}: {figure(totals['total_length_m'], 2, 'm')} in "
            f"{figure(totals['elapsed_s'], 1, 's')}, pace {figure(totals['pace_m_s'], 2, 'm/s')}"
        )


def _print_trials(trials: list[dict[str, Any]]) -> None:
    rows = [
        [
            trial["trial"],
            TESTS[trial["test"]].show(trial["score"]) if trial["test"] else "",
            *(figure(trial[name], 1) for name in ("start_s", "duration_s")),
            *(METRICS[name].show(trial[name]) for name in _WALKER),
        ]
        for trial in trials[:_MOST_TRIALS]
    ]
    say()
    headings = ["Trial", "Score", "Start (s)", "Time (s)", *(METRICS[n].heading for n in _WALKER)]
    show(table(headings, rows))
    if len(trials) > _MOST_TRIALS:
        say(f"These are the first of {len(trials):,} trials; trials.csv has them all.")
