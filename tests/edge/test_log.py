"""What no host takes goes to flash, and comes back once."""

import asyncio
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import footfall
import hub_cost
import week
from footfall.bridge.collecting import collect
from footfall.bridge.keeper import Intent
from footfall.bridge.over_bluetooth import Bluetooth
from footfall.capture.log import read_chunks
from footfall_sim import Stop, Walk, Walker
from footfall_sim.board import wire
from footfall_sim.links.bleak_backend import backends
from footfall_sim.session.bench import BOOT_LEAD_S
from footfall_sim.session.setup import Setup
from support import against_truth, recorded, said, worst

SITE = "left_foot"
RUNNER = Walker((Walk(3 * 330),), speed_m_s=3, cadence=180)


async def collected(bench, capture, zone="", participant=""):
    """With a zone, it starts a week."""
    intent = Intent.START_WEEK if zone else Intent.COLLECT
    recorder = bench.recorder(capture, participant=participant, intent=intent, zone=zone)
    async with recorder.running():
        return await collect(recorder, 100), recorder.health


@pytest.mark.slow
def test_more_than_the_outbox_holds_comes_back_from_the_log_which_is_then_freed(tmp_path):
    sizes = []

    def script(bench, at):
        hub = bench.hubs[SITE]
        at(3, hub.set_in_range, False)
        at(320, hub.set_in_range, True)
        for time_s in (319, 336):
            at(time_s, lambda: sizes.append((hub.folder / "footfall.log").stat().st_size))

    results, bench = recorded(Setup({SITE: RUNNER}, "ble"), tmp_path / "c.db", script)
    assert worst(against_truth(results, RUNNER, SITE)["heel_strike_s"]) < 0.06
    assert results.gaps.empty
    assert sizes[0] > 26_000 > sizes[1] == 0
    assert bench.hubs[SITE].flushes <= 320 / 40 + 2


@pytest.mark.slow
def test_a_second_long_log_of_one_boot_is_fetched_from_its_start(tmp_path, monkeypatch):
    monkeypatch.setattr("footfall.bridge.log_fetcher._NOTE_PROGRESS_BYTES", 1000)
    walker = Walker((Walk(3 * 310),), speed_m_s=3, cadence=180)

    async def job(bench):
        for lap in (1, 2):
            await asyncio.sleep(lap * walker.duration_s - asyncio.get_running_loop().time())
            await collected(bench, tmp_path / "c.db")

    Setup({SITE: walker}, laps=2, outlasting=True).run(job)
    results = footfall.analyze(tmp_path / "c.db")
    assert len(results.strides) == 2 * len(walker.strides.query("site == @SITE"))


@pytest.mark.slow
def test_a_full_log_keeps_its_oldest_and_says_so(tmp_path):
    async def job(bench):
        bench.hubs[SITE].board["flash_kb"] = 56
        await asyncio.sleep(bench.end_s + 2)
        return await collected(bench, tmp_path / "c.db")

    unfinished, health = Setup({SITE: RUNNER}, outlasting=True).run(job)
    results = footfall.analyze(tmp_path / "c.db")
    true_s = RUNNER.strides.query("site == @SITE")["heel_strike_s"].to_numpy()
    kept = len(results.strides)
    assert (unfinished, [hub.log_was_full for hub in health.values()]) == ([], [True])
    assert 26_000 / 71 < kept < len(true_s)
    assert worst(results.strides["heel_strike_s"] - true_s[:kept]) < 0.1
    assert "packets lost" in said(results)


def test_a_power_cut_in_a_write_loses_under_a_minute_and_doubles_nothing(tmp_path):
    walker = Walker((Walk(1.3 * 170),))

    async def job(bench):
        hub = bench.hubs[SITE]
        await collected(bench, tmp_path / "c.db")
        await asyncio.sleep(60)
        hub.cut_power_in_a_write(3)
        await asyncio.sleep(bench.end_s - 60)
        await collected(bench, tmp_path / "c.db")
        return hub.power_cuts_s[0][0] - BOOT_LEAD_S

    cut_s = Setup({SITE: walker}, outlasting=True).run(job)
    found_s = footfall.analyze(tmp_path / "c.db").strides["heel_strike_s"].to_numpy()
    true_s = walker.strides.query("site == @SITE")["heel_strike_s"].to_numpy()
    counts = (np.abs(found_s - true_s[:, None]) < 0.3).sum(axis=1)
    assert counts.max() == 1
    assert counts[(true_s < cut_s - 60) | (true_s > cut_s + 7)].all()
    assert not counts.all()


def test_a_torn_chunk_hides_none_of_the_others(tmp_path):
    async def job(bench):
        await asyncio.sleep(95)
        return (bench.hubs[SITE].folder / "footfall.log").read_bytes()

    data = Setup({SITE: Walker((Walk(130),))}).run(job)
    whole, _ = read_chunks(data, True)
    for cut in range(1, 900, 7):
        assert read_chunks(data[:cut] + data, True)[0][-len(whole) :] == whole
    assert len(whole) > 8


def test_writing_the_log_allocates_nothing_on_32_bits(tmp_path):
    async def job(bench):
        hub = bench.hubs[SITE]
        await asyncio.sleep(3)
        hub.tell(wire.frame(wire.LOCK_HEAP))
        await asyncio.sleep(50)
        return hub.flushes

    assert Setup({SITE: Walker((Walk(70),))}, interpreter=hub_cost.WASM).run(job) == 1


@pytest.mark.parametrize("chip", ["LSM6DSOX", "BMI270", "MPU6050", "MPU6500", "MPU6886"])
def test_a_hub_at_home_sleeps_and_loses_no_stride_to_it(tmp_path, chip):
    walker = Walker((Stop(90), Walk(8), Stop(30), Walk(6), Stop(20)), speed_m_s=0.8, cadence=90)

    async def job(bench):
        hub = bench.hubs[SITE]
        await asyncio.sleep(bench.end_s)
        assert hub.light_sleep_s > bench.end_s - 65
        assert not (await Bluetooth(*backends(bench.air)).scan(2))
        hub.set_pin(9, 0)
        await collected(bench, tmp_path / "c.db")

    settings = {SITE: {"home": True, "button_pin": 9}}
    Setup({SITE: walker}, "ble", chip=chip, settings=settings, outlasting=True).run(job)
    errors = against_truth(footfall.analyze(tmp_path / "c.db"), walker, SITE)
    assert worst(errors["length_m"]) < 0.02
    assert np.ptp(errors["heel_strike_s"]) < 0.1


def test_a_wear_period_travels_with_the_hub_and_goes_to_nobody_elses_capture(tmp_path):
    async def job(bench):
        await collected(bench, tmp_path / "start.db", "Asia/Tokyo", "P01")
        await asyncio.sleep(bench.end_s)
        with pytest.raises(footfall.LinkError, match="holds the wear period of P01"):
            await collected(bench, tmp_path / "P02.db", participant="P02")
        await collected(bench, tmp_path / "end.db")

    walker = Walker((Stop(10), Walk(10)))
    Setup({SITE: walker}, outlasting=True).run(job)
    results = footfall.analyze(tmp_path / "end.db")
    assert (results.summary["participant"], results.summary["time_zone"]) == ("P01", "Asia/Tokyo")
    assert results.summary["distance_m"] == pytest.approx(10, abs=0.1)
    assert not results.summary["warnings"]


@pytest.mark.slow
def test_walking_between_two_long_power_cuts_is_kept_and_put_on_no_day(tmp_path):
    walker = Walker((Stop(8), Walk(10), Stop(60)))

    async def job(bench):
        hub, loop = bench.hubs[SITE], asyncio.get_running_loop()
        await collected(bench, tmp_path / "c.db", "UTC", "P01")
        for lap in (1, 2):
            await asyncio.sleep(lap * walker.duration_s - loop.time())
            hub.reboot()
            loop.leap_to(loop.unix_time() + 20 * 3600)
        await asyncio.sleep(walker.duration_s - 10)
        await collected(bench, tmp_path / "c.db")

    Setup({SITE: walker}, laps=3, outlasting=True).run(job)
    results = footfall.analyze(tmp_path / "c.db")
    bouts = results.bouts
    assert bouts["distance_m"].tolist() == pytest.approx([10] * 3, abs=0.1)
    assert (bouts["date"] == "").tolist() == bouts["flags"].str.contains("undated").tolist()
    assert (bouts["date"] == "").sum() == 1
    assert results.days["wb_all__count"].sum() == 2
    assert "cannot be dated" in said(results)


@pytest.mark.slow
def test_hours_at_home_across_midnight_with_power_cuts_and_a_harsh_collection(tmp_path):
    start = datetime(2026, 3, 28, 23, 25, tzinfo=ZoneInfo(week.ZONE))
    life = week.Life(start, 4800, seed=2, rests_s=(60, 400), awake_h=(0, 24))
    outcome = week.wear(life, tmp_path / "c.db", [(500, 20), (3600, 5)], "ble", "harsh")
    results = footfall.analyze(tmp_path / "c.db")
    days = week.by_day(life, outcome, results)
    undated = days["found"].get("", 0)
    days = days.drop(index="", errors="ignore")
    assert days.index.tolist() == results.days["date"].tolist() == ["2026-03-28", "2026-03-29"]
    assert (days["found"] <= days["taken"]).all()
    assert (days["found"] + undated >= days["taken"] - days["at_risk"]).all()
    assert undated < days["taken"].sum() / 4
    assert len(outcome.cuts_s) == 2
    assert np.ptp(outcome.heap_bytes[1:5]) <= 256
