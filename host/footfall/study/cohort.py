"""Analyse many recordings in parallel, into one table."""

import hashlib
import json
import os
from collections.abc import Callable
from concurrent.futures import Executor, as_completed
from contextlib import nullcontext, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Unpack

import pandas as pd
from loky import ProcessPoolExecutor  # its workers do not run the calling script again

from footfall.errors import FootfallError
from footfall.keywords import AnalysisOptions, listing_options
from footfall.model.notes import Notes
from footfall.options import Options
from footfall.output import files
from footfall.pipeline.analyze import run_analysis
from footfall.report import columns
from footfall.version import version

from .manifest import FILE_COLUMNS, Entry, read_manifest
from .rows import Analysed, cohort_table, trials_table, typed_columns
from .visits import write_participant_pages

COHORT = "cohort.csv"
_TRIALS = "cohort_trials.csv"
_RECORD = "cohort.json"


@listing_options
def batch(
    manifest: pd.DataFrame | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    executor: Executor | None = None,
    report: bool = True,
    **options: Unpack[AnalysisOptions],
) -> pd.DataFrame:
    """Analyse each row of a manifest into a folder under `out`, and return the cohort table.

    A recording that fails gets the status "failed" and its error, and the others go on. Run again,
    it skips those whose files and options have not changed. `executor` is any
    `concurrent.futures` executor whose workers see the same files; by default, a process a core.
    """
    source = manifest if isinstance(manifest, pd.DataFrame) else Path(manifest)
    with nullcontext(executor) if executor else ProcessPoolExecutor() as pool:
        chosen = Options.of(options)
        return run_study(source, Path(out), chosen, report, pool, Notes(), lambda *_: None)


def run_study(
    manifest: Path | pd.DataFrame,
    out: Path,
    options: Options,
    report: bool,
    pool: Executor,
    notes: Notes,
    tell: Callable[[str, Analysed, int, int], None],
) -> pd.DataFrame:
    entries = read_manifest(manifest, notes)
    inputs = [path for entry in entries for paths in entry.files.values() for path in paths]
    inputs += [
        *options.files,
        *(Path(e.own[key]) for e in entries for key in FILE_COLUMNS if key in e.own),
    ]
    inputs += [manifest] if isinstance(manifest, Path) else []
    files.check_writable(out, [COHORT, _TRIALS, columns.FILE, _RECORD], _RECORD, inputs)
    jobs = {
        pool.submit(_analyse, entry, out.absolute() / entry.folder, options, report): entry
        for entry in entries
    }
    found: dict[str, Analysed] = {}
    try:
        for job in as_completed(jobs):
            try:
                own = found[jobs[job].name] = job.result()
            except Exception as error:  # one recording's failure must not stop the others
                reason = str(error) if isinstance(error, FootfallError) else repr(error)
                own = found[jobs[job].name] = Analysed(error=reason)
            tell(jobs[job].name, own, len(found), len(jobs))
    finally:
        for job in jobs:
            job.cancel()
    analysed = [(entry, found[entry.name]) for entry in entries]
    cohort, trials = cohort_table(analysed), trials_table(analysed)
    with files.staged(out, record=_RECORD) as stage:
        files.write_csv(cohort, stage / COHORT, free_text=True)
        files.write_csv(trials, stage / _TRIALS, free_text=True)
        written = {"cohort": cohort, "cohort_trials": trials}
        names = {name: [str(files.inert(c)) for c in table] for name, table in written.items()}
        described = columns.package(names, typed_columns(analysed, cohort))
        files.write_record(described, stage / columns.FILE)
        if report:
            write_participant_pages(analysed, stage)
        files.write_record({"recordings": len(entries)}, stage / _RECORD)
    return cohort


def _analyse(entry: Entry, folder: Path, options: Options, report: bool) -> Analysed:
    options = entry.options(options)
    paths = [("", path) for path in options.files]
    paths += [(site, path) for site, several in entry.files.items() for path in several]
    paths += [
        (site, inner) for site, path in paths if path.is_dir() for inner in sorted(path.iterdir())
    ]
    stamps = [
        [site, str(path), path.stat().st_size, path.stat().st_mtime_ns]
        for site, path in paths
        if path.exists()
    ]
    signature = json.dumps(
        [version(), asdict(options), report, entry.visit, len(paths), stamps],
        default=lambda value: value.to_json() if isinstance(value, pd.DataFrame) else str(value),
    )
    digest = hashlib.sha256(signature.encode()).hexdigest()
    with suppress(OSError, ValueError, KeyError):
        if (earlier := Analysed.load(folder)).summary["batch_digest"] == digest:
            return earlier
    results = run_analysis(entry.inputs, options)
    results.summary["batch_digest"] = digest
    if entry.visit:
        results.summary["visit"] = entry.visit
    results.save(folder, report=report)
    return replace(Analysed.load(folder), is_new=True)
