import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import footfall
from footfall_sim import Sensor, Stairs, Turn, Walk, Walker
from support import against_truth, worst

ACC, GYR = (slice(1, 4), slice(4, 7))


@pytest.mark.parametrize("rate_hz", [49, 104, 200, 400, 1000])
def test_every_stride_is_found_and_measured_at_any_rate(walker, rate_hz):
    results = footfall.analyze({"left_foot": walker.imu("left_foot", Sensor(rate_hz=rate_hz))})
    errors = against_truth(results, walker, "left_foot")
    assert worst(errors["length_m"]) < 0.015
    assert worst(errors[["heel_strike_s", "toe_off_s"]]) < max(0.015, 1 / rate_hz)
    assert worst(errors["heading_change_deg"]) < 1
    assert worst(errors["strike_angle_deg"]) < 3


@pytest.mark.parametrize(
    "style",
    [
        {"speed_m_s": 0.3, "cadence": 60},
        {"speed_m_s": 0.25, "cadence": 120},
        {"speed_m_s": 0.7, "cadence": 85, "limp": 1},
        {"speed_m_s": 3, "cadence": 165},
    ],
    ids=["slow", "shuffling", "limping", "running"],
)
@pytest.mark.parametrize("site", ["left_foot", "right_ankle"])
def test_other_gaits_count(style, site):
    walker = Walker((Walk(style["speed_m_s"] * 12),), **style)
    true = walker.strides[walker.strides["site"] == site.replace("ankle", "foot")].assign(site=site)
    # A slow shank barely shows the half strides that start and end a walk.
    found = footfall.compare(
        footfall.analyze({site: walker.imu(site)}), true[1:-1] if "ankle" in site else true
    )
    assert found.f1 == 1
    assert worst(found.pairs["length_m"] - found.pairs["reference_length_m"]) < 0.03


def test_stairs_rise_and_fall():
    walker = Walker((Walk(2), Stairs(8), Walk(2), Stairs(-8)))
    results = footfall.analyze({"left_foot": walker.imu("left_foot")})
    assert worst(against_truth(results, walker, "left_foot")["rise_m"]) < 0.015
    assert results.path["z_m"].max() == pytest.approx(8 * 0.17, abs=0.05)


def test_rotating_the_sensor_changes_nothing(foot):
    expected = footfall.analyze({"left_foot": foot})
    for rotation in Rotation.from_quat(np.random.default_rng(1).normal(size=(5, 4))):
        turned = foot.copy()
        for sensor in (ACC, GYR):
            turned.iloc[:, sensor] = rotation.apply(foot.iloc[:, sensor].to_numpy(copy=True))
        found = footfall.analyze({"left_foot": turned})
        columns = ["length_m", "rise_m", "toe_off_s", "heel_strike_s"]
        assert worst(found.strides[columns] - expected.strides[columns]) < 0.008
        assert worst(found.path[["x_m", "y_m"]] - expected.path[["x_m", "y_m"]]) < 0.03


def test_a_large_gyro_bias_is_learned_at_rest(walker):
    recording = walker.imu("left_foot", Sensor(gyro_bias_deg_s=(12, -9, 14)))
    errors = against_truth(footfall.analyze({"left_foot": recording}), walker, "left_foot")
    assert worst(errors["heading_change_deg"]) < 1


def test_a_square_closes():
    walker = Walker((Walk(5.6), Turn(90)) * 4)
    path = footfall.analyze({"left_foot": walker.imu("left_foot")}).path
    assert path[["x_m", "y_m", "z_m"]].iloc[0].tolist() == [0, 0, 0]
    assert path["y_m"].max() > 5  # left turns lead to positive y
    assert np.hypot(*path[["x_m", "y_m"]].iloc[-1]) < 0.1


@pytest.mark.parametrize(
    ("hz", "degrees", "travel_m"),
    [(1.1, 22, 0.17), (0.4, 20, 0.3), (0.8, 15, 0)],
    ids=["cycling", "rowing", "sitting"],
)
def test_a_leg_that_swings_without_walking_gives_no_strides(hz, degrees, travel_m):
    time_s = np.arange(0, 20, 0.01)
    phase, speed = 2 * np.pi * hz * time_s, 2 * np.pi * hz
    pitch = Rotation.from_euler("y", degrees * np.sin(phase)[:, None], degrees=True)
    push = (
        -travel_m * speed**2 * np.column_stack([np.sin(phase), 0 * phase, np.cos(phase) * (hz > 1)])
    )
    gyr = np.outer(degrees * speed * np.cos(phase), [0, 1, 0])
    rows = np.column_stack([time_s, pitch.inv().apply(push + np.array([0, 0, 9.81])), gyr])
    results = footfall.analyze({"left_ankle": rows}, acc_unit="m/s^2", gyr_unit="deg/s")
    assert results.strides.empty
    if hz > 1:  # from the gyro alone, only the recording's edges can pass for strides
        gyro_only = footfall.analyze({"left_ankle": rows[:, [0, 4, 5, 6]]}, gyr_unit="deg/s")
        assert len(gyro_only.strides) <= 2
    assert "left_ankle: no walking was found" in results.summary["warnings"]


def test_without_an_accelerometer_there_are_contacts_and_no_lengths(walker, foot):
    results = footfall.analyze({"left_foot": foot.drop(columns=foot.columns[ACC])})
    assert worst(against_truth(results, walker, "left_foot")["heel_strike_s"]) < 0.015
    assert results.strides["length_m"].isna().all()
    assert results.strides["flags"].str.contains("no_accelerometer").all()
    assert results.summary["distance_m"] is None


def test_peaks_that_a_narrow_gyro_cut_off_are_rebuilt_and_flagged(walker):
    recording = walker.imu("left_foot", Sensor(gyro_range_deg_s=500, mounting_deg=(0, 0, 0)))
    results = footfall.analyze({"left_foot": recording})
    assert results.strides["flags"].str.contains("clipped").mean() > 0.5
    assert worst(against_truth(results, walker, "left_foot")["length_m"]) < 0.03


def test_lengths_from_a_gyro_far_too_narrow_come_with_a_warning(walker):
    recording = walker.imu("left_foot", Sensor(gyro_range_deg_s=250, mounting_deg=(0, 0, 0)))
    warnings = footfall.analyze({"left_foot": recording}).summary["warnings"]
    assert any("Choose a wider" in warning for warning in warnings)


def test_lost_and_repeated_rows_do_not_shift_time(walker, foot):
    random = np.random.default_rng(2)
    kept = foot[np.append(True, random.random(len(foot) - 1) > 0.1)]
    results = footfall.analyze(
        {"left_foot": pd.concat([kept, kept[::17]]).sort_index().reset_index(drop=True)}
    )
    assert worst(against_truth(results, walker, "left_foot")["heel_strike_s"]) < 0.02
    assert results.strides["flags"].str.contains("gap").all()


def test_no_stride_time_or_path_crosses_a_gap(walker, foot):
    results = footfall.analyze({"left_foot": foot[~foot["time (s)"].between(5.3, 7.3)]})
    assert results.gaps[["start_s", "end_s"]].iloc[0].tolist() == pytest.approx(
        [5.3, 7.3], abs=0.03
    )
    after = results.strides[results.strides["toe_off_s"] > 7.3].iloc[0]
    assert "after_gap" in after["flags"]
    assert np.isnan(after["stride_time_s"])
    assert np.abs(walker.strides["heel_strike_s"] - after["heel_strike_s"]).min() < 0.015
    spans = results.path.groupby("segment")["time_s"].agg(["min", "max"])
    assert not ((spans["min"] < 5.3) & (spans["max"] > 7.3)).any()


def test_a_recording_that_ends_before_the_rest_withholds_that_length(walker, foot):
    strike_s = walker.strides.query("site == 'left_foot'")["heel_strike_s"].iloc[3]
    last = footfall.analyze({"left_foot": foot[foot["time (s)"] < strike_s + 0.06]}).strides.iloc[
        -1
    ]
    assert last["heel_strike_s"] == pytest.approx(strike_s, abs=0.015)
    assert "no_rest" in last["flags"]
    assert np.isnan(last["length_m"])


@pytest.mark.parametrize("gamma", [0, 30])
def test_the_sagittal_method_scales_by_the_cosine_of_gamma(gamma):
    walker = Walker((Walk(9),))
    strides = footfall.analyze(
        {"left_foot": walker.imu("left_foot")}, displacement="sagittal", gamma=gamma
    ).strides
    true = walker.strides.query("site == 'left_foot'")["length_m"].to_numpy()
    assert worst(strides["length_m"] - true * np.cos(np.radians(gamma))) < 0.03


@pytest.mark.parametrize("turn_flag", ["heading", "energy"])
def test_turning_strides_are_marked(walker, foot, turn_flag):
    true = walker.strides.query("site == 'left_foot'")["heading_change_deg"].abs() > 20
    assert (
        footfall.analyze({"left_foot": foot}, turn_flag=turn_flag).strides["in_turn"].tolist()
        == true.tolist()
    )


def test_the_summary_gives_the_walkers_own_figures(walker):
    summary = footfall.analyze(
        {site: walker.imu(site) for site in ("left_foot", "right_foot")}
    ).summary
    assert len(summary["bouts"]) == 2
    assert summary["cadence_steps_min"] == pytest.approx(110, abs=0.5)
    assert summary["distance_m"] == pytest.approx(walker.strides["length_m"].sum() / 2, abs=0.05)
    assert summary["double_support_pct"] == pytest.approx(100 - 2 * 38, abs=2.5)
    assert summary["legs"]["left_foot"]["straight"]["swing_pct"] == pytest.approx(38, abs=1.5)
    assert summary["legs"]["left_foot"]["turning"]["strides"] == 2


def test_a_limp_shows_as_asymmetry_and_stopping_does_not():
    walker = Walker((Walk(12),), limp=0.5)
    uneven = footfall.analyze({s: walker.imu(s) for s in ("left_foot", "right_foot")}).summary[
        "asymmetry_pct"
    ]
    assert uneven["swing_time_s"] == pytest.approx(20, abs=2)
    assert abs(uneven["length_m"]) < 0.5


@pytest.mark.parametrize("start_s", [4.0, 4.2, 4.4], ids=["push-off", "swing", "landing"])
def test_a_recording_that_starts_in_mid_walk_is_measured_with_a_warning(walker, foot, start_s):
    results = footfall.analyze({"left_foot": foot[foot["time (s)"] > start_s]})
    true = walker.strides.query("site == 'left_foot' and toe_off_s > 4.6")
    assert worst(results.strides["length_m"][-len(true) :] - true["length_m"].to_numpy()) < 0.04
    assert any("bias may be unknown" in warning for warning in results.summary["warnings"])
