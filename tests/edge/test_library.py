"""The detector in somebody else's loop, and their app in ours."""

import asyncio
import subprocess
from array import array
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import footfall
import hub_cost
from footfall.deploy.build import PACKAGE
from footfall_edge import CONTACT, RISE, SIT, STEP, STRIDE, TURN, Detector
from footfall_sim import Rise, Scenario, Simulation, Sit, Stop, Turn, Walk, Walker, run_program
from footfall_sim.board import wire
from footfall_sim.hubs.interpreter import micropython
from footfall_sim.session.setup import Setup
from support import codes, hostile_samples, samples_of, worst

COUNTER = Path(__file__).parents[2] / "examples/step_counter.py"
SHORT = Walker((Walk(7),))


def made(site="left_foot", acc_range_g=16):
    return Detector(site, rate_hz=104, gyro_range_deg_s=2293.76, acc_range_g=acc_range_g)


def waiting(detector):
    return [dict(vars(event)) for event in iter(detector.poll, None)]


def events_of(samples, site="left_foot", block=10, width=6):
    detector, events = made(site, 16 if width == 6 else None), []
    for start in range(0, len(samples), block):
        part = samples[start : start + block, :width]
        detector.feed(array("h", part.ravel().tolist()), len(part))
        events += [event | {"told_s": (start + len(part)) / 104} for event in waiting(detector)]
    detector.finish()
    return pd.DataFrame(events + waiting(detector))


@pytest.mark.parametrize("site", ["left_foot", "right_ankle"])
def test_a_stride_has_the_hosts_length_and_times_within_half_a_second_of_the_rest(walker, site):
    recording = walker.imu(site)
    events, host = (
        events_of(samples_of(recording), site),
        footfall.analyze({site: recording}).strides,
    )
    strides = events[events["kind"] == STRIDE].reset_index(drop=True)
    assert worst(strides["length_mm"] / 1000 - host["length_m"]) < 0.01
    assert worst(strides["time_ms"] / 1000 - host["heel_strike_s"]) < 0.012
    assert strides["stride_ms"].isna().tolist() == host["stride_time_s"].isna().tolist()
    assert (strides["stride_ms"] / 1000 - host["stride_time_s"]).abs().max() < 0.003
    # The rest is in mid-stance, a quarter of a stride after the heel strike.
    assert (strides["told_s"] - host["heel_strike_s"]).median() < 0.28 + 0.5
    assert (events["kind"] == CONTACT).sum() >= len(strides) - 2


def test_any_size_of_block_gives_the_same_events(walker):
    samples = samples_of(walker.imu("left_foot"))
    one, whole = (events_of(samples, block=n).drop(columns="told_s") for n in (1, len(samples)))
    assert len(whole) > 16
    pd.testing.assert_frame_equal(one, whole)


def test_a_gyro_alone_gives_times_and_no_lengths():
    strides = events_of(samples_of(SHORT.imu("left_foot")), width=3).query("kind == @STRIDE")
    assert (len(strides), strides["length_mm"].notna().sum()) == (5, 0)


def test_nothing_is_measured_across_a_gap():
    samples, detector = samples_of(SHORT.imu("left_foot"))[:, :6], made()
    detector.feed(array("h", samples[:440].ravel().tolist()), 440)
    detector.skip(52)
    detector.feed(array("h", samples[492:].ravel().tolist()), len(samples) - 492)
    events = pd.DataFrame(waiting(detector))
    assert events.query("kind == 'gap'")["duration_ms"].tolist() == [500]
    strides = events[events["kind"] == STRIDE]
    assert strides["length_mm"].max() < 1450
    assert not strides["stride_ms"].max() > 1150


def test_the_back_tells_of_steps_turns_and_the_chair():
    walker = Walker((Stop(2), Rise(), Walk(5), Turn(180), Walk(5), Sit(), Stop(4)))
    events = events_of(samples_of(walker.imu("lower_back")), "lower_back")
    counts = events["kind"].value_counts()
    assert counts[STEP] == pytest.approx(len(walker.steps), abs=2)
    assert (counts[TURN], counts[RISE], counts[SIT]) == (1, 1, 1)
    assert events.query("kind == @TURN")["angle_deg"].item() == pytest.approx(180, abs=10)


@pytest.mark.parametrize(
    ("samples", "count", "wanted"),
    [
        ([0] * 6, 1, 'array."h"'),
        (array("i", [0] * 6), 1, 'array."h"'),
        (bytearray(12), 1, 'array."h"'),
        (array("h", [0] * 12), 12, "holds 0 to 2"),
        (array("h", [0] * 12), -1, "holds 0 to 2"),
        (array("h", [0] * 12), 2.0, "holds 0 to 2"),
    ],
)
def test_a_wrong_buffer_or_count_says_what_is_wanted(samples, count, wanted):
    with pytest.raises((TypeError, ValueError), match=wanted):
        made().feed(samples, count)


def test_a_wrong_range_says_what_is_wanted():
    for acc_range_g in (0, 157):
        with pytest.raises(ValueError, match="2-32 g"):
            made(acc_range_g=acc_range_g)


def test_hostile_samples_raise_nothing_and_give_no_impossible_length():
    events = events_of(hostile_samples(300))
    assert not events.get("length_mm", pd.Series(dtype=float)).astype(float).max() > 6000


@pytest.mark.skipif(not micropython(), reason="needs the unix MicroPython")
def test_the_source_says_to_build_it_and_the_build_gives_the_same_events(
    tmp_path, footfall_command
):
    samples = samples_of(SHORT.imu("left_foot"))[:, :6]
    (tmp_path / "samples").write_bytes(samples.astype("<i2").tobytes())
    code = (
        "from array import array; from footfall_edge import Detector\n"
        "detector = Detector('left_foot', 104, 2293.76, 16)\n"
        f"detector.feed(array('h', open('{tmp_path}/samples', 'rb').read()), {len(samples)})\n"
        "while event := detector.poll(): print(event.length_mm or 0)\n"
        "detector.feed(array('H', [0] * 6), 1)"
    )

    def run_in(folder):
        words = [*micropython().command, "-c", code]
        ran = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=60)
        return (ran.stdout + ran.stderr).partition("Traceback")

    if micropython().target.architecture == "x64":
        assert "footfall build" in run_in(PACKAGE.parent)[2]
    arch = micropython().target.architecture or "bytecode"
    assert footfall_command("build", "--arch", arch, "--out", tmp_path)[0] == 0
    assert not (tmp_path / "footfall_edge/hub.mpy").exists()
    ran = run_in(tmp_path)
    assert list(map(int, ran[0].split())) == events_of(samples)["length_mm"].fillna(0).tolist()
    assert 'array("h")' in ran[2]
    (tmp_path / "footfall_edge/mine.py").touch()
    assert footfall_command("build", "--arch", arch, "--out", tmp_path)[0] == 1


def test_the_step_counter_counts_on_the_simulated_board():
    printed = run_program(COUNTER, "lower_back", SHORT).printed
    assert int(printed.split()[-2]) == pytest.approx(len(SHORT.steps), abs=1)


@pytest.mark.slow
@pytest.mark.parametrize(("site", "least"), [("left_foot", 20), ("lower_back", 18)])
def test_nothing_allocates_on_a_32_bit_build(tmp_path, site, least):
    text = (
        COUNTER.read_text()
        .replace("lower_back", site)
        .replace("time.sleep(0.001)", "time.sleep_ms(2)")
    )
    text = text.replace("steps = 0", "pin = Pin(15, Pin.OUT)").partition("        if event.kind")[0]
    (tmp_path / "own.py").write_text(text + "        pin.toggle()\n")

    async def job(bench):
        await asyncio.sleep(2)
        bench.hubs[site].tell(wire.frame(wire.LOCK_HEAP))
        await asyncio.sleep(bench.end_s)
        return bench.pins

    walker = Walker((Stop(2), Rise(), Walk(7), Turn(180), Walk(7), Sit(), Stop(3)))
    settings = {site: {"program": tmp_path / "own.py", "board": "pico-w"}}
    assert (
        len(Setup({site: walker}, interpreter=hub_cost.WASM, settings=settings).run(job)) >= least
    )


def test_an_apps_records_are_stored_and_its_fault_stops_no_recording(tmp_path):
    (tmp_path / "app.py").write_text(
        "seen = []\n"
        "def on_event(event, hub):\n"
        "    if event.kind == 'stride':\n"
        "        seen.append(event.length_mm)\n"
        "        hub.send(7, event.length_mm, -500_000_000, 6 // (3 - len(seen)))\n"
    )
    hub = Simulation({"left_foot": SHORT}, link="ble", faults="harsh", app=tmp_path / "app.py")
    events = hub.record(tmp_path / "c.db")
    faults = [event.values for event in events if event.kind == "fault"]
    assert faults == [{"line": 5, "error": "ZeroDivisionError"}]
    results = footfall.analyze(tmp_path / "c.db")
    assert (len(results.strides), codes(results)) == (5, {"hub_fault"})
    stored = results.app_records
    assert stored[["code", "value_1", "value_2"]].to_numpy().tolist() == [
        [7, -5e8, 3],
        [7, -5e8, 6],
    ]
    assert np.allclose(
        stored["value_0"].astype(float) / 1000, results.strides["length_m"][:2], atol=0.01
    )


@pytest.mark.parametrize(
    ("text", "cause"), [("def on_event(:\n", "line 1"), ("def on_events(e, hub): pass", "on_event")]
)
def test_an_app_that_cannot_work_is_refused_before_any_hub_runs(tmp_path, text, cause):
    (tmp_path / "app.py").write_text(text)
    with pytest.raises(footfall.InputError, match=cause):
        Scenario(SHORT, ["left_foot"], app=tmp_path / "app.py").record(tmp_path / "c.db")
