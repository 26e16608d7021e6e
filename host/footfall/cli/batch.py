"""`footfall batch`."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from footfall.errors import InputError
from footfall.model.doubts import KINDS, Code
from footfall.model.notes import Notes
from footfall.output.text import counted

from .arguments import add_analysis_options, options_from
from .terminal import say, show, show_notes, table

ABOUT = "analyse a study's recordings in parallel, into one table"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "manifest",
        type=Path,
        metavar="MANIFEST",
        help="a table with id, and a column for each site or capture",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--jobs", type=int, metavar="N", help="default: one for each core")
    parser.add_argument("--no-report", action="store_true", help="leave out each report.html")
    add_analysis_options(parser)


def run(given: Namespace) -> int:
    from loky import ProcessPoolExecutor

    from footfall.study.cohort import COHORT, run_study
    from footfall.study.rows import Analysed

    if given.jobs is not None and given.jobs < 1:
        raise InputError("--jobs must be at least 1")

    codes: Counter[str] = Counter()

    def tell(name: str, own: Analysed, done: int, total: int) -> None:
        outcome = f"failed: {own.error}" if own.error else "done" if own.is_new else "done before"
        say(f"[{done}/{total}] {name}: {outcome}")
        codes.update({doubt["code"] for doubt in own.summary.get("doubts", [])})

    options, notes = options_from(given), Notes()
    with ProcessPoolExecutor(given.jobs) as pool:
        cohort = run_study(
            given.manifest, given.out, options, not given.no_report, pool, notes, tell
        )
    show_notes(notes.assumptions, notes.warnings)
    if codes:
        rows = [(code, KINDS[Code(code)].meaning, count) for code, count in codes.most_common()]
        show(table(["Doubt", "", "Recordings"], rows, left=2))
    failed = int((cohort["status"] == "failed").sum())
    say(
        f"{counted(cohort['id'].nunique() - failed, 'recording')} analysed, "
        f"{failed} failed. See {given.out / COHORT}"
    )
    return int(failed > 0)
