"""Split a column's heading into words and a unit."""

import math
import re
from dataclasses import dataclass

from footfall.model.arrays import G

from .cells import tidy

# For each quantity, each unit's size in s, m/s^2, deg/s, m or deg, and how else it is spelled.
_UNITS: dict[str, dict[str, tuple[float, str]]] = {
    "time": {
        "s": (1, "sec|secs|second|seconds"),
        "ms": (1e-3, "msec|millis|millisecond|milliseconds"),
        "100us": (1e-4, "0.1ms"),
        "us": (1e-6, "usec|micros|microsecond|microseconds"),
        "100ns": (1e-7, "hectonanoseconds"),
        "ns": (1e-9, "nanos|nanosecond|nanoseconds"),
        "min": (60, "minutes"),
    },
    "acc": {
        "m/s^2": (1, "m/s2|m/s/s|ms-2|ms2|mps2|mss|m/sec2"),
        "g": (G, "gs"),
        "mg": (G / 1000, "millig"),
        "cm/s^2": (0.01, "cm/s2"),
        "mm/s^2": (0.001, "mm/s2"),
        "ft/s^2": (0.3048, "ft/s2"),
    },
    "gyr": {
        "deg/s": (1, "dps|degs|degs-1|deg/sec|degrees/s|degrees/sec|degrees/second|degree/s"),
        "rad/s": (math.degrees(1), "rads|rads-1|rad/sec|radians/s|radians/second|radps"),
        "mdeg/s": (1e-3, "mdps"),
        "rpm": (6, "rev/min"),
    },
    "mag": {"ut": (1, "microtesla|mt|nt|gauss|mgauss|localflux|a.u")},
    "length": {
        "m": (1, "meter|meters|metre|metres"),
        "cm": (0.01, "centimeters|centimetres"),
        "mm": (0.001, "millimeters|millimetres"),
    },
    "angle": {"deg": (1, "degree|degrees"), "rad": (math.degrees(1), "radian|radians")},
}
_AXIS_ATTACHED = re.compile(r"(a|g|w|m|acc|accel\w*|gyr|gyro\w*|mag|magn\w*|gravity)([xyz])")
_SPELLINGS = {
    spelling: (quantity, name)
    for quantity, units in _UNITS.items()
    for name, (_, others) in units.items()
    for spelling in [name.replace("^", ""), *others.split("|")]
}


def size_of(quantity: str, unit: str) -> float:
    return _UNITS[quantity][unit][0]


def known_unit(text: str) -> tuple[str, str] | None:
    """The quantity that a unit measures, and its usual spelling."""
    text = tidy(text).lower().replace("\N{GREEK SMALL LETTER MU}", "u").replace("°", "deg")
    return _SPELLINGS.get(re.sub(r"[\s^()\[\]{}*·_]", "", text).strip("."))


def words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()))


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    words: tuple[str, ...]
    quantity: str | None  # what the unit measures, if it is a known one
    unit: str  # as written, if it is not
    owner: str = ""  # what the lines above say of its sensor

    @classmethod
    def parse(cls, index: int, heading: str, unit: str = "", owner: str = "") -> "Column":
        name, inline = _split_unit(heading.lstrip("#%/ "))
        written = inline or unit.strip("[] ")
        quantity, written = known_unit(written) or (None, written)
        return cls(index, heading, words_of(name), quantity, written, owner)

    @property
    def squashed(self) -> str:
        return "".join(self.words)


def split_axis(column: Column) -> tuple[list[str], str] | None:
    """A heading's other words, and its axis."""
    words = [word for word in column.words if word != "axis"]
    for i in reversed(range(len(words))):
        attached = _AXIS_ATTACHED.fullmatch(words[i])
        if attached or words[i] in ("x", "y", "z"):
            return [*words[:i], *([attached[1]] if attached else []), *words[i + 1 :]], words[i][-1]
    if column.quantity and words and words[-1][-1] in "xyz":  # as in ASX (deg/s)
        return [*words[:-1], words[-1][:-1]], words[-1][-1]
    return None


def without_unit(heading: str) -> str:
    return _split_unit(heading.lstrip("#%/ "))[0]


def _split_unit(heading: str) -> tuple[str, str]:
    if (found := re.fullmatch(r"(.+?)\s*[(\[{](.*)[)\]}]", heading)) and not re.fullmatch(
        "[xyzw]", found[2].lower()
    ):
        return found[1], found[2]
    for separator in re.finditer(r"\s+in\s+|[\s_/,]+", heading):
        if separator.start() and known_unit(heading[separator.end() :]):
            return heading[: separator.start()], heading[separator.end() :]
    return heading, ""
