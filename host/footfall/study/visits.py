"""Gather each participant's tests and walks across their visits."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from footfall.version import version

from .manifest import Entry, safe_name
from .rows import Analysed


def write_participant_pages(analysed: list[tuple[Entry, Analysed]], folder: Path) -> None:
    """For the rows of the manifest that name both a participant and a visit."""
    visits: dict[tuple[str, bool], list[tuple[str, Analysed]]] = defaultdict(list)
    for entry, own in analysed:
        if entry.participant and entry.visit and not own.is_withdrawn:
            # A simulation is never set beside a real visit.
            visits[entry.participant, own.summary.get("simulated", False)].append(
                (entry.visit, own)
            )
    for number, ((participant, _), own_visits) in enumerate(visits.items()):
        name = f"participant-{safe_name(participant)}"
        name += f"-{number}" * (folder / f"{name}.html").exists()  # two names may be spelt alike
        page = participant_page(participant, own_visits)
        (folder / f"{name}.html").write_text(page, encoding="utf-8", errors="replace")


def participant_page(participant: str, visits: list[tuple[str, Analysed]]) -> str:
    from footfall.report.visits import COLUMNS, render_visits

    rows: list[dict[str, Any]] = []
    for name, own in visits:
        visit = {"visit": name, "date": own.summary.get("start_local", "")[:10]}
        whole = own.summary | {"trial": "", "test": "", "condition": ""}
        is_a_walk = own.summary.get("measured_by") and not own.summary.get("week", {}).get(
            "valid_days"
        )
        walks = own.trials or [whole] * bool(is_a_walk)
        rows += [walk | visit | {"figures": walk} for walk in walks] or [visit]
    trials = pd.DataFrame(rows, columns=COLUMNS)
    trials["score"] = pd.to_numeric(trials["score"])
    is_simulated = any(own.summary.get("simulated") for _, own in visits)
    about = {"footfall": version(), "simulated": is_simulated}
    return render_visits(participant, _in_order(trials), about)


def _in_order(trials: pd.DataFrame) -> pd.DataFrame:
    """By date if each visit has its own; else by number, if they are numbered; else as listed."""
    dates = trials.groupby("visit")["date"].first()
    if dates.all() and dates.is_unique:
        return trials.sort_values("visit", key=lambda visits: visits.map(dates), kind="stable")
    if len({re.sub(r"\d+", "", visit) for visit in dates.index}) == 1:
        numbers = {visit: tuple(map(int, re.findall(r"\d+", visit))) for visit in dates.index}
        return trials.sort_values("visit", key=lambda visits: visits.map(numbers), kind="stable")
    return trials
