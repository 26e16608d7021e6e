"""The folder of a clinic: a capture for each visit and each week. They are the only record."""

import itertools
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from pathlib import Path

from filelock import FileLock, Timeout

from footfall.bridge.wear import LONGEST_NAME_BYTES
from footfall.capture.database import Capture
from footfall.capture.journal import Journal
from footfall.errors import FootfallError, InputError, OutputError
from footfall.model.calendar import zone_named
from footfall.model.custody import Custody, Purpose
from footfall.output import files
from footfall.study.manifest import safe_name

_NAME_LETTERS = 40


@dataclass(frozen=True)
class Record:
    """A capture, as it was when its file had this `stamp`."""

    path: Path
    stamp: tuple[int, int]
    journal: Journal = field(default_factory=Journal)
    fetched_s: dict[str, float] = field(default_factory=dict)  # by hub
    heard_s: float = 0  # when any of its hubs last answered
    fault: str = ""  # why it cannot be read

    @classmethod
    def read(cls, path: Path, stamp: tuple[int, int]) -> "Record":
        try:
            with closing(Capture(path)) as capture:
                fetched_s = {hub: capture.fetched_s(hub) for hub, _ in capture.journal.held}
                return cls(path, stamp, capture.journal, fetched_s, capture.heard_s())
        except FootfallError as error:
            return cls(path, stamp, fault=error.plainly)

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def participant(self) -> str:
        return self.journal.participant

    @property
    def is_week(self) -> bool:
        return self.journal.purpose == Purpose.WEEK

    @property
    def counts(self) -> bool:
        return bool(self.journal.purpose) and not self.journal.person.is_withdrawn

    @property
    def began_s(self) -> float:
        return next((c.taken_s for c in self.journal.custodies), 0) or self.journal.began_s or 0

    @property
    def zone(self) -> tzinfo | None:
        return zone_named(self.journal.zone) if self.journal.zone else None

    def local(self, time_s: float) -> str:
        return f"{datetime.fromtimestamp(time_s, self.zone):%Y-%m-%d %H:%M}"

    @property
    def open_custodies(self) -> list[Custody]:
        """Of a week that is still out, or of a visit that was never finished."""
        return [custody for custody in self.journal.custodies if not custody.until]


class Folder:
    def __init__(self, path: Path) -> None:
        with files.staged(path):  # which makes it, and shows that it can be written
            self.path = path
        self._known: dict[Path, Record] = {}

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """The system frees the lock if its server is killed."""
        lock = FileLock(self.path / ".footfall-clinic.lock", blocking=False, thread_local=False)
        try:
            lock.acquire()
        except Timeout:
            raise OutputError(
                f"another footfall clinic is serving {self.path}. Use its page, or stop it"
            ) from None
        try:
            yield
        finally:
            lock.release()

    def records(self) -> list[Record]:
        """Oldest first, with those that are withdrawn or cannot be read."""
        known = {}
        for path in self.path.glob("*.db"):
            with suppress(FileNotFoundError):
                status, last = path.stat(), self._known.get(path)
                stamp = status.st_mtime_ns, status.st_size
                known[path] = last if last and last.stamp == stamp else Record.read(path, stamp)
        self._known = known
        return sorted(known.values(), key=lambda record: record.began_s)

    def visits(self, participant: str, is_simulated: bool) -> list[Record]:
        """Those that may teach, or be compared with, another record of theirs."""
        return [
            record
            for record in self.records()
            if record.counts and participant and not record.is_week
            if (record.participant, record.journal.is_simulated) == (participant, is_simulated)
        ]

    def back_height_m(self, participant: str, is_simulated: bool) -> float | None:
        people = [visit.journal.person for visit in self.visits(participant, is_simulated)]
        return next(filter(None, (person.back_height_m for person in reversed(people))), None)

    def named(self, name: str) -> Record:
        for record in self.records():
            if record.name == name:
                return record
        raise InputError("there is no record of that name")

    def identifier(self, typed: str) -> str:
        """As it was first spelt, so that "p01" does not begin a second record beside "P01"."""
        typed = " ".join(typed.split())
        if not typed:
            raise InputError("give the participant an identifier")
        if not typed.isprintable() or len(typed.encode()) > LONGEST_NAME_BYTES:
            raise InputError(f"an identifier has up to {LONGEST_NAME_BYTES} plain letters")
        known = (record.participant for record in self.records() if record.counts)
        return next((name for name in known if name.casefold() == typed.casefold()), typed)

    def new_path(self, participant: str, purpose: Purpose, now_s: float) -> Path:
        day = datetime.fromtimestamp(now_s).date()
        stem = f"{purpose}-{safe_name(participant)[:_NAME_LETTERS]}-{day}"
        names = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
        paths = (self.path / f"{name}.db" for name in names)
        return next(p for p in paths if not (p.exists() or p.with_suffix("").exists()))
