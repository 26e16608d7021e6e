"""Whether the two legs are on one clock. If not, they show a limp that is not there."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from footfall.model.arrays import Bools, Floats, overlap_s, within
from footfall.model.doubts import Code, Spoils
from footfall.model.flags import Flag, has
from footfall.model.labels import Activity, Phase
from footfall.model.notes import Notes
from footfall.model.tables import moments

_FLIGHT_S = 0.03  # with both feet in the air for longer, errors in the contacts cannot explain it
_LEAST_SUPPORT_S = 0.08  # the double support that shows walking
_JUDGED_TOGETHER, _FEWEST_JUDGED = 9, 3  # strides
_GRID_S, _MOST_OFFSET_S = 0.1, 30
# Even a foot that is only ever brought alongside the other trails it by just half a stride.
_LEAST_OFFSET_STRIDES = 0.7
_CLEARLY_BETTER = 2.5  # the misfit as given, over that with the offset taken out
_LEAST_MISFIT = 0.3  # about a third of what an offset of one stride leaves, in a single walk
_TURN_DEG = 200  # weighs as one stride's travel: either foot may lead in a turn, so it says less
_LEAST_DRIFT_S, _FEWEST_FOR_DRIFT = 0.04, 12
_MOVES_A_TRIAL_S = 1.0
_TAP_S = 0.025  # two samples


class Tapped(NamedTuple):
    """How much later the right leg's sensor shows the taps that both got."""

    site: str
    offset_s: float
    is_sure: bool  # one knock each may be a coincidence, but a like rhythm of several is none


def tapped_offset(taps_s: dict[str, tuple[float, ...]]) -> Tapped | None:
    for part in ("foot", "ankle"):
        left, right = (taps_s.get(f"{side}_{part}", ()) for side in ("left", "right"))
        if left and len(left) == len(right) and np.ptp(apart := np.subtract(right, left)) < _TAP_S:
            offset_s = float(apart.mean())
            return (
                Tapped(f"right_{part}", offset_s, len(left) > 1) if abs(offset_s) > _TAP_S else None
            )
    return None


def check_leg_clocks(
    strides: pd.DataFrame, outages: Floats, are_files: bool, tapped: Tapped | None, notes: Notes
) -> bool:
    """Return whether the clocks disagree. `are_files` if each leg came in a file of its own.

    `outages` are the times in which a leg had no data.
    """
    if (is_uncertain := has(strides, Flag.CLOCK_UNCERTAIN)).any():
        times_s = moments(strides)[is_uncertain]
        notes.doubt(
            Code.CLOCK_UNCERTAIN,
            "the hubs' clocks are too uncertain to be compared, as after a late fetch, so step "
            "times are left empty",
            span_s=(float(times_s.min()), float(times_s.max())),
        )
    for part in ("foot", "ankle"):
        left, right = (
            strides[~is_uncertain & (strides["site"] == f"{s}_{part}")] for s in ("left", "right")
        )
        if min(len(left), len(right)) < _FEWEST_JUDGED:
            continue
        offset_s = _offset_s(left, right, outages) if are_files else None
        flies = _walks_on_air(left, right).any() or _walks_on_air(right, left).any()
        if tapped and (tapped.is_sure or flies or offset_s):
            notes.doubt(
                Code.CLOCKS_APART,
                f"a tap of the sensors shows that the legs' clocks disagree, by "
                f"{abs(tapped.offset_s):.3f} s. Step times are left empty",
                Spoils.SCORES if abs(tapped.offset_s) > _MOVES_A_TRIAL_S else Spoils.NOTHING,
                option=f"if they were tapped together, add to the offset as in --offset "
                f"{tapped.site}:{-tapped.offset_s:.3f}",
            )
        elif offset_s:
            notes.doubt(
                Code.CLOCKS_APART,
                "the legs' starts, stops and turns do not line up, so their clocks disagree: the "
                f"right one's is about {abs(offset_s):.1f} s "
                f"{'ahead' if offset_s > 0 else 'behind'}. Step times are left empty",
                Spoils.SCORES if abs(offset_s) > _MOVES_A_TRIAL_S else Spoils.NOTHING,
                option=f"that is too rough to show a limp by. Take the exact offset from a tap or "
                f"a trigger, and give it as in --offset right_{part}:{-offset_s:.1f}",
            )
        elif flies:
            notes.doubt(
                Code.CLOCKS_APART,
                "both feet seem to be in the air while walking, so the sensors' clocks disagree. "
                "Step times are left empty",
                option="synchronise the recordings with --offset SITE:SECONDS" if are_files else "",
            )
        elif drift_s := _drift_s(left, right) if are_files else None:
            notes.doubt(
                Code.CLOCKS_DRIFT,
                f"the legs' clocks drift apart, by about {1000 * abs(drift_s):.0f} ms: a limp "
                "seems to grow while the swings stay the same. Step times are left empty",
            )
        else:
            continue
        return True
    return False


def _is_steady(leg: pd.DataFrame) -> Bools:
    return ((leg["activity"] == Activity.LEVEL) & (leg["phase"] == Phase.STEADY)).to_numpy()


def _walks_on_air(own: pd.DataFrame, other: pd.DataFrame) -> Bools:
    """Are both feet in the air, stride after stride, though the stances are long enough to walk?

    A limp shortens one double support, but only an error of the clocks takes it below zero.
    """
    swings = (leg[["toe_off_s", "heel_strike_s"]].to_numpy(float) for leg in (own, other))
    is_judged = _is_steady(own) & (own["unclocked_support_s"] > _LEAST_SUPPORT_S).to_numpy()
    flies = pd.Series(overlap_s(*swings)[is_judged] > _FLIGHT_S)
    if len(flies) < _FEWEST_JUDGED:
        return np.zeros(0, bool)
    return flies.rolling(min(len(flies), _JUDGED_TOGETHER)).mean().to_numpy() > 2 / 3


def _offset_s(left: pd.DataFrame, right: pd.DataFrame, outages: Floats) -> float | None:
    """How much later the right leg starts, stops and turns, if more than any gait allows."""
    left, right = (leg[~within(moments(leg), outages)] for leg in (left, right))
    stride_s = pd.concat([left, right])["stride_time_s"].median()
    if min(len(left), len(right)) < _FEWEST_JUDGED or not stride_s > 0:
        return None
    # Long pauses say nothing, so they are closed up.
    times_s = np.append(moments(left), moments(right))
    order, places_s = np.argsort(times_s), np.empty(len(times_s))
    places_s[order] = np.cumsum(
        np.diff(times_s[order], prepend=times_s.min()).clip(max=2 * _MOST_OFFSET_S)
    )
    places, reach = np.rint(places_s / _GRID_S).astype(int), round(_MOST_OFFSET_S / _GRID_S)
    size, width = int(places.max()) + 2 * reach, max(1, round(stride_s / _GRID_S))
    spread = np.convolve(np.ones(width), np.ones(2 * width)) / (2 * width)

    def spectra(leg: pd.DataFrame, at: np.ndarray) -> np.ndarray:
        travel = (leg["length_m"] / leg["length_m"].quantile(0.5)).interpolate().fillna(1)
        amounts = travel, leg["heading_change_deg"].fillna(0) / _TURN_DEG
        return np.fft.rfft([np.convolve(np.bincount(at, a), spread) for a in amounts], size)

    if left["length_m"].isna().all() or right["length_m"].isna().all():
        left, right = left.assign(length_m=1.0), right.assign(length_m=1.0)
    ours, theirs = spectra(left, places[: len(left)]), spectra(right, places[len(left) :])
    power = np.fft.irfft((np.abs(ours) ** 2 + np.abs(theirs) ** 2).sum(axis=0), size)[0]
    lags = np.arange(-reach, reach + 1)
    misfit = (power - 2 * np.fft.irfft((ours.conj() * theirs).sum(axis=0), size)[lags]) / width
    offset_s = float(lags[misfit.argmin()] * _GRID_S)
    is_clear = misfit[reach] > max(_CLEARLY_BETTER * misfit.min(), misfit.min() + _LEAST_MISFIT)
    return offset_s if is_clear and abs(offset_s) > _LEAST_OFFSET_STRIDES * stride_s else None


def _drift_s(left: pd.DataFrame, right: pd.DataFrame) -> float | None:
    """A limp that really grows changes the swings too, and grows less evenly than this."""
    left, right = (leg[_is_steady(leg)].dropna(subset="step_time_s") for leg in (left, right))
    if min(len(left), len(right)) < _FEWEST_FOR_DRIFT:
        return None
    time_s = left["heel_strike_s"].to_numpy()
    nearest = np.searchsorted(right["heel_strike_s"], time_s).clip(max=len(right) - 1)
    names, share = ["step_time_s", "swing_time_s"], (time_s - time_s[0]) / np.ptp(time_s)
    apart_s = np.nan_to_num((left[names].to_numpy() - right[names].to_numpy()[nearest]) / 2)
    slopes_s, starts_s = np.polyfit(share, apart_s, 1)
    step_s, swing_s = slopes_s
    scatter_s = 1.48 * np.median(np.abs(apart_s[:, 0] - starts_s[0] - step_s * share))
    is_drift = abs(step_s) > max(_LEAST_DRIFT_S, 4 * scatter_s, 4 * abs(swing_s))
    return float(step_s) if is_drift else None
