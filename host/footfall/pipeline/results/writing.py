"""The fifth step: the tables and the summary, in the form in which they are published."""

import math
import os
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from footfall.analysis.measure.metrics import Figures
from footfall.model import tables
from footfall.model.flags import Flag, has
from footfall.model.notes import Notes
from footfall.options import Options
from footfall.version import version

from .measuring import Measured
from .output import Results
from .provenance import provenance


def write(measured: Measured, options: Options, notes: Notes) -> Results:
    findings, detected = measured.labelled.findings, measured.labelled.detected
    # Without a toe marker, a stride's toe off served only to place it in time.
    toe_off_s = detected.strides["toe_off_s"].mask(has(detected.strides, Flag.NO_TOE_MARKER))
    rows = detected.by_name() | {
        "strides": detected.strides.assign(toe_off_s=toe_off_s),
        "trials": measured.trials,
        "bouts": measured.bouts,
        "days": measured.days,
    }
    start_s, end_s = measured.labelled.periods.span_s
    summary: Figures = {"footfall": version(), "duration_s": end_s - start_s, "start_s": start_s}
    summary |= measured.figures | findings.declared.details
    summary["inputs"] = {given.site: given.facts for given in findings.inputs}
    if options.participant:
        summary["participant"] = options.participant
    known = measured.labelled.periods.options
    summary |= {name: getattr(known, name) for name in ("age", "sex") if getattr(known, name)}
    models = measured.labelled.step_models
    for name, model in (("step_model", models.taught), ("step_model_used", models.used)):
        summary |= {name: model.as_stored()} if model else {}
    summary |= {"options": _beyond_defaults(options), "assumptions": notes.assumptions}
    summary |= {"warnings": notes.warnings, "doubts": [doubt.as_stored() for doubt in notes.doubts]}
    published = {name: tables.conform(name, rows[name]) for name in tables.COLUMNS}
    for figures, row in zip(summary["trials"], tables.as_rows(published["trials"]), strict=True):
        figures |= row
    made_by = provenance(findings.digests, known, summary["inputs"])
    return Results(
        **published,
        summary=_for_json(summary) | {"provenance": _for_json(made_by, None)},
        _inputs=(*findings.paths, *options.files),
    )


def _beyond_defaults(options: Options) -> Figures:
    return {
        option.name: value
        for option in fields(Options)
        if (value := getattr(options, option.name)) is not option.default
        and (isinstance(value, pd.DataFrame) or value != option.default)
    }


def _for_json(value: Any, decimals: int | None = 4) -> Any:
    """The same, in types that JSON has, with floats rounded."""
    if value is None or type(value) in (int, str):  # most are, and a week has a million
        return value
    if isinstance(value, float | np.floating):
        if not math.isfinite(value):
            return None
        return float(value) if decimals is None else round(float(value), decimals)
    if isinstance(value, Mapping):
        return {key: _for_json(item, decimals) for key, item in value.items()}
    if isinstance(value, list):
        return [_for_json(item, decimals) for item in value]
    if isinstance(value, pd.DataFrame):
        return "a DataFrame"
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic) else value
