"""How a sleeping hub spent its time, by its own ledger, and what that means for its battery."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from footfall.model.arrays import Floats
from footfall_edge.link import layout

_FIELDS = [name for name, _ in layout.fields(layout.POWER)][1:]
# An M5StickS3's milliamps, as the simulator's meter has them with their sources.
_ASLEEP_MA, _GYRO_MA, _RUNNING_MA, _LISTENING_MA = 0.52, 0.68, 46.0, 90.0
_BATTERY_MAH = 200
_USUAL_MA = 1.45  # for somebody who moves half of the time
_CHARGE = ((3300, 3550, 3700, 3800, 3950, 4150), (0, 10, 30, 50, 75, 100))  # of a lithium cell
_LEAST_JUDGED_S = 4 * 3600


def charge_pct(millivolts: Floats | float) -> Floats:
    return np.asarray(np.interp(millivolts, *_CHARGE))


@dataclass(frozen=True)
class Account:
    """Times are seconds. Those with a host or a cable are `attended`, and count in no share."""

    passed: int
    slept: int
    listened: int
    attended: int
    rested: int
    by_motion: int
    by_button: int
    by_cable: int
    by_nothing: int

    @classmethod
    def of(cls, totals: Sequence[int]) -> "Account":
        """From a row of the records, or from a hub's info. Either begins with something else."""
        return cls(**dict(zip(_FIELDS, map(int, totals[1:]), strict=True)))

    @property
    def alone_s(self) -> int:
        return max(self.passed - self.attended, 1)

    @property
    def ran_s(self) -> int:
        return max(self.alone_s - self.slept - self.listened, 0)

    @property
    def mean_ma(self) -> float:
        charge = _RUNNING_MA * self.ran_s + _LISTENING_MA * self.listened
        return _ASLEEP_MA + (charge + _GYRO_MA * (self.alone_s - self.rested)) / self.alone_s

    @property
    def days(self) -> float:
        return _BATTERY_MAH / self.mean_ma / 24

    @property
    def sentence(self) -> str:
        slept, ran, listened = (
            100 * s / self.alone_s for s in (self.slept, self.ran_s, self.listened)
        )
        return (
            f"it slept for {slept:.1f} % of the time, ran for {ran:.1f} % and listened for "
            f"{listened:.1f} %. It was woken {self.by_motion} times by motion, {self.by_button} by "
            f"its button and {self.by_nothing} by nothing"
        )

    def trouble(self, battery: Mapping[str, Floats]) -> str:
        """`battery` has the `hours` and the `millivolts` of its readings."""
        if self.alone_s < _LEAST_JUDGED_S:
            return ""
        if self.mean_ma > 2 * _USUAL_MA:
            return f"it was awake so much that a charge lasts only {self.days:.1f} days"
        # Charging is left out. A cell's curve is known only roughly, so only a large fall counts.
        fell_pct, hours = -np.diff(charge_pct(battery["millivolts"])), np.diff(battery["hours"])
        is_discharging = fell_pct > -3
        used_pct, expected_pct = (
            fell_pct[is_discharging].sum(),
            100 * hours[is_discharging].sum() / 24 / self.days,
        )
        if used_pct > max(30, 2 * expected_pct):
            return f"its battery lost {used_pct:.0f} % where {expected_pct:.0f} % was expected"
        return ""
