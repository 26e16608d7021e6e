"""The walker, its truth, and its recordings."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from footfall.errors import InputError
from footfall.model.arrays import Floats

from .body import GAITS, TOE, Limb, Placement, Trunk
from .chair import SEAT_SHARE
from .route import Rise, Route, Stop, Turn, Walk, plan_route
from .sensor import Sensor, columns_of, sense

DEMO_ROUTE: Route = (Walk(14), Turn(90), Walk(7), Turn(90), Walk(14), Stop(4), Turn(-180), Walk(10))

_ON_FOOT = np.array([0.1, 0, 0.05])
_ON_SHANK = np.array([0, 0, 0.07])
_KNEE = np.array([0, 0, 0.42])


class Walker:
    """Walks a route, standing for two seconds before and after.

    `cadence` is in steps a minute; from 143 it runs. `limp`, 0 to 1, slows and stiffens the
    left leg. `gait` is "healthy"; "glide", in which the foot hovers before it lands; "foot_drop",
    which lands toe first; or "shuffle", which hardly lifts.
    """

    def __init__(
        self,
        route: Route = DEMO_ROUTE,
        *,
        speed_m_s: float = 1.3,
        cadence: float = 110,
        limp: float = 0,
        gait: str = "healthy",
    ) -> None:
        if not 0 <= limp <= 1:
            raise InputError("the walker needs a limp of 0-1")
        if gait not in GAITS:
            raise InputError(f"the walker's gait is one of {', '.join(GAITS)}")
        self._plan = plan_route(route, speed_m_s, cadence, limp)
        self._limbs = {
            side: Limb(self._plan, side, limp, GAITS[gait]) for side in ("left", "right")
        }
        self._trunk = Trunk(self._plan)
        self.duration_s = self._plan.duration_s

    @property
    def strides(self) -> pd.DataFrame:
        """The truth, in the columns of strides.csv."""
        legs = [
            {
                "site": f"{side}_foot",
                "toe_off_s": limb.toe_offs,
                "heel_strike_s": limb.strikes,
                "length_m": np.hypot(*np.diff(self._on_foot_at_rest(limb), axis=0)[:, :2].T),
                "rise_m": np.diff(limb.places[:, 2]),
                "heading_change_deg": np.diff(limb.yaws),
                "strike_angle_deg": limb.strike_angles,
            }
            for side, limb in self._limbs.items()
        ]
        return pd.concat(map(pd.DataFrame, legs)).sort_values("toe_off_s", ignore_index=True)

    @property
    def steps(self) -> pd.DataFrame:
        """The truth, in the columns of trunk_steps.csv. The lower back is 1 m above the floor."""
        landed = self._plan.footfalls[2:]
        travel = np.diff([(0, 0), *(footfall.place[:2] for footfall in landed)], axis=0)
        yaw = np.radians([footfall.yaw_deg for footfall in landed])
        steps = {"site": "lower_back", "time_s": [footfall.time_s for footfall in landed]}
        length_m = travel[:, 0] * np.cos(yaw) + travel[:, 1] * np.sin(yaw)
        return pd.DataFrame(steps | {"side": [f.side for f in landed], "length_m": length_m})

    @property
    def turns(self) -> pd.DataFrame:
        """The truth, in the columns of turns.csv."""
        rows = [("lower_back", start, end, turn.degrees) for start, end, turn in self._plan.turns]
        return pd.DataFrame(rows, columns=["site", "start_s", "end_s", "angle_deg"])

    @property
    def transitions(self) -> pd.DataFrame:
        """The truth, in the columns of transitions.csv."""
        rows = []
        for start_s, end_s, part in self._plan.transitions:
            is_rise = isinstance(part, Rise)
            seat_s = start_s + part.seconds * (SEAT_SHARE if is_rise else 1 - SEAT_SHARE)
            rows.append(("lower_back", "rise" if is_rise else "sit", start_s, end_s, seat_s))
        return pd.DataFrame(rows, columns=["site", "kind", "start_s", "end_s", "seat_s"])

    @property
    def freezes(self) -> pd.DataFrame:
        """The truth, in the columns of freezes.csv."""
        return pd.DataFrame(self._plan.freezes, columns=["start_s", "end_s"])

    def imu(self, site: str, sensor: Sensor | None = None) -> pd.DataFrame:
        """Each sample is the mean over its own period, as behind an anti-aliasing filter."""
        return sense(sensor or Sensor(), partial(self._placement, site), self.duration_s, site)

    def head_pose(self, rate_hz: float = 60, *, jitter: float = 0, seed: int = 0) -> pd.DataFrame:
        """`jitter` is how far a time stamp may stray, as a share of the period."""
        random = np.random.default_rng(seed)
        time_s = self._stamps(rate_hz, jitter, random)
        place, attitude = self._trunk.at("head", time_s)
        yaw, toe_down, _ = attitude.as_euler("ZYX", degrees=True).T
        position = columns_of("", "m", place + random.normal(0, 0.0005, place.shape))
        return pd.DataFrame(
            {"time (s)": time_s, **position, "yaw (deg)": yaw, "pitch (deg)": -toe_down}
        )

    def markers(
        self,
        rate_hz: float = 100,
        *,
        parts: tuple[str, ...] = ("heel", "toe"),
        noise_m: tuple[float, float] = (0.0005, 0.0005),
        jitter: float = 0,
        belt_m_s: float = 0,
        seed: int = 0,
    ) -> pd.DataFrame:
        """Of heel, toe, ankle and knee. `noise_m` is left, then right; a belt runs along -x."""
        random = np.random.default_rng(seed)
        time_s = self._stamps(rate_hz, jitter, random)
        columns = {"time (s)": time_s}
        for (side, limb), noise in zip(self._limbs.items(), noise_m, strict=True):
            (heel, foot), (ankle, shank) = limb.foot(time_s), limb.shank(time_s)
            places = {
                "heel": heel,
                "toe": heel + foot.apply(TOE),
                "ankle": ankle,
                "knee": ankle + shank.apply(_KNEE),
            }
            for part in parts:
                seen = places[part] - np.outer(time_s, [belt_m_s, 0, 0])
                columns |= columns_of(
                    f"{side}_{part}_", "m", seen + random.normal(0, noise, seen.shape)
                )
        return pd.DataFrame(columns)

    def _stamps(self, rate_hz: float, jitter: float, random: np.random.Generator) -> Floats:
        even = np.arange(0, self.duration_s, 1 / rate_hz)
        return even + np.append(0, random.uniform(-jitter, jitter, len(even) - 1)) / rate_hz

    def _placement(self, site: str, time_s: Floats) -> Placement:
        side, _, part = site.partition("_")
        if side not in self._limbs:
            return self._trunk.at(site, time_s)
        limb = self._limbs[side]
        origin, attitude = limb.foot(time_s) if part == "foot" else limb.shank(time_s)
        return origin + attitude.apply(_ON_FOOT if part == "foot" else _ON_SHANK), attitude

    @staticmethod
    def _on_foot_at_rest(limb: Limb) -> Floats:
        return limb.places + Rotation.from_euler("Z", limb.yaws[:, None], degrees=True).apply(
            _ON_FOOT
        )


def motion_of(recording: pd.DataFrame) -> Floats:
    """The rows of `Walker.imu` in the detector's order: gyro, then accelerometer."""
    return np.hstack([recording.filter(like=sensor).to_numpy() for sensor in ("gyr_", "acc_")])
