"""Days at home on the simulator: is every stride there once, on its day, and is the heap constant?

python benchmarks/week.py [--days 7] [--seed 0] [--faults harsh] [--link ble] [--out DIR]
    [--battery]

First comes the meter's estimate of a battery's life. Then one foot hub logs a seeded daily life.
Its nights are spent on a table and its power is cut in the middle of writes. A host starts the wear
period, and collects it at the end.
"""

import argparse
import asyncio
import random
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import cast
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

import battery
import footfall
from footfall.bridge.collecting import collect
from footfall.bridge.keeper import Intent
from footfall.model.arrays import Floats, within
from footfall_sim import Sensor, Stairs, Stop, Turn, Walk, Walker
from footfall_sim.board import wire
from footfall_sim.hubs.feeds import Feed
from footfall_sim.links.faults import FAULTS
from footfall_sim.session.bench import BOOT_LEAD_S, Bench
from footfall_sim.session.setup import Setup
from footfall_sim.session.virtual_time import VirtualLoop
from footfall_sim.walker.walker import motion_of

SITE, RATE_HZ, ZONE = "left_foot", 104, "Europe/Berlin"
_WALKS = (
    Walker((Walk(6),), speed_m_s=0.8, cadence=95),
    Walker((Walk(9), Turn(90), Walk(8)), speed_m_s=1.0, cadence=100),
    Walker((Walk(5), Stairs(14), Walk(6)), speed_m_s=1.0, cadence=100),
    Walker((Walk(40), Turn(-90), Walk(25)), speed_m_s=1.2, cadence=108),
    Walker((Walk(260),), speed_m_s=1.3, cadence=110),
)
_AWAKE_H = (7, 22.5)
_LOSS_BEFORE_S, _LOSS_AFTER_S = 60, 5  # around a power cut


@dataclass
class Life:
    start: datetime
    duration_s: float
    seed: int = 0
    rests_s: tuple[float, float] = (60, 1100)
    awake_h: tuple[float, float] = _AWAKE_H
    rate_hz: float = RATE_HZ
    walks: list[tuple[int, int]] = field(default_factory=list)  # a first sample, and which walk

    def __post_init__(self) -> None:
        chance, time_s = random.Random(self.seed), 0.0
        while (time_s := time_s + chance.uniform(*self.rests_s)) < self.duration_s - 300:
            now = self.local(time_s)
            if self.awake_h[0] <= now.hour + now.minute / 60 < self.awake_h[1] and time_s > 120:
                which = chance.choices(range(len(_WALKS)), (8, 6, 1, 2, 1))[0]
                self.walks.append((round(time_s * self.rate_hz), which))
                time_s += _WALKS[which].duration_s + 1

    def local(self, time_s: float) -> datetime:
        return datetime.fromtimestamp(self.start.timestamp() + time_s, ZoneInfo(ZONE))

    @property
    def strikes_s(self) -> Floats:
        each = [w.strides.query("site == @SITE")["heel_strike_s"].to_numpy() for w in _WALKS]
        return np.concatenate([first / self.rate_hz + each[which] for first, which in self.walks])

    def blocks(
        self, site: str = SITE, sensor: Sensor | None = None
    ) -> Iterator[tuple[int, Floats]]:
        motions = [motion_of(walker.imu(site, sensor)) for walker in _WALKS]
        still, position = motion_of(Walker((Stop(60),)).imu(site, sensor)), 0
        for first, which in [*self.walks, (round(self.duration_s * self.rate_hz), 0)]:
            for start in range(position, first, len(still)):
                yield start, still[: first - start]
            position = first + len(motions[which])
            if first < self.duration_s * self.rate_hz - 1:
                yield first, motions[which]


@dataclass
class Outcome:
    cuts_s: list[tuple[float, float]] = field(default_factory=list)
    heap_bytes: list[int] = field(default_factory=list)
    log_bytes: int = 0
    flushes: int = 0
    asleep_s: float = 0
    collecting_s: float = 0


def wear(
    life: Life, capture: Path, cuts: list[tuple[float, float]], link: str, faults: str
) -> Outcome:
    """Each cut is a time after which the next write is cut, and for how long."""
    outcome, feed = Outcome(), Feed("LSM6DSOX", RATE_HZ, life.blocks(), duration_s=life.duration_s)

    async def visit(bench: Bench, intent: Intent, limit_s: float | None = None) -> bool:
        recorder = bench.recorder(capture, participant="P01", intent=intent, zone=ZONE)
        try:
            async with recorder.running(), asyncio.timeout(limit_s):
                return not await collect(recorder, 700)
        except TimeoutError:
            return False

    async def job(bench: Bench) -> None:
        hub, loop = bench.hubs[SITE], cast(VirtualLoop, asyncio.get_running_loop())
        loop.set_date(life.start.timestamp() - BOOT_LEAD_S + loop.time())
        hub.crystal_error, hub.first_ticks = 40e-6, 2**30 - 1_000_000
        await visit(bench, Intent.START_WEEK)
        for time_s, off_s in cuts:
            loop.call_at(time_s, hub.cut_power_in_a_write, off_s)
        for part in range(1, 9):
            await asyncio.sleep(life.duration_s * part / 8 - 2 - loop.time())
            hub.tell(wire.frame(wire.MEASURE_HEAP))
            await asyncio.sleep(2)
            outcome.heap_bytes.append(hub.heap_bytes)
        outcome.cuts_s = [(a - BOOT_LEAD_S, b - BOOT_LEAD_S) for a, b in hub.power_cuts_s]
        outcome.log_bytes = (hub.folder / "footfall.log").stat().st_size
        outcome.flushes, outcome.asleep_s, began_s = hub.flushes, hub.light_sleep_s, loop.time()
        hub.set_pin(hub.board["button_pin"], 0)
        loop.call_later(1, hub.set_pin, hub.board["button_pin"], 1)
        if not await visit(bench, Intent.END_WEEK, 15):  # the first collection is cut short
            await visit(bench, Intent.END_WEEK)
        outcome.collecting_s = loop.time() - began_s

    settings = {SITE: {"home": True, "board": "m5stickc-plus2"}}
    Setup({SITE: feed}, link, FAULTS[faults], life.seed, settings=settings, outlasting=True).run(
        job
    )
    return outcome


def by_day(life: Life, outcome: Outcome, results: footfall.Results) -> pd.DataFrame:
    """Each date's strides: taken, those of them that a power cut may have cost, and found."""
    strikes_s = life.strikes_s
    margins = np.array([-_LOSS_BEFORE_S, _LOSS_AFTER_S])
    at_risk = within(strikes_s, np.array(outcome.cuts_s).reshape(-1, 2) + margins)
    dates = [f"{life.local(time_s):%Y-%m-%d}" for time_s in strikes_s]
    true = pd.DataFrame({"taken": 1, "at_risk": at_risk}, index=dates).groupby(level=0).sum()
    found = results.strides["bout"].map(results.bouts.set_index("bout")["date"]).value_counts()
    return true.join(found.rename("found"), how="outer").fillna(0).astype(int)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=7)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--faults", choices=list(FAULTS), default="harsh")
    parser.add_argument("--link", choices=["ble", "socket"], default="ble")
    parser.add_argument("--out", type=Path, help="keep the capture and the results here")
    parser.add_argument("--battery", action="store_true", help="stop after the meter's report")
    given = parser.parse_args()
    print(*battery.report(), sep="\n")
    if given.battery:
        return
    # The clocks go forward in the night to the 29th.
    life = Life(
        datetime(2026, 3, 25, 6, 30, tzinfo=ZoneInfo(ZONE)), given.days * 86_400, given.seed
    )
    chance = random.Random(given.seed)
    cuts = [
        (day * 86_400 + chance.uniform(4, 12) * 3600, chance.uniform(2, 90))
        for day in range(int(given.days))
    ]
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.out or Path(scratch)
        outcome = wear(life, folder / "week.db", cuts, given.link, given.faults)
        results = footfall.analyze(folder / "week.db")
        results.save(folder)
    print(by_day(life, outcome, results).join(results.days.set_index("date")[["worn_h", "valid"]]))
    print(*results.summary["warnings"], *results.summary["assumptions"], sep="\n")
    print(f"heap, at eight times: {outcome.heap_bytes}")
    print(f"log: {outcome.log_bytes:,} B, {len(results.strides):,} strides")
    print(f"flushes: {outcome.flushes}")
    print(f"asleep between polls for {outcome.asleep_s / life.duration_s:.1%} of the time")
    rate = outcome.log_bytes / outcome.collecting_s
    print(f"collected in {outcome.collecting_s:.0f} s, at {rate:.0f} B/s")


if __name__ == "__main__":
    main()
