"""Check a file's samples for faults that the detector's records could not show."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from footfall.analysis.plausibility import check_gravity, warn_of_site
from footfall.errors import InputError
from footfall.model.arrays import Floats, G, Ints, dot, interpolate, length, unit
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.output.text import advice
from footfall_edge.detector.config import LEG_SITES, MIN_RATE_MHZ

_MOVING_DEG_S = 10
_LEG_TILT_DEG_S, _TRUNK_TILT_DEG_S = 65, 18  # RMS; a walking leg's is above, a trunk's below
_SLOW_LEG_TILT_DEG_S = 40
_WOBBLE_S = 0.25  # a loose sensor shakes faster than this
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
_TAP_M_S2, _MOST_TAPS = 15, 20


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


class Repair(NamedTuple):
    gyro_scale: float = 1
    gyro_lag_s: float = 0


def is_too_slow(rate_hz: float) -> bool:
    return rate_hz * 1000 < 0.9 * MIN_RATE_MHZ


def check(seen: Excerpt, notes: Notes) -> Repair:
    _check_turn_taking(seen)
    for title, values in (("gyro", seen.gyr), ("accelerometer", seen.acc)):
        if values is not None:
            _check_held(seen, title, values, notes)
    if seen.acc is None or len(seen.gyr) <= 3 * seen.rate_hz:
        return Repair()
    check_gravity(seen.name, seen.gravity, notes)
    if seen.site in LEG_SITES and _check_on_a_leg(seen, seen.acc, notes):
        return Repair()
    return _check_agreement(seen, seen.acc, notes)


def _check_turn_taking(seen: Excerpt) -> None:
    """Refuse the interleaved rows of several devices.

    Each row is then more like the last one of its own device than like the row before.
    """
    values = seen.gyr if seen.acc is None else seen.acc
    if len(values) < 50:
        return
    apart = [np.median(length(values[lag:] - values[:-lag])) for lag in range(1, 8)]
    if 0 < 3 * min(apart) < apart[0]:
        count = next(lag for lag, far in enumerate(apart, 1) if 3 * far < apart[0])
        raise InputError(
            f"{seen.name}: the rows of {count} devices seem to be interleaved. Save each in a file "
            "of its own, or pick one with --select COLUMN=VALUE"
        )


def _check_held(seen: Excerpt, title: str, values: Floats, notes: Notes) -> None:
    moving = length(seen.gyr - np.median(seen.gyr, axis=0))[1:] > _MOVING_DEG_S
    if moving.sum() < seen.rate_hz:
        return
    held = float((values[1:] == values[:-1]).all(axis=1)[moving].mean())
    finding = (
        f"the {title} repeats its last reading in {held:.0%} of the rows, so its true "
        f"rate is about {seen.rate_hz * (1 - held):.0f} Hz, not {seen.rate_hz:.0f}"
    )
    if held > 0.2 and is_too_slow(seen.rate_hz * (1 - held)):
        raise InputError(
            f"{seen.name}: {finding}. At least 50 Hz is needed: raise the sensor's own output rate"
        )
    if held > 0.2:
        notes.doubt(Code.READINGS_HELD, f"{finding}. That is still enough", source=seen.name)


def taps(motion: Floats, rate_hz: float) -> Ints:
    """The rows of sharp knocks on a sensor that otherwise hardly moves. A landing is none."""
    jolts = np.append(0, length(np.diff(motion[:, 3:], axis=0)))
    sharp = np.flatnonzero(jolts > _TAP_M_S2)
    firsts = sharp[np.diff(sharp, prepend=-np.inf) > 0.15 * rate_hz][:_MOST_TAPS]
    spin, half = length(motion[:, :3]), round(rate_hz / 2)
    is_calm = [spin[max(0, i - half) : i + half].mean() < _MOVING_DEG_S * 2 for i in firsts]
    return firsts[np.array(is_calm, bool)]


def swings(seen: Excerpt) -> bool:
    """Whether it tilts as a leg does, with the wobble of a loose strap smoothed away."""
    if seen.acc is None or len(seen.gyr) <= 3 * seen.rate_hz:
        return False
    return bool(_in_windows(seen, seen.acc)[0].max() > _SLOW_LEG_TILT_DEG_S)


def _in_windows(seen: Excerpt, acc: Floats) -> tuple[Floats, Floats]:
    """For each five seconds, the rate of tilting, and each row's vertical acceleration."""
    width = round(min(5, len(acc) // seen.rate_hz) * seen.rate_hz)
    slow = _around(seen.gyr, _WOBBLE_S * seen.rate_hz).mean(axis=-1)
    gyr, acc = (v[: len(v) // width * width].reshape(-1, width, 3) for v in (slow, acc))
    up = unit(acc.mean(axis=1))[:, None]
    tilting = np.cross(gyr - gyr.mean(axis=1, keepdims=True), up)
    return np.sqrt(dot(tilting, tilting).mean(axis=1)), dot(acc, up)


def _check_on_a_leg(seen: Excerpt, acc: Floats, notes: Notes) -> bool:
    """Whether it bounces without swinging. A leg's detector would just send nothing."""
    tilt_deg_s, vertical = _in_windows(seen, acc)
    width = vertical.shape[1]
    power = np.abs(np.fft.rfft(vertical, axis=1)[:, 1:] / width) ** 2
    hertz = np.fft.rfftfreq(width, 1 / seen.rate_hz)[1:]
    stepping = 2 * power[:, (hertz > 1.2) & (hertz < 3.2)].sum(axis=1)
    bounces = (stepping > 0.8**2) & (stepping > 0.6 * power.sum(axis=1))
    is_trunk_walking = bounces.any() and np.median(tilt_deg_s[bounces]) < _TRUNK_TILT_DEG_S
    if is_trunk_walking and tilt_deg_s.max() < _LEG_TILT_DEG_S:
        looks = "bounces without swinging, as the lower back or the head does"
        warn_of_site(seen.name, seen.site, looks, notes)
        return True
    return False


def _check_agreement(seen: Excerpt, acc: Floats, notes: Notes) -> Repair:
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
    scale = scales[by_scale.argmin()]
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


def _movements(
    seen: Excerpt, acc: Floats, stride_s: float = 1.2
) -> tuple[Floats, Floats, Floats] | None:
    """The turns and velocity changes of each sample of some movements, and gravity before each."""
    rate_hz = seen.rate_hz
    spin = _around(length(seen.gyr), 0.1 * rate_hz).mean(axis=-1)
    smooth = _around(acc, 0.1 * rate_hz).mean(axis=-1)
    unrest = spin / max(spin.max(), 1e-9) + np.abs(length(smooth) / G - 1)
    calm = np.flatnonzero(unrest == _around(unrest, stride_s * rate_hz).min(axis=-1))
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
    still = calm[spin[calm] < _MOVING_DEG_S / 2]
    gyr = seen.gyr - (np.median(seen.gyr[still], axis=0) if len(still) else 0)
    turns, pushes = np.zeros((2, max(stop - first for first, stop in spans), len(spans), 3))
    for i, (first, stop) in enumerate(spans):
        turns[: stop - first, i] = np.radians(gyr[first:stop]) / rate_hz
        pushes[: stop - first, i] = acc[first:stop] / rate_hz
    firsts, stops = np.array(spans).T
    return turns, pushes, smooth[firsts] * ((stops - firsts) / rate_hz)[:, None]


def _around(values: Floats, rows: float) -> Floats:
    """Each row's neighbours, along a last axis. scipy's filters take longer to import than this."""
    half = round(rows / 2)
    padded = np.pad(values, [(half, half)] + [(0, 0)] * (values.ndim - 1), mode="edge")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * half + 1, axis=0)


def _leftover(guesses: Floats, turns: Floats, pushes: Floats, gravity: Floats) -> Floats:
    """For each correction of the gyro, the median velocity that a movement leaves unexplained."""
    velocity = np.broadcast_to(-gravity, (len(guesses), *gravity.shape))
    for turn, push in zip(turns, pushes, strict=True):  # in the sensor's own turning axes
        angle = np.einsum("gij,mj->gmi", guesses, turn)
        velocity = velocity + push / 2
        swept = np.cross(velocity, angle)
        velocity = velocity + swept + np.cross(swept, angle) / 2 + push / 2
    return np.median(length(velocity), axis=1)
