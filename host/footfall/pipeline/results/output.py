"""What an analysis returns, and how it is saved."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from footfall.model import step_model, tables
from footfall.output import files
from footfall.report import columns, methods, overview

SUMMARY = "summary.json"
_REPORT = "report.html"
_FILES = [*(f"{name}.csv" for name in tables.COLUMNS), _REPORT, step_model.FILE]
_FILES += [methods.FILE, columns.FILE, SUMMARY]


def check_destination(folder: Path, inputs: Iterable[Path], report: bool = True) -> None:
    files.check_writable(
        folder, _FILES if report else [n for n in _FILES if n != _REPORT], SUMMARY, inputs
    )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Results(tables.Tables):
    """The tables and the summary that docs/results.md describes."""

    _inputs: tuple[Path, ...] = field(default=(), repr=False)

    def __repr__(self) -> str:
        return "\n".join(overview.lines(self))

    def _repr_html_(self) -> str:
        return overview.as_html(self)

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> None:
        """Write the files of docs/results.md, in place of any earlier results.

        If the recording taught a step model, step_model.json is among them.
        """
        folder = Path(folder)
        check_destination(folder, self._inputs, report)
        with files.staged(folder, _FILES, SUMMARY) as stage:
            for name in tables.COLUMNS:
                named = ["trial", "participant", "condition"] if len(self.trials) else []
                files.write_csv(getattr(self, name), stage / f"{name}.csv", free_columns=named)
            files.write_record(self.summary, stage / SUMMARY)
            described = columns.package({n: c.split() for n, c in tables.COLUMNS.items()})
            files.write_record(described, stage / columns.FILE)
            (stage / methods.FILE).write_text(methods.methods(self.summary), encoding="utf-8")
            if taught := self.summary.get("step_model"):
                files.write_record(taught, stage / step_model.FILE)
            if report:
                from footfall.report.page import render

                (stage / _REPORT).write_text(render(self), encoding="utf-8", errors="replace")
