"""A site's account of its hubs' time and battery, for the summary."""

from dataclasses import asdict
from typing import Any

import numpy as np

from footfall.analysis.power import Account
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall_edge.link import layout

from .hub_runs import HubRun


def power_facts(hub_runs: list[HubRun], notes: Notes) -> dict[str, Any]:
    """Nothing, for hubs that never slept."""
    rows = np.concatenate([own.run.records(layout.POWER).rows for own in hub_runs])
    if not (len(rows) and hub_runs[-1].boot.settings.get("home")):
        return {}
    readings = [(own.run.timeline, own.run.records(layout.BATTERY)) for own in hub_runs]
    times_s = np.concatenate([timeline(records["sample"]) for timeline, records in readings])
    battery = {
        "hours": (times_s - hub_runs[0].start_s) / 3600,
        "millivolts": np.concatenate([records["millivolts"] for _, records in readings]),
    }
    account = Account.of(rows.sum(axis=0))
    if trouble := account.trouble(battery):
        notes.doubt(Code.HUB_FAULT, trouble, option="run footfall doctor --home")
    curve = {name: values.tolist() for name, values in battery.items()}
    return {"power": asdict(account) | {"trouble": trouble, "battery": curve}}
