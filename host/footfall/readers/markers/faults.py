"""Take as unseen the positions that cannot be a marker's: held, jumping, or off its foot."""

import numpy as np
from scipy import ndimage

from footfall.model.arrays import Floats, length, runs

_SHORTEST_HOLD_S = 0.06
_CATCHING_UP = 3  # times as far as it moves in the next frames: a held marker leaps to its place
_LEAST_LEAP_M = 0.03
_JUMP_M, _FASTEST_M_S = 0.1, 25  # no foot is as fast, even a sprinter's
_PARTED_M, _SHORTEST_PARTING_S = 0.25, 0.5


def drop_held(track: Floats, rate_hz: float) -> int:
    """Some systems write a hidden marker's last position. Return the frames that were dropped."""
    moved, dropped = np.append(length(np.diff(track, axis=0)), [np.nan] * 3), 0
    for first, stop in runs(moved == 0):
        leap_m = max(_LEAST_LEAP_M, _CATCHING_UP * np.nan_to_num(moved[stop + 1]))
        if stop - first >= _SHORTEST_HOLD_S * rate_hz and moved[stop] > leap_m:
            track[first + 1 : stop + 1], dropped = np.nan, dropped + stop - first
    return dropped


def drop_jumps(track: Floats, rate_hz: float) -> int:
    """A marker that is taken for another leaps away for a moment, and back."""
    seen = np.flatnonzero(~np.isnan(track).any(axis=1))
    reach_m = np.maximum(_JUMP_M, _FASTEST_M_S * np.diff(seen) / rate_hz)
    if not (length(np.diff(track[seen], axis=0)) > reach_m).any():
        return 0
    usual = ndimage.median_filter(
        track[seen], (2 * max(2, round(0.1 * rate_hz)) + 1, 1), mode="nearest"
    )
    is_astray = length(track[seen] - usual) > max(_JUMP_M, _FASTEST_M_S / rate_hz / 2)
    track[seen[is_astray]] = np.nan
    return int(is_astray.sum())


def drop_fallen(one: Floats, other: Floats, rate_hz: float) -> int | None:
    """Of two markers on one foot that part for good, the one left behind: 0 or 1, or None."""
    apart_m = length(one - other)
    if np.isnan(apart_m).all():
        return None
    usual_m = np.nanquantile(apart_m, 0.1)
    fallen = None
    for first, stop in runs(apart_m > usual_m + _PARTED_M):
        if stop - first >= _SHORTEST_PARTING_S * rate_hz:
            # It came off when the two last kept their distance.
            first = max(
                0, *np.flatnonzero(np.abs(apart_m[: first + 1] - usual_m) < 0.1 * usual_m), 0
            )
            fallen = int(
                np.argmin([np.nansum(np.nanstd(t[first:stop], axis=0)) for t in (one, other)])
            )
            (one, other)[fallen][first:stop] = np.nan
    return fallen
