"""A study's manifest: a row for each recording, with its files and whatever else describes it."""

import os
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from footfall.errors import InputError
from footfall.model.notes import Notes
from footfall.model.sites import INPUT_NAMES
from footfall.options import Options
from footfall.readers.table.dates import as_iso
from footfall.readers.table.reader import read_text_rows

_ID_HEADINGS = ("id", "recording", "name")
_CAPTURE = "capture"
_AS_OPTIONS = ("participant", "time_zone", "started_at")
_SEXES = {"f": "female", "female": "female", "m": "male", "male": "male"}
_SIDES = {"l": "left", "left": "left", "r": "right", "right": "right"}
_NO_SIDE = ("none", "neither", "both", "bilateral", "na", "n/a", "-")
_NUMBERS = {"back_height_m": "back_height", "course_m": "course"}
_NUMBERS |= {"body_height_m": "body_height", "weight_kg": "weight"}
_OFFSETS = {f"{site}_offset_s": site for site in INPUT_NAMES}
_OWN = ("visit", "age", "sex", "affected_side", "offset", *_OFFSETS, *_NUMBERS, *_AS_OPTIONS)
FILE_COLUMNS = {"trials_file": "trials", "step_model": "step_model"}  # and the option of each


def safe_name(name: str) -> str:
    """For a file or a folder, in whatever encoding this system names them."""
    encodable = name.encode(sys.getfilesystemencoding(), "backslashreplace")
    return re.sub(r"[^\w-]", "_", os.fsdecode(encodable))[:100]


def _number(name: str, text: str) -> float:
    try:
        return float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise InputError(f"{name} is {text!r}, which is no number") from None


@dataclass(frozen=True)
class Entry:
    name: str
    files: dict[str, list[Path]]  # by site, or under "capture"
    details: dict[str, str]
    own: dict[str, str]  # the cells of the columns that stand for options
    starts: tuple[str, ...] = ()  # every row's `started_at`, which together show day from month

    def options(self, general: Options) -> Options:
        own: dict[str, Any] = {n: self.own[n] for n in _AS_OPTIONS if n in self.own}
        if "started_at" in own:
            own["started_at"] = as_iso(own["started_at"], self.starts)
        for key in self.own.keys() & _NUMBERS:
            own[_NUMBERS[key]] = _number(key, self.own[key])
        if (side := self.own.get("affected_side", "none").lower()) not in _NO_SIDE:
            if side not in _SIDES:
                raise InputError(
                    f"affected_side is {side!r}: write left or right, or leave it empty"
                )
            own["affected_side"] = _SIDES[side]
        offsets = {site: self.own[key] for key, site in _OFFSETS.items() if key in self.own}
        for word in re.sub(r"\s*:\s*", ":", self.own.get("offset", "")).replace(";", " ").split():
            site, _, offsets[site] = word.partition(":")
            if site not in INPUT_NAMES:
                raise InputError(f"offset is {word!r}: write it as in right_foot:0.25")
        for site, text in offsets.items():
            per_site = own.setdefault("per_site", dict(general.per_site or {}))
            per_site[site] = {**per_site.get(site, {}), "offset": _number("the offset", text)}
        # Studies code these in many ways, and such a column is no reason to refuse a recording.
        if sex := _SEXES.get(self.own.get("sex", "").lower()):
            own["sex"] = sex
        if re.fullmatch(r"(1[01]\d|[1-9]\d?)([.,]\d+)?", age := self.own.get("age", "")):
            own["age"] = float(age.replace(",", "."))
        own |= {name: self.own[key] for key, name in FILE_COLUMNS.items() if key in self.own}
        return replace(general, **own)

    @property
    def participant(self) -> str:
        return self.own.get("participant", "")

    @property
    def visit(self) -> str:
        return self.own.get("visit", "")

    @property
    def is_capture(self) -> bool:
        return _CAPTURE in self.files

    @property
    def folder(self) -> str:
        return safe_name(self.name)

    @property
    def inputs(self) -> Path | dict[str, list[Path]]:
        if _CAPTURE not in self.files:
            return self.files
        if sum(map(len, self.files.values())) > 1:
            raise InputError("a capture is analysed alone, with no other file")
        return self.files[_CAPTURE][0]


def read_manifest(source: Path | pd.DataFrame, notes: Notes) -> list[Entry]:
    """Paths are relative to the manifest. Several files of one site are joined with a `+`."""
    if isinstance(source, Path):
        title, base = str(source), source.parent
    else:
        title, base = "the manifest", Path()
    rows = [row for row in read_text_rows(source, notes) if any(row)]
    keys = [[heading.strip().lower().replace(" ", "_") for heading in row] for row in rows[:20]]
    top = next((i for i, row in enumerate(keys) if {*INPUT_NAMES, _CAPTURE} & set(row)), len(rows))
    name_key = next((key for key in _ID_HEADINGS if rows[top + 1 :] and key in keys[top]), None)
    if not name_key:
        raise InputError(
            f"{title} needs an id column, a column of files for each site (left_foot, ...) or one "
            "called capture, and a row for each recording"
        )
    entries: dict[str, Entry] = {}
    for row in rows[top + 1 :]:
        files, details, own, name = {}, {}, {}, ""
        for key, heading, cell in zip(
            keys[top], rows[top], row + [""] * len(keys[top]), strict=False
        ):
            if key == name_key:
                name = cell
            elif key not in (*INPUT_NAMES, _CAPTURE):
                details[heading] = cell
                if cell and key in (*_OWN, *FILE_COLUMNS):
                    own[key] = str((base / cell).absolute()) if key in FILE_COLUMNS else cell
            elif cell:
                names = [cell] if (base / cell).exists() else cell.split("+")
                files[key] = [(base / part.strip()).absolute() for part in names]
        if not (name or files):
            continue  # such as a row of units
        entry = Entry(name, files, details, own)
        if not name or entry.folder.casefold() in entries:
            raise InputError(f"{title}: each row needs an id of its own, and {name!r} is not")
        entries[entry.folder.casefold()] = entry
    starts = tuple(entry.own.get("started_at", "") for entry in entries.values())
    return [replace(entry, starts=starts) for entry in entries.values()]
