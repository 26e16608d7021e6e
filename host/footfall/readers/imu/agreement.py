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
_ORDERS = [
    (list(order), list(signs))
    for order in itertools.permutations(range(3))
    for signs in ((1, 1, 1), (-1, -1, -1), *itertools.product((1, -1), repeat=3))
]
_LAGS_S = [n / 100 for n in range(-10, 11) if abs(n) > 1]
# A sound movement leaves less velocity than this, and so must a correction. Very slow walkers leave
# more whatever the gyro's scale, since they have no clear rests.
_SOUND_M_S, _CLEAN_M_S = 0.5, 0.25
_SLOW_STRIDE_S = 4.0
# A correction counts only if it cuts the left-over velocity to these shares. Among many guesses one
# fits by chance, above all on a trunk, which is never calm while it walks.
_BETTER, _MUCH_BETTER, _FAR_BETTER = 0.6, 0.45, 0.2
_SETTLED_M_S = 0.6  # a correction that still leaves more may show a fault, but does not mend it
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
    if not (movements := _movements_in_doubt(seen, acc)):
        return Repair()
    given, is_leg = _as_given(movements), seen.site in LEG_SITES
    # Clipping leaves velocity over too, and some small correction always seems to mend that.
    is_clipped = any(
        (np.abs(v) == np.abs(v).max(axis=0)).sum(axis=0).max() > 5 for v in (seen.gyr, acc)
    )
    is_searched = is_leg and len(movements[2]) >= _FEWEST_MOVEMENTS and not is_clipped
    scales = [*_RANGE_SCALES, *(_SCALES if is_searched else ())]
    turned = [np.eye(3)[order] * np.array(signs)[:, None] for order, signs in _ORDERS]
    by_scale = _leftover(np.multiply.outer(scales, np.eye(3)), *movements)
    by_axes = _leftover(np.array(turned), *movements)
    by_lag = np.array(
        [_with_lag_undone(seen, acc, lag_s) for lag_s in _LAGS_S] if is_searched else [np.inf]
    )
    # A true lag is mended one way only. If both help, a shift has just found calmer moments.
    if is_searched and max(half.min() for half in np.split(by_lag, 2)) < given * _BETTER:
        return Repair()
    best = min(by_scale.min(), by_axes.min(), by_lag.min())
    share, is_settled = best / given, best <= _SETTLED_M_S
    if by_lag.min() == best:
        is_shown = is_settled and share <= (_BETTER if given >= _SOUND_M_S else _MUCH_BETTER)
        return _of_a_lag(seen, _LAGS_S[by_lag.argmin()], notes) if is_shown else Repair()
    if given < _SOUND_M_S or share > (_BETTER if is_leg else _FAR_BETTER):
        return Repair()
    if by_axes.min() == best:
        if share <= (_MUCH_BETTER if is_settled else _FAR_BETTER):
            simplest = int(np.argmax(by_axes < 1.1 * best))
            _doubt_axes(seen, *_ORDERS[simplest], notes)
        return Repair()
    scale = scales[by_scale.argmin()]
    # A leg that is never calm, as in cycling, leaves less with any smaller scale, but not a larger.
    if scale < 1 and not is_settled:
        return Repair()
    if is_searched and given < _TREMBLING_M_S and not _want_one_scale(scales, movements):
        return Repair()
    return _of_a_scale(seen, scale, is_settled, notes)


def _movements_in_doubt(seen: Excerpt, acc: Floats) -> _Movements | None:
    """None if they are too few, or are sound as they stand."""
    movements = _movements(seen, acc)
    if movements is None or (given := _as_given(movements)) < _CLEAN_M_S:
        return None
    if given < _SOUND_M_S:
        return movements if _may_lag(seen, acc, given) else None
    # A very slow foot is calm in mid-swing too, and only over a longer time is its stance calmer.
    slowly = _movements(seen, acc, _SLOW_STRIDE_S)
    if slowly and _as_given(slowly) < min(_SOUND_M_S, given * _BETTER):
        return None
    # A gyro that reads far too low seems still while it turns, so its bias may be no bias at all.
    as_read = _movements(seen, acc, takes_off_bias=False) or movements
    rescaled = np.multiply.outer([1, *_RANGE_SCALES], np.eye(3))
    return min(movements, as_read, key=lambda tried: _leftover(rescaled, *tried).min())


def _doubt_axes(seen: Excerpt, order: list[int], signs: list[int], notes: Notes) -> None:
    mirrored = ". If the file's axes are left-handed, add --invert-acc" if max(signs) < 0 else ""
    notes.doubt(
        Code.AXES_DISAGREE,
        "the axes of gyro and accelerometer disagree or are mirrored, so lengths and turns are "
        "left empty",
        option=f"they agree with {seen.naming(order, signs)}{mirrored}",
        source=seen.name,
    )


def _of_a_lag(seen: Excerpt, lag_s: float, notes: Notes) -> Repair:
    how = "lags" if lag_s > 0 else "leads"
    cause = f"the gyro {how} the accelerometer by {1000 * abs(lag_s):.0f} ms, which is undone"
    notes.doubt(Code.GYRO_LAG_MENDED, cause, source=seen.name)
    return Repair(gyro_lag_s=lag_s)


def _want_one_scale(scales: list[float], movements: _Movements) -> bool:
    """A leg that trembles is never calm, so each of its movements is suited by another scale."""
    tried = np.array([1, *scales])
    suited = np.log(tried[_leftovers(np.multiply.outer(tried, np.eye(3)), *movements).argmin(0)])
    return bool(np.median(np.abs(suited - np.median(suited))) < _SCALES_SPREAD)


def _of_a_scale(seen: Excerpt, scale: float, is_settled: bool, notes: Notes) -> Repair:
    doubt = partial(notes.doubt, source=seen.name)
    if seen.is_rate_typed:
        doubt(
            Code.RATE_WRONG,
            f"the rate of {seen.rate_hz:g} Hz seems wrong, or else the gyro's scale is: the "
            f"movement fits about {seen.rate_hz / scale:.0f} Hz. Lengths and times are left empty",
            option="give the true --rate",
        )
        return Repair()
    usual = next((s for s in _RANGE_SCALES if abs(np.log(scale / s)) < 0.07), None)
    if usual and is_settled:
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
    return np.inf if movements is None else _as_given(movements)


def _movements(
    seen: Excerpt, acc: Floats, stride_s: float = 1.2, takes_off_bias: bool = True
) -> _Movements | None:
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
    gyr = seen.gyr - (np.median(seen.gyr[still], axis=0) if len(still) and takes_off_bias else 0)
    turns, pushes = np.zeros((2, max(stop - first for first, stop in spans), len(spans), 3))
    for i, (first, stop) in enumerate(spans):
        turns[: stop - first, i] = np.radians(gyr[first:stop]) / rate_hz
        pushes[: stop - first, i] = acc[first:stop] / rate_hz
    firsts, stops = np.array(spans).T
    return turns, pushes, smooth[firsts] * ((stops - firsts) / rate_hz)[:, None]


def _as_given(movements: _Movements) -> float:
    return _leftover(np.eye(3)[None], *movements)[0]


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
