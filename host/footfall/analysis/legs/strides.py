"""Reconstruct one leg's strides from its records."""

from typing import Any

import numpy as np
import pandas as pd

from footfall.analysis.timing import LONGEST_STANCE_S, TURN_DEG, cycle_times
from footfall.model.arrays import Bools, Floats, dot, length, shifted
from footfall.model.doubts import Code
from footfall.model.flags import Flag, flags_where
from footfall.model.notes import Notes
from footfall.model.records import Records, Run
from footfall.options import Options
from footfall.output.text import site_title
from footfall_edge.detector.config import ANKLE_SITES
from footfall_edge.detector.features import YAW_LAG_MS
from footfall_edge.link import layout, packets
from footfall_edge.link.packets import NO_TIME

from .displacement import FOOT_HEIGHT_M, displace
from .motion import Motion, expand
from .orientation import orient

_BIAS_MS = 1000  # of stillness, from which the hub surely learns the bias
# The sum of the angles at toe off and at heel strike. With no push-off it is up to a heel strike's.
_BACKWARD_TILTS_DEG = 25
_ROLLING_DEG = 25  # from toe off to heel strike; a foot that steps sideways tilts less
_BEYOND_STAIRS_M = 1.2
_UNCLIPPED_COUNTS = 32_000
_VOTING_STRIDES = 50  # on either side
_STEP_DOWN_M = -0.12  # going down stairs, the toes drop long before they land


def reconstruct(run: Run, options: Options, notes: Notes) -> pd.DataFrame | None:
    """The strides, with the working columns that later steps need; None if there are none."""
    records = run.records(layout.STRIDE)
    if not len(records):
        return None
    site, flags = run.config.site, records["flags"]
    start = records["end"] - records["frames"]
    after_gap = run.follows_gap(records["end"])
    if not run.config.acc_ug:
        notes.assume(
            f"{site_title(site)}: the wearer was walking. With no accelerometer, other leg "
            "movements such as rowing can pass for strides"
        )
    # A stride that was under way at the first sample is dated from a little before it.
    if run.config.acc_ug and abs(start[0]) < run.config.frames(_BIAS_MS):
        notes.doubt(
            Code.NO_REST_AT_START,
            "it has under a second of rest at its start, so the gyro's bias may be unknown until "
            "the first pause. Until then, headings drift by as much as that bias",
            site=site,
        )
    table: dict[str, Any] = {"site": site}
    strike = run.timeline(start + records["strike"] / 4)
    motion = Motion.of(run, records)
    untrusted = np.zeros(len(records), bool)

    if run.config.acc_ug:
        space, untrusted = _in_space(run, records, motion, options, notes)
        # Version 1 gave the reversal as the strike, and sent the time of the hardest jolt after it.
        if run.version == 1:
            jolt = run.timeline(start + records["jolt"])
            strike = np.where((space["rise_m"] < _STEP_DOWN_M) & (jolt > strike), jolt, strike)
        table |= space
    toe_off = run.timeline(start + records["toe_off"] / 4)
    vague = flags & packets.NO_SWING_PEAK > 0
    if run.version == 1:  # in version 1, vague contacts could overlap
        strike = np.maximum.accumulate(np.maximum(strike, toe_off))
        vague |= toe_off < shifted(strike)
        toe_off = np.fmax(toe_off, shifted(strike))
    table |= cycle_times(toe_off, strike, after_gap, vague)
    first_of_bout = table.pop("first_of_bout")

    if site not in ANKLE_SITES:  # a shank does not show when the foot is flat
        flat_start, flat_end = (
            np.where(records[name] == NO_TIME, np.nan, run.timeline(start + records[name]))
            for name in ("flat_start", "flat_end")
        )
        flat_start = np.where(first_of_bout | np.isnan(flat_end), np.nan, shifted(flat_start))
        table |= {"foot_flat_start_s": flat_start, "foot_flat_end_s": flat_end}
    no_angle = vague | (flags & packets.NO_REST > 0)
    for name in ("strike_angle", "toe_off_angle"):
        table[name + "_deg"] = np.where(no_angle, np.nan, records[name] / 2)

    table |= {"rest_start_s": run.timeline(start), "rest_end_s": run.timeline(records["end"])}
    table |= _yaw_features(run, records)
    table["sweep_deg"] = (records["strike_angle"] - records["toe_off_angle"]) / 2
    table["rest_spin_deg_s"] = np.degrees(length(motion.spin_end))
    table["shock_per_s"] = expand(records["shock"]) / np.maximum(motion.duration_s, 0.1)
    if run.config.acc_ug:
        heading = table["swing_turn_deg"] + np.where(first_of_bout, 0, motion.pivot_deg)
        by_energy, by_heading = flags & packets.TURN_ENERGY > 0, np.abs(heading) >= TURN_DEG
        table["in_turn"] = by_energy if options.turn_flag == "energy" else by_heading
        table["heading_change_deg"] = heading
        table["speed_m_s"] = table["length_m"] / table["stride_time_s"]
    table["flags"] = flags_where(
        {
            Flag.FIRST_OF_BOUT: first_of_bout,
            Flag.AFTER_GAP: after_gap,
            Flag.AFTER_VAGUE_CONTACTS: np.append(False, vague[:-1]) & ~first_of_bout,
            Flag.AFTER_SHUFFLE: (flags & packets.AFTER_MOVEMENT > 0) & ~first_of_bout,
            Flag.CLIPPED: flags & packets.CLIPPED > 0,
            Flag.GAP: flags & packets.FILLED > 0,
            Flag.NO_REST: flags & packets.NO_REST > 0,
            Flag.DRIFT: untrusted & (flags & packets.NO_REST == 0),
            Flag.VAGUE_CONTACTS: vague,
            Flag.NO_IMPACT: (flags & packets.NO_IMPACT > 0) | ((run.version == 1) & ~vague),
            Flag.NO_FOOT_FLAT: (records["flat_end"] == NO_TIME) & (site not in ANKLE_SITES),
            Flag.NO_ACCELEROMETER: not run.config.acc_ug,
        }
    )
    return pd.DataFrame(table)


def _in_space(
    run: Run, records: Records, motion: Motion, options: Options, notes: Notes
) -> tuple[dict[str, Floats], Bools]:
    site = run.config.site
    field = _field_at_rests(run, records) if options.magnetometer else None
    orientation = orient(motion, field)
    if field is not None:
        notes.assume(
            f"{site_title(site)}: the magnetic field was disturbed, and not used, at "
            f"{orientation.field_rejected} of {len(records)} rests"
        )
    elif options.magnetometer:
        cause = "it has no magnetometer, so its yaw is the gyro's alone"
        notes.doubt(Code.NO_MAGNETOMETER, cause, site=site)
    height_m = options.ankle_height if site in ANKLE_SITES else FOOT_HEIGHT_M
    moved = displace(motion, orientation.up, height_m)
    level = dot(moved.vector, orientation.level_axes[:, 0]) + 1j * dot(
        moved.vector, orientation.level_axes[:, 1]
    )
    rise_m = dot(moved.vector, orientation.up)
    # A clipped gyro misses some of the push-off's rotation. That tips the travel upwards, and
    # leaves its size alone. No stairs are taken in such long strides, so these are set level again.
    is_tipped = (records["flags"] & packets.CLIPPED > 0) & (np.abs(level) > _BEYOND_STAIRS_M)
    is_tipped &= run.config.gyro_limit < _UNCLIPPED_COUNTS
    level *= np.where(is_tipped, np.hypot(1, rise_m / np.maximum(np.abs(level), 1e-9)), 1)
    if run.config.sagittal:
        level *= np.cos(np.radians(options.gamma))
    world = level * np.exp(1j * np.radians(orientation.yaw_start_deg))
    # The first full stride sets the direction of x, so that mounting does not show in the path.
    full = np.flatnonzero(moved.trusted & (np.abs(world) >= 0.5 * np.median(np.abs(world))))
    world *= np.exp(-1j * np.angle(world[full[0]])) if len(full) else 1
    lengths = {
        "length_m": np.abs(world),
        "east_m": world.real,
        "north_m": world.imag,
        "rise_m": rise_m,
        "lift_m": moved.lift_m,
    }
    space = {name: np.where(moved.trusted, values, np.nan) for name, values in lengths.items()}
    space["swing_turn_deg"] = orientation.turned_deg
    space["yaw_deg"] = orientation.yaw_start_deg + orientation.turned_deg
    space["drift_m_s"] = moved.leftover_m_s
    course = np.where(moved.trusted, level * np.exp(-0.5j * np.radians(orientation.turned_deg)), 0)
    stood_s = (
        run.timeline(records["end"]) - motion.duration_s - shifted(run.timeline(records["end"]))
    )
    space["forwardness"] = _forwardness(course, records, stood_s > LONGEST_STANCE_S)
    return space, ~moved.trusted


def _forwardness(course: np.ndarray, records: Records, follows_pause: Bools) -> Floats:
    """The cosine of the angle between each stride's travel and the way that the toes point.

    `course` is the travel in the sensor's level axes, as complex numbers. A foot that rolls from
    heel to toe tilts further as it pushes off than as it lands, and walking backwards reverses
    that. A sensor may be strapped on anew in any pause, so such strides show the toes' direction
    for their own bout. Only a bout that has none takes it from the strides around.
    """
    tilts_deg = (records["strike_angle"] + records["toe_off_angle"]) / 2
    votes = np.where(tilts_deg > _BACKWARD_TILTS_DEG, -course, course)
    toes = np.convolve(votes, np.ones(2 * _VOTING_STRIDES + 1))[_VOTING_STRIDES:-_VOTING_STRIDES]
    rolls = (records["strike_angle"] - records["toe_off_angle"]) / 2 > _ROLLING_DEG
    sure, bout = np.where(rolls & (tilts_deg < 0), course, 0), np.cumsum(follows_pause)
    of_bout = (np.bincount(bout, sure.real) + 1j * np.bincount(bout, sure.imag))[bout]
    cosine = np.cos(np.angle(course * np.where(of_bout == 0, toes, of_bout).conj()))
    return np.where(course == 0, np.nan, cosine)


def _field_at_rests(run: Run, strides: Records) -> Floats | None:
    readings = run.records(layout.FIELD)
    if not len(readings):
        return None
    at = np.searchsorted(readings["sample"], strides["end"]).clip(max=len(readings) - 1)
    return np.where(
        (readings["sample"][at] == strides["end"])[:, None], readings["field"][at], np.nan
    )


def _yaw_features(run: Run, records: Records) -> dict[str, Floats]:
    """Sums over the stride, of the rate about the axis that was vertical at its first rest."""
    step_s = run.config.tick * 1000 / run.config.rate_mhz
    return {
        "yaw_peak_deg_s": 2 * np.sqrt(expand(records["yaw_peak"])),
        "yaw_energy": 4 * expand(records["yaw_energy"]) * step_s,
        "yaw_jerk_energy": expand(records["yaw_jerk"])
        * jerk_scale(4, YAW_LAG_MS, step_s) ** 2
        * step_s,
    }


def jerk_scale(unit_deg_s: float, lag_ms: float, step_s: float) -> float:
    """The factor from the difference between two filters' errors to jerk, in deg/s^3."""
    return unit_deg_s / (lag_ms / 1000 + step_s) ** 2
