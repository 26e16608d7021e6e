"""The second step, for a capture: the rows that each site's records make."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from footfall.analysis.plausibility import check_gravity
from footfall.capture.database import Boot
from footfall.errors import InputError
from footfall.model.arrays import G, length, within
from footfall.model.calendar import DAY_S, Calendar, zone_named
from footfall.model.detections import Detections
from footfall.model.flags import Flag, add_flag
from footfall.model.notes import Notes
from footfall.model.records import Run
from footfall.model.tables import moments
from footfall.options import Options
from footfall.pipeline.findings import (
    Findings,
    InputFindings,
    detections_in,
    gaps_table,
    one_after_another,
)
from footfall_edge.detector.config import LEG_SITES, PER_G
from footfall_edge.link import layout

from .coverage import due_spans, unaccounted
from .hub_runs import HubRun
from .power import power_facts
from .reading import CaptureContents

_STANDING_DEG_S = 5


def detect(capture: CaptureContents, options: Options, notes: Notes) -> Findings:
    inputs = []
    for site in dict.fromkeys(hub_run.site for hub_run in capture.hub_runs):
        inputs.append(_of_site(capture, site, options, its_notes := Notes()))
        notes.take(its_notes, site)
    return Findings(inputs, (capture.path,), capture.declared)


def _of_site(capture: CaptureContents, site: str, options: Options, notes: Notes) -> InputFindings:
    hub_runs = [hub_run for hub_run in capture.hub_runs if hub_run.site == site]
    last, calendar = hub_runs[-1], _calendar(capture, options)
    gaps = unaccounted(hub_runs, capture.journal, capture.declared.trials)
    between_s = due_spans(hub_runs).ravel()[1:-1]
    parts = [Detections(gaps=gaps, handed_back=gaps_table(site, between_s, ""))]
    for own in hub_runs:
        _check_methods(own.run, own.boot, options, notes)
        _check_gravity(own, notes)
        parts.append(
            _with_dates_checked(detections_in(own.boot.hub, own.run, options, notes), own, calendar)
        )
    volts = (
        np.concatenate([own.run.records(layout.BATTERY)["millivolts"] for own in hub_runs]) / 1000
    )
    boots = list({hub_run.boot.id: hub_run for hub_run in hub_runs}.values())
    facts = {
        "source": str(capture.path),
        "boots": len(boots),
        "restarts": sum(a.boot.hub == b.boot.hub for a, b in itertools.pairwise(boots)),
        "hubs": [hub for hub, _ in itertools.groupby(hub_run.boot.hub for hub_run in hub_runs)],
        "packets": sum(hub_run.packets for hub_run in boots),
        "records_lost": sum(hub_run.run.lost_records for hub_run in boots),
        "hub": last.boot.hub,
        "firmware": last.boot.settings.get("firmware"),
        "chip": last.boot.settings.get("chip"),
        "rate_hz": last.run.timeline.rate_hz,
        "duration_s": last.end_s - hub_runs[0].start_s,
        "link": last.boot.settings.get("link"),
        "resets": [own.boot.settings["reset"] for own in boots if "reset" in own.boot.settings],
    }
    if fault := next((f for own in hub_runs[::-1] if (f := own.boot.settings.get("fault"))), None):
        facts["fault"] = fault
    if len(volts):
        facts |= {"lowest_battery_v": volts.min(), "last_battery_v": volts[-1]}
    facts |= power_facts(hub_runs, notes)
    span_s = hub_runs[0].start_s, max(last.end_s, last.fetched_s)
    detected = one_after_another(parts)
    if not options.skip_earlier:
        detected = _with_strays_flagged(detected, [run for run in capture.held if run.site == site])
    return InputFindings(site, span_s, facts, detected, calendar=calendar)


def _with_strays_flagged(detected: Detections, held: list[HubRun]) -> Detections:
    spans_s = np.array([run.worn_s for run in held]).reshape(-1, 2)

    def flagged(table: pd.DataFrame) -> pd.DataFrame:
        table = table.copy(deep=False)
        if len(table):
            add_flag(table, ~within(moments(table), spans_s), Flag.BEFORE_RECORDING)
        return table

    return detected.with_movements(flagged)


def _calendar(capture: CaptureContents, options: Options) -> Calendar:
    """A wear period's zone holds, wherever it was collected. With none, it is this computer's."""
    name, end_s = options.time_zone or capture.journal.zone, max(r.end_s for r in capture.hub_runs)
    return Calendar.in_zone(zone_named(name) if name else None, capture.hub_runs[0].start_s, end_s)


def _with_dates_checked(detected: Detections, hub_run: HubRun, calendar: Calendar) -> Detections:
    """Flag the rows whose date is unknown, or which may as well be on one day as on the next."""
    if hub_run.is_dated and not any(hub_run.shifts_s):
        return detected

    def flagged(table: pd.DataFrame) -> pd.DataFrame:
        table = table.copy(deep=False)
        if len(table):
            first, last = (
                calendar.wall_clock_s(moments(table) + s) // DAY_S for s in hub_run.shifts_s
            )
            add_flag(table, (first != last) | (not hub_run.is_dated), Flag.UNDATED)
        return table

    spans_s = [] if hub_run.is_dated else [hub_run.start_s, hub_run.end_s]
    return replace(detected.with_movements(flagged), undated=gaps_table(hub_run.site, spans_s, ""))


def _check_gravity(hub_run: HubRun, notes: Notes) -> None:
    strides = hub_run.run.records(layout.STRIDE)
    stood = length(strides["spin_start"].astype(float)) < _STANDING_DEG_S
    if hub_run.run.config.acc_ug:
        check_gravity(hub_run.boot.hub, length(strides["gravity_start"][stood] * G / PER_G), notes)


def _check_methods(run: Run, boot: Boot, options: Options, notes: Notes) -> None:
    if run.config.site in LEG_SITES:
        setting, option = "sagittal", "--displacement sagittal"
    else:
        setting, option = "published_turns", "--turn-method published"
    wanted, used = options.on_hub[setting], getattr(run.config, setting)
    if wanted and not used:
        raise InputError(f"{option} is done on the hub, and {boot.hub} was deployed without it")
    if used and not wanted:
        notes.assume(f"{boot.hub} was deployed with the published method, and not the default")
