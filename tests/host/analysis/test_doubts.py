"""Each kind of fault gives the right figure, or none."""

import json

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall_sim import Sensor, Stop, Turn, Walk, Walker
from support import codes, said, worst

FEET = ("left_foot", "right_foot")
ROUTE = (Walk(9), Turn(180), Walk(6), Stop(4), Walk(7))
GYRO = [f"gyr_{axis} (deg/s)" for axis in "xyz"]


@pytest.fixture(scope="module")
def feet():
    return {site: Walker(ROUTE).imu(site) for site in FEET}


@pytest.fixture(scope="module")
def sound(feet):
    return footfall.analyze(feet)


def with_right_times(feet, change):
    right = feet["right_foot"]
    return feet | {"right_foot": right.assign(**{"time (s)": change(right["time (s)"])})}


@pytest.mark.parametrize("offset_s", [0.25, 1.2, -2.25])
def test_loggers_started_apart_give_no_limp_until_the_offset_is_given(feet, sound, offset_s):
    apart = with_right_times(feet, lambda time_s: time_s + offset_s)
    results = footfall.analyze(apart)
    (doubt,) = (d for d in results.summary["doubts"] if d["code"] == "clocks_apart")
    assert "step_time_s" in doubt["withheld"]
    assert results.strides["step_time_s"].isna().all()
    assert results.summary["asymmetry_pct"]["step_time_s"] is None
    assert results.summary["double_support_pct"] == pytest.approx(
        sound.summary["double_support_pct"], abs=1
    )
    mended = footfall.analyze(apart, per_site={"right_foot": {"offset": -offset_s}})
    assert not codes(mended)
    assert np.nanmax((mended.strides["step_time_s"] - sound.strides["step_time_s"]).abs()) < 0.001


def test_taps_name_an_offset_that_the_gait_would_hide(feet):
    tapped = {site: table.copy() for site, table in feet.items()}
    for table in tapped.values():
        table.loc[[60, 115], "acc_z (m/s^2)"] += 40
    assert not codes(footfall.analyze(tapped))
    results = footfall.analyze(with_right_times(tapped, lambda time_s: time_s + 0.06))
    assert "--offset right_foot:-0.060" in said(results)
    assert results.strides["step_time_s"].isna().all()


def test_a_drifting_clock_gives_no_limp_and_a_true_limp_raises_no_doubt():
    feet = {site: Walker((Walk(60),)).imu(site) for site in FEET}
    drifting = footfall.analyze(with_right_times(feet, lambda time_s: time_s * 1.002))
    assert drifting.summary["asymmetry_pct"]["step_time_s"] is None
    limping = footfall.analyze({site: Walker(ROUTE, limp=0.8).imu(site) for site in FEET})
    assert (codes(limping), limping.summary["asymmetry_pct"]["step_time_s"] > 15) == (set(), True)


def spiked(table):
    table.loc[300::190, GYRO[0]] += 1900


def lagging(table):
    table[GYRO] = table[GYRO].shift(5).bfill()


@pytest.mark.parametrize(
    ("spoil", "code"), [(spiked, "spikes_mended"), (lagging, "gyro_lag_mended")]
)
def test_what_the_data_settles_is_repaired(feet, sound, spoil, code):
    spoil(table := feet["left_foot"].copy())
    results, true = (
        footfall.analyze({"left_foot": table}),
        sound.strides.query("site == 'left_foot'"),
    )
    assert code in codes(results)
    assert worst(results.strides["length_m"] - true["length_m"].to_numpy()) < 0.04


@pytest.mark.parametrize("values", [lambda table: 0.5, lambda table: table[GYRO[0]]])
def test_a_stuck_or_copied_axis_leaves_its_leg_without_lengths(feet, sound, values):
    spoilt = feet["left_foot"].assign(**{GYRO[1]: values})
    results = footfall.analyze(feet | {"left_foot": spoilt})
    assert "axis_faulty" in codes(results)
    assert results.strides.query("site == 'left_foot'")["length_m"].isna().all()
    assert results.summary["speed_m_s"] == pytest.approx(sound.summary["speed_m_s"], abs=0.02)


def test_a_rate_that_physics_rules_out_gives_no_speed_or_cadence(feet):
    results = footfall.analyze({"left_foot": feet["left_foot"].iloc[:, 1:]}, rate=75)
    assert "rate_wrong" in codes(results)
    assert results.summary["speed_m_s"] is results.summary["cadence_steps_min"] is None


def test_strides_of_four_seconds_have_their_speed_and_no_false_cause():
    walker = Walker((Walk(5),), speed_m_s=0.1, cadence=28)
    results = footfall.analyze({site: walker.imu(site) for site in FEET})
    assert results.summary["speed_m_s"] == pytest.approx(0.1, rel=0.1)
    assert results.summary["averaged"] > 15
    assert "--gyr-scale" not in said(results)


def test_a_gyro_that_reads_so_low_that_it_seems_still_is_mended():
    ankle = Walker((Walk(15),), speed_m_s=0.7, cadence=90).imu("left_ankle")
    ankle[GYRO] /= 4
    results = footfall.analyze({"left_ankle": ankle})
    assert codes(results) == {"gyro_scale_mended"}
    assert results.summary["speed_m_s"] == pytest.approx(0.7, abs=0.02)


def test_a_trembling_leg_is_not_blamed_on_the_gyros_scale():
    walker = Walker((Walk(10),), speed_m_s=0.3, cadence=80)
    ankle = walker.imu("left_ankle", Sensor(rate_hz=100, mounting_deg=(0, 0, 0)))
    phase = 2 * np.pi * 5 * ankle["time (s)"]
    ankle["acc_x (m/s^2)"] += 2 * np.sin(phase)
    ankle[GYRO[1]] += 16 * np.cos(phase)
    assert not {"gyro_scale", "gyro_scale_mended"} & set(
        codes(footfall.analyze({"left_ankle": ankle}))
    )


def test_a_course_that_the_feet_rule_out_is_not_used():
    walker = Walker((Walk(20), Turn(180)) * 8, speed_m_s=1.2)
    trials = pd.DataFrame({"trial": ["2MWT"], "start_s": 1, "end_s": 125})
    foot = {"left_foot": walker.imu("left_foot", Sensor(rate_hz=52))}
    right, wrong = (footfall.analyze(foot, trials=trials, course=m).trials for m in (20, 30))
    assert wrong["score"].item() == pytest.approx(right["score"].item(), rel=0.08)


def test_a_bodys_height_does_not_pass_for_the_backs(feet):
    with pytest.raises(footfall.InputError, match="back-height"):
        footfall.analyze(feet, back_height=1.72)


def test_a_toe_marker_that_falls_off_gives_no_false_support():
    markers = Walker((Walk(16),)).markers()
    sound = footfall.analyze({"markers": markers}).summary["double_support_pct"]
    toe = markers.filter(like="left_toe").columns
    markers.loc[600:, toe] = markers.loc[600, toe].to_numpy() + np.random.default_rng(0).normal(
        0, 0.0005, (len(markers) - 600, 3)
    )
    results = footfall.analyze({"markers": markers})
    assert "marker_fell_off" in codes(results)
    assert results.summary["double_support_pct"] == pytest.approx(sound, abs=2)


def test_the_report_says_why_a_tile_is_empty(feet, tmp_path):
    footfall.analyze(with_right_times(feet, lambda time_s: time_s + 0.25)).save(tmp_path)
    assert "files are not on one clock" in (tmp_path / "report.html").read_text()
    assert (
        json.loads((tmp_path / "summary.json").read_text())["doubts"][0]["code"] == "clocks_apart"
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("left_foot,3.4,1.2\n,4.5,1.3\nleft_foot,5.6,1.2\n", "row 2 does not say which leg"),
        ("left_foot,3.4,#DIV/0!\nleft_foot,4.5,1.3\nleft_foot,5.6,1.2\n", "row 1 .* '#DIV/0!'"),
    ],
)
def test_a_spoilt_reference_is_refused_with_its_cause(sound, tmp_path, rows, cause):
    (tmp_path / "reference.csv").write_text("site,heel_strike_s,length_m\n" + rows)
    with pytest.raises(footfall.InputError, match=cause):
        footfall.compare(sound, tmp_path / "reference.csv")
