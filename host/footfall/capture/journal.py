"""A capture's marks, parsed once. No other module reads a mark's text."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum, auto
from typing import Any, NamedTuple

from footfall.model.custody import Custody, Purpose
from footfall.model.periods import Person


class Action(StrEnum):
    """docs/protocol.md gives the text of each."""

    RECORD = auto()
    COLLECT = auto()
    END = auto()
    CUSTODY = auto()
    START = auto()
    STOP = auto()
    TOGGLE = auto()
    NAME = auto()
    NOTE = auto()
    DECLARE = auto()
    CORRECT = auto()
    FETCHED = auto()
    LOG = auto()
    LOGGED = auto()
    VERSION = auto()
    ZONE = auto()
    RAW = auto()


class Mark(NamedTuple):
    """Something that happened to a recording, as it is stored."""

    time_s: float
    action: str
    text: str = ""


class Statement(NamedTuple):
    """What was said of the person, or of the trial that was marked at `trial_s`."""

    time_s: float
    said: Mapping[str, Any]
    trial_s: float | None = None
    is_correction: bool = False

    @property
    def mark(self) -> Mark:
        said = {**self.said, **({} if self.trial_s is None else {"trial_s": self.trial_s})}
        action = Action.CORRECT if self.is_correction else Action.DECLARE
        return Mark(self.time_s, action, json.dumps(said, ensure_ascii=False))


def custody_mark(time_s: float, custody: Custody) -> Mark:
    return Mark(time_s, Action.CUSTODY, json.dumps(asdict(custody), ensure_ascii=False))


@dataclass
class Journal:
    """What the marks add up to. A later one overrules an earlier, and none is ever erased."""

    held: dict[tuple[str, float], Custody] = field(default_factory=dict)  # by hub and `taken_s`
    trial_marks: list[Mark] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    notes: list[Mark] = field(default_factory=list)
    fetched_s: dict[int, float] = field(default_factory=dict)  # by a boot's `id`, as are these:
    logged_s: dict[int, float] = field(default_factory=dict)  # in the order of their hub's log
    restarts_s: dict[int, float] = field(default_factory=dict)  # from the wearer's diary
    log_offsets: dict[str, int] = field(default_factory=dict)  # by a log's name
    versions: list[str] = field(default_factory=list)
    zone: str = ""
    raw_since_s: float = math.inf
    began_s: float | None = None
    ended_s: float = -math.inf  # of the last recording or collection that was not killed
    unreached: str = ""  # the hubs that it never reached
    _named: str = ""
    _reassigned: str = ""

    @classmethod
    def of(cls, marks: Iterable[Mark]) -> "Journal":
        journal = cls()
        for mark in marks:
            journal.add(mark)
        return journal

    def add(self, mark: Mark) -> None:
        time_s, action, text = mark
        self.began_s = self.began_s or time_s
        match action:
            case Action.RECORD | Action.COLLECT:
                self._named = self._named or text
            case Action.END:
                self.ended_s, self.unreached = time_s, text
            case Action.CUSTODY:
                custody = Custody.from_stored(json.loads(text))
                self.held[custody.hub, custody.taken_s] = custody
                self._named = self._named or custody.participant
            case Action.START | Action.STOP | Action.NAME:
                self.trial_marks.append(mark)
            case Action.NOTE:
                self.notes.append(mark)
            case Action.DECLARE | Action.CORRECT:
                said = json.loads(text)
                trial_s = said.pop("trial_s", None)
                self.statements.append(Statement(time_s, said, trial_s, action == Action.CORRECT))
                self._reassigned = said.get("participant", self._reassigned)
                if "boot" in said:
                    self.restarts_s[said["boot"]] = said["unix_s"]
            case Action.FETCHED:
                self.fetched_s[int(text)] = max(time_s, self.fetched_s.get(int(text), time_s))
            case Action.LOGGED:
                self.logged_s.setdefault(int(text), time_s)
            case Action.LOG:
                name, offset = text.split()
                self.log_offsets[name] = int(offset)
            case Action.VERSION if text not in self.versions:
                self.versions.append(text)
            case Action.ZONE:
                self.zone = self.zone or text
            case Action.RAW:
                self.raw_since_s = min(self.raw_since_s, time_s)

    @property
    def custodies(self) -> list[Custody]:
        """Those that count, in order."""
        return sorted((c for c in self.held.values() if not c.is_void), key=lambda c: c.taken_s)

    def last_custody(self, hub: str) -> Custody | None:
        return next((c for c in reversed(self.custodies) if c.hub == hub), None)

    @property
    def participant(self) -> str:
        return self._reassigned or self._named

    def wearer(self, custody: Custody) -> str:
        return self._reassigned or custody.participant

    @property
    def purpose(self) -> Purpose | None:
        """None until a hub has been handed over."""
        return next((custody.purpose for custody in self.custodies), None)

    @property
    def is_simulated(self) -> bool:
        return any(custody.is_simulated for custody in self.held.values())

    @property
    def person(self) -> Person:
        known = {k: v for s in self.statements if s.trial_s is None for k, v in s.said.items()}
        return Person(**{f.name: known[f.name] for f in fields(Person) if f.name in known})
