"""How each test is given: what to say, on what course, and for how long."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Protocol:
    name: str  # of its trials
    instruction: str
    course_m: float | None = None  # the usual one, for a test that has a course
    duration_s: float | None = None  # from the first movement
    needs_back: bool = False
    needs_a_leg: bool = False
    least_course_m: float = 3  # in less, a walk is all turns


_TIMED_WALK = (
    "Walk as far as you can in {} minutes, to and fro between the markers, and do not run. "
    "You may slow down or rest. Go on until you hear the last tone."
)
PROTOCOLS = {
    "tug": Protocol(
        "TUG",
        "Sit with your back against the chair. At the tone, stand up, walk to the line three "
        "metres away at a safe and easy pace, turn, walk back and sit down.",
        needs_back=True,
    ),
    "chair-5": Protocol(
        "5xSTS",
        "Fold your arms. At the tone, stand up fully and sit down again, five times, as quickly "
        "as you safely can. Stay seated after the fifth.",
        needs_back=True,
    ),
    "chair-30": Protocol(
        "30CST",
        "Fold your arms. At the tone, stand up fully and sit down again, as often as you safely "
        "can. Go on until you hear the last tone.",
        duration_s=30,
        needs_back=True,
    ),
    "walk-10m": Protocol(
        "10MWT",
        "Stand at the line. At the tone, walk to the far line at your usual pace, and stop there.",
        course_m=10,
        least_course_m=6,  # its middle 6 m are timed
    ),
    "walk-2min": Protocol("2MWT", _TIMED_WALK.format("two"), course_m=15, duration_s=120),
    "walk-6min": Protocol("6MWT", _TIMED_WALK.format("six"), course_m=30, duration_s=360),
    "turn-360": Protocol(
        "360 turn",
        "At the tone, turn on the spot as quickly as you safely can: a whole turn one way, then a "
        "whole turn the other way, and so on. Go on until you hear the last tone.",
        duration_s=60,
        needs_a_leg=True,
    ),
}
