import asyncio

import numpy as np
import pytest

from footfall.bridge.greeting import blink, greet
from footfall.bridge.over_serial import serial_channel
from footfall_sim import Walk, Walker
from footfall_sim.session.bench import BOOT_LEAD_S
from footfall_sim.session.setup import Setup
from support import recorded

SITE = "left_foot"


@pytest.mark.parametrize("gait", ["healthy", "shuffle"])
def test_a_pulse_follows_each_heel_strike_within_50_ms(tmp_path, gait):
    walker = Walker((Walk(10),), gait=gait, speed_m_s=0.9, cadence=90)
    _, bench = recorded(Setup({SITE: walker}, settings={SITE: {"pulse_pin": 7}}), tmp_path / "c.db")
    raised_s = [time_s for time_s, _, level in bench.hubs[SITE].pin_changes if level]
    late_s = raised_s - (walker.strides.query("site == @SITE")["heel_strike_s"] + BOOT_LEAD_S)
    assert 0 < np.median(late_s) < 0.05


@pytest.mark.slow
def test_a_trigger_marks_a_trial_to_the_sample_though_nobody_is_connected(tmp_path, walker):
    def script(bench, at):
        hub = bench.hubs[SITE]
        at(3, hub.set_in_range, False)
        at(BOOT_LEAD_S + 4, hub.set_pin, 9, 1)
        at(BOOT_LEAD_S + 9, hub.set_pin, 9, 0)
        at(15, hub.set_in_range, True)

    setup = Setup({SITE: walker}, "ble", settings={SITE: {"trigger_pin": 9}})
    trials = recorded(setup, tmp_path / "c.db", script)[0].trials
    assert trials[["start_s", "end_s"]].to_numpy().tolist() == [pytest.approx([4, 9], abs=0.07)]


def test_a_hub_blinks_when_asked(walker):
    async def job(bench):
        await asyncio.sleep(2)
        async with serial_channel(
            bench.addresses[SITE], asyncio.get_running_loop().time, False
        ) as channel:
            await greet(channel, {})
            await blink(channel)
        await asyncio.sleep(8)
        return [level for _, _, level in bench.hubs[SITE].pin_changes]

    levels = Setup({SITE: walker}).run(job)
    assert len(levels) > 20
    assert levels[-1] == 0


def test_an_m5_sets_its_charger_for_its_small_cell(tmp_path, foot):
    _, bench = recorded(Setup({SITE: foot[:300]}, chip="MPU6886"), tmp_path / "c.db")
    assert bench.hubs[SITE].charger == 0xC0
