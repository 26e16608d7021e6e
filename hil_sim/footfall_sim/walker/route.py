"""A route, and the footfalls that walking it takes."""

import math
from dataclasses import dataclass, field

import numpy as np

from footfall.errors import InputError

_STEP_WIDTH_M = 0.14
_TREAD_M = 0.3
_TURN_STEP_M = 0.35
_TURN_STEP_DEG = 45
_RUNNING_STEP_S = 0.42  # any quicker, and both feet leave the ground
_FESTINATING_S, _FESTINATING_M = 0.33, 0.06


@dataclass(frozen=True)
class Walk:
    metres: float


@dataclass(frozen=True)
class Turn:
    """Left is positive. A hesitant turn stalls for a moment half-way."""

    degrees: float
    hesitant: bool = False


@dataclass(frozen=True)
class Stop:
    seconds: float


@dataclass(frozen=True)
class Stairs:
    """A negative count goes down."""

    steps: int
    riser_m: float = 0.17


@dataclass(frozen=True)
class Glance:
    """The head turns and comes back, while the walker goes on."""

    degrees: float


@dataclass(frozen=True)
class Sit:
    """Sit down on a chair where the walker stands. A slow one is also done with a deeper lean."""

    seconds: float = 1.6


@dataclass(frozen=True)
class Rise:
    """Get up again. A route whose first move is this begins seated."""

    seconds: float = 1.5


@dataclass(frozen=True)
class Pace:
    """From here on, the walker keeps this speed, and this many steps a minute."""

    speed_m_s: float
    cadence: float


@dataclass(frozen=True)
class Festinate:
    """The steps grow quicker and shorter, down to a shuffle. The pace is then as it was before."""

    steps: int = 8


@dataclass(frozen=True)
class Freeze:
    """The feet stay where they are, and the legs tremble."""

    seconds: float


Part = Walk | Turn | Stop | Stairs | Glance | Sit | Rise | Pace | Festinate | Freeze
Route = tuple[Part, ...]


@dataclass(frozen=True)
class Footfall:
    side: str
    time_s: float  # of the heel strike
    place: np.ndarray
    yaw_deg: float
    step_s: float = 0  # at the pace of the time
    runs: bool = False


@dataclass
class Plan:
    """`body` holds time, x, y, z and the steps taken so far, at each footfall and standstill."""

    paces: list[tuple[float, float, float]] = field(default_factory=list)  # time, step_s and speed
    freezes: list[tuple[float, float]] = field(default_factory=list)
    footfalls: list[Footfall] = field(default_factory=list)
    body: list[list[float]] = field(default_factory=list)
    turns: list[tuple[float, float, Turn]] = field(default_factory=list)
    glances: list[tuple[float, float]] = field(default_factory=list)
    transitions: list[tuple[float, float, Sit | Rise]] = field(default_factory=list)
    duration_s: float = 0.0


class _Planner:
    def __init__(self, pace: Pace, limp: float, seated: bool) -> None:
        self._step_s = self._step_m = 0.0
        self.plan, self._limp = Plan(), limp
        self._take_up(pace)
        self._place, self._yaw, self._side = np.zeros(3), 0.0, "right"
        self._standing, self._seated = True, seated
        for side in ("left", "right"):
            self.plan.footfalls.append(Footfall(side, -math.inf, self._foot_place(side), 0.0))
        self._mark_body()

    def add(self, part: Part) -> None:
        plan = self.plan
        match part:
            case Walk(metres):
                count = max(1, round(metres / self._step_m))
                for _ in range(count):
                    self._step(metres / count)
            case Stairs(steps, riser_m):
                for _ in range(abs(steps)):
                    self._step(_TREAD_M, rise=math.copysign(riser_m, steps))
            case Turn(degrees):
                start_s, count = plan.duration_s, max(2, math.ceil(abs(degrees) / _TURN_STEP_DEG))
                for _ in range(count + part.hesitant):
                    self._step(_TURN_STEP_M, turn=degrees / (count + part.hesitant))
                plan.turns.append((start_s, plan.duration_s, part))
            case Stop(seconds):
                if not self._standing:
                    self._step(0)  # the trailing foot comes alongside
                self._standing = True
                plan.duration_s += seconds
                self._mark_body()
            case Pace():
                self._take_up(part)
            case Festinate(steps):
                usual_s, self._runs = self._step_s, False
                for share in np.linspace(0, 1, steps + 1)[1:]:
                    self._step_s = usual_s + share * (_FESTINATING_S - usual_s)
                    self._step(self._step_m * (_FESTINATING_M / self._step_m) ** share)
                self._step_s = usual_s
            case Freeze(seconds):
                self.add(Stop(0.2))
                plan.freezes.append((plan.duration_s, plan.duration_s + seconds))
                self.add(Stop(seconds))
            case Glance(degrees):
                plan.glances.append((plan.duration_s, degrees))
            case Sit(seconds) | Rise(seconds):
                if self._seated != isinstance(part, Rise) or not 0.5 <= seconds <= 6:
                    raise InputError("the walker must sit and rise by turns, each in 0.5 to 6 s")
                self.add(Stop(0.01))
                plan.transitions.append((plan.duration_s, plan.duration_s + seconds, part))
                self._seated = not self._seated
                self.add(Stop(seconds))
            case _:
                raise InputError(f"{part!r} is no part of a route")

    def _take_up(self, pace: Pace) -> None:
        if not (0.05 <= pace.speed_m_s <= 5 and 24 <= pace.cadence <= 190):
            raise InputError("the walker needs 0.05-5 m/s, and 24-190 steps a minute")
        self._step_s, self._step_m = 60 / pace.cadence, pace.speed_m_s * 60 / pace.cadence
        self._runs = self._step_s < _RUNNING_STEP_S
        self.plan.paces.append((self.plan.duration_s, self._step_s, pace.speed_m_s))

    def _step(self, metres: float, rise: float = 0, turn: float = 0) -> None:
        if self._seated:
            raise InputError("the walker must rise before it walks on")
        plan, side = self.plan, self._side
        uneven = 1 + self._limp * (0.2 if side == "left" else -0.2)
        heading = math.radians(self._yaw + turn / 2)
        move = np.array([metres * math.cos(heading), metres * math.sin(heading), rise])
        self._place, self._yaw = self._place + move, self._yaw + turn
        plan.duration_s += self._step_s * uneven * (1.6 if self._standing else 1)
        place = self._foot_place(side)
        plan.footfalls.append(
            Footfall(side, plan.duration_s, place, self._yaw, self._step_s, self._runs)
        )
        self._side, self._standing = "right" if side == "left" else "left", False
        self._mark_body(behind=move / 2)

    def _foot_place(self, side: str) -> np.ndarray:
        across, yaw = _STEP_WIDTH_M / (2 if side == "left" else -2), math.radians(self._yaw)
        return self._place + across * np.array([-math.sin(yaw), math.cos(yaw), 0])

    def _mark_body(self, behind: np.ndarray | float = 0) -> None:
        plan = self.plan
        plan.body.append([plan.duration_s, *(self._place - behind), len(plan.footfalls) - 2])


def plan_route(route: Route, speed_m_s: float, cadence: float, limp: float) -> Plan:
    first = next((part for part in route if not isinstance(part, Stop | Glance | Pace)), None)
    planner = _Planner(Pace(speed_m_s, cadence), limp, isinstance(first, Rise))
    for part in (Stop(2), *route, Stop(2)):
        planner.add(part)
    return planner.plan
