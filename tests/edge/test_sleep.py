"""A hub that distrusts what wakes it, accounts for its time, and rests between visits."""

import asyncio
import itertools
import random

import pytest

import battery
import footfall
from footfall.analysis.power import Account
from footfall.bridge.collecting import collect
from footfall.bridge.keeper import Intent
from footfall.bridge.link import Link
from footfall.bridge.over_bluetooth import Bluetooth
from footfall.clinic.hubs import Hubs
from footfall.deploy.sleep_check import check_sleep
from footfall_sim import Stop, Walk, Walker
from footfall_sim.board import wire
from footfall_sim.links.bleak_backend import backends
from footfall_sim.session.bench import first_of
from footfall_sim.session.setup import Setup
from support import codes

SITE = "left_foot"
WAYS = ("stuck active", "mute", "late", "chattering")
FAULTS = [*itertools.product(("wire", "button", "cable"), WAYS), ("watch", "mute")]


def on_a_stick(job, walker, link="ble", home=True, board="m5sticks3"):
    async def with_hub(bench):
        return await job(bench, bench.hubs[SITE])

    settings = {SITE: {"home": home, "board": board, "rate_hz": 100}}
    return Setup({SITE: walker}, link, chip="BMI270", settings=settings, outlasting=True).run(
        with_hub
    )


def is_listening(hub):
    return bool(hub.meter.states & wire.RADIO_ON)


async def until(time_s):
    await asyncio.sleep(time_s - asyncio.get_running_loop().time())


@pytest.mark.slow
@pytest.mark.parametrize(("part", "how"), FAULTS)
def test_no_single_fault_costs_half_the_battery_or_any_walking_in_silence(tmp_path, part, how):
    walker = Walker((Stop(200), Walk(90), Stop(500), Walk(8), Stop(5)))

    async def job(bench, hub):
        await until(random.Random(part + how).uniform(10, 190))
        hub.misbehave(part, how)
        for time_s in range(300, 700, 100):
            await until(time_s)
            hub.set_battery(hub.battery_mv - 30)
        await until(bench.end_s)
        hub.meter.seconds.clear()
        await asyncio.sleep(2400)
        milliamps, fault = sum(hub.meter.milliamps().values()), hub.folder / "footfall.fault"
        hub.reboot("panic")  # which opens a window, and mends the part
        recorder = bench.recorder(tmp_path / "c.db", intent=Intent.COLLECT)
        async with recorder.running():
            await collect(recorder, 60)
        return milliamps, fault.read_text()

    milliamps, fault = on_a_stick(job, walker)
    # An IMU that cannot watch for motion must be read all the time, with its gyro on.
    assert milliamps < (3.1 if part == "watch" else 2 * 1.19)
    lost = len(walker.strides.query("site == @SITE")) - len(
        footfall.analyze(tmp_path / "c.db").strides
    )
    assert lost <= 2 or "walking may be missing" in fault, (lost, fault)


def test_a_wire_that_is_cut_is_found_before_any_walking_is_lost(tmp_path):
    async def job(bench, hub):
        await until(5)
        hub.misbehave("wire", "mute")
        await until(bench.end_s)
        hub.press_button()
        recorder = bench.recorder(tmp_path / "c.db", intent=Intent.COLLECT)
        async with recorder.running():
            await collect(recorder, 60)

    on_a_stick(job, Walker((Stop(90), Walk(8), Stop(5))))
    results = footfall.analyze(tmp_path / "c.db")
    assert results.summary["distance_m"] == pytest.approx(8, abs=0.2)
    assert "hub_fault" in codes(results)
    account = results.summary["inputs"][SITE]["power"]
    assert (account["listened"], account["by_button"]) == (pytest.approx(60, abs=2), 1)
    assert account["slept"] == pytest.approx(account["passed"] - 60, abs=3)


def test_an_account_warns_of_a_hub_that_hardly_slept_or_a_battery_that_fell_too_fast():
    day, steady = 86_400, {"hours": [0, 24], "millivolts": [4150, 4020]}
    sound = Account(day, day - 600, 60, 0, day // 2, 200, 1, 0, 0)
    assert (sound.trouble(steady), round(sound.days)) == ("", 7)
    assert "battery lost" in sound.trouble(steady | {"millivolts": [4150, 3700]})
    assert "awake so much" in Account(day, day // 2, 0, 0, 0, 0, 0, 0, 0).trouble(steady)


@pytest.mark.parametrize("fault", [None, ("button", "mute")])
def test_the_doctor_says_which_ways_of_waking_work(fault):
    walker = Walker((Stop(104), Walk(1.4), Stop(100), Walk(14), Stop(60)))

    async def job(bench, hub):
        async def guide(step, seconds):
            if "Unplug" in step or "Plug" in step:
                hub.set_cable("Plug" in step)
                hub.misbehave(*fault or ("nothing", "mute"))
            elif "Press" in step:
                hub.press_button()
            await asyncio.sleep(seconds)

        return await check_sleep(Link(bench.addresses[SITE]), guide)

    checks = {check.name: check for check in on_a_stick(job, walker, "socket")}
    assert [name for name, check in checks.items() if check.advice] == ["button"] * bool(fault)
    assert {"sleep", "motion", "walking", "cable"} < checks.keys()
    assert "days" in checks["battery"].found


def test_a_capsule_stays_awake_once_it_is_being_charged():
    async def job(bench, hub):
        await until(20)
        hub.set_cable(True)
        await until(150)
        return is_listening(hub)

    assert on_a_stick(job, Walker((Stop(5),)), board="m5capsule")


def test_a_live_hub_rests_between_visits_never_in_one_and_is_soon_back(tmp_path):
    walker = Walker((Stop(300), Walk(10)))

    async def job(bench, hub):
        recorder = bench.recorder(tmp_path / "c.db")
        async with recorder.running():
            await until(20)
            hub.set_in_range(False)
            await until(170)
            assert is_listening(hub)
            hub.set_in_range(True)
            await recorder.finish(20)
        link = Link(bench.addresses[SITE], Bluetooth(*backends(bench.air)), lambda: bench.keys)

        async def shown():
            page, states = Hubs.__new__(Hubs), []
            for time_s in (185, 295, 302.4 + 1.5 + 5):  # the walk begins at 302.4 s
                await until(time_s)
                states.append((page._described(link, False)["link"], is_listening(hub)))
            return states

        return await first_of(shown(), link.watch(recorder.clock))

    states = on_a_stick(job, walker, home=False)
    assert states == [("connected", True), ("resting", False), ("connected", True)]


@pytest.mark.slow
def test_one_charge_lasts_a_clinics_day():
    meter = battery.in_a_clinic(visits=1, day_s=8 * 3600 / 6)
    assert 8 * sum(meter.milliamps().values()) < battery.BATTERY_MAH
