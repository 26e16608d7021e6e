"""Hubs pass from person to person, and every step stays with whoever took it."""

import asyncio
from datetime import UTC, datetime

import pytest

import footfall
from footfall.bridge.collecting import collect
from footfall.bridge.correcting import Correction, correct
from footfall.bridge.keeper import Intent
from footfall_sim import Stop, Walk, Walker
from footfall_sim.session.setup import Setup
from support import said

SITE = "left_foot"
LAP = Walker((Stop(24), Walk(6), Stop(45)))  # hubs are handled before the walk, and fail after it
STRIDES = len(LAP.strides.query("site == @SITE"))
HOME = {"home": True, "board": "m5sticks3"}


async def visit(bench, label, capture, start="", intent=Intent.COLLECT):
    bench.hubs[label].press_button()
    intent, zone = (Intent.START_WEEK, "UTC") if start else (intent, "")
    recorder = bench.recorder(capture, [label], participant=start, intent=intent, zone=zone)
    async with recorder.running():
        assert not await collect(recorder, 30)


async def until_lap(lap, later_s=2):
    await asyncio.sleep(lap * LAP.duration_s + later_s - asyncio.get_running_loop().time())


def study(job, laps, labels=(SITE,)):
    setup = Setup({SITE: LAP}, "ble", chip="BMI270", laps=laps, outlasting=True)
    setup.hubs, setup.settings = dict.fromkeys(labels, SITE), dict.fromkeys(labels, HOME)
    return setup.run(job)


def strides_in(capture):
    return len(footfall.analyze(capture).strides)


def test_a_hub_that_is_handed_on_gives_what_it_holds_to_whoever_had_it(tmp_path):
    elsewhere = tmp_path / "elsewhere/P03.db"

    async def job(bench):
        await until_lap(1)  # a lap that was nobody's
        await visit(bench, SITE, tmp_path / "P01.db", "P01")
        await until_lap(2)
        await visit(bench, SITE, tmp_path / "P01.db")
        await until_lap(3)
        await visit(bench, SITE, tmp_path / "P02.db", "P02")
        await until_lap(4)
        bench.hubs[SITE].reboot()
        with pytest.raises(footfall.LinkError, match="holds the wear period of P02"):
            await visit(bench, SITE, tmp_path / "P01.db")
        with pytest.raises(footfall.LinkError, match="holds the wear period of P02"):
            await visit(bench, SITE, elsewhere, "P03")
        await visit(bench, SITE, tmp_path / "P02.db", intent=Intent.END_WEEK)
        await until_lap(5)  # the staff carry it about
        await visit(bench, SITE, tmp_path / "P02.db")

    study(job, 5)
    assert [strides_in(tmp_path / f"P0{n}.db") for n in (1, 2)] == [2 * STRIDES, STRIDES]
    assert "were not this participant's" in said(footfall.analyze(tmp_path / "P01.db"))
    everything = footfall.analyze(tmp_path / "P02.db", skip_earlier=False).strides
    assert everything["flags"].str.contains("before_recording").sum() == STRIDES
    assert not elsewhere.exists()


def test_a_diary_dates_the_walking_between_two_power_cuts(tmp_path):
    capture, restarts_s = tmp_path / "P01.db", []

    async def job(bench):
        loop = asyncio.get_running_loop()
        await visit(bench, SITE, capture, "P01")
        for lap in (1, 2):
            await until_lap(lap, 6)
            bench.hubs[SITE].reboot()
            loop.leap_to(loop.unix_time() + 30 * 3600)
            restarts_s.append(loop.unix_time())
        await until_lap(3)
        await visit(bench, SITE, capture)

    study(job, 3)
    assert "--restarted-at" in said(footfall.analyze(capture))
    true, late = (
        f"{datetime.fromtimestamp(s, UTC):%Y-%m-%d %H:%M}"
        for s in (restarts_s[0], restarts_s[1] + 600)
    )
    with pytest.raises(footfall.InputError, match="would not fit"):
        correct(capture, Correction(restarts=[late]))
    correct(capture, Correction(restarts=[true]))
    dates = footfall.analyze(capture).bouts["date"]
    assert dates.nunique() == 3
    assert dates[1] >= true[:10]


def test_a_step_of_the_hosts_clock_brings_no_earlier_walking_into_a_visit(tmp_path):
    walker = Walker((Walk(8), Stop(6), Walk(12), Stop(8), Walk(10)))
    first_s, second_s = walker.strides.query("toe_off_s.diff() > 5")["toe_off_s"]

    async def job(bench):
        loop = asyncio.get_running_loop()
        for from_s, until_s in ((first_s - 2, second_s - 5), (second_s - 4, bench.end_s)):
            await asyncio.sleep(from_s - loop.time())
            async with bench.recorder(tmp_path / "c.db", participant="P01").running() as recorder:
                recorder.start_trial()
                await asyncio.sleep(2)
                loop.set_date(loop.unix_time() + 5)
                await asyncio.sleep(until_s - loop.time())

    Setup({SITE: walker}, outlasting=True).run(job)
    results = footfall.analyze(tmp_path / "c.db")
    assert results.summary["distance_m"] == pytest.approx(22, abs=0.2)
    assert results.trials["distance_m"].tolist() == pytest.approx([12, 10], abs=0.2)
