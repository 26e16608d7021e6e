"""How long each step of the lower back is, and how far off that may be.

The body vaults over a stiff leg, so a longer step lifts it more, drops it faster, and slows it more
as it climbs. The pendulum takes the lift alone, and so takes a hitched hip for a long step. The
general model weighs all three, each made free of units by the walker's height and gravity.
benchmarks/step_model.py fits its coefficients and the ranges, and credits their data.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from footfall.model.arrays import Floats, G
from footfall.model.flags import Flag, add_flag
from footfall.model.labels import Activity
from footfall.model.step_model import StepModel

from .steps import NEIGHBOURS

# The inverted pendulum falls short, as it leaves out double support. This is the factor that the
# Mobilise-D consortium found for it (after Soltani et al., 2021), as mobgap publishes it.
_PENDULUM_FACTOR = 4.587 / 4
COEFFICIENTS = {
    "constant": -0.048,
    "softer_landing": 1.961,
    "harder_landing": -1.676,
    "higher_rise": 1.557,
    "surge": 1.005,
}
# Far from its data, a sum of terms could give anything. It is held to these shares of the pendulum.
_OF_PENDULUM = (0.2, 1.5)


class Range(NamedTuple):
    """Nine people in ten are within this share of the speed, plus this speed."""

    share: float
    m_s: float


RANGES = {
    "pendulum": Range(0.17, 0.076),
    "general": Range(0.15, 0.067),
    "own": Range(0.08, 0.013),
}
# The slowest walkers heave their trunks far more than their steps need, and pass for people of up
# to half a metre a second. So what seems that slow may be as much as this slower, up to this share.
_SLOW_M_S, _SLOW_RANGE_M_S, _SLOW_SHARE = (0.5, 0.7), (0.21, 0), 0.6
_BEYOND_TAUGHT = 0.25  # of how far a speed is outside those that a model saw, added to its range
_RUNNING_SHARE = 0.35  # no run was among the data, so this is a guess


def pendulum_m(steps: pd.DataFrame, height_m: float) -> Floats:
    rise_m = steps["rise_m"].to_numpy(float)
    return 2 * _PENDULUM_FACTOR * np.sqrt(2 * height_m * rise_m - rise_m**2)


def terms(steps: pd.DataFrame, height_m: float) -> pd.DataFrame:
    """The general model's. A length goes as the square root of each, as a pendulum's does."""
    is_whole = steps["rise_m"].notna()

    def with_step_before(name: str) -> Floats:
        values = steps[name].where(is_whole)
        return np.sort(np.column_stack([values, values.shift().fillna(values)]), axis=1)

    landings = with_step_before("rebound_m_s") / np.sqrt(G * height_m)
    sizes = {
        "constant": 1.0,
        "softer_landing": landings[:, 0],
        "harder_landing": landings[:, 1],
        "higher_rise": with_step_before("rise_m")[:, 1] / height_m,
        "surge": steps["surge_m_s2"] / G,
    }
    return pd.DataFrame(sizes, index=steps.index) ** 0.5


def general_m(
    steps: pd.DataFrame, height_m: float, coefficients: dict[str, float] = COEFFICIENTS
) -> Floats:
    """NaN for a step that came without sums."""
    sizes = terms(steps, height_m)
    weighed_m = height_m * sizes[list(coefficients)].to_numpy() @ list(coefficients.values())
    pendulum = pendulum_m(steps.assign(rise_m=height_m * sizes["higher_rise"] ** 2), height_m)
    return np.clip(weighed_m, _OF_PENDULUM[0] * pendulum, _OF_PENDULUM[1] * pendulum)


def unscaled_m(steps: pd.DataFrame, height_m: float) -> Floats:
    """What a person's own factor multiplies.

    The general model tells people apart better, and the pendulum follows one person's changes of
    pace better, so this is midway between them. A step model's format fixes this formula.
    """
    return np.sqrt(general_m(steps, height_m) * pendulum_m(steps, height_m))


def with_lengths(steps: pd.DataFrame, height_m: float, model: StepModel | None) -> pd.DataFrame:
    """Fill in `length_m` for the lower back's steps, which are in order."""
    lengths_m, pendulum = general_m(steps, height_m), pendulum_m(steps, height_m)
    if model:
        lengths_m = unscaled_m(steps, height_m) * (model.factor or np.nan)
        pendulum = pendulum * model.pendulum_factor
    steps = steps.assign(length_m=np.where(np.isnan(lengths_m), pendulum, lengths_m))
    is_borrowed = steps["is_rise_borrowed"].eq(True) & steps["length_m"].notna()
    # Whatever spoilt a step's rise has spoilt its other signs too. But unless it stands alone
    # among sound steps, the pace may be changing, and its own signs are the better guide.
    own_m = steps["length_m"].mask(is_borrowed).groupby(steps["bout"])
    around_m = own_m.rolling(NEIGHBOURS, NEIGHBOURS - 1, center=True).median().droplevel(0)
    steps["length_m"] = steps["length_m"].mask(is_borrowed, around_m).fillna(steps["length_m"])
    add_flag(steps, is_borrowed, Flag.LENGTH_FROM_NEIGHBOURS)
    return steps


def with_ranges(steps: pd.DataFrame, model: StepModel | None) -> pd.DataFrame:
    """Add `length_range_m` to labelled steps. Their errors are one person's, and so add up."""
    length_m, time_s = steps[["length_m", "step_time_s"]].to_numpy(float).T

    def range_m(kind: str) -> Floats:
        return RANGES[kind].share * length_m + RANGES[kind].m_s * time_s

    found_m = np.where(steps["surge_m_s2"].isna(), range_m("pendulum"), range_m("general"))
    speed = bout_speeds(steps)
    slow_m = np.interp(speed, _SLOW_M_S, _SLOW_RANGE_M_S) * time_s
    found_m = np.maximum(found_m, np.nan_to_num(np.minimum(slow_m, _SLOW_SHARE * length_m)))
    if model:
        outside = np.abs(speed - speed.clip(model.slowest_m_s, model.fastest_m_s))
        found_m = range_m("own") + _BEYOND_TAUGHT * outside * time_s
    running_m = np.fmax(found_m, _RUNNING_SHARE * length_m)
    return steps.assign(
        length_range_m=np.where(steps["activity"] == Activity.RUN, running_m, found_m)
    )


def bout_speeds(steps: pd.DataFrame) -> Floats:
    """For each step, the speed of its bout's steady steps, or of all if it has none."""
    whole = steps[["length_m", "step_time_s"]].where(steps["length_m"].notna())
    steady, every = (
        part.groupby(steps["bout"]).transform("mean")
        for part in (whole.where(steps["phase"] == "steady"), whole)
    )
    means = steady.fillna(every)
    return (means["length_m"] / means["step_time_s"]).to_numpy(float)
