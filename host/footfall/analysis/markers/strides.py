"""Strides from the positions of heel, toe, foot, ankle or knee markers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from footfall.analysis.smoothing import gaussian, rate_of_change
from footfall.model.arrays import (
    Floats,
    Ints,
    dot,
    length,
    runs,
    unit,
    wrap_degrees,
)
from footfall.model.doubts import Code
from footfall.model.flags import Flag, has
from footfall.model.notes import Notes
from footfall.model.recordings import Foot, Markers
from footfall.options import Options

from .floor import floor_velocities
from .peaks import alternate, gaussian_extremes, zscore_extremes
from .table import SAMPLE_COLUMNS, add_steps, complete, note_missing

_BODY_S = 0.5  # smoothing this wide removes the swings, and leaves the body's travel
_ZIGZAG_S = 0.06
_LEAST_ZIGZAG_M = 0.05
_SHORTEST_STRIDE_M = 0.12
_SPEED_NOISE_M_S = 0.15  # speeds are smoothed until their noise is below this
_CONTACT_SHARE = 0.15  # of the swing's top speed: slower than this, the foot is on the ground
_BACKWARDS = -0.5  # the cosine between the toes and the travel
_LEAST_WIDTH_M = 0.01
_WALKING_M_S = 0.2
_LANDED_S = 0.06  # a foot that stops only in the last frames is an artefact of their filtering
_LONGEST_REST_S = 0.6  # of a stance, only this much next to the swing is used
_SPAN_COLUMNS = [*SAMPLE_COLUMNS, "length_m", "east_m", "north_m", "rise_m"]
_ZSCORE = {
    "default": (1.2, 0.3, 1.0),
    "published": (0.25, 0.9, 0.0),
}  # lag in s, threshold, influence


@dataclass(frozen=True)
class MarkerLeg:
    site: str
    strides: pd.DataFrame
    peaks: int
    troughs: int


def analyse_markers(markers: Markers, options: Options, notes: Notes) -> list[MarkerLeg]:
    rate_hz, feet = markers.rate_hz, markers.feet
    sigma_s = {site: _smoothing(foot, rate_hz) for site, foot in feet.items()}
    floors = _floors(markers, sigma_s, notes)
    legs, moving = [], []
    for (site, foot), floor in zip(feet.items(), floors, strict=True):
        carried = np.pad(np.cumsum(floor, axis=0) / rate_hz, [(0, 0), (0, 1)])
        moving.append(leg := _Leg(foot, carried, rate_hz, sigma_s[site]))
        peaks, troughs = leg.extremes(options)
        if options.marker_method == "published":
            strides = leg.published_strides(peaks, troughs, options)
        else:
            strides = leg.strides(peaks, troughs)
            peaks = troughs = np.arange(len(strides))
        strides = complete(strides, site, markers.time_s[0], rate_hz, foot)
        note_missing(site, foot, notes)
        legs.append(MarkerLeg(site, strides, len(peaks), len(troughs)))
    if len(legs) == 2:
        _check_sides(markers, moving[0].facing + moving[1].facing, options, notes)
        parts = {foot.rear_part for foot in feet.values()} - {"knee"}
        if len(parts) == 1 and floors[0] is floors[1]:
            add_steps(legs[0].strides, legs[1].strides)
            add_steps(legs[1].strides, legs[0].strides)
    return legs


def _floors(markers: Markers, sigma_s: dict[str, float], notes: Notes) -> list[Floats]:
    rate_hz, feet = markers.rate_hz, markers.feet
    smooth = [
        [gaussian(track, rate_hz, sigma_s[site]) for track in (foot.rear, foot.front)]
        for site, foot in feet.items()
    ]
    if not all(foot.rests for foot in feet.values()):
        if np.ptp(smooth[0][0][:, :2], axis=0).max() < 1.2:
            notes.doubt(
                Code.BELT_UNSEEN,
                "the knees stay in one place. On a treadmill they do not show the belt's speed, so "
                "lengths are left empty",
                remedy="add heel, toe or ankle markers",
                source=markers.name,
            )
        return [np.zeros((len(markers.time_s), 2))] * len(feet)
    floors = floor_velocities(smooth, rate_hz)
    speeds = [f"{np.median(length(floor)):.2f} m/s" for floor in floors]
    if floors[0] is not floors[-1]:
        notes.doubt(
            Code.SPLIT_BELT,
            f"the floor moves at {speeds[0]} on the left and {speeds[1]} on the right, as a split "
            "belt does. Each leg's lengths are over its own belt, and steps have no "
            "length or width",
            source=markers.name,
        )
    elif floors[0].any():
        notes.assume(
            f"{markers.name}: the floor moves at {speeds[0]}, as a treadmill does, and its travel "
            "is added to each length"
        )
    return floors


def _check_sides(markers: Markers, facing: Floats, options: Options, notes: Notes) -> None:
    """Left-handed axes look the same as exchanged labels, so only the user can tell which it is."""
    left, right = markers.feet["left_foot"], markers.feet["right_foot"]
    apart = (left.rear + left.front - right.rear - right.front) / 2
    leftwards = unit(facing)[:, 0] * apart[:, 1] - unit(facing)[:, 1] * apart[:, 0]
    shown = leftwards[(length(facing) > 0) & ~left.lost & ~right.lost]
    if len(shown) > markers.rate_hz and np.percentile(shown, 75) < -_LEAST_WIDTH_M:
        cause = "the markers labelled left are on the walker's right"
        if options.columns or options.swap_sides:  # a person has said which is which
            cause += ", so the axes are mirrored, and which way a turn went is left empty"
            notes.doubt(Code.MAYBE_MIRRORED, cause, source=markers.name)
        else:
            notes.doubt(
                Code.SIDES_EXCHANGED,
                f"{cause}, so either the labels are exchanged or the axes are mirrored. Each leg's "
                "means and the asymmetries are left empty",
                option="name the markers, as in --column left_heel=NAME",
                source=markers.name,
            )


def leg_totals(strides: pd.DataFrame, extremes: dict[str, dict[str, int]]) -> dict[str, Any]:
    """Pace is the total length over the time that the measured strides took, pauses included."""
    totals = {}
    for site, counts in extremes.items():
        figures = dict.fromkeys(["total_length_m", "elapsed_s", "longest_stride_m", "pace_m_s"])
        leg = strides[strides["site"] == site]
        if (lengths := leg["length_m"]).notna().any():
            stretches = leg.groupby(has(leg, Flag.AFTER_GAP).cumsum())
            elapsed = sum(_elapsed_s(stretch) for _, stretch in stretches)
            figures |= {"total_length_m": lengths.sum(), "longest_stride_m": lengths.max()}
            figures |= {"elapsed_s": elapsed, "pace_m_s": lengths.sum() / elapsed}
        totals[site] = counts | figures
    return totals


def _elapsed_s(strides: pd.DataFrame) -> float:
    start, end = strides["rest_start_s"].to_numpy(), strides["rest_end_s"].to_numpy()
    return sum(
        end[stop - 1] - start[first] for first, stop in runs(strides["length_m"].notna().to_numpy())
    )


def _smoothing(foot: Foot, rate_hz: float) -> float:
    # A pose estimator's keypoints jerk now and then, which a median would not show.
    jerks = np.abs(np.diff(foot.rear[~foot.lost, :2], 3, axis=0))
    noise = np.quantile(jerks, 0.85) / 1.44 / 20**0.5
    # A Gaussian of width s leaves speed a variance of noise**2 / (4 sqrt(pi) rate s**3).
    sigma_s = (noise**2 / (7.09 * rate_hz * _SPEED_NOISE_M_S**2)) ** (1 / 3)
    return float(np.clip(1.5 * sigma_s, 0.01, 0.1))


class _Leg:
    """One leg in the floor's frame. Times are sample numbers until `complete`."""

    def __init__(self, foot: Foot, carried: Floats, rate_hz: float, sigma_s: float) -> None:
        self._foot, self._rate_hz = foot, rate_hz
        self._rear, self._front = foot.rear - carried, foot.front - carried
        self._smooth = gaussian(self._rear, rate_hz, sigma_s)
        rear = rate_of_change(self._smooth[:, :2], rate_hz)
        front = rate_of_change(gaussian(self._front[:, :2], rate_hz, sigma_s), rate_hz)
        self._rear_speed, self._front_speed = length(rear), length(front)
        travel = gaussian(rear, rate_hz, _BODY_S / 2)
        walking_direction = unit(travel)
        # Which way the walker faces; zero while that cannot be told.
        self.facing = walking_direction * (length(travel) > _WALKING_M_S)[:, None]
        if foot.has_direction:
            self.facing = unit(gaussian((foot.front - foot.rear)[:, :2], rate_hz, _BODY_S))
        moves = np.diff(self._rear[:, :2], axis=0, prepend=self._rear[:1, :2])
        forward = np.cumsum(dot(moves, walking_direction))
        self.zigzag = forward - gaussian(forward, rate_hz, _BODY_S)

    def extremes(self, options: Options) -> tuple[Ints, Ints]:
        if options.peak_finder == "gaussian":
            return gaussian_extremes(self.zigzag, self._rate_hz, _ZIGZAG_S)
        lag_s, threshold, influence = _ZSCORE[options.marker_method]
        lag = max(3, round(lag_s * self._rate_hz))
        return zscore_extremes(self.zigzag, lag, threshold, influence)

    def published_strides(self, peaks: Ints, troughs: Ints, options: Options) -> pd.DataFrame:
        """Each peak against the next trough: a foot's excursion, well short of a stride."""
        values: Floats = self.zigzag
        if options.peak_finder == "gaussian":
            values = gaussian(values, self._rate_hz, _ZIGZAG_S)
        following = np.searchsorted(troughs, peaks)
        inside = (following > 0) & (following < len(troughs))
        peaks, following = peaks[inside], following[inside]
        table = {"toe_off": troughs[following - 1], "strike": peaks}
        table |= {"rest_start": table["toe_off"], "rest_end": peaks}
        return pd.DataFrame(table | {"length_m": values[peaks] - values[troughs[following]]})

    def strides(self, peaks: Ints, troughs: Ints) -> pd.DataFrame:
        steady = gaussian(self.zigzag, self._rate_hz, _ZIGZAG_S)
        last = len(steady) - 1
        # A swing may be under way at either end of the recording.
        pairs = alternate(steady, np.append(peaks, last), np.append(0, troughs), _LEAST_ZIGZAG_M)
        swings: list[tuple[float, float]] = []
        for trough, peak in pairs:
            toe_off, strike = self._contacts(trough, peak)
            moved = (
                self._smooth[int(min(strike, last)), :2] - self._smooth[int(max(toe_off, 0)), :2]
            )
            if length(moved) > _SHORTEST_STRIDE_M / 2 and not (swings and toe_off < swings[-1][1]):
                swings.append((toe_off, strike))
        rows = []
        for i, (toe_off, strike) in enumerate(swings):
            if toe_off < 0 or strike > last - _LANDED_S * self._rate_hz:
                continue
            start = self._rest(swings[i - 1][1] if i else -1, toe_off, late=True)
            end = self._rest(strike, swings[i + 1][0] if swings[i + 1 :] else last + 1, late=False)
            rows.append({"toe_off": toe_off, "strike": strike} | self._between(start, end))
        table = pd.DataFrame(rows, columns=None if rows else _SPAN_COLUMNS)
        return table[~(table["length_m"] < _SHORTEST_STRIDE_M)].reset_index(drop=True)

    def _contacts(self, trough: int, peak: int) -> tuple[float, float]:
        middle = trough + int(self._rear_speed[trough : peak + 1].argmax())
        leaves, lands = self._front_speed, self._rear_speed
        toes = (self._front - self._rear)[[trough, peak], :2].sum(axis=0)
        if dot(unit(toes), unit((self._smooth[peak] - self._smooth[trough])[:2])) < _BACKWARDS:
            leaves = lands = np.minimum(leaves, lands)  # either end of the foot may touch
        toe_off = _slowing(leaves, middle, -1, trough, self._rate_hz)
        strike = _slowing(lands, middle, 1, peak, self._rate_hz)
        if self._foot.rear_part == "ankle" and strike < len(lands):
            # It rolls on over the heel, so it has landed when it is furthest ahead of the body
            # (Zeni, Richards and Higginson, Gait & Posture 2008, 27:710-714).
            strike = min(strike, middle + float(self.zigzag[middle : int(strike) + 1].argmax()))
        return toe_off, strike

    def _rest(self, landed: float, toe_off: float, late: bool) -> Ints:
        """The calmer half of a stance's samples; none if the recording misses the calm part."""
        first, stop = max(0, int(np.ceil(landed))), min(int(toe_off) + 1, len(self._rear))
        reach = round(_LONGEST_REST_S * self._rate_hz)
        if stop - first > 2 * reach:
            first, stop = (stop - 2 * reach, stop) if late else (first, first + 2 * reach)
        speed = self._rear_speed[first:stop]
        cut_short = landed < 0 or toe_off >= len(self._rear)
        if not len(speed) or (
            cut_short and speed.min() > 2 * _SPEED_NOISE_M_S and self._foot.rests
        ):
            return np.empty(0, int)
        if not self._foot.rests:  # a knee only slows down: take the same phase of every stance
            middle = min(first + reach // 2, (first + stop) // 2)
            return np.arange(max(first, middle - reach // 8), min(stop, middle + reach // 8 + 1))
        calm = speed <= max(float(np.median(speed)) * (not cut_short), speed.min() + 0.03)
        return first + np.flatnonzero(calm)

    def _between(self, start: Ints, end: Ints) -> dict[str, float]:
        if not len(start) or not len(end):
            return dict.fromkeys(_SPAN_COLUMNS[2:], np.nan)
        origin = self._rear[start].mean(axis=0)
        east, north, rise = self._rear[end].mean(axis=0) - origin
        row = {"length_m": np.hypot(east, north), "east_m": east, "north_m": north, "rise_m": rise}
        row |= {"rest_start": float(np.median(start)), "rest_end": float(np.median(end))}
        if self._foot.rests:
            row |= {"landing_x_m": origin[0] + east, "landing_y_m": origin[1] + north}
        row["lift_m"] = max(0, self._smooth[start[-1] : end[0] + 1, 2].max() - origin[2])
        if self._foot.has_direction:
            along = [(self._front[at] - self._rear[at]).mean(axis=0) for at in (start, end)]
            before, after = (np.degrees(np.arctan2(y, x)) for x, y, _ in along)
            row["heading_change_deg"] = turned = float(wrap_degrees(after - before))
            row["forwardness"] = np.cos(np.arctan2(north, east) - np.radians(before + turned / 2))
        return row


def _slowing(speed: Floats, middle: int, step: int, extreme: int, rate_hz: float) -> float:
    """Search from mid-swing for where the speed drops to that of a contact.

    The result is out of range if the recording ends first. A marker that never gets that slow, such
    as a knee's, has its contact at the zigzag's extreme.
    """
    reach = round(0.15 * rate_hz)
    level = _CONTACT_SHARE * speed[max(0, middle - reach) : middle + reach + 1].max()
    for i in range(middle + step, extreme + step * (reach + 1), step):
        if not 0 <= i < len(speed):
            return float(i)
        if speed[i] < level <= speed[i - step]:
            return float(i - step * (level - speed[i]) / (speed[i - step] - speed[i]))
    return float(extreme)
