"""Steps and their lengths from the lower back: slow walkers, a person's own model, and ranges."""

import json

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall.model.records import Run
from footfall_edge.link import layout
from footfall_sim import Sensor, Simulation, Walk, Walker
from support import codes, said

SENSOR = Sensor(rate_hz=52, mounting_deg=(0, 0, 0))


def walking(speed, seconds=30):
    return Walker((Walk(seconds * speed),), speed_m_s=speed, cadence=58 + 42 * speed)


def back(walker):
    return {"lower_back": walker.imu("lower_back", SENSOR)}


@pytest.fixture(scope="module")
def model_file(tmp_path_factory):
    walker, folder = walking(0.4), tmp_path_factory.mktemp("visit")
    inputs = back(walker) | {"left_foot": walker.imu("left_foot", SENSOR)}
    footfall.analyze(inputs, participant="P01").save(folder, report=False)
    return folder / "step_model.json"


def test_a_slow_step_with_a_second_bump_in_it_counts_once():
    walker = Walker((Walk(10),), speed_m_s=0.25, cadence=50)
    recording = walker.imu("lower_back", SENSOR)
    recording["gyr_z (deg/s)"] += 8 * np.sin(2 * np.pi * recording["time (s)"] / 2.4)  # the pelvis
    for bump_s in walker.steps["time_s"][:-1] + 0.6:
        since = (recording["time (s)"] - bump_s) / 0.06
        recording["acc_z (m/s^2)"] += 0.9 * since * (since**2 - 3) * -np.exp(-(since**2) / 2)
    found = footfall.analyze({"lower_back": recording}).trunk_steps
    assert len(found) == pytest.approx(len(walker.steps), abs=3)


@pytest.mark.parametrize("speed", [0.3, 0.6, 1.0, 1.5])
def test_the_general_model_is_within_its_range_and_warns_of_a_wide_one(speed):
    results = footfall.analyze(back(walking(speed)), back_height=1.0)
    found, range_pct = results.summary["speed_m_s"], results.summary["range_pct"]
    assert abs(found - speed) < found * range_pct / 100
    assert ("wide_range" in codes(results)) == (range_pct > 20)
    assert results.bouts["range_pct"][0] == pytest.approx(range_pct, abs=0.01)


def test_a_child_and_a_runner_get_sane_lengths():
    adult, child = (footfall.analyze(back(walking(1)), back_height=h).summary for h in (1, 0.6))
    assert 0.6 < child["speed_m_s"] / adult["speed_m_s"] < 0.9  # the root of 0.6 is 0.77
    run = footfall.analyze(back(Walker((Walk(40),), speed_m_s=2.6, cadence=165)), back_height=1)
    assert 1.5 < run.summary["speed_m_s"] < 3.5
    assert run.summary["range_pct"] > 30


def test_the_feet_teach_a_model_that_serves_the_back_alone(model_file):
    stored = json.loads(model_file.read_text())
    assert (stored["format"], stored["participant"]) == (1, "P01")
    assert stored["slowest_m_s"] == pytest.approx(0.4, abs=0.02)
    results = footfall.analyze(back(walking(0.4, 20)), step_model=model_file, participant="P01")
    assert results.summary["speed_m_s"] == pytest.approx(0.4, abs=0.015)
    assert results.summary["range_pct"] < 20
    assert not results.summary["warnings"]


def test_a_model_is_refused_for_another_person_and_warns_of_speeds_it_never_saw(model_file):
    quick = back(walking(1.2, 12))
    with pytest.raises(footfall.InputError, match="is of P01, and this recording is of P02"):
        footfall.analyze(quick, step_model=model_file, participant="P02")
    assert "far outside that" in said(footfall.analyze(quick, step_model=model_file))


@pytest.mark.parametrize(
    ("seconds", "measured_m", "reason"),
    [(30, 12, None), (6, 2.4, "it takes at least 10 steps"), (30, 1200, "cannot have done")],
)
def test_a_measured_distance_teaches_unless_it_is_short_or_absurd(seconds, measured_m, reason):
    walker = walking(0.4, seconds)
    trials = pd.DataFrame({"start_s": [0], "end_s": walker.duration_s, "measured_m": measured_m})
    results = footfall.analyze(back(walker), trials=trials, back_height=1.0)
    if reason:
        assert reason in said(results)
        assert "step_model" not in results.summary
    else:
        assert results.summary["speed_m_s"] == pytest.approx(0.4, abs=0.02)


def test_a_file_that_is_no_model_is_refused(tmp_path, model_file):
    for text, cause in (("{}", "is not a step_model"), ('{"format": 2}', "later Footfall")):
        (tmp_path / "m.json").write_text(text)
        with pytest.raises(footfall.InputError, match=cause):
            footfall.analyze(back(walking(1, 3)), step_model=tmp_path / "m.json")


def test_steps_without_sums_get_the_pendulum_and_say_so(monkeypatch):
    whole = Run.records

    def without_sums(run, kind):
        records = whole(run, kind)
        records.rows = records.rows[: 0 if kind == layout.STEP_SUMS else None]
        return records

    monkeypatch.setattr(Run, "records", without_sums)
    results = footfall.analyze(back(walking(1.0)), back_height=1.0)
    assert results.summary["speed_m_s"] == pytest.approx(1.0, abs=0.04)
    assert "their lengths are a pendulum's" in said(results)


def test_a_foot_given_as_the_back_is_warned_of_in_a_file_and_in_a_capture(tmp_path):
    foot = {"lower_back": walking(1.0, 12).imu("left_foot")}
    Simulation(foot).record(tmp_path / "c.db")
    for inputs in (foot, tmp_path / "c.db"):
        assert "swings as a foot or an ankle does" in said(footfall.analyze(inputs))
