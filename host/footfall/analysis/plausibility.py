"""Physical checks that files and captures share: is the sensor sound, and worn where it is said?"""

import numpy as np
import pandas as pd

from footfall.model.arrays import Floats, G, within
from footfall.model.doubts import Code, Spoils
from footfall.model.notes import Notes

_GRAVITY_TOLERANCE, _GRAVITY_WRONG = 0.02, 0.1
_SWINGING_DEG_S = 90  # RMS. A walking trunk turns more slowly than this, and a walking leg faster
_WOBBLING = 180, 0.6  # but one on a loose belt may shake this fast, in nearly this share of steps
_UNEVEN = 0.35
_RUNNING_STRIDE_S = 0.95  # a runner's belt may shake as fast
_NEAR_A_SEAT_S = 1.0  # and so may a trunk in quick stands from a chair
_SWINGING_SHARE, _FEWEST_SWINGING = 0.25, 5


def check_gravity(name: str, gravity: Floats, notes: Notes) -> None:
    """`gravity` is as the sensor read it in each still moment."""
    if len(gravity) and abs(off := float(np.median(gravity)) / G - 1) > _GRAVITY_TOLERANCE:
        notes.doubt(
            Code.GRAVITY_OFF,
            f"gravity reads {abs(off):.1%} too {'high' if off > 0 else 'low'} at rest, so lengths "
            + ("are left empty" if abs(off) > _GRAVITY_WRONG else "may be off by as much"),
            Spoils.LENGTHS if abs(off) > _GRAVITY_WRONG else Spoils.NOTHING,
            remedy="the sensor needs calibrating",
            option="run footfall calibrate",
            source=name,
        )


def check_on_a_trunk(
    name: str,
    site: str,
    proposed: pd.DataFrame,
    transitions: pd.DataFrame,
    may_be_loose: bool,
    notes: Notes,
) -> None:
    """Only the samples tell a loose belt's wobble from a slow leg's swing."""
    # A foot's swing and its stance pass for steps of very unlike lengths, and no belt's wobble
    # does.
    unevenness = np.abs(np.diff(np.log(np.diff(proposed["time_s"]).clip(min=0.01))))
    may_be_loose &= not (len(unevenness) and np.median(unevenness) > _UNEVEN)
    least_deg_s, share = _WOBBLING if may_be_loose else (_SWINGING_DEG_S, _SWINGING_SHARE)
    seats_s = transitions[["start_s", "end_s"]].to_numpy(float) + np.array([-1, 1]) * _NEAR_A_SEAT_S
    swings = (proposed["rocking_deg_s"] > least_deg_s) & ~(proposed["stride_s"] < _RUNNING_STRIDE_S)
    swings &= ~within(proposed["time_s"].to_numpy(), seats_s)
    if swings.sum() >= max(_FEWEST_SWINGING, share * len(proposed)):
        warn_of_site(name, site, "swings as a foot or an ankle does", notes)


def warn_of_site(name: str, site: str, looks: str, notes: Notes) -> None:
    cause = f"it is given as the {site.replace('_', ' ')}, but it {looks}, and so is not used"
    notes.doubt(Code.WRONG_SITE, cause, remedy="check where it was worn", source=name)
