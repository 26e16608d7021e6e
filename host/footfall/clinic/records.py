"""The records, as the page lists and shows them."""

from dataclasses import asdict
from datetime import datetime, time, timedelta
from typing import Any

from footfall.analysis.clinical.scoring import score_line
from footfall.errors import InputError
from footfall.study.rows import Analysed

from .folder import Folder, Record
from .wording import notices

_SENDING_S = 15  # of a week's start, which is fetched as its hub is sent
_OF_A_TRIAL = ("trial", "marked_s", "test", "condition", "practice", "course_m", "measured_m")


def listing(folder: Folder, is_simulated: bool) -> dict[str, Any]:
    """Whoever came last comes first."""
    people: dict[str, dict[str, Any]] = {}
    set_aside = []
    for record in reversed(folder.records()):
        if record.counts:
            person = people.setdefault(record.participant, {"participant": record.participant})
            person.setdefault("records", []).append(heading(record))
            if not record.is_week and record.journal.is_simulated == is_simulated:
                person.setdefault("person", asdict(record.journal.person))
                person["back_height_m"] = (
                    person.get("back_height_m") or record.journal.person.back_height_m
                )
        elif record.fault or record.journal.purpose:
            set_aside.append(heading(record))
    return {"people": list(people.values()), "set_aside": set_aside}


def heading(record: Record) -> dict[str, Any]:
    return {
        "name": record.name,
        "participant": record.participant,
        "when": record.local(record.began_s),
        "is_week": record.is_week,
        "is_open": bool(record.open_custodies),
        "is_simulated": record.journal.is_simulated,
        "fault": record.fault,
        "has_custody": bool(record.journal.held),
        "person": asdict(record.journal.person),
    }


def has_come_back(record: Record) -> bool:
    """Whether anything of a week has been collected since its hubs went out."""
    is_out = record.is_week and record.open_custodies
    return not is_out or any(
        record.fetched_s[c.hub] > c.taken_s + _SENDING_S for c in record.open_custodies
    )


def contents(record: Record, analysed: Analysed) -> dict[str, Any]:
    summary, trials = analysed.summary, []
    for trial in analysed.trials:
        row = {name: trial[name] for name in _OF_A_TRIAL}
        for edge in ("start", "end"):
            moment = datetime.fromtimestamp(
                summary["start_unix_s"] + trial[f"{edge}_s"], record.zone
            )
            row[edge] = f"{moment:%H:%M:%S.%f}"[:-5]
        row["has_score"] = trial["score"] is not None
        trials.append(row | {"shown": score_line(trial) if trial["test"] else ""})
    return {
        "trials": trials,
        "warnings": notices(summary["doubts"]),
        "corrections": summary.get("corrections", []),
        "has_own_model": "step_model_used" in summary,
    }


def seconds_at(typed: str, near_s: float, record: Record, analysed: Analysed) -> float:
    """A time of day, as the results count it: on whichever day puts it nearest to `near_s`."""
    near = datetime.fromtimestamp(near_s, record.zone)
    try:
        moment = datetime.combine(near.date(), time.fromisoformat(typed), near.tzinfo)
    except ValueError:
        raise InputError("a trial needs a start and an end") from None
    moment += timedelta(days=round((near - moment) / timedelta(days=1)))
    return moment.replace(fold=near.fold).timestamp() - analysed.summary["start_unix_s"]
