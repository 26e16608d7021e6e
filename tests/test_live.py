"""The real firmware and the real bridge, on the simulator's clock."""

import asyncio
import json
import random
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import footfall
import hub_cost
from footfall_sim import Simulation, Stop, Walk, Walker
from footfall_sim.board import wire
from footfall_sim.faults import FAULTS, Faults
from footfall_sim.interpreter import cpython
from footfall_sim.scenario import Scenario
from support import against_truth, worst

SITE = "left_foot"


def record(scenario, capture, script=lambda bench, at: None):
    """`script` may plan events with at(seconds, function, *arguments)."""

    async def job(bench):
        script(bench, asyncio.get_running_loop().call_at)
        await bench.record(bench.recorder(capture))
        return bench

    bench = scenario.run(job)
    return footfall.analyze(capture), bench


def assert_gap_is_marked(results, cause):
    (gap,) = results.gaps.itertuples()
    assert gap.cause == cause
    assert any(cause.replace("_", " ") in warning for warning in results.summary["warnings"])
    after = results.strides[results.strides["toe_off_s"] > gap.start_s].iloc[0]
    assert "after_gap" in after["flags"]
    assert np.isnan(after["stride_time_s"])
    middle = (gap.start_s + gap.end_s) / 2
    spans = results.path.groupby("segment")["time_s"].agg(["min", "max"])
    assert len(spans) > 1
    assert not ((spans["min"] < middle) & (spans["max"] > middle)).any()


def assert_strides_are_true_ones(results, walker):
    true = walker.strides[walker.strides["site"] == SITE]
    measured = results.strides.dropna(subset="length_m")
    nearest = np.abs(
        measured["heel_strike_s"].to_numpy()[:, None] - true["heel_strike_s"].to_numpy()
    ).argmin(axis=1)
    late_s = measured["heel_strike_s"] - true["heel_strike_s"].to_numpy()[nearest]
    assert np.ptp(late_s) < 0.05
    assert worst(measured["length_m"] - true["length_m"].to_numpy()[nearest]) < 0.03


@pytest.mark.parametrize("link", ["ble", "socket"])
def test_harsh_faults_lose_and_double_nothing(tmp_path, foot, link):
    calm, _ = record(Scenario({SITE: foot}, link), tmp_path / "calm.db")
    harsh, bench = record(
        Scenario({SITE: foot}, link, FAULTS["harsh"], seed=3), tmp_path / "harsh.db"
    )
    from_file = footfall.analyze({SITE: foot})
    assert len(harsh.strides) == len(calm.strides) == len(from_file.strides)
    assert worst(harsh.strides["length_m"] - calm.strides["length_m"]) < 0.002
    assert worst(harsh.strides["length_m"] - from_file.strides["length_m"]) < 0.01
    assert harsh.gaps.empty
    own = {"no_memory"} if link == "ble" else {"corrupt", "stray"}
    assert set(+bench.tally) == {"lost", "doubled", "disconnects", "out_of_range"} | own


def test_a_seed_repeats_its_faults(tmp_path, foot):
    short = replace(FAULTS["harsh"], out_of_range_s=0)
    runs = [
        record(Scenario({SITE: foot[:700]}, "ble", short, seed), tmp_path / f"{i}.db")
        for i, seed in enumerate((1, 1, 2))
    ]
    assert runs[0][1].tally == runs[1][1].tally != runs[2][1].tally


@pytest.mark.parametrize("chip", ["MPU6050", "MPU6886"])
def test_the_other_chips_work_on_cpython_and_beside_a_serial_hub(tmp_path, walker, chip):
    links = {SITE: "ble", "lower_back": "socket"}
    results, _ = record(
        Scenario(dict.fromkeys(links, walker), links, chip=chip, interpreter=cpython()),
        tmp_path / "c.db",
    )
    assert worst(against_truth(results, walker, SITE)["length_m"]) < 0.015
    assert results.turns.query("site == 'lower_back'")["angle_deg"].tolist() == pytest.approx(
        [120], abs=5
    )
    assert results.summary["inputs"][SITE]["chip"] == chip


def test_live_events_are_the_strides_of_the_capture(tmp_path, walker):
    events = Simulation({SITE: walker}).record(tmp_path / "c.db")
    results = footfall.analyze(tmp_path / "c.db")
    strides = [event for event in events if event.kind == "stride"]
    contacts_s = np.array([event.time_s for event in events if event.kind == "contact"])
    assert [event.values["length_m"] for event in strides] == pytest.approx(
        results.strides["length_m"].tolist(), abs=0.003
    )
    assert (
        worst(contacts_s - results.summary["start_unix_s"] - results.strides["heel_strike_s"])
        < 0.03
    )


def test_five_minutes_of_brisk_walking_out_of_range_fit_the_outbox(tmp_path):
    walker = Walker((Walk(1.6 * 300),), speed_m_s=1.6, cadence=125)

    def script(bench, at):
        at(3, bench.hubs[SITE].set_in_range, False)
        at(304, bench.hubs[SITE].set_in_range, True)

    results, _ = record(Scenario({SITE: walker}, "ble"), tmp_path / "c.db", script)
    assert worst(against_truth(results, walker, SITE)["length_m"]) < 0.015
    assert results.gaps.empty


def test_an_overflow_is_counted_and_marked(tmp_path):
    walker = Walker((Walk(3 * 270),), speed_m_s=3, cadence=180)

    def script(bench, at):
        at(3, bench.hubs[SITE].set_in_range, False)
        at(250, bench.hubs[SITE].set_in_range, True)

    results, _ = record(Scenario({SITE: walker}, "ble"), tmp_path / "c.db", script)
    assert_gap_is_marked(results, "packets_lost")
    missing = len(walker.strides) // 2 - len(results.strides)
    assert 10 < missing <= results.summary["inputs"][SITE]["records_lost"] <= missing + 5


@pytest.mark.parametrize(
    ("cause", "mishap"),
    [
        ("reboot", lambda hub: hub.reboot()),
        ("reboot", lambda hub: hub.stall(9)),  # the watchdog bites
        ("fifo_overrun", lambda hub: hub.stall(3)),
        ("sensor_error", lambda hub: hub.tell(wire.number(wire.BUS_FAULT, 40))),
    ],
    ids=["reboot", "watchdog", "overrun", "bus"],
)
def test_a_mishap_on_the_hub_is_a_marked_gap(tmp_path, cause, mishap):
    walker = Walker((Walk(32),))
    results, _ = record(
        Scenario({SITE: walker}),
        tmp_path / "c.db",
        lambda bench, at: at(9, mishap, bench.hubs[SITE]),
    )
    assert_gap_is_marked(results, cause)
    assert_strides_are_true_ones(results, walker)


def test_a_method_that_the_hub_was_not_deployed_with_is_refused(tmp_path, foot):
    Simulation({SITE: foot[:700]}).record(tmp_path / "plain.db")
    with pytest.raises(footfall.InputError, match="--displacement sagittal is done on the hub"):
        footfall.analyze(tmp_path / "plain.db", displacement="sagittal")
    Simulation({SITE: foot[:700]}, displacement="sagittal").record(tmp_path / "flat.db")
    assumed = footfall.analyze(tmp_path / "flat.db").summary["assumptions"]
    assert assumed == ["left_foot-sim was deployed with --displacement sagittal"]


def test_a_uart_carries_the_same_packets(tmp_path, walker):
    def script(bench, at):
        path = bench.hubs[SITE].folder / "footfall.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | {"uart": [0, 0, 1, 115_200]}))

    results, _ = record(Scenario({SITE: walker}), tmp_path / "c.db", script)
    assert worst(against_truth(results, walker, SITE)["length_m"]) < 0.015


def test_a_passing_bus_error_loses_nothing(tmp_path, walker):
    fault = wire.number(wire.BUS_FAULT, 3)
    results, _ = record(
        Scenario({SITE: walker}),
        tmp_path / "c.db",
        lambda bench, at: at(6, bench.hubs[SITE].tell, fault),
    )
    assert worst(against_truth(results, walker, SITE)["length_m"]) < 0.015
    assert results.gaps.empty


def test_hubs_stay_on_one_clock_for_an_hour(tmp_path):
    walker = Walker((Stop(4), Walk(8), Stop(588)))
    errors = {"left_foot": 0.03, "right_foot": -0.03}
    scenario = Scenario(
        dict.fromkeys(errors, walker),
        faults=Faults(delay_s=(0.004, 0.05)),
        rate_errors=errors,
        laps=6,
    )

    def script(bench, at):
        left, right = bench.hubs.values()
        left.crystal_error, right.crystal_error = 50e-6, -50e-6
        left.first_ticks = 2**30 - 1_000_000  # it wraps on the way

    results, bench = record(scenario, tmp_path / "c.db", script)
    late_s = []
    for site, hub in bench.hubs.items():
        true, found = (table[table["site"] == site] for table in (walker.strides, results.strides))
        lap_s = hub.feed.duration_s / 6
        late_s += [
            *(
                found["heel_strike_s"]
                - np.concatenate([true["heel_strike_s"] + lap * lap_s for lap in range(6)])
            )
        ]
        assert worst(found["length_m"] - np.tile(true["length_m"], 6)) < 0.015
        assert results.summary["inputs"][site]["rate_hz"] == pytest.approx(
            104 * (1 + errors[site]), abs=0.02
        )
    assert np.ptp(late_s) < 0.01
    assert results.gaps.empty


@pytest.mark.parametrize("link", ["ble", "socket"])
def test_the_main_loop_allocates_nothing_on_32_bits(tmp_path, walker, link):
    lock = wire.frame(wire.LOCK_HEAP)
    scenario = Scenario({SITE: walker}, link, interpreter=hub_cost.WASM)

    def script(bench, at):
        bench.hubs[SITE].first_ticks = 2**30 - 8000
        at(3, bench.hubs[SITE].tell, lock)
        at(walker.duration_s + 1.2, bench.hubs[SITE].tell, wire.frame(wire.UNLOCK_HEAP))

    results, _ = record(scenario, tmp_path / "c.db", script)
    assert worst(against_truth(results, walker, SITE)["length_m"]) < 0.015


def test_noise_at_the_hubs_port_does_no_harm(tmp_path, walker):
    noise = random.Random(0)

    def script(bench, at):
        for tenth in range(10, 150):
            at(
                tenth / 10,
                bench.hubs[SITE].tell,
                wire.frame(wire.SERIAL_IN, noise.randbytes(noise.randrange(150))),
            )

    results, bench = record(Scenario({SITE: walker}), tmp_path / "c.db", script)
    assert worst(against_truth(results, walker, SITE)["length_m"]) < 0.015
    assert bench.hubs[SITE].boots == 1


def test_a_full_disk_stops_the_acknowledgements_and_nothing_is_lost(tmp_path, monkeypatch):
    walker, connect = Walker((Walk(90),)), sqlite3.connect

    def on_a_small_disk(*arguments, **named):
        database = connect(*arguments, **named)
        database.execute("PRAGMA max_page_count = 5")
        return database

    async def job(bench):
        with monkeypatch.context() as patch:
            patch.setattr(sqlite3, "connect", on_a_small_disk)
            with pytest.raises(footfall.OutputError, match="the disk is full"):
                await bench.record(bench.recorder(tmp_path / "c.db"))
        assert 0 < len(footfall.analyze(tmp_path / "c.db").strides) < len(walker.strides) / 2
        await bench.record(bench.recorder(tmp_path / "c.db"))

    Scenario({SITE: walker}).run(job)
    assert (
        worst(against_truth(footfall.analyze(tmp_path / "c.db"), walker, SITE)["length_m"]) < 0.015
    )


def test_one_failing_hub_does_not_disturb_another(tmp_path, walker):
    async def job(bench):
        del bench.keys["lower_back-sim"]
        recorder = bench.recorder(tmp_path / "c.db")
        async with recorder.running():
            await asyncio.sleep(bench.end_s + 2)
        return recorder.health

    health = Scenario({SITE: walker, "lower_back": walker}, "ble").run(job)
    assert "there is no key" in health["lower_back-sim"].detail
    assert (
        worst(against_truth(footfall.analyze(tmp_path / "c.db"), walker, SITE)["length_m"]) < 0.015
    )


def test_another_database_or_a_later_format_is_left_alone(tmp_path, walker):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE patients (name)")
    before = (tmp_path / "other.db").read_bytes()
    with pytest.raises(footfall.OutputError, match="not a Footfall capture"):
        Simulation({SITE: walker}).record(tmp_path / "other.db")
    assert (tmp_path / "other.db").read_bytes() == before
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.executescript("PRAGMA application_id = 0x46744661; PRAGMA user_version = 2")
    with pytest.raises(footfall.InputError, match="needs a later Footfall"):
        footfall.analyze(tmp_path / "other.db")
