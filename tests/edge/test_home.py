"""A hub that is sent home, on the board that is recommended for it."""

import asyncio

import numpy as np
import pytest

import battery
import footfall
from footfall.bridge.collecting import collect
from footfall.bridge.keeper import Intent
from footfall.deploy.build import check_version, chip_files
from footfall.deploy.flashing import NeedsFlashing, flashing_steps
from footfall.errors import FootfallError
from footfall_edge.boards import BOARDS
from footfall_sim import Rise, Sit, Stop, Walk, Walker
from footfall_sim.board import wire
from footfall_sim.session.setup import Setup
from support import said

SITE, BUTTON = "left_foot", 11
STILL = Walker((Stop(5),))
ASLEEP_S = 100  # by when its first window has shut, and it rests


def at_home(job, walker=STILL, link="ble", board="m5sticks3", home=True):
    async def with_hub(bench):
        return await job(bench, bench.hubs[SITE])

    settings, chip = {SITE: {"home": home, "board": board}}, BOARDS[board].get("chip", "BMI270")
    return Setup({SITE: walker}, link, chip=chip, settings=settings, outlasting=True).run(with_hub)


async def collected(bench, capture, intent=Intent.COLLECT):
    recorder = bench.recorder(capture, participant="P01", intent=intent, zone="UTC")
    async with recorder.running():
        assert not await collect(recorder, 60)
    return next(iter(recorder.health.values()))


async def press(hub, seconds=0.1):
    hub.set_pin(hub.board["button_pin"], 0)
    await asyncio.sleep(seconds)
    hub.set_pin(hub.board["button_pin"], 1)


def is_listening(hub):
    return bool(hub.meter.states & wire.RADIO_ON)


@pytest.mark.parametrize("board", ["m5sticks3", "m5stickc-plus2"])
def test_every_short_press_is_heard(board):
    async def job(bench, hub):
        heard = []
        for wait_s in np.random.default_rng(0).uniform(ASLEEP_S - 20, ASLEEP_S, 5):
            await asyncio.sleep(wait_s)
            before = is_listening(hub)
            await press(hub)
            await asyncio.sleep(1)
            heard.append((before, is_listening(hub)))
        return heard

    assert at_home(job, board=board) == [(False, True)] * 5


@pytest.mark.parametrize("plugged_in_s", [0, ASLEEP_S])
def test_a_hub_answers_on_its_cable_however_long_it_is_in(tmp_path, plugged_in_s):
    async def job(bench, hub):
        hub.set_cable(False)
        await asyncio.sleep(plugged_in_s)
        hub.set_cable(True)
        await asyncio.sleep(ASLEEP_S)
        return await collected(bench, tmp_path / "c.db")

    assert at_home(job, link="socket").state == "recording"


def test_a_still_hub_leaves_its_gyro_led_bus_and_radio_off():
    async def job(bench, hub):
        await asyncio.sleep(ASLEEP_S)
        hub.meter.seconds.clear()
        await asyncio.sleep(1300)
        return hub

    hub = at_home(job)
    seconds = hub.meter.seconds
    assert (hub.boots, hub.is_on) == (1, True)
    assert seconds["gyro and accelerometer"] == seconds["LED"] == seconds["radio"] == 0
    # Each look at the IMU, to see that its watch works, wakes the power chip for a second.
    assert seconds["power chip awake"] < 0.06 * seconds["board"]


def test_a_tight_strap_does_not_restart_a_hub_that_is_moving():
    async def job(bench, hub):
        await asyncio.sleep(75)
        hub.click_side_button(1)
        await asyncio.sleep(2)
        return hub.boots, hub.meter.mhz

    assert at_home(job, Walker((Walk(110),))) == (1, 160)


def test_it_blinks_the_power_chips_led(tmp_path):
    async def job(bench, hub):
        async with bench.recorder(tmp_path / "c.db").running() as recorder:
            await asyncio.sleep(5)
            hub.meter.seconds.clear()
            recorder.blink(SITE)
            await asyncio.sleep(9)
        return hub.meter.seconds["LED"]

    assert at_home(job, home=False) == pytest.approx(2.5, abs=0.7)


def test_waking_costs_a_foot_at_most_its_first_stride(tmp_path):
    walker = Walker(
        (Stop(ASLEEP_S), Walk(8), Stop(40), Walk(8), Stop(5)), speed_m_s=0.8, cadence=90
    )

    async def job(bench, hub):
        await asyncio.sleep(bench.end_s)
        await press(hub)
        await collected(bench, tmp_path / "c.db")

    at_home(job, walker)
    true = walker.strides.query("site == @SITE")
    strides = footfall.analyze(tmp_path / "c.db").strides
    assert len(true) - 2 <= len(strides) <= len(true)
    apart_s = np.abs(
        strides["heel_strike_s"].to_numpy()[:, None] - true["heel_strike_s"].to_numpy()
    )
    assert apart_s.min(axis=1)[strides["length_m"].notna()].max() < 0.06
    errors_m = strides["length_m"] - true["length_m"].to_numpy()[apart_s.argmin(axis=1)]
    assert errors_m.abs().max() < 0.02
    assert (errors_m.isna() <= (strides["bout"].diff() != 0)).all()


@pytest.mark.parametrize("rise_s", [1.2, 4])
def test_waking_costs_the_back_no_rise(rise_s):
    walker = Walker((Stop(80), Rise(rise_s), Walk(6), Sit(2)), speed_m_s=0.7, cadence=90)
    meter, results = battery.at_home(2, walker)
    assert meter.seconds["accelerometer alone"] > 50
    assert results.transitions["kind"].tolist() == ["rise", "sit"] * 2
    assert len(results.trunk_steps) >= 2 * (len(walker.steps) - 2)


@pytest.mark.slow
def test_a_back_that_moves_half_the_time_lasts_as_documented_and_logs_more_than_its_outbox_holds():
    meter, results = battery.at_home(7)
    assert sum(meter.milliamps().values()) <= 1.45  # a week would need 1.19
    assert results.bouts["steps"].tolist() == pytest.approx(
        [len(battery.HALF_THE_TIME.steps)] * 7, abs=1
    )


@pytest.mark.parametrize("board", [name for name, row in BOARDS.items() if "battery" in row])
def test_a_low_battery_saves_the_log_and_switches_off(tmp_path, board):
    async def job(bench, hub):
        await collected(bench, tmp_path / "c.db", Intent.START_WEEK)
        await asyncio.sleep(bench.end_s - 5)
        hub.set_battery(3200)
        await asyncio.sleep(30)
        assert (hub.is_on, hub.boots) == (False, 1)
        hub.set_battery(4100)
        hub.set_power(True)
        await collected(bench, tmp_path / "c.db")

    at_home(job, Walker((Stop(10), Walk(10))), board=board)
    results = footfall.analyze(tmp_path / "c.db")
    assert results.summary["distance_m"] == pytest.approx(10, abs=0.1)
    assert "fault" not in said(results)


def test_a_radio_that_will_not_start_again_is_told_of_and_costs_no_walking(tmp_path):
    async def job(bench, hub):
        hub.radio_starts = 1
        await asyncio.sleep(ASLEEP_S)
        await press(hub)
        await asyncio.sleep(20)
        await press(hub)
        return await collected(bench, tmp_path / "c.db")

    assert "radio" in at_home(job, Walker((Stop(70), Walk(10)))).fault
    assert len(footfall.analyze(tmp_path / "c.db").strides) >= 7


@pytest.mark.parametrize(("by", "noted"), [("panic", "fault"), ("brown_out", "brownout")])
def test_a_panic_and_a_brown_out_leave_a_trace(tmp_path, by, noted):
    async def job(bench, hub):
        asyncio.get_running_loop().call_at(8, hub.reboot, by)
        await bench.record(bench.recorder(tmp_path / "c.db"))

    at_home(job, Walker((Walk(20),)), home=False)
    assert footfall.analyze(tmp_path / "c.db").summary["inputs"][SITE]["resets"] == ["power", noted]


def test_a_simulated_hub_that_cannot_start_says_so_at_once():
    async def job(bench, hub):
        (hub.folder / "bmi270.bin").unlink()
        await asyncio.sleep(3)

    with pytest.raises(FootfallError, match=r"cannot start: .*bmi270\.bin is missing"):
        at_home(job)


def test_flashing_erases_first_and_an_old_micropython_is_refused():
    steps = " ".join(flashing_steps("m5sticks3"))
    assert "ESP32_GENERIC_S3-SPIRAM_OCT" in steps
    assert "--chip esp32s3 --after watchdog-reset write-flash --erase-all 0 " in steps
    with pytest.raises(NeedsFlashing, match=r"Flash 1\.26\.1"):
        check_version("esp32", [1, 26, 0])


def test_boschs_notice_goes_with_its_configuration():
    assert b"Bosch Sensortec" in chip_files("BMI270")["bmi270-licence.txt"]
