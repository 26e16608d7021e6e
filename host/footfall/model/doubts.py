"""A doubt: what is wrong, where, and which figures it spoils. Text is made from it last."""

from dataclasses import dataclass, replace
from enum import Flag, StrEnum, auto
from typing import Any, NamedTuple


class Spoils(Flag):
    NOTHING = 0
    LENGTHS = auto()
    ANGLES = auto()
    DIRECTIONS = auto()  # which way a turn went
    STRIDE_TIMES = auto()
    CONTACTS = auto()  # what stands on the very moments of toe off and heel strike
    BETWEEN_LEGS = auto()  # what needs both legs on one clock
    SIDES = auto()  # what needs to know which leg is which
    SCORES = auto()
    ROWS = auto()  # the very strides, steps and turns


WITHHELD = {
    Spoils.LENGTHS: (
        *("distance_m", "speed_m_s", "length_m", "step_length_m", "step_width_m"),
        *("height_m", "longest_stride_m", "length_cv_pct"),
    ),
    Spoils.ANGLES: ("strike_angle_deg", "heading_change_deg", "angle_deg"),
    Spoils.DIRECTIONS: ("heading_change_deg", "angle_deg"),
    Spoils.STRIDE_TIMES: ("speed_m_s", "cadence_steps_min", "stride_time_s", "stride_time_cv_pct"),
    Spoils.CONTACTS: (
        *("stance_time_s", "swing_time_s", "stance_pct", "swing_pct", "step_time_s"),
        *("double_support_s", "double_support_pct", "single_support_s", "single_support_pct"),
    ),
    Spoils.BETWEEN_LEGS: ("step_time_s", "single_support_s", "single_support_pct"),
    Spoils.SIDES: ("asymmetry_pct", "legs"),
    Spoils.SCORES: ("score",),
    Spoils.ROWS: ("strides", "steps", "turns"),
}


class Code(StrEnum):
    CLOCKS_APART = auto()
    CLOCKS_DRIFT = auto()
    CLOCK_UNCERTAIN = auto()
    CLOCK_OUT_OF_STEP = auto()
    RATE_WRONG = auto()
    RATE_UNSTEADY = auto()
    RATE_LOW = auto()
    STAMPS_MENDED = auto()
    READINGS_HELD = auto()
    SPIKES_MENDED = auto()
    WRAPS_MENDED = auto()
    GYRO_SCALE_MENDED = auto()
    GYRO_LAG_MENDED = auto()
    GYRO_SCALE = auto()
    AXES_DISAGREE = auto()
    AXIS_FAULTY = auto()
    MAYBE_MIRRORED = auto()
    NO_GRAVITY = auto()
    GRAVITY_OFF = auto()
    NO_REST_AT_START = auto()
    NO_MAGNETOMETER = auto()
    CLIPPING = auto()
    LENGTHS_MISSING = auto()
    LEGS_DISAGREE = auto()
    WRONG_SITE = auto()
    SAME_RECORDING = auto()
    SIDES_EXCHANGED = auto()
    MARKER_MISSING = auto()
    MARKERS_MENDED = auto()
    MARKER_FELL_OFF = auto()
    MARKERS_COARSE = auto()
    BELT_UNSEEN = auto()
    SPLIT_BELT = auto()
    NO_WALKING = auto()
    STEPS_UNCLEAR = auto()
    NOT_LEVEL = auto()
    NO_BACK_HEIGHT = auto()
    WIDE_RANGE = auto()
    NOT_TAUGHT = auto()
    PUBLISHED_METHOD = auto()
    GAP = auto()
    DAMAGED = auto()
    ENCODING = auto()
    HUB_FAULT = auto()
    OUTSIDE_CUSTODY = auto()
    UNDATED = auto()
    DAY_WITHOUT_WALKING = auto()
    TRIAL_INCOMPLETE = auto()
    TRIAL_UNUSUAL = auto()
    NO_SCORE = auto()


class Kind(NamedTuple):
    meaning: str
    spoils: Spoils = Spoils.NOTHING  # unless the doubt itself says more
    follows_from: Spoils = Spoils.NOTHING  # a doubt of its site that spoils this explains it


_SPACE = Spoils.LENGTHS | Spoils.ANGLES
_TIME = Spoils.LENGTHS | Spoils.STRIDE_TIMES | Spoils.CONTACTS | Spoils.SCORES
# fmt: off
KINDS = {
    Code.CLOCKS_APART: Kind("The legs' files are not on one clock.", Spoils.BETWEEN_LEGS),
    Code.CLOCKS_DRIFT: Kind("One leg's clock gains on the other's.", Spoils.BETWEEN_LEGS),
    Code.CLOCK_UNCERTAIN: Kind("Two hubs' clocks cannot be compared.", Spoils.BETWEEN_LEGS),
    Code.CLOCK_OUT_OF_STEP: Kind("A hub's clock and the host's did not keep pace.", Spoils.SCORES),
    Code.RATE_WRONG: Kind("The movement rules out the rate that was given.", _SPACE | _TIME),
    Code.RATE_UNSTEADY: Kind("The rate changes, and the stamps cannot follow it.", _TIME),
    Code.RATE_LOW: Kind("A sensor gave under 50 samples a second.", Spoils.LENGTHS),
    Code.STAMPS_MENDED: Kind("Stamps were put in order, or a counter's skips passed over."),
    Code.READINGS_HELD: Kind("A sensor is slower than its rows, but fast enough."),
    Code.SPIKES_MENDED: Kind("Single stray samples were replaced."),
    Code.WRAPS_MENDED: Kind("Readings that wrapped round at the range's end were unwrapped."),
    Code.GYRO_SCALE_MENDED: Kind("The gyro was converted with the wrong range, which is undone."),
    Code.GYRO_LAG_MENDED: Kind("The gyro lagged or led the accelerometer, which is undone."),
    Code.GYRO_SCALE: Kind("The gyro's scale is wrong, by no usual factor.", _SPACE),
    Code.AXES_DISAGREE: Kind("The gyro's axes are not the accelerometer's.", _SPACE),
    Code.AXIS_FAULTY: Kind("An axis is stuck, or is a copy of another.", _SPACE | Spoils.CONTACTS),
    Code.MAYBE_MIRRORED: Kind("The axes may be left-handed.", Spoils.DIRECTIONS),
    Code.NO_GRAVITY: Kind("Gravity was removed from the accelerometer.", Spoils.LENGTHS),
    Code.GRAVITY_OFF: Kind("Gravity reads wrong at rest. Over 10 % spoils lengths."),
    Code.NO_REST_AT_START: Kind(
        "The gyro's bias is learnt only at the first pause.", follows_from=Spoils.LENGTHS),
    Code.NO_MAGNETOMETER: Kind("A magnetometer was asked for, and there is none."),
    Code.CLIPPING: Kind("Many strides reached the sensor's range.", follows_from=Spoils.LENGTHS),
    Code.LENGTHS_MISSING: Kind(
        "Some strides have no length. Over 5 % leaves no distance, and most no means.",
        follows_from=Spoils.LENGTHS),
    Code.LEGS_DISAGREE: Kind(
        "The legs' lengths differ by more than the walk's curve explains.",
        follows_from=Spoils.LENGTHS),
    Code.WRONG_SITE: Kind("The sensor does not move as its site does.", Spoils.ROWS),
    Code.SAME_RECORDING: Kind("One recording was given for two sites.", Spoils.ROWS),
    Code.SIDES_EXCHANGED: Kind("Left and right seem to be exchanged.", Spoils.SIDES),
    Code.MARKER_MISSING: Kind("A marker is absent, or hardly ever seen."),
    Code.MARKERS_MENDED: Kind("Positions that were held or jumped are taken as unseen."),
    Code.MARKER_FELL_OFF: Kind("A marker parted from its foot, and is taken as unseen."),
    Code.MARKERS_COARSE: Kind("Positions are rounded too far to time contacts.", Spoils.CONTACTS),
    Code.BELT_UNSEEN: Kind("Knees on a treadmill do not show its belt.", Spoils.LENGTHS),
    Code.SPLIT_BELT: Kind("Each leg has its own belt, so steps have no length or width."),
    Code.NO_WALKING: Kind("An input shows no walking.", follows_from=Spoils.ROWS),
    Code.STEPS_UNCLEAR: Kind("The trunk moved as in walking, but no steps could be told."),
    Code.NOT_LEVEL: Kind("The means are of something other than level walking."),
    Code.NO_BACK_HEIGHT: Kind("The back's steps have no lengths, for want of its height."),
    Code.WIDE_RANGE: Kind("The back's speed and distance have a range of over 20 %."),
    Code.NOT_TAUGHT: Kind("A known distance could not teach a step model."),
    Code.PUBLISHED_METHOD: Kind("A published method was asked for, and has this known fault."),
    Code.GAP: Kind("Data is missing. Totals are of what was recorded."),
    Code.DAMAGED: Kind("A file is damaged, and what is sound in it is used."),
    Code.ENCODING: Kind("A table of names is not in UTF-8."),
    Code.HUB_FAULT: Kind("A hub crashed, browned out or ran flat."),
    Code.OUTSIDE_CUSTODY: Kind("Walking from outside the record was asked for."),
    Code.UNDATED: Kind("Some walking is on no known day."),
    Code.DAY_WITHOUT_WALKING: Kind("A day with no walking at all is not valid."),
    Code.TRIAL_INCOMPLETE: Kind("A trial has a gap, was cut off or never stopped, or is empty."),
    Code.TRIAL_UNUSUAL: Kind("A test was not done quite by its protocol, or has two readings."),
    Code.NO_SCORE: Kind("A trial does not hold its test."),
}
# fmt: on


@dataclass(frozen=True)
class Doubt:
    code: Code
    cause: str  # in words that suit any reader: no option, path or code name
    spoils: Spoils
    remedy: str = ""  # likewise
    option: str = ""  # the remedy in a terminal
    on_page: str = ""  # and on the clinic's page
    site: str = ""  # with none, it is of them all
    source: str = ""  # the file, by which a terminal names it
    trial: str = ""
    span_s: tuple[float, float] | None = None  # with none, it is of the whole recording

    @property
    def sentence(self) -> str:
        """For a terminal."""
        subject = f"trial {self.trial}" if self.trial else self.source or self.site
        remedies = [text[0].upper() + text[1:] for text in (self.remedy, self.option) if text]
        return ". ".join([f"{subject}: {self.cause}" if subject else self.cause, *remedies])

    def counted_from(self, zero_s: float) -> "Doubt":
        return replace(
            self, span_s=self.span_s and (self.span_s[0] - zero_s, self.span_s[1] - zero_s)
        )

    def as_stored(self) -> dict[str, Any]:
        withheld = [name for part in self.spoils for name in WITHHELD[part]]
        return {
            "code": self.code.value,
            "site": self.site or None,
            "withheld": list(dict.fromkeys(withheld)),
            "trial": self.trial or None,
            "span_s": self.span_s and list(self.span_s),
            "cause": self.cause,
            "remedy": self.remedy,
            "on_page": self.on_page,
        }


def in_plain_words(
    stored: dict[str, Any], on_page: bool = False, in_its_trial: bool = False
) -> str:
    """A stored doubt for paper, which has no buttons, or for the page, which has no options."""
    site = (stored["site"] or "").replace("_", " ").capitalize()
    subject = site if in_its_trial else stored["trial"] or site
    parts = [f"{subject}: {stored['cause']}" if subject else stored["cause"], stored["remedy"]]
    parts += [stored["on_page"]] if on_page else []
    return ". ".join(text[0].upper() + text[1:] for text in parts if text)
