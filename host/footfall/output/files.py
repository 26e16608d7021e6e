"""Write files whole or not at all, and never over an input or a stranger's file."""

import csv
import hashlib
import json
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from footfall.errors import OutputError
from footfall.version import version

_ROWS_AT_ONCE = 10_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LIST_START = ',\n "files": '


def write_csv(
    table: pd.DataFrame, path: Path, free_text: bool = False, free_columns: Iterable[str] = ()
) -> None:
    """`free_text` says that any heading or cell may come from users; `free_columns`, only these."""
    table = table.assign(**{name: table[name].map(inert) for name in free_columns if name in table})
    if free_text:
        table = table.map(inert).rename(columns=inert)
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")  # twice as fast as pandas' own
        writer.writerow(table.columns)
        for start in range(0, len(table), _ROWS_AT_ONCE):
            part = table.iloc[start : start + _ROWS_AT_ONCE]
            writer.writerows(
                zip(*(c.to_numpy(object, na_value=None) for _, c in part.items()), strict=True)
            )


def inert(cell: object) -> object:
    """Keep a spreadsheet from running a text as a formula."""
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return cell if re.fullmatch(r"[-+][\d.]+", cell) else "'" + cell
    return cell


def as_typed(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and inert(cell[1:]) == cell else cell


def write_record(content: Mapping[str, object], path: Path) -> None:
    """A JSON file that says that Footfall wrote it, and which version did."""
    signed = {"footfall": version(), **content}
    path.write_text(json.dumps(signed, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def write_private(path: Path, content: bytes) -> None:
    """A file that only this user can read."""
    with staged(path.parent) as stage:
        (stage / path.name).touch(mode=0o600)
        (stage / path.name).write_bytes(content)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _read_record(path: Path) -> dict[str, Any] | None:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return content if isinstance(content, dict) and list(content)[:1] == ["footfall"] else None


def _ours(folder: Path, names: Iterable[str], record: str) -> set[str]:
    """Those of the files that the record shows to be Footfall's, and unchanged since."""
    present = [name for name in names if (folder / name).is_file()]
    if not present or (content := _read_record(folder / record)) is None:
        return set()
    if not isinstance(listed := content.get("files"), dict):
        return set()
    return {record, *(name for name in present if listed.get(name) == _digest(folder / name))}


def check_writable(
    folder: Path, names: Iterable[str], record: str | None, inputs: Iterable[Path]
) -> None:
    """Refuse if these would replace an input, or a file that `record` does not list as ours."""
    if folder.exists() and not folder.is_dir():
        raise OutputError(f"{folder} is a file, and results need a folder")
    present = [name for name in names if (folder / name).exists()]
    for source in inputs:
        if any(source.exists() and source.samefile(folder / name) for name in present):
            raise OutputError(
                f"writing there would overwrite the input {source}: choose another place"
            )
    ours = _ours(folder, present, record) if record else set()
    for name in present:
        if (folder / name).is_dir() or (record and name not in ours):
            raise OutputError(
                f"{folder / name} is not from Footfall, or has been changed since, and would be "
                "overwritten: move it, or choose another place"
            )


@contextmanager
def staged(folder: Path, replaces: Iterable[str] = (), record: str | None = None) -> Iterator[Path]:
    """A folder to write in. Its files move into `folder` only once all have been written.

    `record` names the JSON file among them that lists the others. Only what the old record vouches
    for is replaced; and of that, what is named in `replaces` and not written again is removed.
    """
    stage = None
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        # On Windows, files made under mkdtemp would stay closed to every other user.
        stage = nearest / f".footfall-{secrets.token_hex(6)}"
        stage.mkdir()
        yield stage
        names = {path.name for path in stage.iterdir()}
        if record:
            check_writable(folder, names, record, [])
            _list_files(stage, record)
            names |= _ours(folder, replaces, record)
        folder.mkdir(parents=True, exist_ok=True)
        # A summary vouches for the files beside it, so it moves last.
        written = sorted(stage.iterdir(), key=lambda path: path.name == record)
        _exchange(written, folder, names, stage / ".old")
    except OSError as error:
        in_use = f". If {error.filename} is open in another program, close it"
        hint = in_use if isinstance(error, PermissionError) and error.filename2 else ""
        raise OutputError(f"cannot write to {folder}: {error.strerror}{hint}") from error
    finally:
        if stage:
            shutil.rmtree(stage, ignore_errors=True)


def _list_files(stage: Path, record: str) -> None:
    """Add the files' digests to the record.

    They are added as text, since a week's summary is slow to parse and write again.
    """
    digests = {path.name: _digest(path) for path in sorted(stage.iterdir()) if path.name != record}
    text = (
        (stage / record).read_text(encoding="utf-8").partition(_LIST_START)[0].removesuffix("\n}\n")
    )
    (stage / record).write_text(f"{text}{_LIST_START}{json.dumps(digests)}\n}}\n", encoding="utf-8")


def _exchange(written: list[Path], folder: Path, names: set[str], aside: Path) -> None:
    """Move the new files in, or else put all the old ones back.

    Windows will not move a file that Excel has open.
    """
    if len(names) == 1 and written:
        written[0].replace(folder / written[0].name)
        return
    aside.mkdir()
    moves = [(folder / name, aside / name) for name in sorted(names) if (folder / name).exists()]
    done = []
    try:
        for source, target in moves + [(path, folder / path.name) for path in written]:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
