"""What people declare: the stretches of time that results are grouped by, and who was recorded."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Trial:
    name: str
    start_s: float
    end_s: float
    test: str = ""  # as it was typed; where there is none, the name may be a test's
    measured_m: float | None = None  # how far the person went, by tape or wheel
    course_m: float | None = None  # one way
    condition: str | None = None  # only like conditions are compared; None leaves it to the name
    practice: bool | None = None  # None leaves it to the name
    starts_at_go: bool = False  # its start is the moment at which the person heard "go"
    # Its identity in a capture: its start in Unix time as first marked. No correction changes it.
    marked_s: float = field(default=0, compare=False)
    marked_name: str = field(default="", compare=False)  # before it was numbered or corrected
    repeats_s: float | None = None  # the identity of the try that it was to replace
    is_judged: bool = field(default=False, compare=False)  # somebody has looked at its result
    was_stopped: bool = True

    def counted_from(self, zero_s: float) -> "Trial":
        return replace(self, start_s=self.start_s - zero_s, end_s=self.end_s - zero_s)


def with_own_names(trials: Iterable[Trial]) -> list[Trial]:
    """One with no name gets its number, and a second "TUG" becomes "TUG (2)"."""
    named: dict[str, Trial] = {}
    repeats: dict[str, int] = {}
    for number, trial in enumerate(trials, 1):
        name = typed = trial.name or str(number)
        while name in named:
            repeats[typed] = repeats.get(typed, 1) + 1
            name = f"{typed} ({repeats[typed]})"
        named[name] = replace(trial, name=name)
    return list(named.values())


@dataclass(frozen=True)
class Session:
    """One sitting or one wear period: the time that its custodies cover."""

    number: int
    participant: str
    start_s: float
    end_s: float

    def counted_from(self, zero_s: float) -> "Session":
        return replace(self, start_s=self.start_s - zero_s, end_s=self.end_s - zero_s)


# The option that says the same as each of these fields of a Person.
PERSON_AS_OPTIONS = {
    "age": "age",
    "sex": "sex",
    "back_height_m": "back_height",
    "affected_side": "affected_side",
    "body_height_m": "body_height",
    "weight_kg": "weight",
}


@dataclass(frozen=True)
class Person:
    """What a capture was told of its participant, and of the record as a whole."""

    age: float | None = None
    sex: str | None = None
    back_height_m: float | None = None
    affected_side: str | None = None
    body_height_m: float | None = None
    weight_kg: float | None = None
    sides_swapped: bool = False  # each leg wore the other's hubs
    note: str = ""
    is_withdrawn: bool = False  # the record is in no list and no comparison
