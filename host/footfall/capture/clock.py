"""Put a hub's samples on the host's clock, in two steps.

The hub's clock records tie its samples to its crystal, and they wait in the outbox like any other.
Pings tie the crystal to the host. Both relations are nearly straight, and are smoothed as such.
"""

import numpy as np

from footfall.model.arrays import Floats, dot, within
from footfall.model.custody import TICKS_WRAP_MS, Edge
from footfall.model.records import GAP_CAUSES, Run, Timeline
from footfall_edge.link import layout

from .database import Sync

_TICKS_WRAP_S = TICKS_WRAP_MS / 1000
_CHIP_WINDOW_S = 60  # an IMU's oscillator wanders with its temperature
_CRYSTAL_WINDOW_S = 900
_CRYSTAL_ERROR = 1e-4  # a standard deviation
_MOST_DEVIATIONS = 5  # a larger drift means that the host's clock was set, or is simulated
_SLEEP_CLOCK_ERROR = 2e-3  # of the oscillator that keeps an ESP32's ticks while it sleeps
_PING_NOISE_S = 0.002
_SPACING_S = 60  # the offset changes too slowly to be worth fitting more often
_ROWS_AT_ONCE = 2000
_TRUSTED_S = 0.25


def fit_timeline(run: Run, syncs: list[Sync], sleeps: bool = False) -> tuple[Timeline, bool] | None:
    """Unix times for a run's samples, and whether the hub kept pace with the host.

    None until there is a clock record and a ping.
    """
    clocks = run.records(layout.CLOCK)
    if not len(clocks) or not syncs:
        return None
    rate_hz = run.config.rate_mhz / 1000
    host_s, ticks_ms, round_trip_s = np.array(syncs).T
    pinged_s = _unwrap((ticks_ms + 0.5) / 1000, host_s)
    # A count of n says that sample n - 1 was taken, on average, half a period ago.
    samples = clocks["sample"] - 0.5
    stamped_s = _unwrap((clocks["ticks_ms"] + 0.5) / 1000, samples / rate_hz)
    # A log may run on for long after the last ping, but no ping comes long after the last record.
    stamped_s += _TICKS_WRAP_S * np.ceil((pinged_s[-1] - stamped_s[-1]) / _TICKS_WRAP_S - 1 / 4)
    knots, hub_s, rate_hz = _on_crystal(run, samples, stamped_s, rate_hz)

    noise_s = _PING_NOISE_S + (round_trip_s - round_trip_s.min()) / 2
    error = _SLEEP_CLOCK_ERROR if sleeps else _CRYSTAL_ERROR
    offset_s, sd_s = _offsets(hub_s, pinged_s, host_s - pinged_s, noise_s, error)
    most = _MOST_DEVIATIONS * error * np.diff(hub_s)
    steady_s = offset_s[0] + np.append(0, np.cumsum(np.clip(np.diff(offset_s), -most, most)))
    missed_s = np.abs(np.interp(pinged_s, hub_s, steady_s) - (host_s - pinged_s)) - round_trip_s
    missed_s -= error * np.abs(pinged_s - pinged_s.clip(hub_s[0], hub_s[-1]))
    # Pings cannot show how a round trip divides between the two directions, so that adds to the
    # uncertainty.
    sd_s = np.hypot(sd_s, round_trip_s.min() / 4)
    lag_s = float(np.percentile(missed_s, 90))
    in_step = lag_s < _TRUSTED_S
    sd_s += lag_s * (not in_step)
    return Timeline(knots, hub_s + steady_s, rate_hz, sd_s, hub_s), in_step


def time_of(edge: Edge, timeline: Timeline) -> float:
    """When the hub's own clock showed the edge's ticks, on the timeline of the edge's boot."""
    assert timeline.crystal_s is not None
    ahead_s = timeline.times_s - timeline.crystal_s
    roughly_s = edge.unix_s - np.interp(edge.unix_s, timeline.times_s, ahead_s)
    ticked_s = edge.ticks_ms / 1000
    ticked_s += _TICKS_WRAP_S * round((roughly_s - ticked_s) / _TICKS_WRAP_S)
    return float(ticked_s + np.interp(ticked_s, timeline.crystal_s, ahead_s))


def _offsets(
    hub_s: Floats, pinged_s: Floats, offsets_s: Floats, noise_s: Floats, error: float
) -> tuple[Floats, Floats]:
    """The host's clock less the hub's, with its standard deviation.

    While no host is near, the offset is taken to change at a constant rate.
    """
    visited = np.diff(pinged_s, prepend=-np.inf) > _CRYSTAL_WINDOW_S
    edges_s = pinged_s[visited | np.append(visited[1:], True)]
    inside_s = hub_s[:: max(1, int(len(hub_s) * _SPACING_S / (np.ptp(hub_s) + _SPACING_S)))]
    at_s = np.union1d(edges_s, np.append(inside_s, hub_s[-1]))
    # A hub that is pinged is awake, and on its crystal. Only the doubt is that of its sleep's
    # clock.
    pings = at_s, pinged_s, offsets_s, noise_s, _CRYSTAL_WINDOW_S
    found_s, sd_s = _local_line(*pings, _CRYSTAL_ERROR)[0], _local_line(*pings, error)[1]
    away = np.column_stack([pinged_s[:-1], pinged_s[1:]])[visited[1:]]
    known = ~within(at_s, away + np.array([1e-6, -1e-6]))
    return np.interp(hub_s, at_s[known], found_s[known]), np.interp(hub_s, at_s, sd_s)


def _unwrap(wrapped_s: Floats, roughly_s: Floats) -> Floats:
    wraps = np.rint((np.diff(roughly_s) - np.diff(wrapped_s)) / _TICKS_WRAP_S)
    return wrapped_s + _TICKS_WRAP_S * np.append(0, np.cumsum(wraps))


def _on_crystal(
    run: Run, samples: Floats, stamped_s: Floats, rate_hz: float
) -> tuple[Floats, Floats, float]:
    """Pairs of sample number and hub time, fitted separately between gaps in sampling."""
    gaps = [gap for gap in run.gaps if gap.cause in GAP_CAUSES.values()]
    stretch = np.searchsorted([gap.end for gap in gaps], samples, side="right")
    noise_s = 0.29 / rate_hz
    centred = [
        values - (np.bincount(stretch, values) / np.maximum(np.bincount(stretch), 1))[stretch]
        for values in (samples, stamped_s)
    ]
    # The configured rate stands unless the clock records clearly contradict it.
    if spread := float(centred[0] @ centred[0]):
        period_s = float(centred[0] @ centred[1]) / spread
        if abs(period_s - 1 / rate_hz) > 3 * noise_s / np.sqrt(spread):
            rate_hz = 1 / period_s
    knots, times = [], []
    for i, first, count in zip(
        *np.unique(stretch, return_index=True, return_counts=True), strict=True
    ):
        own = slice(first, first + count)
        ends = [gap.end for gap in gaps[max(0, i - 1) : i]] + [gap.start for gap in gaps[i : i + 1]]
        at = np.union1d(samples[own], ends)
        nominal_s, late_s = samples[own] / rate_hz, stamped_s[own] - samples[own] / rate_hz
        noises = np.full(len(late_s), noise_s)
        knots.append(at)
        times.append(
            at / rate_hz
            + _local_line(at / rate_hz, nominal_s, late_s, noises, _CHIP_WINDOW_S, 2e-4)[0]
        )
    return np.concatenate(knots), np.maximum.accumulate(np.concatenate(times)), rate_hz


def _local_line(
    at: Floats, x: Floats, y: Floats, noise: Floats, window: float, slope_sd: float
) -> tuple[Floats, Floats]:
    """A local linear regression that favours small slopes: its value at `at`, and its SD there."""
    nearest = x[np.searchsorted((x[:-1] + x[1:]) / 2, at)][:, None]
    first, stop = (np.searchsorted(x, nearest + side * 3 * window) for side in (-1, 1))
    found, sd = np.empty((2, len(at)))
    for start in range(0, len(at), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        near = first[rows] + np.arange((stop[rows] - first[rows]).max())
        is_near, near = near < stop[rows], near.clip(max=len(x) - 1)
        dx = x[near] - nearest[rows]
        weight = is_near * np.exp(-0.5 * (dx / window) ** 2) / noise[near] ** 2
        total = weight.sum(axis=1)
        mean_x, mean_y = dot(weight, dx) / total, dot(weight, y[near]) / total
        dx, dy = dx - mean_x[:, None], y[near] - mean_y[:, None]
        spread, reach = dot(weight, dx**2) + slope_sd**-2, at[rows] - nearest[rows, 0] - mean_x
        found[rows] = mean_y + dot(weight, dx * dy) / spread * reach
        sd[rows] = np.sqrt(1 / total + reach**2 / spread)
    return found, sd
