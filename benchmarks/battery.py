"""What the simulator's meter says of an M5StickS3: at home on the back, and live."""

import asyncio
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import footfall
from footfall.bridge.collecting import collect
from footfall.bridge.keeper import Intent
from footfall.bridge.link import Link
from footfall.bridge.over_bluetooth import Bluetooth
from footfall.model.arrays import Floats
from footfall_sim import Rise, Sensor, Sit, Stop, Turn, Walk, Walker
from footfall_sim.hubs.feeds import Feed
from footfall_sim.hubs.meter import BATTERY_MAH, CURRENTS, UNKNOWN, Meter
from footfall_sim.links.bleak_backend import backends
from footfall_sim.session.bench import Bench, first_of
from footfall_sim.session.setup import Setup
from footfall_sim.walker.walker import motion_of

BAR_MA = BATTERY_MAH / (7 * 24)
_HOME_RATE_HZ = 50  # which `deploy --home` gives a trunk
_ERRAND = (Rise(2), Walk(70), Turn(180), Walk(70), Turn(180), Sit(2))
_STILL_S = Walker(_ERRAND).duration_s - 8  # the walker adds two seconds at each end
HALF_THE_TIME = Walker((Stop(_STILL_S), *_ERRAND))


def at_home(laps: int, walker: Walker = HALF_THE_TIME) -> tuple[Meter, footfall.Results]:
    """The meter runs from the second lap, by when the hub has stopped listening."""
    motion = motion_of(walker.imu("lower_back", Sensor(rate_hz=_HOME_RATE_HZ)))
    blocks = ((lap * len(motion), motion) for lap in range(laps))
    feed = Feed("BMI270", _HOME_RATE_HZ, blocks, duration_s=laps * walker.duration_s)
    settings = {"lower_back": {"home": True, "board": "m5sticks3", "rate_hz": _HOME_RATE_HZ}}

    async def visit(bench: Bench, intent: Intent) -> None:
        recorder = bench.recorder(capture, participant="P01", intent=intent, zone="UTC")
        async with recorder.running():
            await collect(recorder, 100)

    async def job(bench: Bench) -> Meter:
        hub, loop, meter = bench.hubs["lower_back"], asyncio.get_running_loop(), Meter()
        await visit(bench, Intent.START_WEEK)
        await asyncio.sleep(walker.duration_s - loop.time())
        hub.meter.seconds.clear()
        await asyncio.sleep(bench.end_s - loop.time())
        meter.seconds.update(hub.meter.seconds)
        meter.mhz = hub.meter.mhz
        hub.set_pin(hub.board["button_pin"], 0)
        await visit(bench, Intent.COLLECT)
        return meter

    with tempfile.TemporaryDirectory() as scratch:
        capture = Path(scratch, "home.db")
        meter = Setup({"lower_back": feed}, "ble", settings=settings, outlasting=True).run(job)
        return meter, footfall.analyze(capture)


def live() -> Meter:
    async def job(bench: Bench) -> Meter:
        await bench.record(bench.recorder(bench.folder / "live.db"))
        return bench.hubs["left_foot"].meter

    settings = {"left_foot": {"board": "m5sticks3"}}
    return Setup({"left_foot": Walker((Walk(60),))}, "ble", chip="BMI270", settings=settings).run(
        job
    )


def in_a_clinic(visits: int = 6, visit_s: float = 900, day_s: float = 8 * 3600) -> Meter:
    """The page watches a foot's hub all day, and records it for each visit."""
    walker, every = Walker((Walk(10),)), round(100 * day_s / visits)
    walking = motion_of(walker.imu("left_foot", Sensor(rate_hz=100)))
    still = np.tile(walking[:100], (60, 1))

    def blocks() -> Iterator[tuple[int, Floats]]:
        for first in range(0, visits * every, every):
            yield first, walking
            for start in range(first + len(walking), first + every, len(still)):
                yield start, still[: first + every - start]

    async def job(bench: Bench) -> Meter:
        loop = asyncio.get_running_loop()
        for visit in range(1, visits + 1):
            recorder = bench.recorder(bench.folder / f"{visit}.db")
            async with recorder.running():
                await asyncio.sleep(visit_s)
                await recorder.finish(20)
            link = Link(
                bench.addresses["left_foot"], Bluetooth(*backends(bench.air)), lambda: bench.keys
            )
            rest_s = visit * day_s / visits - loop.time()
            await first_of(link.watch(recorder.clock), asyncio.sleep(min(rest_s, 120)))
            await asyncio.sleep(visit * day_s / visits - loop.time())
        return bench.hubs["left_foot"].meter

    feed, settings = Feed("BMI270", 100, blocks(), duration_s=day_s), {"board": "m5sticks3"}
    return Setup({"left_foot": feed}, "ble", settings={"left_foot": settings}, outlasting=True).run(
        job
    )


def report() -> Iterator[str]:
    laps = 7
    meter, results = at_home(laps)
    yield "An M5StickS3 on the back, whose wearer sits and walks by turns, two minutes each:"
    for part, milliamps in meter.milliamps().items():
        yield f"  {part}: {milliamps:.3f} mA, of {CURRENTS[part][0]} when on ({CURRENTS[part][1]})"
    for part in UNKNOWN:
        share = meter.seconds[part] / meter.seconds["board"]
        yield f"  {part}: on for {share:.0%} of the time, at an unknown current"
    mean_ma, live_ma = (sum(each.milliamps().values()) for each in (meter, live()))
    days = BATTERY_MAH / mean_ma / 24
    yield f"  mean {mean_ma:.3f} mA, against a bar of {BAR_MA:.3f}: {days:.1f} days"
    yield f"  steps: {len(results.trunk_steps)} of {laps * len(HALF_THE_TIME.steps)}"
    yield f"  rises: {(results.transitions['kind'] == 'rise').sum()} of {laps}"
    yield f"Live, with its radio on: {live_ma:.0f} mA, or {BATTERY_MAH / live_ma:.1f} hours"
    used_mah = 8 * sum(in_a_clinic().milliamps().values())
    yield f"Eight hours with six visits of 15 minutes: {used_mah:.0f} of {BATTERY_MAH:.0f} mAh"
