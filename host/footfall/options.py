"""Every option of an analysis, for Python and the command line. `keywords` repeats their types."""

import difflib
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date, timedelta, tzinfo
from pathlib import Path
from typing import Any

from .errors import InputError

READING, PERIODS, LEGS, TURNS, HEADSET, STRAIGHTS, MARKERS = (
    "reading",
    "which walking",
    "feet and ankles",
    "trunk and head",
    "headset",
    "straight walks",
    "markers",
)


HIGHEST_BACK_M = 1.35  # that of someone 2.2 m tall. Anything more is a body's height


def _option(default: Any, group: str, about: str, *choices: str, **more: Any) -> Any:
    """`more` may give the `kind` of a value that defaults to None, and its `least` and `most`."""
    kind = more.pop("kind", str if choices else type(default))
    details = {"group": group, "about": about, "choices": choices, "kind": kind, **more}
    return field(default=default, metadata=details)


@dataclass(frozen=True, kw_only=True)
class Options:
    rate: float | None = _option(
        None, READING, "samples a second, where a file does not say", kind=float, least=1
    )
    time_unit: str | None = _option(
        None, READING, "the unit of the time column", "s", "ms", "100us", "us", "100ns", "ns"
    )
    offset: float | None = _option(
        None, READING, "seconds to add to one site's times, if its logger was started apart",
        kind=float, least=-1e10, most=1e10, form="SITE:SECONDS",
    )  # fmt: skip
    acc_unit: str | None = _option(
        None, READING, "the unit of the accelerometer", "m/s^2", "g", "mg"
    )
    gyr_unit: str | None = _option(
        None, READING, "the unit of the gyro", "deg/s", "rad/s", "mdeg/s"
    )
    acc_range: float | None = _option(
        None, READING, "the accelerometer is in raw counts, and 32768 is this many g",
        kind=float, least=1,
    )  # fmt: skip
    gyr_range: float | None = _option(
        None, READING, "the gyro is in raw counts, and 32768 is this many deg/s "
        "(2293.76 for an ST chip set to 2000)", kind=float, least=100,
    )  # fmt: skip
    gyr_scale: float | None = _option(
        None, READING, "multiply the gyro by this, if it was converted with the wrong range",
        kind=float, least=0.01, most=100,
    )  # fmt: skip
    invert_acc: bool = _option(False, READING, "the accelerometer reads -1 g upwards, as on iOS")
    columns: Mapping[str, str] | None = _option(
        None, READING, "which column holds what, such as gyr_x=Wx, gyr_y=-Wz or left_heel=M7",
        kind=dict, form="WHAT=NAME",
    )  # fmt: skip
    select: Mapping[str, str] | None = _option(
        None, READING, "read only the rows with this value, such as DeviceName=WT-A",
        kind=dict, form="COLUMN=VALUE",
    )  # fmt: skip
    calibration: Mapping[str, str | os.PathLike[str]] | None = _option(
        None, READING, "a file from footfall calibrate", kind=dict, form="SITE=CHIP.json"
    )
    length_unit: str | None = _option(
        None, READING, "the unit of poses and markers", "m", "cm", "mm"
    )
    angle_unit: str | None = _option(
        None, READING, "the unit of a pose's yaw and pitch", "deg", "rad"
    )
    up: str | None = _option(
        None, READING, "the vertical of poses and markers", "x", "y", "z", "-x", "-y", "-z"
    )

    per_site: Mapping[str, Mapping[str, Any]] | None = _option(
        None, "", "reading options for one site each", kind=dict
    )

    start: float | None = _option(
        None, PERIODS, "leave out what came before this many seconds", kind=float, least=0
    )
    end: float | None = _option(
        None, PERIODS, "leave out what came after this many seconds", kind=float, least=0
    )
    trials: Any = _option(None, PERIODS, "a table of trial, start_s and end_s", kind=str)  # noqa: RUF009
    skip_earlier: bool = _option(
        True, PERIODS, "count only what a capture's hubs saw while its participant had them"
    )
    time_zone: str | None = _option(
        None, PERIODS, "the wearer's zone, as Europe/Berlin, to date UTC or Unix times",
        kind=str, form="ZONE",
    )  # fmt: skip
    started_at: str | None = _option(
        None, PERIODS, "the first sample's local time, as 2026-03-02T09:15, if files lack it",
        kind=str, form="DATE",
    )  # fmt: skip
    participant: str | None = _option(
        None, PERIODS, "who was recorded, for the report", kind=str, form="ID"
    )
    age: float | None = _option(
        None, PERIODS, "in years, for the tests' reference values", kind=float, least=1, most=120
    )
    sex: str | None = _option(None, PERIODS, "for the tests' reference values", "female", "male")
    body_height: float | None = _option(
        None, PERIODS, "in metres, for the six minutes' reference value",
        kind=float, least=0.5, most=2.5, form="M",
    )  # fmt: skip
    weight: float | None = _option(
        None, PERIODS, "in kilograms, for the same", kind=float, least=5, most=400, form="KG"
    )
    affected_side: str | None = _option(
        None, PERIODS, "the leg that a stroke or an injury affects", "left", "right"
    )
    course: float | None = _option(
        None, PERIODS, "the marked course's metres, one way, for each trial that has none",
        kind=float, least=1, most=1000, form="M",
    )  # fmt: skip
    swap_sides: bool = _option(False, PERIODS, "each leg wore the other's sensors")
    session: int | None = _option(
        None, PERIODS, "only this one of a capture's sessions, from 1", kind=int, least=1
    )

    displacement: str = _option("3d", LEGS, "how lengths are integrated", "3d", "sagittal")
    gamma: float = _option(
        30.0, LEGS, "degrees between foot and walking direction, for sagittal", least=0, most=80
    )
    ankle_height: float = _option(
        0.07, LEGS, "metres from the ankle joint up to an ankle sensor", least=0, most=0.5
    )
    least_rise: float = _option(
        0.06, LEGS, "metres; the path takes a stride that rises less as level", least=0, most=0.5
    )
    turn_flag: str = _option("heading", LEGS, "what makes a stride a turn", "heading", "energy")

    turn_method: str = _option(
        "default", TURNS, "how turns of the trunk and head are found", "default", "published"
    )
    back_height: float | None = _option(
        None, TURNS, "metres from the floor up to the lower-back sensor, for step lengths",
        kind=float, least=0.3, most=HIGHEST_BACK_M,
    )  # fmt: skip
    step_model: str | os.PathLike[str] | None = _option(  # noqa: RUF009
        None, TURNS, "this person's step_model.json, for the lower back's step lengths", kind=str
    )
    magnetometer: bool = _option(False, TURNS, "correct the legs' yaw with the magnetic field")

    step_method: str = _option(
        "default", HEADSET, "how a headset's steps are found", "default", "published"
    )
    neck_length: float | None = _option(
        None, HEADSET, "the neck's metres, to correct for pitch (0, or 0.2 if published)",
        kind=float, least=0, most=0.5,
    )  # fmt: skip

    straight_length: float = _option(
        2.0, STRAIGHTS, "a straight's least length, metres", least=0.05
    )
    straight_heading: float = _option(
        45.0, STRAIGHTS, "a straight's widest span of heading, degrees", least=0
    )
    straight_yaw: float = _option(
        45.0, STRAIGHTS, "a straight's widest span of yaw, degrees", least=0
    )
    straight_speed: float = _option(0.05, STRAIGHTS, "a straight's least speed, m/s", least=0)
    straight_resolution: float = _option(
        0.01, STRAIGHTS, "the step by which a path is searched for straights, metres", least=0.001
    )

    marker_method: str = _option(
        "default", MARKERS, "how strides are found in markers", "default", "published"
    )
    peak_finder: str = _option(
        "gaussian", MARKERS, "how the peaks of the markers' zigzag are found", "gaussian", "zscore"
    )

    @property
    def on_hub(self) -> dict[str, Any]:
        """The options that act in the detector, by their names in its settings."""
        return {
            "sagittal": self.displacement == "sagittal",
            "published_turns": self.turn_method == "published",
        }

    @property
    def files(self) -> tuple[Path, ...]:
        """Those that the options name."""
        named = [self.trials, self.step_model, *(self.calibration or {}).values()]
        return tuple(Path(name) for name in named if isinstance(name, str | os.PathLike))

    def at(self, site: str) -> "Options":
        """With the site's own options in place of the general ones."""
        own = dict((self.per_site or {}).get(site, {}))
        if "columns" in own:
            own["columns"] = {**(self.columns or {}), **own["columns"]}
        return replace(self, per_site=None, **own)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        names = [option.name for option in fields(cls)]
        for name in given.keys() - set(names):
            near = difflib.get_close_matches(name, names, 1)
            raise InputError(f"there is no option {name}" + (f"; try {near[0]}" if near else ""))
        return cls(**given)

    def __post_init__(self) -> None:
        if zone := not self.time_zone and _zone_name(getattr(self.started_at, "tzinfo", None)):
            object.__setattr__(self, "time_zone", zone)
        for option in fields(self):
            value, details = _as_built_in(option.name, getattr(self, option.name)), option.metadata
            object.__setattr__(self, option.name, value)
            if (value is None and option.default is None) or option.name == "trials":
                continue
            if details["choices"] and value not in details["choices"]:
                raise InputError(f"{flag(option.name)} is one of {', '.join(details['choices'])}")
            if details["kind"] is dict and not isinstance(value, Mapping):
                raise InputError(f"{option.name} must be a mapping, not {value!r}")
            if details["kind"] is str and not isinstance(value, str | os.PathLike):
                raise InputError(f"{option.name} must be text, not {value!r}")
            if details["kind"] is int and not isinstance(value, int):
                raise InputError(f"{flag(option.name)} must be a whole number, not {value!r}")
            if details["kind"] in (float, int):
                least, most = details["least"], details.get("most", math.inf)
                number = isinstance(value, int | float) and math.isfinite(value)
                if not (number and least <= value <= most):
                    bounds = f"at least {least}" if most == math.inf else f"{least:g} to {most:g}"
                    raise InputError(
                        f"{flag(option.name)} must be {bounds}, not {value!r}",
                        f"the {option.name.replace('_', ' ')} must be {bounds}",
                    )
        if self.end is not None and self.end <= (self.start or 0):
            raise InputError("--end must be after --start")
        for site, own in (self.per_site or {}).items():
            if not isinstance(own, Mapping) or own.keys() - set(BY_SITE):
                raise InputError(f"the options of {site} alone can be {', '.join(BY_SITE)}")
            self.at(site)


def _as_built_in(name: str, value: Any) -> Any:
    """What a notebook has at hand, as the number or the text that a command line would give."""
    if type(value).__module__ == "numpy" and value.shape == ():
        value = value.astype(f"{value.dtype.char}8[us]") if value.dtype.kind in "mM" else value
        value = value.item()
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, tzinfo):
        return _zone_name(value) or str(value)
    if isinstance(value, float) and value.is_integer() and name in ("session", "participant"):
        value = int(value)  # a column of whole numbers with a blank in it holds floats
    return str(value) if name == "participant" and isinstance(value, int) else value


def _zone_name(zone: tzinfo | None) -> str:
    """Of a zone from zoneinfo or from pytz. A bare offset has none."""
    return getattr(zone, "key", None) or getattr(zone, "zone", None) or ""


BY_SITE = tuple(
    o.name for o in fields(Options) if o.metadata["group"] == READING and o.name != "calibration"
)


def flag(name: str) -> str:
    return "--column" if name == "columns" else "--" + name.replace("_", "-")
