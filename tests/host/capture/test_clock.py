import asyncio
import struct

import numpy as np
import pytest

import footfall
from footfall.bridge.samples import SampleCollector
from footfall.capture.clock import fit_timeline
from footfall.model.records import Gap, Run
from footfall_edge.compat import unchanged
from footfall_edge.detector.config import Config
from footfall_edge.link import layout, messages
from footfall_edge.link.outbox import Outbox
from footfall_sim import Stop, Walk, Walker
from footfall_sim.links.faults import Faults
from footfall_sim.session.setup import Setup
from support import recorded, worst


@pytest.mark.slow
def test_hubs_stay_on_one_clock_for_a_quarter_of_an_hour(tmp_path):
    walker = Walker((Stop(4), Walk(8), Stop(138)))
    errors = {"left_foot": 0.03, "right_foot": -0.03}
    setup = Setup(
        dict.fromkeys(errors, walker),
        faults=Faults(delay_s=(0.004, 0.05)),
        rate_errors=errors,
        laps=6,
    )

    def script(bench, at):
        left, right = bench.hubs.values()
        left.crystal_error, right.crystal_error = 50e-6, -50e-6
        left.first_ticks = 2**30 - 400_000  # it wraps on the way

    results, bench = recorded(setup, tmp_path / "c.db", script)
    late_s = []
    for site, hub in bench.hubs.items():
        true, found = (table[table["site"] == site] for table in (walker.strides, results.strides))
        lap_s = hub.feed.duration_s / 6
        late_s += [
            *(
                found["toe_off_s"]
                - np.concatenate([true["toe_off_s"] + lap * lap_s for lap in range(6)])
            )
        ]
        assert worst(found["length_m"] - np.tile(true["length_m"], 6)) < 0.015
        assert results.summary["inputs"][site]["rate_hz"] == pytest.approx(
            104 * (1 + errors[site]), abs=0.03
        )
    assert np.ptp(late_s) < 0.01
    assert results.gaps.empty


@pytest.mark.slow
def test_figures_across_hubs_are_withheld_for_a_walk_that_was_fetched_late(tmp_path):
    walker = Walker((Walk(10), Stop(600), Walk(10)))

    async def job(bench):
        left, right = bench.hubs.values()
        left.crystal_error, right.crystal_error = 50e-6, -50e-6
        await asyncio.sleep(605)
        await bench.record(bench.recorder(tmp_path / "c.db"))

    Setup(dict.fromkeys(["left_foot", "right_foot"], walker)).run(job)
    results = footfall.analyze(tmp_path / "c.db", skip_earlier=False)
    early, late = (bout for _, bout in results.strides.groupby("bout"))
    assert early["flags"].str.contains("clock_uncertain").all()
    assert early[["step_time_s", "double_support_s"]].isna().all(axis=None)
    assert early["stride_time_s"].median() == pytest.approx(120 / 110, abs=0.01)
    assert late["step_time_s"].median() == pytest.approx(60 / 110, abs=0.015)
    assert any("clocks are too uncertain" in text for text in results.summary["warnings"])


def fitted(ticks_from_s, pings_s, host_rate=1.0):
    """A hub that samples at 100 Hz for 100 s, and whose sample 0 is at the Unix time 5000."""
    run, outbox = Run(Config("left_foot", 100_000)), Outbox(bytearray(1000), unchanged)
    for second in range(0, 101, 10):
        outbox.values[0], outbox.values[1] = 100 * second, (ticks_from_s + second) * 1000 % 2**30
        outbox.put(layout.CLOCK)
    run.add_stream(outbox.drain())
    syncs = [(5000 + t * host_rate, (ticks_from_s + t) * 1000 % 2**30, 0.002) for t in pings_s]
    timeline, in_step = fit_timeline(run, syncs)
    return timeline(np.array([0, 10_000])).tolist(), in_step


@pytest.mark.parametrize("pings_s", [(0, 50, 100), (90, 100), (0, 10)])
def test_ticks_that_wrap_before_the_first_ping_or_after_it_change_nothing(pings_s):
    times_s, in_step = fitted(2**30 // 1000 - 40, pings_s)
    assert (times_s, in_step) == (pytest.approx([5000, 5100], abs=0.02), True)


def test_a_hub_that_does_not_keep_pace_is_told_of_and_keeps_its_own_durations():
    (start_s, end_s), in_step = fitted(7, range(0, 101, 10), host_rate=1.05)
    assert (end_s - start_s, in_step) == (pytest.approx(100, abs=0.1), False)


@pytest.mark.parametrize("first", [5, 2**28 - 3])
def test_raw_samples_are_numbered_as_records_are_across_the_counters_wrap(first):
    run, outbox = Run(Config("left_foot", 100_000)), Outbox(bytearray(1000), unchanged)
    collector = SampleCollector(0)
    for number in (first, first + 6):
        outbox.values[0] = number % 2**28
        outbox.put(layout.CLOCK)
        collector.add(struct.pack("<BI", messages.SAMPLES, number % 2**28) + bytes(72), 0)
    run.add_stream(outbox.drain())
    assert run.records(layout.CLOCK)["sample"].tolist() == [first, first + 6]
    assert [(start, len(data)) for start, data in collector.take()] == [(first, 144)]


def timeline_of(clocks, gaps=()):
    """`clocks` are pairs of a sample count and the hub's seconds, which are the host's too."""
    run, outbox = Run(Config("left_foot", 100_000)), Outbox(bytearray(1000), unchanged)
    for count, second in clocks:
        outbox.values[0], outbox.values[1] = count, round(1000 * second)
        outbox.put(layout.CLOCK)
    run.add_stream(outbox.drain())
    run.gaps += gaps
    return fit_timeline(run, [(second, round(1000 * second), 0.002) for _, second in clocks])[0]


def test_with_one_clock_record_the_configured_rate_stands():
    assert timeline_of([(500, 5)])(np.array([0, 1000])) == pytest.approx([0, 10], abs=0.02)


def test_a_gap_whose_length_the_hub_misjudged_moves_no_sample_on_either_side():
    clocks = [(0, 0), (1000, 10), (2000, 20), (3000, 32), (4000, 42), (5000, 52)]
    timeline = timeline_of(clocks, [Gap(2400, 2500, "fifo_overrun")])
    assert timeline(np.array([2400, 2500])) == pytest.approx([24, 27], abs=0.02)
