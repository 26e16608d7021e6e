"""Axivity's binary .cwa files. cwa-reader-rs reads them, a run of sound sectors at a time."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from footfall.errors import InputError
from footfall.model.arrays import Bools, Floats, Ints
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.output.text import counted
from footfall.readers.table.frames import PiecewiseTable
from footfall.readers.table.headings import Column

_HEADER_BYTES, _SECTOR_BYTES = 1024, 512
_ROWS_A_SECTOR = 40  # with a gyro
_UNITS = {"acc": "g", "gyro": "deg/s"}
_MARK = np.frombuffer(b"AX\xfc\x01", "<u2")
_LONGEST_SECTOR_S = 21  # 120 samples at the slowest rate, and the rounding of its stamps


def is_cwa(head: bytes) -> bool:
    return head.startswith(b"MD\xfc\x03")


def _examined(sectors: Ints) -> tuple[Bools, Bools]:
    """Which are sound, and which follow on from the one before. A sector's words add up to zero."""
    words = sectors[:, :9].astype(np.int64)
    number, stamp = words[:, 5] | words[:, 6] << 16, words[:, 7] | words[:, 8] << 16
    year, month, day = stamp >> 26, stamp >> 22 & 15, stamp >> 17 & 31
    hour, minute, second = stamp >> 12 & 31, stamp >> 6 & 63, stamp & 63
    months = (12 * (year + 30) + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    is_sound = (words[:, :2] == _MARK).all(axis=1) & (sectors.sum(axis=1, dtype=np.uint16) == 0)
    is_sound &= (dates.astype("datetime64[M]") == months) & (month >= 1) & (month <= 12)
    is_sound &= (hour < 24) & (minute < 60) & (second < 60)
    steps_s = np.diff(((dates.astype(np.int64) * 24 + hour) * 60 + minute) * 60 + second)
    # A sector that is stamped before both of its neighbours, or after both, has a wrong stamp.
    before_s, after_s = np.append(1, steps_s), np.append(steps_s, 1)
    is_between = np.append(False, is_sound[:-1]) & np.append(is_sound[1:], False)
    is_stray = (before_s < 0) | ((after_s < 0) & (before_s >= _LONGEST_SECTOR_S))
    is_sound &= ~(is_stray & is_between & (before_s + after_s >= 0))
    follows = is_sound[:-1] & is_sound[1:] & (np.diff(number) == 1)
    return is_sound, np.append(False, follows & (steps_s >= 0) & (steps_s < _LONGEST_SECTOR_S))


class CwaTable(PiecewiseTable):
    def _pieces(self, path: Path, rows: int) -> Iterator[pd.DataFrame]:
        count, self._cut_bytes = divmod(path.stat().st_size - _HEADER_BYTES, _SECTOR_BYTES)
        step, sound, written = max(1, rows // _ROWS_A_SECTOR), 0, 0
        with path.open("rb") as file, tempfile.TemporaryDirectory() as scratch:
            header = file.read(_HEADER_BYTES)
            for first in range(0, count, step):
                # The library times a sector's samples by its neighbours, so one more is read on
                # each side. It must see no neighbour that is unsound or far off.
                start, stop = max(0, first - 1), min(first + step, count)
                file.seek(_HEADER_BYTES + start * _SECTOR_BYTES)
                data = file.read((min(stop + 1, count) - start) * _SECTOR_BYTES)
                sectors = np.frombuffer(data, "<u2").reshape(-1, _SECTOR_BYTES // 2)
                is_sound, follows = _examined(sectors)
                is_written = sectors.min(axis=1) != sectors.max(axis=1)
                for last in np.flatnonzero(is_written[first - start : stop - start])[-1:]:
                    written = first + int(last) + 1  # blank sectors after that are only unused
                for run in np.split(np.arange(len(sectors)), np.flatnonzero(~follows)[1:]):
                    own = np.flatnonzero((start + run >= first) & (start + run < stop))
                    if len(own) and is_sound[run[0]]:
                        Path(scratch, "run.cwa").write_bytes(header + sectors[run].tobytes())
                        sound, self.done = sound + len(own), stop / count
                        yield _read(Path(scratch, "run.cwa"), own, path)
        self._unsound = written - sound
        if not sound:
            raise InputError(f"{path} is a damaged .cwa file, with no sound sector of samples")

    def chunks(self, columns: Sequence[Column], notes: Notes) -> Iterator[Floats]:
        yield from super().chunks(columns, notes)
        if self._unsound:
            cause = (
                f"it is damaged in {counted(self._unsound, 'sector')}, whose samples are left out"
            )
            notes.doubt(Code.DAMAGED, cause, source=self.name)
        if self._cut_bytes:
            cause = "it ends in the middle of a sector, as a copy that was cut short"
            notes.doubt(Code.DAMAGED, cause, source=self.name)


def _read(run: Path, sectors: Ints, original: Path) -> pd.DataFrame:
    try:
        from cwa_reader_rs import blocks, read_cwa_file
    except ImportError:
        raise InputError(
            f"{original} needs the package cwa-reader-rs, which has no wheel for an Intel Mac. "
            "Export the file as CSV from Axivity's own software, or install Rust and that package"
        ) from None
    try:
        piece = read_cwa_file(
            str(run), cut=blocks(int(sectors[0]), int(sectors[-1]) + 1), include_magnetometer=False,
            include_temperature=False, include_light=False, include_battery=False,
        )  # fmt: skip
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{original} is a damaged .cwa file: {error}") from error
    return piece.rename(columns=lambda name: f"{name} ({_UNITS[name[:-2]]})")
