"""What is doubtful about a row. Flags are a set of bits until a table is written."""

from collections.abc import Mapping
from enum import IntFlag, auto
from typing import Any

import numpy as np
import pandas as pd

from .arrays import Bools, Ints


class Flag(IntFlag):
    FIRST_OF_BOUT = auto()
    AFTER_GAP = auto()
    AFTER_VAGUE_CONTACTS = auto()
    AFTER_SHUFFLE = auto()
    NO_TOE_MARKER = auto()
    NO_HEEL_MARKER = auto()
    CLIPPED = auto()
    GAP = auto()
    NO_REST = auto()
    DRIFT = auto()
    IMPOSSIBLE = auto()
    VAGUE_CONTACTS = auto()
    NO_IMPACT = auto()
    NO_FOOT_FLAT = auto()
    NO_ACCELEROMETER = auto()
    LENGTH_FROM_NEIGHBOURS = auto()
    TRACKING_JUMP = auto()
    NEVER_STOPPED = auto()
    CUT_OFF = auto()
    LONG = auto()
    NO_WALKING = auto()
    BEFORE_RECORDING = auto()
    CLOCK_UNCERTAIN = auto()
    CLOCKS_DISAGREE = auto()
    UNDATED = auto()
    DOUBTED = auto()

    @property
    def word(self) -> str:
        return str(self.name).lower()


MEANINGS = {
    Flag.FIRST_OF_BOUT: "No contact was seen shortly before it, so it has no stride or step time.",
    Flag.AFTER_GAP: "Data is missing before it.",
    Flag.AFTER_VAGUE_CONTACTS: "The heel strike before it is unknown, so it has no stride time.",
    Flag.AFTER_SHUFFLE: "The leg moved, without making a stride, during the stance before it.",
    Flag.NO_TOE_MARKER: "Toe off is unknown, so it has no stance, swing or support time.",
    Flag.NO_HEEL_MARKER: "Its heel strike is only when the toe or knee slowed.",
    Flag.CLIPPED: "The sensor reached the end of its range, so a length is an estimate.",
    Flag.GAP: "Data within it is missing.",
    Flag.NO_REST: "The leg was not seen at rest at one end, so its length is withheld.",
    Flag.DRIFT: "Too much velocity was left over, so its length is withheld.",
    Flag.IMPOSSIBLE: "No human goes so far or so fast, so its length is withheld.",
    Flag.VAGUE_CONTACTS: "No clear toe off and heel strike: the times only bound the movement.",
    Flag.NO_IMPACT: "No impact was seen, so heel strike is the swing's reversal, and may be early.",
    Flag.NO_FOOT_FLAT: "The foot was never still and flat before it, as in running.",
    Flag.NO_ACCELEROMETER: "There is timing only.",
    Flag.LENGTH_FROM_NEIGHBOURS: "Bending or reaching hid its length, so it has its neighbours'.",
    Flag.TRACKING_JUMP: "The headset's tracking jumped, so its length is withheld.",
    Flag.NEVER_STOPPED: "The trial was never stopped, and ends with its session.",
    Flag.CUT_OFF: "It may go on beyond its start or its end.",
    Flag.LONG: "The turn took over 10 s, which published methods would not count.",
    Flag.NO_WALKING: "The trial holds no walking, and no rise from a seat.",
    Flag.BEFORE_RECORDING: "The hub made it outside this record, so it may be somebody else's.",
    Flag.CLOCK_UNCERTAIN: "The two hubs' clocks are too uncertain for step and support times.",
    Flag.CLOCKS_DISAGREE: "The legs' contacts cannot be on one clock: no step or support times.",
    Flag.UNDATED: "The hub restarted with no host near, so its date and time are unknown.",
    Flag.DOUBTED: "A doubt has left some of its cells empty.",
}


def flags_where(masks: Mapping[Flag, Any]) -> Ints:
    """For each row, the flags whose mask is set. A mask may be one value for all the rows."""
    return np.asarray(sum(np.asarray(mask, np.int64) * int(flag) for flag, mask in masks.items()))


def has(table: pd.DataFrame, flags: Flag) -> Bools:
    """Which rows have any of these flags?"""
    return table["flags"].to_numpy(np.int64) & int(flags) != 0


def add_flag(table: pd.DataFrame, which: Any, flag: Flag) -> None:
    table["flags"] = table["flags"].to_numpy(np.int64) | flags_where({flag: which})


def spelled(codes: Any) -> np.ndarray:
    """As they are written: names joined with semicolons."""
    distinct, which = np.unique(np.asarray(codes, np.int64), return_inverse=True)
    texts = [";".join(flag.word for flag in Flag(code)) for code in distinct.tolist()]
    return np.array(texts, dtype=object)[which]
