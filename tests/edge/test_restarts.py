import asyncio
import re

import pytest

import footfall
from footfall.deploy.build import PACKAGE
from footfall_sim import Walk, Walker
from footfall_sim.session.setup import Setup

SITE = "left_foot"


@pytest.mark.parametrize("link", ["ble", "socket"])
@pytest.mark.slow
def test_a_crash_leaves_a_true_traceback_and_a_loop_of_them_writes_it_once(tmp_path, link):
    events, written = [], []

    async def job(bench):
        hub, loop = bench.hubs[SITE], asyncio.get_running_loop()
        for time_s in (6, 16, 26):
            loop.call_at(time_s, hub.crash)
            loop.call_at(time_s + 3, lambda: written.append((hub.folder / "footfall.fault").stat()))
        await bench.record(bench.recorder(tmp_path / "c.db"), events.append)

    Setup({SITE: Walker((Walk(40),))}, link).run(job)
    facts = footfall.analyze(tmp_path / "c.db").summary["inputs"][SITE]
    assert facts["resets"] == ["power", "fault", "fault", "fault"]
    assert len({stat.st_mtime_ns for stat in written}) == 1
    told = "it restarted after a fault: RuntimeError: injected by the simulator"
    assert any(event.values.get("detail") == told for event in events)
    line = re.search(r'imu/chip.py", line (\d+), in read_register', facts["fault"])[1]
    assert "readfrom_mem_into" in (PACKAGE / "imu/chip.py").read_text().splitlines()[int(line) - 1]


def test_a_hang_is_recorded_as_the_watchdogs_doing(tmp_path, walker):
    async def job(bench):
        asyncio.get_running_loop().call_at(4, bench.hubs[SITE].stall, 9)
        await bench.record(bench.recorder(tmp_path / "c.db"))

    Setup({SITE: walker}).run(job)
    assert "watchdog" in footfall.analyze(tmp_path / "c.db").summary["inputs"][SITE]["fault"]
