"""The capture: one SQLite file of packets, samples, clock readings and marks.

It is written through a write-ahead log, so that no reader can hold the recorder up. Reading gives
only the rows that are sound, and notes the others in `damage`. docs/protocol.md has the format.
"""

import json
import os
import sqlite3
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from footfall.errors import FootfallError, InputError, OutputError
from footfall_edge.detector.config import Config

from . import schema
from .journal import Journal, Mark, custody_mark
from .older import derived_custodies
from .places import is_on_a_network, padded_copy

SAMPLE_BYTES = 12
_BATCH = 2000  # rows
_LOCKED_S = 5  # only another writer, or any user of a format 1 file, can lock it
_SHAPES = {
    "boots": (int, str, int, str),
    "packets": (int, int, bytes),
    "syncs": (int, float, int, float),
    "samples": (int, int, bytes),
    "marks": (int, float, str, str),
    "totals": (str, int, int),
}

Sync = tuple[float, int, float]  # Unix time, the hub's ticks then, and the round trip


@dataclass(frozen=True)
class Boot:
    """One hub, from one start-up to the next."""

    id: int
    hub: str
    settings: dict[str, Any]

    @property
    def config(self) -> Config:
        return Config(**self.settings["detector"])

    @property
    def version(self) -> int:
        """The version of its packets."""
        # A hub that does not name its packets has those of its protocol, which went up to 2.
        return self.settings.get("packets") or min(self.settings.get("protocol", 1), 2)


class Capture:
    def __init__(self, path: Path, *, writing: bool = False) -> None:
        self.path, self._writing = path, writing
        self.damage: Counter[str] = Counter()  # unsound or missing rows, by table
        self._created = writing and not path.exists()
        if not writing and not path.is_file():
            raise InputError(f"there is no capture {path}. Give a recording as SITE=FILE")
        with self._errors():
            if writing:
                path.parent.mkdir(parents=True, exist_ok=True)
            whole = None if writing else padded_copy(path)
            self.missing_bytes = whole[1] if whole else 0  # from the end of a copy cut short
            self._db = _connect(path.absolute(), writing) if whole is None else _in_memory(whole[0])
        try:
            with self._errors():
                self.version = self._check_format()
                if not writing and self.version > 1:
                    self._db.execute("BEGIN")  # read one snapshot, even while a recorder writes
            self._totals = {(name, boot): count for name, boot, count in self._rows("totals")}
        except FootfallError:
            self._db.close()
            raise

    def _check_format(self) -> int:
        kind, version, tables = self._db.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if kind != schema.APPLICATION_ID and (kind or tables or not self._writing):
            raise self._refusal("is not a Footfall capture")
        if version > schema.FORMAT:
            raise self._refusal(f"has format {version}, which needs a later Footfall")
        if tables and (version < 1 or (self._writing and not self.is_intact())):
            raise self._refusal("is damaged")
        return version

    def prepare(self) -> None:
        """Make it ready to be written. Until now it is unchanged."""
        with self._errors():
            # A write-ahead log needs shared memory, which a network's file system cannot give.
            mode = "DELETE" if is_on_a_network(self.path) else "WAL"
            self._db.execute(f"PRAGMA journal_mode = {mode}")
            self._db.execute("PRAGMA synchronous = FULL")
            self._db.execute("PRAGMA wal_autocheckpoint = 1")  # a crash leaves it all in one file
            if self.version < schema.FORMAT:
                first = self._next("marks") if self.version > 1 else 1
                rows = [(i, *mark) for i, mark in enumerate(self._derived_marks(), first)]
                schema.upgrade(self._db, self.version, rows)
                self.version = schema.FORMAT

    def is_intact(self) -> bool:
        """Whether SQLite finds its own structure undamaged."""
        try:
            return self._db.execute("PRAGMA quick_check(1)").fetchall() == [("ok",)]
        except (sqlite3.DatabaseError, UnicodeDecodeError):
            return False

    def close(self) -> None:
        unused = self._created and not (self.version and self._all("SELECT 1 FROM packets LIMIT 1"))
        self._db.close()
        if unused:
            self.path.unlink(missing_ok=True)

    def add_boot(self, settings: dict[str, Any]) -> Boot:
        key = settings["name"], settings["boot"]
        with self._errors(), self._db:
            known = self._all("SELECT id FROM boots WHERE hub = ? AND boot = ?", *key)
            row = known[0][0] if known else self._next("boots")
            schema.insert(self._db, "boots", [(row, *key, json.dumps(settings))])
        return Boot(row, key[0], settings)

    def add_marks(self, *marks: Mark) -> None:
        """All of them or none."""
        journal = self.journal
        marks = tuple(
            Mark(float(t), str(a), x.encode(errors="replace").decode()) for t, a, x in marks
        )
        with self._errors(), self._db:
            rows = [(i, *mark) for i, mark in enumerate(marks, self._next("marks"))]
            schema.insert(self._db, "marks", rows)
        for mark in marks:
            journal.add(mark)

    def store(
        self,
        boot: Boot,
        packets: list[tuple[int, bytes]],
        syncs: list[Sync],
        samples: Sequence[tuple[int, bytes]] = (),
    ) -> None:
        """Store these rows. When this returns, they are on the disk."""
        with self._errors(), self._db:
            schema.insert(self._db, "packets", [(boot.id, *packet) for packet in packets])
            schema.insert(self._db, "syncs", [(boot.id, *sync) for sync in syncs])
            schema.insert(self._db, "samples", [(boot.id, *run) for run in samples])

    def next_number(self, boot: Boot) -> int:
        return self._next("packets", "number", f"WHERE boot = {boot.id}", first=0)

    def next_sample(self, boot: Boot) -> int:
        end = f"first + length(data) / {SAMPLE_BYTES} - 1"
        return self._next("samples", end, f"WHERE boot = {boot.id}", first=0)

    def _next(self, table: str, column: str = "id", where: str = "", first: int = 1) -> int:
        return self._all(f"SELECT coalesce(max({column}) + 1, {first}) FROM {table} {where}")[0][0]

    def boots(self) -> list[Boot]:
        found = []
        for row, hub, _, settings in self._counted("boots"):
            try:
                found.append(Boot(row, hub, json.loads(settings)))
            except ValueError:
                self.damage["boots"] += 1
        return found

    def marks(self) -> list[Mark]:
        return [Mark(*row[1:]) for row in self._counted("marks")]

    @cached_property
    def journal(self) -> Journal:
        return Journal.of([*self.marks(), *self._derived_marks()])

    def _derived_marks(self) -> list[Mark]:
        if not 0 < self.version < schema.FORMAT:
            return []
        boots = self.boots()
        sites = {boot.hub: boot.settings.get("detector", {}).get("site") for boot in boots}
        pings_s = [[sync[0] for sync in self.syncs(boot)] for boot in boots]
        return [custody_mark(c.taken_s, c) for c in derived_custodies(self.marks(), sites, pings_s)]

    def fetched_s(self, hub: str) -> float:
        """All that this hub detected before this time is stored, or is lost for good."""
        ids = [boot.id for boot in self.boots() if boot.hub == hub]
        return max((self.journal.fetched_s.get(boot, 0) for boot in ids), default=0)

    def heard_s(self) -> float:
        """When any of its hubs last answered."""
        return max((sync[0] for boot in self.boots() if (sync := self.last_sync(boot))), default=0)

    def last_sync(self, boot: Boot) -> Sync | None:
        query = f"SELECT {schema.COLUMNS['syncs']} FROM syncs WHERE boot = ? ORDER BY host_s DESC"
        return next((row[1:] for row in self._all(query + " LIMIT 1", boot.id)), None)

    def syncs(self, boot: Boot) -> list[Sync]:
        return [row[1:] for row in self._counted("syncs", boot.id)]

    def packets(self, boot: Boot, first: int = 0) -> Iterator[tuple[int, bytes]]:
        rows = (
            self._rows("packets", boot.id, first - 1)
            if first
            else self._counted("packets", boot.id)
        )
        return (row[1:] for row in rows)

    def samples(self, boot: Boot) -> Iterator[tuple[int, bytes]]:
        """Runs of consecutive samples, each with the number of its first. They may overlap."""
        return (row[1:] for row in self._counted("samples", boot.id))

    def _counted(self, table: str, boot: int = 0) -> Iterator[tuple[Any, ...]]:
        count, unsound = 0, self.damage[table]
        for row in self._rows(table, boot):
            count += 1
            yield row
        if self.version > 1 and not self._writing:
            missing = abs(self._totals.get((table, boot), 0) - count)
            self.damage[table] = max(self.damage[table], unsound + missing)

    def _rows(self, table: str, boot: int = 0, after: float = -1) -> Iterator[tuple[Any, ...]]:
        if not self.version or not schema.has_table(table, self.version):
            return
        query = f"SELECT {schema.COLUMNS[table]}, {'crc' if self.version > 1 else 0} FROM {table}"
        if not boot:
            yield from self._sound(table, self._readable(table, query)[0])
            return
        key = schema.COLUMNS[table].split(", ")[1]
        query += f" WHERE boot = {boot} AND {key} > ? ORDER BY {key} LIMIT {_BATCH}"
        leap = 1
        while leap < 1 << 32:
            rows, failed = self._readable(table, query, after + leap - 1)
            before = after
            for row in self._sound(table, rows):
                if row[0] == boot and row[1] > after:
                    after = row[1]
                    yield row
            if not failed and len(rows) < _BATCH:
                return
            leap = 1 if after > before else 2 * leap  # over a page that cannot be read

    def _readable(self, table: str, query: str, *values: float) -> tuple[list[Any], bool]:
        """The rows up to any damage, and whether there was some."""
        rows: list[Any] = []
        with self._errors():
            try:
                rows.extend(self._db.execute(query, values))
            except (sqlite3.DatabaseError, MemoryError) as error:
                if getattr(error, "sqlite_errorname", "") in ("SQLITE_BUSY", "SQLITE_ERROR"):
                    raise
                self.damage[table] += 1
                return rows, True
        return rows, False

    def _sound(self, table: str, rows: list[Any]) -> Iterator[tuple[Any, ...]]:
        for *values, crc in rows:
            is_shaped = tuple(map(type, values)) == _SHAPES[table]
            if is_shaped and (self.version == 1 or crc == schema.checksum(*values)):
                yield tuple(values)
            else:
                self.damage[table] += 1

    def _all(self, query: str, *values: object) -> list[Any]:
        with self._errors():
            return self._db.execute(query, values).fetchall()

    def _refusal(self, reason: str) -> FootfallError:
        if self._writing:
            return OutputError(
                f"{self.path} {reason}. It is left as it is: record to another file",
                "the record's file cannot be written",
            )
        return InputError(
            f"{self.path} {reason}", "its file is damaged, or is no record of Footfall's"
        )

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
            name = getattr(error, "sqlite_errorname", "")
            if name == "SQLITE_NOTADB":
                hint = (
                    ""
                    if self._writing
                    else ". Give a recording as SITE=FILE, such as left_foot=" + self.path.name
                )
                raise self._refusal("is not a Footfall capture" + hint) from error
            if name.startswith(("SQLITE_IOERR_SHM", "SQLITE_IOERR_LOCK")):
                reason = "is on a file system that cannot share it, such as a network's"
                raise self._refusal(f"{reason}: use a local disk") from error
            if self._writing and name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise OutputError(
                    f"{self.path}: the disk is full or failing ({error}). Nothing more is "
                    "acknowledged, so the hubs keep their packets: free some space and record to "
                    "the same file again",
                    "the disk is full or failing. The hubs keep what they hold, so free some space",
                ) from error
            if name.startswith("SQLITE_BUSY"):
                raise self._refusal("is locked by another program") from error
            if not name or name.startswith(("SQLITE_CORRUPT", "SQLITE_ERROR")):
                raise self._refusal(f"is damaged, or cannot be opened: {error}") from error
            raise self._refusal(
                f"cannot be {'written' if self._writing else 'read'}: {error}"
            ) from error


def as_uri(path: PurePath) -> str:
    """With no host: SQLite refuses one, so a network share's server stays in the path."""
    return "file:///" + quote(path.as_posix().removeprefix("/"), safe="/:")


def _in_memory(image: bytes) -> sqlite3.Connection:
    database = sqlite3.connect(":memory:")
    database.deserialize(image)
    database.text_factory = lambda text: text.decode(errors="replace")
    return database


def _connect(path: Path, writing: bool) -> sqlite3.Connection:
    is_read_only = not (writing or os.access(path.parent, os.W_OK))
    if is_read_only and not Path(f"{path}-wal").exists():  # there is no room for the log's index
        database = sqlite3.connect(f"{as_uri(path)}?immutable=1", uri=True)
    else:
        database = sqlite3.connect(path, timeout=_LOCKED_S)
    database.text_factory = lambda text: text.decode(errors="replace")
    return database
