"""A simulated clinic: hubs on a person who performs whichever test is started, and two for home."""

import asyncio
import math
import random
from collections.abc import Callable, Coroutine, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, cast

from footfall.bridge.clock import Clock
from footfall.bridge.over_bluetooth import Bluetooth
from footfall.clinic.protocols import PROTOCOLS
from footfall.clinic.room import Room
from footfall.model.arrays import Floats

from .hubs.feeds import Feed
from .links.bleak_backend import backends
from .session.bench import Bench
from .session.setup import Setup
from .session.virtual_time import VirtualLoop
from .walker.route import Rise, Route, Sit, Stop, Turn, Walk
from .walker.sensor import Sensor
from .walker.walker import Walker, motion_of

_WORN = {"left": "left_foot", "right": "right_foot", "back": "lower_back"}
_FOR_HOME = {"home1": "lower_back", "home2": "lower_back"}
_RATE_HZ = 100
_BLOCK = 20  # samples
_STANDS_S = 2  # which a walker adds before its route
_REACTION_S = 0.4
_TURN_M = 0.7  # of the course, which a turn's steps take up


def route_of(test: str, course_m: float | None, speed_m_s: float) -> Route:
    stand: Route = (Rise(1.2 / speed_m_s), Stop(0.1), Sit(1.2 / speed_m_s), Stop(0.1))
    if test == "tug":
        return Rise(), Walk(2.6), Turn(180), Walk(2.2), Turn(180), Sit()
    if test.startswith("chair"):
        return stand * (5 if test == "chair-5" else math.ceil(13 * speed_m_s))
    if test == "turn-360":
        return (Turn(360), Turn(-360)) * 7
    if not (duration_s := PROTOCOLS[test].duration_s):
        return (Walk(course_m or 10),)
    length_m = course_m or 20
    length: Route = (Walk(max(1, length_m - _TURN_M)), Turn(180))
    return length * math.ceil((duration_s + 5) / (length_m / speed_m_s + 1.5))


class Actor:
    """What one hub senses: a performance when there is one, and between them stillness."""

    def __init__(self, site: str) -> None:
        self.site, self._sensor = site, Sensor(rate_hz=_RATE_HZ)
        self._motion = self._motion_of(Walker((Stop(1),)))
        self._began = 0
        self.feed = Feed("BMI270", _RATE_HZ, self._blocks(), settings={"board": "m5sticks3"})

    def _motion_of(self, walker: Walker) -> Floats:
        return motion_of(walker.imu(self.site, self._sensor))

    def perform(self, walker: Walker, time_s: float) -> None:
        self._motion = self._motion_of(walker)
        self._began = round((time_s - self.feed.start_s) * _RATE_HZ / _BLOCK) * _BLOCK

    def _blocks(self) -> Iterator[tuple[int, Floats]]:
        first = 0
        while True:
            at, last = first - self._began, (len(self._motion) - _RATE_HZ) // _BLOCK * _BLOCK
            if not 0 <= at < last:  # its first half second over and over, or its last
                at = first % (2 * _BLOCK) + last * (at > 0)
            yield first, self._motion[at : at + _BLOCK]
            first += _BLOCK


def room_of(bench: Bench, **more: Any) -> Room:
    loop = cast(VirtualLoop, asyncio.get_running_loop())
    bluetooth, clock = Bluetooth(*backends(bench.air)), Clock(loop.unix_time, loop.time)
    return Room((), bluetooth, lambda: bench.keys, clock, True, **more)


def clinic_setup(actors: Mapping[str, Actor], for_home: Iterable[str]) -> Setup:
    feeds = {label: actor.feed for label, actor in actors.items()}
    sites = {label: actor.site for label, actor in actors.items()}
    setup = Setup({sites[label]: feed for label, feed in feeds.items()}, "ble", hubs=sites)
    setup.feeds, setup.settings = feeds, {label: {"home": True} for label in for_home}
    return setup


def run_clinic(
    job: Callable[[Room, Bench], Coroutine[Any, Any, None]],
    speed: float = 1,
    flash: Path | None = None,
) -> None:
    actors = {label: Actor(site) for label, site in (_WORN | _FOR_HOME).items()}
    chance = random.Random()

    async def in_the_room(bench: Bench) -> None:
        loop = asyncio.get_running_loop()

        def announce(test: str, course_m: float | None, lead_s: float) -> None:
            speed_m_s = chance.uniform(0.95, 1.1)
            route = route_of(test, course_m, speed_m_s)
            walker = Walker(route, speed_m_s=speed_m_s, cadence=104, limp=0.2)
            for label in _WORN:
                actors[label].perform(walker, loop.time() + lead_s + _REACTION_S - _STANDS_S)

        def press_button(name: str) -> None:
            label = name.removesuffix("-sim")
            bench.hubs[label].press_button()
            actors[label].perform(Walker((Walk(20),), speed_m_s=1.0, cadence=104), loop.time() + 12)

        await job(room_of(bench, announce=announce, press_button=press_button), bench)

    setup = clinic_setup(actors, _FOR_HOME)
    setup.catches_up, setup.flash = False, flash
    setup.run(in_the_room, speed)
