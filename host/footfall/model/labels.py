"""What a stride or a step was."""

from enum import StrEnum


class Activity(StrEnum):
    LEVEL = "level"
    STAIRS_UP = "stairs_up"
    STAIRS_DOWN = "stairs_down"
    RUN = "run"
    OTHER = "other"


class Phase(StrEnum):
    STEADY = "steady"
    START = "start"
    STOP = "stop"
    TURN = "turn"
    HESITATION = "hesitation"
    FREEZE = "freeze"


ACTIVITY_TITLES: dict[str, str] = {
    Activity.LEVEL: "level walking",
    Activity.STAIRS_UP: "going up stairs",
    Activity.STAIRS_DOWN: "going down stairs",
    Activity.RUN: "running",
    Activity.OTHER: "walking backwards or sideways",
}
