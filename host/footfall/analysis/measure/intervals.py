"""How well its own strides fix each mean. This is not the change from one day to the next."""

import numpy as np
from scipy.special import stdtrit

from footfall.model.arrays import Floats

from .metrics import Figures
from .rows import Rows

_FEWEST = 3


def _relative_error(rows: Rows, above: Floats, below: Floats) -> tuple[Floats, Floats]:
    """The standard error of a ratio of sums, as a share of it; and the strides that it stands on.

    Two legs' strides overlap, so each counts for its share, and a trunk's steps come in pairs.
    """
    weights = np.where(np.isnan(above + below), 0, rows["share"])
    shares = above / (rows.ratio(above, below, weights)[rows.group] * below) - 1
    count = rows.count(weights * rows["steps"] / 2)
    count = np.where(count < _FEWEST, np.nan, count)
    return np.sqrt(rows.ratio(shares**2, 1, weights) / (count - 1)), count


def half_widths(rows: Rows, figures: list[Figures]) -> list[Figures]:
    """Of 95 % confidence intervals, in each figure's own unit. `rows` are those of the means."""
    rows, one = rows.where(rows["steady"]), np.ones(int(rows["steady"].sum()))
    shares = {
        "speed_m_s": _relative_error(rows, rows["travel_m"], rows["cycle_s"]),
        "cadence_steps_min": _relative_error(rows, rows["cycle_s"], one),
        "length_m": _relative_error(rows, rows["length_m"], one),
    }
    for name in ("stride_time", "swing_time"):
        count = _relative_error(rows, rows[f"{name}_s"], one)[1]
        shares[f"{name}_cv_pct"] = 1 / np.sqrt(2 * (count - 1)), count
    count = shares["length_m"][1]
    shares["length_cv_pct"] = 1 / np.sqrt(2 * (count - 1)), count
    widths = {name: stdtrit(n - 1, 0.975) * share for name, (share, n) in shares.items()}
    sides = [
        rows.where(rows["left"] == left).assign(share=1.0, steps=2.0) for left in (True, False)
    ]
    (left, n), (right, m) = (
        _relative_error(side, side["step_time_s"], side["share"]) for side in sides
    )
    uneven = 100 * stdtrit(n + m - 2, 0.975) * np.hypot(left, right)
    found = []
    for i, own in enumerate(figures):
        known = {name: own[name] * widths[name][i] for name in widths if own.get(name) is not None}
        found.append(known | {"step_time_asymmetry_pct": uneven[i]})
    return found
