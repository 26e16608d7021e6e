"""Each record's results, worked out anew whenever anything that they stand on has changed."""

import asyncio
import io
import itertools
import zipfile
from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from footfall.errors import FootfallError, OutputError
from footfall.model import step_model, tables
from footfall.output import files
from footfall.output.workbook import workbook
from footfall.pipeline.analyze import analyze
from footfall.pipeline.results.output import check_destination
from footfall.study.rows import Analysed
from footfall.study.visits import participant_page

from .folder import Folder, Record

T = TypeVar("T")
_MOST_KEPT = 200
_GROWING_S = 10


@dataclass(frozen=True)
class Saved:
    analysed: Analysed
    folder: Path
    stamps: list[tuple[str, int]]

    @property
    def is_untouched(self) -> bool:
        return self.stamps == _stamps(self.folder)


def _stamps(folder: Path) -> list[tuple[str, int]]:
    return sorted((path.name, path.stat().st_mtime_ns) for path in folder.glob("*.*"))


def _save(capture: Path, report: bool, options: dict[str, Any]) -> Saved:
    """A folder in which somebody has changed a file is left to them, and the next one is used."""
    results = analyze(capture, **options)
    for number in itertools.count(1):
        folder = capture.with_name(capture.stem + (f" ({number})" if number > 1 else ""))
        with suppress(OutputError):
            check_destination(folder, [capture])
            break
    try:
        results.save(folder, report=report)
    except OutputError as error:
        raise OutputError(
            str(error), "its results cannot be saved. Close any that are open"
        ) from error
    return Saved(Analysed.of(results.summary), folder, _stamps(folder))


def _zipped(folder: Path, name: str) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.glob("*.*")):
            if path.suffix != ".html":
                archive.write(path, f"{name}/{path.name}")
        sheets = {table: _read_back(folder / f"{table}.csv") for table in tables.COLUMNS}
        archive.writestr(
            f"{name}/tables.xlsx",
            workbook({k: v for k, v in sheets.items() if len(v) or k == "trials"}),
        )
    return packed.getvalue()


def _read_back(path: Path) -> pd.DataFrame:
    """With each text as it was typed, without the apostrophe that made it safe in a CSV."""
    texts = [
        column for column in tables.COLUMNS[path.stem].split() if tables.type_of(column) == "string"
    ]
    table = pd.read_csv(path, converters=dict.fromkeys(texts, files.as_typed))
    return table.replace("", None)


class Analyses:
    """The work is done one job at a time in another process, so it never holds up a countdown."""

    def __init__(self, folder: Folder, worker: Executor) -> None:
        self._folder, self._worker = folder, worker
        self._jobs: dict[Path, tuple[Hashable, bool, asyncio.Future[Saved]]] = {}

    def _submit(self, job: Callable[..., T], *arguments: Any) -> asyncio.Future[T]:
        return asyncio.wrap_future(self._worker.submit(job, *arguments))

    async def _saved(self, record: Record, report: bool = False) -> Saved:
        options, basis = await self._lent_by_visits(record)
        journal = record.journal
        # The file of a visit that is under way changes faster than it can be analysed.
        is_growing = record.open_custodies and not record.is_week
        stamp = len(journal.trial_marks), record.heard_s // _GROWING_S
        basis = stamp if is_growing else record.stamp, len(journal.statements), basis
        last_basis, has_report, job = self._jobs.pop(record.path, (None, False, None))
        is_stale = job and job.done() and not job.exception() and not job.result().is_untouched
        if not job or is_stale or basis != last_basis or report > has_report:
            has_report, job = report, self._submit(_save, record.path, report, options)
        self._jobs[record.path] = basis, has_report, job
        for path in list(self._jobs)[:-_MOST_KEPT]:
            del self._jobs[path]
        try:
            return await asyncio.shield(job)
        except FootfallError:
            self._jobs.pop(record.path, None)  # so that it is tried again, once that has been told
            raise

    async def _lent_by_visits(self, record: Record) -> tuple[dict[str, Any], Hashable]:
        """A week takes the back's height, and the step model of the nearest visit that has one."""
        if not record.is_week:
            return {}, None
        person = record.participant, record.journal.is_simulated
        height_m = record.journal.person.back_height_m or self._folder.back_height_m(*person)
        for visit in sorted(
            self._folder.visits(*person), key=lambda v: abs(v.began_s - record.began_s)
        ):
            with suppress(FootfallError):  # its own record says what is wrong with it
                saved = await self._saved(visit)
                if model := saved.analysed.summary.get("step_model"):
                    options = {
                        "back_height": height_m,
                        "step_model": saved.folder / step_model.FILE,
                    }
                    return options, (height_m, *model.values())
        return {"back_height": height_m}, height_m

    async def analysed(self, record: Record) -> Analysed:
        return (await self._saved(record)).analysed

    async def report(self, record: Record) -> bytes:
        return ((await self._saved(record, report=True)).folder / "report.html").read_bytes()

    async def tables(self, record: Record) -> bytes:
        return await self._submit(_zipped, (await self._saved(record)).folder, record.name)

    async def side_by_side(self, record: Record) -> str:
        visits = []
        for n, visit in enumerate(
            self._folder.visits(record.participant, record.journal.is_simulated), 1
        ):
            try:
                visits.append((str(n), await self.analysed(visit)))
            except FootfallError as error:
                visits.append((str(n), Analysed(error=error.plainly)))
        return await self._submit(participant_page, record.participant, visits)
