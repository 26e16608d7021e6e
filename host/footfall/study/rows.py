"""The rows of cohort.csv and cohort_trials.csv."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from footfall.analysis.measure.freezing import OF_FREEZES
from footfall.analysis.measure.metrics import Figures
from footfall.analysis.measure.walker import COMPARED, LEG_MEANS, OF_LEGS
from footfall.model import tables
from footfall.model.sites import INPUT_NAMES
from footfall.pipeline.results.output import SUMMARY
from footfall_edge.detector.config import TRUNK_SITES

from .manifest import Entry

_OF_A_TRIAL = (
    "trial",
    "test",
    "score",
    "score_unit",
    "no_score_reason",
    "flags",
    "condition",
    "practice",
)


@dataclass(frozen=True)
class Analysed:
    """What came of one row of the manifest."""

    summary: Figures = field(default_factory=dict)
    error: str = ""
    is_new: bool = False

    @property
    def trials(self) -> list[Figures]:
        """Each with its row of trials.csv, in that row's own types."""
        return self.summary.get("trials", [])

    @property
    def is_withdrawn(self) -> bool:
        return bool(self.summary.get("withdrawn"))

    @classmethod
    def of(cls, summary: Figures) -> "Analysed":
        return cls(summary | {"bouts": len(summary["bouts"])})  # a week has thousands

    @classmethod
    def load(cls, folder: Path) -> "Analysed":
        return cls.of(json.loads((folder / SUMMARY).read_text(encoding="utf-8")))


def cohort_table(analysed: list[tuple[Entry, Analysed]]) -> pd.DataFrame:
    """A capture with trials gives a row for each, so that nothing walked between them counts."""
    rows, details = [], []
    for entry, own in analysed:
        head: dict[str, Any] = {
            "id": entry.name,
            "status": "failed" if own.error else "done",
            "error": own.error,
        }
        head |= {"simulated": True} if own.summary.get("simulated") else {}
        if own.error:
            found = [head]
        elif own.is_withdrawn:
            found = [head | {"status": "withdrawn"}]
        elif entry.is_capture and own.trials:
            found = [head | _of_trial(own.summary, trial) for trial in own.trials]
        else:
            found = [head | _of_recording(own.summary)]
        rows += found
        details += [entry.details] * len(found)
    figures = pd.DataFrame(rows)
    figures = figures[sorted(figures, key=_place)]
    described = pd.DataFrame(details)
    described.columns = [f"manifest_{name}" if name in figures else name for name in described]
    return pd.concat([figures[["id"]], described, figures.drop(columns="id")], axis=1)


def typed_columns(analysed: list[tuple[Entry, Analysed]], cohort: pd.DataFrame) -> set[str]:
    """The manifest's own. One that shares a name with a figure was renamed."""
    headings = {heading for entry, _ in analysed for heading in entry.details}
    return {heading for heading in headings if f"manifest_{heading}" not in cohort}


def trials_table(analysed: list[tuple[Entry, Analysed]]) -> pd.DataFrame:
    """A row for each trial of each recording, after that recording's row of the manifest."""
    names, rows = tables.COLUMNS["trials"].split(), []
    for entry, own in analysed:
        details = {f"manifest_{k}" if k in names else k: v for k, v in entry.details.items()}
        for trial in [] if own.is_withdrawn else own.trials:
            rows.append({"id": entry.name} | details | {name: trial[name] for name in names})
    return pd.DataFrame(rows, columns=None if rows else ["id", *names], dtype=object)


def _place(column: str) -> int:
    """Each site's columns stand together, in one order, whichever recording had them first."""
    sites = [i for i, site in enumerate(INPUT_NAMES, 1) if column.startswith(f"{site}_")]
    return max(sites, default=99 if column in ("doubts", "warnings") else 0)


def _of_recording(summary: Figures) -> dict[str, Any]:
    row = _of_walking(summary) | {"bouts": summary["bouts"]}
    for site in (site for site in TRUNK_SITES if site in summary["inputs"]):
        row[f"{site}_turns"] = summary["turns"].get(site, {}).get("turns", 0)
        row[f"{site}_steps"] = summary["trunk"].get(site, {}).get("steps", 0)
    row |= {f"head_pose_{name}": value for name, value in summary.get("head_pose", {}).items()}
    week = summary.get("week", {})
    week = {f"daily_{k}" if k in OF_FREEZES else k: value for k, value in week.items()}
    row |= {name: value for name, value in week.items() if week["valid_days"] or "days" in name}
    return row | _doubts(summary)


def _doubts(summary: Figures, trial: str | None = None) -> dict[str, str]:
    codes = (d["code"] for d in summary["doubts"] if not trial or d["trial"] in (None, trial))
    return {"doubts": ";".join(dict.fromkeys(codes)), "warnings": "; ".join(summary["warnings"])}


def _of_trial(summary: Figures, trial: Figures) -> dict[str, Any]:
    row = {name: trial[name] for name in _OF_A_TRIAL} | _of_walking(trial) | {"bouts": None}
    if "lower_back" in summary["inputs"]:
        row["lower_back_turns"] = trial["turns"]
    return row | _doubts(summary, trial["trial"])


def _of_walking(figures: Figures) -> dict[str, Any]:
    row = {name: figures[name] for name in ("duration_s", *OF_LEGS, *OF_FREEZES)}
    row |= {name: figures[name] for name in ("activity", "measured_by")}
    for name in COMPARED:
        row[f"{name.rpartition('_')[0]}_asymmetry_pct"] = (figures["asymmetry_pct"] or {}).get(name)
    for site, leg in figures["legs"].items():
        row |= {f"{site}_{name}": leg[name] for name in ("strides", "distance_m")}
        means = leg["straight"] | {"averaged": leg["straight"]["strides"]}
        row |= {f"{site}_{name}": means[name] for name in LEG_MEANS}
    if figures.get("affected_side"):
        row["affected_side"], uneven = figures["affected_side"], figures["asymmetry_affected_pct"]
        for name in COMPARED:
            row[f"{name.rpartition('_')[0]}_asymmetry_affected_pct"] = (uneven or {}).get(name)
        for leg in ("affected", "unaffected"):
            means = figures[leg] or {}
            row |= {f"{leg}_{name}": means.get(name) for name in LEG_MEANS if name != "averaged"}
    return row
