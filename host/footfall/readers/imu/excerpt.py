"""The part of a file's samples that is checked against physics."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from footfall.model.arrays import Floats

MOVING_DEG_S = 10


@dataclass(frozen=True)
class Excerpt:
    """Some minutes of a recording as they stand in the file, in deg/s and m/s^2."""

    name: str
    site: str
    rate_hz: float
    gyr: Floats
    acc: Floats | None
    gravity: Floats  # as read in each still moment
    naming: Callable[[list[int], list[int]], str]  # the options that reorder and flip the gyro
    is_rate_typed: bool  # no stamps bear it out


def neighbours(values: Floats, rows: float) -> Floats:
    """Each row's neighbours, along a last axis. scipy's filters take longer to import than this."""
    half = round(rows / 2)
    padded = np.pad(values, [(half, half)] + [(0, 0)] * (values.ndim - 1), mode="edge")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * half + 1, axis=0)
