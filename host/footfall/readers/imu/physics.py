"""Check a file's samples for faults that the detector's records could not show."""

import numpy as np

from footfall.analysis.plausibility import check_gravity, warn_of_site
from footfall.errors import InputError
from footfall.model.arrays import Floats, Ints, dot, length, unit
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall_edge.detector.config import LEG_SITES, MIN_RATE_MHZ

from .agreement import Repair, check_agreement
from .excerpt import MOVING_DEG_S, Excerpt, neighbours

_LEG_TILT_DEG_S, _TRUNK_TILT_DEG_S = 65, 18  # RMS; a walking leg's is above, a trunk's below
_SLOW_LEG_TILT_DEG_S = 40
_WOBBLE_S = 0.25  # a loose sensor shakes faster than this
_TAP_M_S2, _MOST_TAPS = 15, 20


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
    return check_agreement(seen, seen.acc, notes)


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
    moving = length(seen.gyr - np.median(seen.gyr, axis=0))[1:] > MOVING_DEG_S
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
    is_calm = [spin[max(0, i - half) : i + half].mean() < MOVING_DEG_S * 2 for i in firsts]
    return firsts[np.array(is_calm, bool)]


def swings(seen: Excerpt) -> bool:
    """Whether it tilts as a leg does, with the wobble of a loose strap smoothed away."""
    if seen.acc is None or len(seen.gyr) <= 3 * seen.rate_hz:
        return False
    return bool(_in_windows(seen, seen.acc)[0].max() > _SLOW_LEG_TILT_DEG_S)


def _in_windows(seen: Excerpt, acc: Floats) -> tuple[Floats, Floats]:
    """For each five seconds, the rate of tilting, and each row's vertical acceleration."""
    width = round(min(5, len(acc) // seen.rate_hz) * seen.rate_hz)
    slow = neighbours(seen.gyr, _WOBBLE_S * seen.rate_hz).mean(axis=-1)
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
