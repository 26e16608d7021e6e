"""Open a table, whatever holds it."""

import csv
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from footfall.errors import InputError
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.readers.vendors.axivity import CwaTable, is_cwa

from . import limits
from .frames import ParquetTable, from_frame, from_workbook, workbook_rows
from .table import Table
from .text import TextTable, encoding_of

Progress = Callable[[str, float], None]  # what is being done, and the share of it that is done

_NOT_TABLES = {
    b"SQLite format": "is a capture: give it alone, without SITE=",
    b"\xd0\xcf\x11\xe0": "is an old Excel workbook: save it as xlsx or CSV",
    b"\x89HDF": "is an HDF5 file: export it as CSV or Parquet",
    b"\x1f\x8b": "is compressed: unpack it first",
}


def silently(task: str, done: float) -> None:
    """The `Progress` that tells nobody."""


def open_table(source: Path | pd.DataFrame, name: str = "the table", kind: str = "") -> Table:
    """`kind` is "imu" or "markers", for a file that may hold both."""
    if isinstance(source, pd.DataFrame):
        return from_frame(source, name)
    head = read_head(source)
    for magic, reason in _NOT_TABLES.items():
        if head.startswith(magic):
            raise InputError(f"{source} {reason}")
    if head.startswith(b"PAR1"):
        return ParquetTable(source)
    if is_cwa(head):
        return CwaTable(source)
    is_workbook = head.startswith(b"PK\3\4")
    return from_workbook(source, kind) if is_workbook else TextTable(source, head, kind)


def read_text_rows(source: Path | pd.DataFrame, notes: Notes) -> list[list[str]]:
    """A small table that is mostly text, such as a manifest, with its headings as a row."""
    if isinstance(source, pd.DataFrame):
        cells = source.astype(object).fillna("").astype(str)
        return [list(map(str, source.columns)), *cells.to_numpy().tolist()]
    path, head = source, read_head(source)
    if head.startswith(b"PK\3\4"):
        return workbook_rows(path)
    if path.stat().st_size > limits.MAX_TEXT_TABLE_BYTES:
        raise InputError(f"{path} is larger than {limits.MAX_TEXT_TABLE_BYTES // 10**6} MB")
    data = path.read_bytes()
    if not (encoding := encoding_of(data)).startswith("utf"):
        cause = f"it is not in UTF-8, and is read as {encoding}"
        remedy = "if its names look wrong, save it as CSV UTF-8"
        notes.doubt(Code.ENCODING, cause, remedy=remedy, source=str(path))
    lines = data.decode(encoding, "replace").replace("\x1a", "").splitlines(keepends=True)
    separator = max(",;\t", key=lambda mark: sum(mark in line for line in lines))
    try:
        return [
            [cell.strip() for cell in row]
            for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)
        ]
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as a table: {error}") from error


def read_head(path: Path) -> bytes:
    """The first bytes of a file, after checking that it is one that can be read."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file")
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise InputError(f"{path} is larger than {limits.MAX_FILE_BYTES // 10**9} GB: split it")
        with path.open("rb") as file:
            head = file.read(65_536)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from error
    if not head.strip():
        raise InputError(f"{path} is empty")
    return head
