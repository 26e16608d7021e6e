"""Place rows on an even grid of samples, so that lost and repeated rows do not shift time."""

from dataclasses import dataclass

import numpy as np

from footfall.model.arrays import Bools, Floats

LONGEST_BRIDGE_S = 0.15  # a longer hole is a gap: it could hide a whole landing
_AROUND_ROWS = 50  # on either side of a step, over which its rate is judged
_MOST_JITTER = 0.9  # periods


@dataclass(frozen=True)
class Grid:
    """How stamps become sample numbers.

    even: each row is a whole number of periods after the last, except where the rate changes.
    batched: rows are evenly sampled, but stamped coarsely or as they arrived.
    uneven: the stamps are true, and the samples have to be interpolated.
    """

    kind: str
    period_s: float
    gap_s: float

    @classmethod
    def fit(cls, times: Floats) -> "Grid":
        steps = np.diff(times)
        typical = float(np.median(steps[steps > 0]))
        gap_s = max(LONGEST_BRIDGE_S, 2.5 * typical)
        if np.mean(steps == 0) > 0.02:
            gap_s = max(gap_s, 1.5 * float(np.percentile(steps[steps > 0], 90)))
            ticks = np.flatnonzero(steps > 0)  # whole ticks only: the first and last are partial
            inner = steps[ticks[0] + 1 : ticks[-1] + 1] if len(ticks) > 1 else steps
            return cls("batched", float(inner[inner <= gap_s].mean()), gap_s)
        steps = steps[steps <= gap_s]
        periods = steps / steps[(steps > 0) & (steps < 1.6 * typical)].mean()
        if np.mean(np.abs(periods - np.rint(periods)) > 0.3) > 0.1:
            return cls("uneven", float(steps.mean()), gap_s)
        return cls("even", float(steps.sum() / np.rint(periods).sum()), gap_s)

    def places(self, times: Floats, first: float) -> Floats:
        """Each row's sample number, with a fraction where it lies between samples."""
        steps = np.diff(times)
        periods = steps / self.period_s
        if self.kind == "batched":
            periods = np.where(steps > self.gap_s, np.rint(periods), 1)
        elif self.kind == "even":
            whole = np.rint(periods)
            lead = np.cumsum((periods - whole) * (steps <= self.gap_s))
            # Most files keep to the grid throughout, and are spared the search for another rate.
            if not len(lead) or (np.ptp(lead) < _MOST_JITTER and first % 1 == 0):
                return first + np.append(0, np.cumsum(whole))
            is_off = _is_off_rate(lead)
            places = first + np.append(0, np.cumsum(np.where(is_off, periods, whole)))
            return np.where(np.append(True, is_off), places, np.rint(places))
        return first + np.append(0, np.cumsum(periods))

    def extreme_rates(self, times: Floats) -> list[float]:
        """The least and the most rows a second over some seconds, gaps aside; none if too short."""
        steps, count = np.diff(times), round(max(3, 20 * self.gap_s) / self.period_s)
        steps = steps[steps <= self.gap_s]
        spans_s = steps[: len(steps) // count * count].reshape(-1, count).sum(axis=1)
        spans_s = spans_s[spans_s > 0]
        return [count / spans_s.max(), count / spans_s.min()] if len(spans_s) else []


def _is_off_rate(lead: Floats) -> Bools:
    """Around which steps the rate is not the grid's.

    `lead` is how far the stamps have run ahead of the grid, in periods. Jitter cancels out in it,
    and another rate adds up.
    """
    lead = np.pad(lead, _AROUND_ROWS, "edge")
    return np.abs(lead[2 * _AROUND_ROWS :] - lead[: -2 * _AROUND_ROWS]) > _MOST_JITTER
