"""Where each part of the body is, and how it is turned, at any time. x is forward and y left."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PchipInterpolator
from scipy.spatial.transform import Rotation

from footfall.model.arrays import Floats

from .chair import posture
from .route import Plan

Placement: TypeAlias = tuple[Floats, Rotation]

TOE = np.array([0.2, 0, 0])  # from the heel
_ANKLE = np.array([0.05, 0, 0.08])
_LANDING_S = 0.06
_TREMBLING_HZ, _TREMBLING_DEG, _KNOCK_M = 4.5, 2, 0.0006
_LONGEST_SWING_S = 0.95  # the slowest walkers stand for longer, and swing no more slowly
_HESITATION_S = 0.15
_GLANCE_S = 1.6
_HIP_HEIGHT_M = 0.9
# Height, lead over the lower back in a turn, share of a glance, and yaw sway in degrees.
_TRUNK = {
    "lower_back": (1.0, 0.0, 0.0, 2.0),
    "neck": (1.45, 0.1, 0.3, 1.0),
    "head": (1.65, 0.2, 1.0, 0.6),
}


@dataclass(frozen=True)
class Gait:
    pitch: float = 1  # against a healthy leg's
    strike_deg: float = 22
    glide: float = 0  # the share of the swing that is left when the foot stops turning toe up
    clearance_m: float = 0.04
    landing_m_s: float = 0.15  # downwards, which the floor stops at once


GAITS = {
    "healthy": Gait(),
    "glide": Gait(glide=0.3),
    "foot_drop": Gait(strike_deg=-12, glide=0.15, clearance_m=0.07),
    "shuffle": Gait(pitch=0.5, strike_deg=10, clearance_m=0.01, landing_m_s=0.1),
}


def _smoothstep(x: Floats) -> Floats:
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


def _attitude(yaw_deg: Floats, toe_up_deg: Floats) -> Rotation:
    return Rotation.from_euler("ZY", np.column_stack([yaw_deg, -toe_up_deg]), degrees=True)


class Limb:
    """One leg. The foot rocks off its toe, swings, and rocks down from its heel."""

    def __init__(self, plan: Plan, side: str, limp: float, gait: Gait) -> None:
        self._gait = gait
        footfalls = [footfall for footfall in plan.footfalls if footfall.side == side]
        self.places = np.array([footfall.place for footfall in footfalls])
        self.yaws = np.array([footfall.yaw_deg for footfall in footfalls])
        self.strikes = np.array([footfall.time_s for footfall in footfalls[1:]])
        self._freezes = plan.freezes
        cycles = np.array([2 * footfall.step_s for footfall in footfalls[1:]])
        running = np.array([footfall.runs for footfall in footfalls[1:]], bool)
        uneven = 1 + limp * (0.2 if side == "left" else -0.2)
        self._swing_s = (
            np.minimum(cycles * np.where(running, 0.58, 0.38), _LONGEST_SWING_S) * uneven
        )
        self.toe_offs = self.strikes - self._swing_s
        self.lengths = np.hypot(*np.diff(self.places[:, :2], axis=0).T)
        vigour = np.clip(self.lengths / 1.4 * (1 - 0.5 * limp * (side == "left")), 0.4, 1.1)
        vigour *= gait.pitch
        self.strike_angles = gait.strike_deg * vigour
        pushes_s = cycles * np.where(running, 0.14, 0.2)

        foot, shank = [(-1.0, 0.0, 0.0)], [(-1.0, 0.0, 0.0)]  # time, toe-up angle, its rate
        next_toe_offs = np.append(self.toe_offs[1:], np.inf)
        for toe_off, strike, size, next_toe_off, cycle, push_s in zip(
            self.toe_offs, self.strikes, vigour, next_toe_offs, cycles, pushes_s, strict=False
        ):
            glide_s = gait.glide * (strike - toe_off)
            slap_s = min(cycle * 0.08, 0.29 * (strike - toe_off))  # `foot` then moves on
            fastest = -2.2 * 52 * size / push_s
            foot += [(toe_off - push_s, 0, 0), (toe_off - 0.03, -52 * size, fastest)]
            foot += [
                (toe_off + 0.02, -52 * size + 0.03 * fastest, 0),
                *[(strike - glide_s, (gait.strike_deg + 3) * size, 0)] * bool(glide_s),
                (strike, gait.strike_deg * size, 0),
                (strike + slap_s, 0, 0),
            ]
            # A short step moves the ankle less, but the knee nearly as much.
            size = max(size, 0.65 * gait.pitch)
            if not shank[-1][2]:
                shank.append((toe_off - 1.5 * push_s, 0, 0))
            shank += [
                (toe_off - 0.04, -42 * size, -220 * size / cycle),
                (toe_off + 0.03, -42 * size - 9 * size / cycle, 0),
            ]
            shank += [(strike - glide_s, 20 * size, 0)] * bool(glide_s)
            shank += [(strike, 18 * size, 0), (strike + slap_s, 11 * size, -110 * size / cycle)]
            rolls_on = next_toe_off - strike < cycle
            stance_s = min(next_toe_off - strike, cycle - (strike - toe_off))
            shank.append((strike + 0.45 * stance_s, 0, -25 * size / cycle * rolls_on))
        self._foot_pitch, self._shank_pitch = (
            CubicHermiteSpline(*np.array([*knots, (plan.duration_s + 1, 0, 0)]).T)
            for knots in (foot, shank)
        )

    def foot(self, time_s: Floats) -> Placement:
        """The heel."""
        i = np.searchsorted(self.strikes + 0.3 * self._swing_s, time_s)
        j = np.minimum(i + 1, len(self.strikes))
        swing_s = np.append(self._swing_s, 1)[i]
        phase = (time_s - np.append(self.toe_offs, np.inf)[i]) / swing_s
        swung = _smoothstep(phase)
        yaw = self.yaws[i] + swung * (self.yaws[j] - self.yaws[i])
        place = self.places[i] + swung[:, None] * (self.places[j] - self.places[i])
        place[:, 2] += self._gait.clearance_m * np.sin(np.pi * np.clip(phase, 0, 1)) ** 2
        to_go_s = (1 - np.clip(phase, 0, 1)) * swing_s
        fade = np.exp(-((to_go_s / _LANDING_S) ** 2)) * (phase > 0)
        place[:, 2] += self._gait.landing_m_s * to_go_s * fade
        trembling_deg = self._trembling_deg(time_s)
        # Each time that the heel drops, it knocks on the floor.
        place[:, 2] += _KNOCK_M * np.sin(2 * np.pi * trembling_deg / _TREMBLING_DEG)
        yaw = yaw + trembling_deg / 2
        attitude = _attitude(yaw, self._foot_pitch(time_s) - trembling_deg)
        about_toe = _attitude(yaw, 0 * yaw).apply(TOE) - attitude.apply(TOE)
        on_toe = 1 - swung * (self._gait.strike_deg > 0)
        return place + on_toe[:, None] * about_toe, attitude

    def shank(self, time_s: Floats) -> Placement:
        """The ankle joint."""
        heel, foot = self.foot(time_s)
        forward = foot.apply([0, 1, 0])
        yaw = np.degrees(np.arctan2(-forward[:, 0], forward[:, 1]))
        pitch_deg = self._shank_pitch(time_s) - self._trembling_deg(time_s)
        return heel + foot.apply(_ANKLE), _attitude(yaw, pitch_deg)

    def _trembling_deg(self, time_s: Floats) -> Floats:
        """In a freeze the heel keeps lifting a little, and the knee with it."""
        angle_deg = np.zeros(len(time_s))
        for start_s, end_s in self._freezes:
            within = _smoothstep((time_s - start_s) / 0.3) * _smoothstep((end_s - time_s) / 0.3)
            angle_deg += within * _TREMBLING_DEG * np.sin(np.pi * _TREMBLING_HZ * time_s) ** 2
        return angle_deg


class Trunk:
    def __init__(self, plan: Plan) -> None:
        knots = np.array([[-1, *plan.body[0][1:]], *plan.body])
        self._track = PchipInterpolator(knots[:, 0], knots[:, 1:])
        self._plan = plan

    def at(self, site: str, time_s: Floats) -> Placement:
        height, lead_s, glance_share, sway_deg = _TRUNK[site]
        track = self._track(time_s - 0.05)
        place, steps = track[:, :3], track[:, 3]
        step_s, speed_m_s = self._pace(time_s)
        taken = self._track(time_s + 0.25)[:, 3] - self._track(time_s - 0.35)[:, 3]
        vigour = _smoothstep(taken * step_s / 0.6)
        yaw = self.yaw(time_s + lead_s) + sway_deg * vigour * np.sin(np.pi * steps)
        for start_s, degrees in self._plan.glances:
            phase = 2 * (time_s - start_s) / _GLANCE_S
            yaw += glance_share * degrees * (_smoothstep(phase) - _smoothstep(phase - 1))
        lowered, lean_deg = posture(self._plan, time_s)
        attitude = _attitude(yaw, vigour * np.sin(2 * np.pi * steps) - lean_deg)
        above_hips = np.array([0, 0, height - _HIP_HEIGHT_M])
        bowed = _attitude(0 * yaw, -lean_deg).apply(above_hips) - above_hips
        place += _attitude(self.yaw(time_s), 0 * yaw).apply(lowered + bowed)
        sway = _attitude(self.yaw(time_s), 0 * yaw).apply([0, 0.015, 0])
        place += sway * (vigour * np.sin(np.pi * steps))[:, None]
        bounce_m = np.full(len(time_s), 0.018)
        if site == "lower_back":  # it is fastest where it is lowest; the spine evens that out
            # Half its rise and fall: 2.7 cm at 0.7 m/s, and 4.8 cm at 1.6 (Orendurff et al., 2004).
            bounce_m = (0.0274 + 0.0232 * (np.minimum(speed_m_s, 2) - 0.7)) / 2
            forward = _attitude(self.yaw(time_s), 0 * yaw).apply(np.outer(bounce_m, [0.7, 0, 0]))
            # It speeds up as it falls, until the next foot brakes it: a rounded sawtooth.
            surge = sum(np.sin(2 * np.pi * k * steps) / k**3 for k in (1, 2, 3, 4))
            place += forward * (vigour * surge)[:, None]
        place[:, 2] += height - bounce_m * vigour * np.cos(2 * np.pi * steps)
        return place, attitude

    def _pace(self, time_s: Floats) -> Floats:
        """The time of a step, and the speed. A change takes a second."""
        paces = np.array(self._plan.paces)
        pace = np.outer(paces[0, 1:], np.ones(len(time_s)))
        for since_s, change in zip(paces[1:, 0], np.diff(paces[:, 1:], axis=0), strict=True):
            pace += np.outer(change, _smoothstep(time_s - since_s))
        return pace

    def yaw(self, time_s: Floats) -> Floats:
        yaw = np.zeros(len(time_s))
        for start_s, end_s, turn in self._plan.turns:
            middle = (start_s + end_s) / 2
            halves = [(start_s, middle - _HESITATION_S), (middle + _HESITATION_S, end_s)]
            pieces = halves if turn.hesitant else [(start_s, end_s)]
            for first, last in pieces:
                yaw += turn.degrees / len(pieces) * _smoothstep((time_s - first) / (last - first))
        return yaw
