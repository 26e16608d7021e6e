"""What the legs did in each half second, as a mean over the legs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from footfall.model.arrays import Floats
from footfall.model.tables import moments
from footfall_edge.detector.tremor import WINDOW_MS

HALF_S = WINDOW_MS / 1000


def around(values: Floats, count: int) -> Floats:
    """The mean of an odd number of neighbours, with the ends reflected."""
    half = count // 2
    sums = np.cumsum(np.pad(values, (half + 1, half), "symmetric"))
    return (sums[count:] - sums[:-count]) / count


@dataclass(frozen=True)
class Halves:
    strides: pd.DataFrame
    tremor: pd.DataFrame
    legs: int
    start_s: float
    count: int

    @classmethod
    def of(cls, strides: pd.DataFrame, tremor: pd.DataFrame, margin_s: float = 5) -> "Halves":
        times_s = np.concatenate([moments(strides), moments(tremor)])
        start_s = (times_s.min() - margin_s) // HALF_S * HALF_S
        legs = len({*strides["site"].unique(), *tremor["site"].unique()})
        return cls(
            strides, tremor, legs, start_s, int((times_s.max() + margin_s - start_s) / HALF_S)
        )

    @property
    def edges_s(self) -> Floats:
        return self.start_s + HALF_S * np.arange(self.count + 1)

    def _summed(self, rows: pd.DataFrame, values: pd.Series | float) -> Floats:
        at = ((moments(rows) - self.start_s) / HALF_S).astype(int)
        weights = np.broadcast_to(np.nan_to_num(np.asarray(values, float)), len(at))
        return np.bincount(at, weights, self.count) / self.legs

    def of_tremor(self, values: pd.Series | float) -> Floats:
        return self._summed(self.tremor, values)

    def of_strides(self, values: pd.Series | float) -> Floats:
        """As a rate, for each second."""
        return self._summed(self.strides, values) / HALF_S

    def yaw_deg_s(self) -> Floats:
        """By the sums where a leg sent them, as it may turn with no stride; else by strides."""
        total = np.zeros(self.count)
        for site in {*self.strides["site"].unique(), *self.tremor["site"].unique()}:
            leg, sums = (rows[rows["site"] == site] for rows in (self.strides, self.tremor))
            swings_s = leg[["toe_off_s", "heel_strike_s"]].to_numpy(float).ravel()
            turned = np.cumsum(np.append(0, leg["heading_change_deg"].fillna(0))).repeat(2)[1:-1]
            yaw = np.interp(self.edges_s, swings_s, turned) if len(leg) else 0 * self.edges_s
            sent = np.minimum(self.legs * self._summed(sums, 1), 1)
            total += np.diff(yaw) / HALF_S * (1 - sent) / self.legs
            total += self._summed(sums, sums["yaw_deg_s"])
        return total
