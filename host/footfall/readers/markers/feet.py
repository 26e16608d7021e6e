"""Each leg's markers on an even clock, with z up, in metres, and with short gaps bridged."""

import itertools

import numpy as np
from scipy.interpolate import PchipInterpolator

from footfall.errors import InputError
from footfall.model.arrays import Bools, Floats, length, runs
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.model.recordings import Foot, Markers
from footfall.options import Options
from footfall.readers import space

from . import faults
from .files import Tracks
from .names import SIDES
from .swaps import unswap
from .vertical import find_vertical

_LEAST_HZ = 10
_COARSEST_M = 0.03
_LONGEST_BRIDGE_S = 0.2
_LONGEST_HOLE_S = 2.0  # a longer time with no rows at all splits the recording
_ON_ONE_FOOT = (("heel", "toe"), ("ankle", "toe"), ("heel", "foot"), ("ankle", "foot"))
_REAR = ("heel", "ankle", "foot", "toe", "knee")  # in order of preference
_FRONT = ("toe", "foot", "ankle", "heel", "knee")
# Distances within a leg, with their least and most in metres, children included.
_SEGMENTS = (
    ("heel", "toe", 0.07, 0.4),
    ("ankle", "knee", 0.15, 0.65),
    ("ankle", "foot", 0.04, 0.3),
)


def prepare(tracks: Tracks, options: Options, notes: Notes) -> list[Markers]:
    """The legs' markers, for each stretch of the recording that has rows."""
    name = tracks.name
    rate_hz = space.mean_rate(name, tracks.time_s, _LEAST_HZ)
    # Many systems write zeros for a marker that they cannot see.
    seen = {
        k: np.where(p.any(axis=1, keepdims=True), p, np.nan) for k, p in tracks.positions.items()
    }
    seen = {key: p for key, p in seen.items() if np.mean(~np.isnan(p).any(axis=1)) > 0.2}
    for key in sorted(tracks.positions.keys() - seen.keys()):
        cause = f"the marker {tracks.labels[key]} is hardly ever seen, and is not used"
        notes.doubt(Code.MARKER_MISSING, cause, source=name)
    if not seen:
        raise InputError(f"{name}: the leg markers ({', '.join(tracks.labels.values())}) are empty")
    sizes, together = _sizes(seen, rate_hz), np.concatenate(list(seen.values()))
    _check_not_pixels(tracks, together, sizes)
    scale = space.metres_per_unit(name, tracks.unit, sizes, notes)
    space.check_resolution(name, together * scale, _COARSEST_M, notes)
    seen = {key: position * scale for key, position in seen.items()}
    dropped = sum(faults.drop_held(track, rate_hz) for track in seen.values())
    for side, (behind, ahead) in itertools.product(SIDES, _ON_ONE_FOOT):
        keys = f"{side}_{behind}", f"{side}_{ahead}"
        if (
            set(keys) <= seen.keys()
            and (i := faults.drop_fallen(seen[keys[0]], seen[keys[1]], rate_hz)) is not None
        ):
            cause = f"the {keys[i].replace('_', ' ')} marker came off, and is not used from then on"
            notes.doubt(Code.MARKER_FELL_OFF, cause, source=name)
    if frames := unswap(seen):
        notes.assume(f"{name}: left and right were exchanged in {frames} frames, and are put back")
    if dropped := dropped + sum(faults.drop_jumps(track, rate_hz) for track in seen.values()):
        cause = f"{dropped} positions were held or jumped, and are taken as unseen"
        notes.doubt(Code.MARKERS_MENDED, cause, source=name)
    up = options.up or find_vertical(name, seen, rate_hz, notes)
    # An image's y points down from its corner. A room's or a camera's origin lies elsewhere.
    if up == "-y" and not tracks.unit and np.nanmin(together[:, :2]) > -0.02 / scale:
        raise space.in_pixels(name)
    seen = {key: space.to_z_up(position, up) for key, position in seen.items()}

    chosen = {}
    for side in SIDES:
        rear, front = (
            [k for p in order if (k := f"{side}_{p}") in seen] for order in (_REAR, _FRONT)
        )
        if rear:
            chosen[f"{side}_foot"] = rear[0], front[0]
        else:
            cause = f"it has no {side} heel, toe, foot, ankle or knee marker"
            notes.doubt(Code.MARKER_MISSING, cause, source=name)
    stretches = []
    for first, stop in runs(np.diff(tracks.time_s) <= _LONGEST_HOLE_S):
        known_s = tracks.time_s[first : stop + 1]
        time_s = known_s[0] + np.arange(int((known_s[-1] - known_s[0]) * rate_hz + 1.001)) / rate_hz
        feet = {}
        for site, keys in chosen.items():
            rear_track, front_track = (
                _bridge(time_s, known_s, seen[k][first : stop + 1]) for k in keys
            )
            if (
                rear_track
                and front_track
                and (~(lost := rear_track[1] | front_track[1])).sum() >= 10
            ):
                parts = (key.partition("_")[2] for key in keys)
                feet[site] = Foot(rear_track[0], front_track[0], lost, *parts)
        if feet:
            stretches.append(Markers(name, time_s, rate_hz, feet))
    return stretches


def _check_not_pixels(
    tracks: Tracks, together: Floats, sizes: list[tuple[str, float, float, float]]
) -> None:
    """Flat positions are believed only in metres, or in a smaller unit that the file states."""
    is_flat = (np.nanmax(together, axis=0) == np.nanmin(together, axis=0)).any()
    if (
        is_flat
        and tracks.unit in (None, "m")
        and any(size > 3 * most for _, size, _, most in sizes)
    ):
        raise space.in_pixels(tracks.name)


def _bridge(time_s: Floats, known_s: Floats, position: Floats) -> tuple[Floats, Bools] | None:
    visible = ~np.isnan(position).any(axis=1)
    if visible.sum() < 10:
        return None
    known_s = known_s[visible]
    inside = time_s.clip(known_s[0], known_s[-1])
    after = np.searchsorted(known_s, inside).clip(1)
    hole = (known_s[after] - known_s[after - 1] > _LONGEST_BRIDGE_S) & (
        known_s[after] - inside > 1e-6
    )
    return PchipInterpolator(known_s, position[visible])(inside), hole | (
        np.abs(inside - time_s) > 1e-3
    )


def _sizes(seen: dict[str, Floats], rate_hz: float) -> list[tuple[str, float, float, float]]:
    for side in SIDES:
        for near, far, least, most in _SEGMENTS:
            if {f"{side}_{near}", f"{side}_{far}"} <= seen.keys():
                apart = length(seen[f"{side}_{near}"] - seen[f"{side}_{far}"])
                if not np.isnan(apart).all():
                    return [
                        (
                            f"the distance from {near} to {far}",
                            float(np.nanmedian(apart)),
                            least,
                            most,
                        )
                    ]
    for part in _REAR:
        if {f"left_{part}", f"right_{part}"} <= seen.keys():
            apart = length(seen[f"left_{part}"] - seen[f"right_{part}"])
            if not np.isnan(apart).all():
                return [
                    (
                        "the distance between the legs",
                        float(np.nanpercentile(apart, 95)),
                        0.12,
                        1.19,
                    )
                ]
    track, apart_by = next(iter(seen.values())), max(1, round(0.3 * rate_hz))
    moved = np.nanpercentile(length(track[apart_by:] - track[:-apart_by]), 95)
    return [("a swing's travel", float(moved), 0.2, 1.99)]
