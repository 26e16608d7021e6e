"""Whether a file's gyro agrees with its accelerometer; and if not, what would make it."""

import itertools
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from footfall.model.arrays import Floats, G, interpolate, length
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.output.text import advice
from footfall_edge.detector.config import LEG_SITES

from .excerpt import MOVING_DEG_S, Excerpt, neighbours

_RANGE_SCALES = (0.125, 0.25, 0.5, 2, 4, 8)  # chips' ranges differ by powers of two
_SCALES = [2 ** (n / 16) for n in range(-24, 25) if abs(n) > 2]  # a wrong rate may be any
_LAGS_S = [n / 100 for n in range(-10, 11) if abs(n) > 1]
# A sound movement leaves less velocity than this, and so must a correction. Very slow walkers leave
# more whatever the gyro's scale, since they have no clear rests.
_SOUND_M_S, _CLEAN_M_S = 0.5, 0.25
_SLOW_STRIDE_S = 4.0
# A correction counts only if it cuts the left-over velocity to these shares. Among many guesses one
# fits by chance, above all on a trunk, which is never calm while it walks.
_BETTER, _BETTER_AXES, _BETTER_ON_TRUNK = 0.6, 0.45, 0.2
_FEWEST_MOVEMENTS = 5  # for a guess among the many scales and lags
_MOST_MOVEMENTS = 40
_TREMBLING_M_S = 1.0  # the most velocity that trembling leaves over
_SCALES_SPREAD = 0.2  # of the logarithms of the scales that suit each movement best

_Movements = tuple[Floats, Floats, Floats]


class Repair(NamedTuple):
    gyro_scale: float = 1
    gyro_lag_s: float = 0


def check_agreement(seen: Excerpt, acc: Floats, notes: Notes) -> Repair:
    """With the right gyro, acceleration adds up to no velocity between two calm moments."""
    movements = _movements(seen, acc)
    if movements is None or (given := _leftover(np.eye(3)[None], *movements)[0]) < _CLEAN_M_S:
        return Repair()
    if given < _SOUND_M_S and not _may_lag(seen, acc, given):
        return Repair()
    # A very slow foot is calm in mid-swing too, and only over a longer time is its stance calmer.
    slowly = _movements(seen, acc, _SLOW_STRIDE_S) if given >= _SOUND_M_S else None
    if slowly and _leftover(np.eye(3)[None], *slowly)[0] < min(_SOUND_M_S, given * _BETTER):
        return Repair()
    is_leg, doubt = seen.site in LEG_SITES, partial(notes.doubt, source=seen.name)
    # Clipping leaves velocity over too, and some small correction always seems to mend that.
    is_clipped = any(
        (np.abs(v) == np.abs(v).max(axis=0)).sum(axis=0).max() > 5 for v in (seen.gyr, acc)
    )
    is_searched = is_leg and len(movements[2]) >= _FEWEST_MOVEMENTS and not is_clipped
    scales = [*_RANGE_SCALES, *(_SCALES if is_searched else ())]
    orders = [
        (list(order), list(signs))
        for order in itertools.permutations(range(3))
        for signs in ((1, 1, 1), (-1, -1, -1), *itertools.product((1, -1), repeat=3))
    ]
    turned = [np.eye(3)[order] * np.array(signs)[:, None] for order, signs in orders]
    by_scale = _leftover(np.multiply.outer(scales, np.eye(3)), *movements)
    by_axes = _leftover(np.array(turned), *movements)
    by_lag = np.array(
        [_with_lag_undone(seen, acc, lag_s) for lag_s in _LAGS_S] if is_searched else [np.inf]
    )
    # A true lag is mended one way only. If both help, a shift has just found calmer moments.
    if is_searched and max(half.min() for half in np.split(by_lag, 2)) < given * _BETTER:
        return Repair()
    best = min(by_scale.min(), by_axes.min(), by_lag.min())
    if given < _SOUND_M_S and (by_lag.min() > best or best > given * _BETTER_AXES):
        return Repair()
    is_axes = by_axes.min() == best
    share = _BETTER_ON_TRUNK if not is_leg else _BETTER_AXES if is_axes else _BETTER
    if best > given * share or best > max(_SOUND_M_S * 1.2, given * _BETTER_ON_TRUNK * is_axes):
        return Repair()
    if is_axes:
        order, signs = orders[
            int(np.argmax(by_axes < 1.1 * best))
        ]  # of those as good, the simplest
        mirrored = ". If the file's axes are left-handed, add --invert-acc" * (signs == [-1] * 3)
        doubt(
            Code.AXES_DISAGREE,
            "the axes of gyro and accelerometer disagree or are mirrored, so lengths and turns are "
            "left empty",
            option=f"they agree with {seen.naming(order, signs)}{mirrored}",
        )
        return Repair()
    if by_lag.min() == best:
        lag_s = _LAGS_S[by_lag.argmin()]
        cause = (
            f"the gyro {'lags' if lag_s > 0 else 'leads'} the accelerometer by "
            f"{1000 * abs(lag_s):.0f} ms"
        )
        doubt(Code.GYRO_LAG_MENDED, f"{cause}, which is undone")
        return Repair(gyro_lag_s=lag_s)
    if is_searched and given < _TREMBLING_M_S and not _want_one_scale(scales, movements):
        return Repair()
    return _of_a_scale(seen, scales[by_scale.argmin()], notes)


def _want_one_scale(scales: list[float], movements: _Movements) -> bool:
    """A leg that trembles is never calm, so each of its movements is suited by another scale."""
    tried = np.array([1, *scales])
    suited = np.log(tried[_leftovers(np.multiply.outer(tried, np.eye(3)), *movements).argmin(0)])
    return bool(np.median(np.abs(suited - np.median(suited))) < _SCALES_SPREAD)


def _of_a_scale(seen: Excerpt, scale: float, notes: Notes) -> Repair:
    doubt = partial(notes.doubt, source=seen.name)
    if seen.is_rate_typed:
        doubt(
            Code.RATE_WRONG,
            f"the rate of {seen.rate_hz:g} Hz seems wrong, or else the gyro's scale is: the "
            f"movement fits about {seen.rate_hz / scale:.0f} Hz. Lengths and times are left empty",
            option="give the true --rate",
        )
        return Repair()
    if usual := next((s for s in _RANGE_SCALES if abs(np.log(scale / s)) < 0.07), None):
        cause = f"the gyro's scale is that of the wrong range, so it is multiplied by {usual:g}"
        doubt(Code.GYRO_SCALE_MENDED, cause)
        return Repair(gyro_scale=usual)
    doubt(
        Code.GYRO_SCALE,
        f"the gyro's scale seems wrong: it agrees with the accelerometer at about {scale:.2g} "
        "times its values. Lengths and angles are left empty",
        option=f"give the true factor, as in {advice('--gyr-scale', f'{seen.site}:{scale:.2g}')}",
    )
    return Repair()


def _may_lag(seen: Excerpt, acc: Floats, given: float) -> bool:
    """A lag leaves little velocity over, and yet shortens strides by several per cent."""
    tried = (_with_lag_undone(seen, acc, lag_s) for lag_s in (-0.03, 0.03))
    return seen.site in LEG_SITES and any(left < _BETTER * given for left in tried)


def _with_lag_undone(seen: Excerpt, acc: Floats, lag_s: float) -> float:
    rows = np.arange(len(acc), dtype=float)
    earlier = replace(seen, gyr=interpolate(rows + lag_s * seen.rate_hz, rows, seen.gyr))
    movements = _movements(earlier, acc)
    return np.inf if movements is None else _leftover(np.eye(3)[None], *movements)[0]


def _movements(seen: Excerpt, acc: Floats, stride_s: float = 1.2) -> _Movements | None:
    """The turns and velocity changes of each sample of some movements, and gravity before each."""
    rate_hz = seen.rate_hz
    spin = neighbours(length(seen.gyr), 0.1 * rate_hz).mean(axis=-1)
    smooth = neighbours(acc, 0.1 * rate_hz).mean(axis=-1)
    unrest = spin / max(spin.max(), 1e-9) + np.abs(length(smooth) / G - 1)
    calm = np.flatnonzero(unrest == neighbours(unrest, stride_s * rate_hz).min(axis=-1))
    spans = [
        (first, stop)
        for first, stop in itertools.pairwise(calm)
        if stop - first < 2.5 * stride_s * rate_hz
        and spin[first:stop].max() > max(30, 0.3 * spin.max())
    ]
    spans = spans[:: len(spans) // _MOST_MOVEMENTS + 1]
    if len(spans) < 3:
        return None
    # Over a slow stride, even a small bias tips gravity into the velocity.
    still = calm[spin[calm] < MOVING_DEG_S / 2]
    gyr = seen.gyr - (np.median(seen.gyr[still], axis=0) if len(still) else 0)
    turns, pushes = np.zeros((2, max(stop - first for first, stop in spans), len(spans), 3))
    for i, (first, stop) in enumerate(spans):
        turns[: stop - first, i] = np.radians(gyr[first:stop]) / rate_hz
        pushes[: stop - first, i] = acc[first:stop] / rate_hz
    firsts, stops = np.array(spans).T
    return turns, pushes, smooth[firsts] * ((stops - firsts) / rate_hz)[:, None]


def _leftover(guesses: Floats, *movements: Floats) -> Floats:
    return np.median(_leftovers(guesses, *movements), axis=1)


def _leftovers(guesses: Floats, turns: Floats, pushes: Floats, gravity: Floats) -> Floats:
    """For each correction of the gyro, the velocity that each movement leaves unexplained."""
    velocity = np.broadcast_to(-gravity, (len(guesses), *gravity.shape))
    for turn, push in zip(turns, pushes, strict=True):  # in the sensor's own turning axes
        angle = np.einsum("gij,mj->gmi", guesses, turn)
        velocity = velocity + push / 2
        swept = np.cross(velocity, angle)
        velocity = velocity + swept + np.cross(swept, angle) / 2 + push / 2
    return length(velocity)
