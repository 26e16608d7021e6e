"""`analyze`, and its five steps."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import pandas as pd

from footfall.keywords import AnalysisOptions, listing_options
from footfall.model.notes import Notes
from footfall.model.step_model import StepModel
from footfall.options import Options
from footfall.readers.table.reader import Progress, silently
from footfall.readers.trials import read_trials

from .files import reading as files
from .files.inputs import Inputs
from .findings import Findings
from .results.labelling import label
from .results.measuring import measure
from .results.output import Results
from .results.provenance import digests
from .results.writing import write


@listing_options
def analyze(inputs: Inputs | str | os.PathLike[str], **options: Unpack[AnalysisOptions]) -> Results:
    """Analyse a capture file, or recordings by site: `analyze({"left_foot": "left.csv"})`.

    A recording is a path, a DataFrame or an array, or a list of them.
    The options are those of `footfall analyze`, with underscores: `displacement="sagittal"`.
    Raises `InputError` if a recording or an option cannot be used.
    """
    return run_analysis(inputs, Options.of(options))


def run_analysis(
    inputs: Inputs | str | os.PathLike[str], options: Options, progress: Progress = silently
) -> Results:
    notes = Notes()
    check_early(options)
    sources = {} if isinstance(inputs, str | os.PathLike) else files.read(inputs, options)
    given = [(site, source) for site, several in sources.items() for source in several]
    given += [("capture", Path(inputs))] if isinstance(inputs, str | os.PathLike) else []
    given += [("option", path) for path in options.files]
    given += [("option", options.trials)] if isinstance(options.trials, pd.DataFrame) else []
    with ThreadPoolExecutor(1) as aside:  # a week's file takes seconds to digest
        digested = aside.submit(digests, given)
        if isinstance(inputs, str | os.PathLike):
            from .captures import detection, reading  # which a file's analysis need not load

            findings = detection.detect(reading.read(Path(inputs), options, notes), options, notes)
        else:
            findings = files.detect(sources, options, notes, progress)
        return results_of(replace(findings, digests=digested.result()), options, notes)


def results_of(findings: Findings, options: Options, notes: Notes) -> Results:
    labelled = label(findings, options, notes)
    measured = measure(labelled, notes)
    return write(measured, options, notes)


def check_early(options: Options) -> None:
    """A fault in one of the small files should not wait for a long recording to be read."""
    if options.trials is not None:
        read_trials(options.trials, Notes())
    if options.step_model:
        StepModel.load(Path(options.step_model))
