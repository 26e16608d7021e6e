"""Signals that cannot be true. Where a message gives advice, following it must mend the figures."""

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall_sim import Sensor, Walk, Walker
from support import advice_in, codes, said, worst

GYRO = [f"gyr_{axis} (deg/s)" for axis in "xyz"]


@pytest.fixture
def following_advice(tmp_path, footfall_command):
    """What was said at first, and the strides once its advice is taken."""

    def run(table, site="left_foot"):
        table.to_csv(tmp_path / "in.csv", index=False)
        words = ["analyze", f"{site}={tmp_path / 'in.csv'}", "--out", tmp_path / "r", "--no-report"]
        told = footfall_command(*words)[1]
        advice = advice_in(told)
        status, again = footfall_command(*words, *advice)
        assert (status, "Warning" in again) == (0, False), again
        return told, pd.read_csv(tmp_path / "r/strides.csv")["length_m"]

    return run


@pytest.fixture(scope="module")
def lengths(foot):
    return footfall.analyze({"left_foot": foot}).strides["length_m"]


@pytest.mark.parametrize(
    ("cause", "spoil"),
    [
        ("disagree or are mirrored", lambda gyro: -gyro),
        ("disagree or are mirrored", lambda gyro: gyro[:, [1, 0, 2]]),
        ("disagree or are mirrored", lambda gyro: gyro * [1, 1, -1]),
    ],
)
def test_a_gyro_that_contradicts_the_accelerometer(foot, lengths, following_advice, cause, spoil):
    spoiled = foot.copy()
    spoiled[GYRO] = spoil(foot[GYRO].to_numpy())
    told, mended = following_advice(spoiled)
    assert cause in told
    assert worst(mended - lengths) < 0.005


@pytest.mark.parametrize("factor", [0.5, 4])
def test_a_gyro_converted_with_the_wrong_range_is_mended(foot, lengths, factor):
    results = footfall.analyze({"left_foot": foot.assign(**dict((foot[GYRO] * factor).items()))})
    assert codes(results) == {"gyro_scale_mended"}
    assert worst(results.strides["length_m"] - lengths) < 0.005


@pytest.mark.parametrize(("column", "names"), [("Device Name", ["WT A", "WT B"]), ("kind", [7, 8])])
def test_two_devices_rows_in_turn(walker, foot, lengths, following_advice, column, names):
    other = walker.imu("right_foot", Sensor(mounting_deg=(0, 0, 0)))
    both = pd.concat([foot.assign(**{column: names[0]}), other.assign(**{column: names[1]})])
    told, mended = following_advice(both.sort_index(kind="stable"))
    assert repr(column) in told
    assert worst(mended - lengths) < 0.001
    with pytest.raises(footfall.InputError, match="2 devices seem to be interleaved"):
        footfall.analyze({"left_foot": both.sort_index(kind="stable").drop(columns=column)})


def test_a_device_that_joins_late_is_noticed(foot):
    names = np.where((foot.index > 900) & (foot.index % 2 == 0), "b", "a")
    with pytest.raises(footfall.InputError, match="'sensor_id' is a or b"):
        footfall.analyze({"left_foot": foot.assign(sensor_id=names)})


def test_held_samples_are_refused_or_warned_of_by_their_true_rate(walker):
    def held(rate_hz, times):
        rows = walker.imu("left_foot", Sensor(rate_hz=rate_hz))
        rows = rows.loc[rows.index.repeat(times)].reset_index(drop=True)
        return {"left_foot": rows.assign(**{"time (s)": rows.index / rate_hz / times})}

    with pytest.raises(footfall.InputError, match=r"true rate is about 2[45] Hz, not 100"):
        footfall.analyze(held(25, 4))
    assert "repeats its last reading in 50%" in said(footfall.analyze(held(100, 2)))


@pytest.mark.parametrize(
    ("worn", "given"), [("left_foot", "lower_back"), ("lower_back", "left_foot")]
)
def test_a_signal_from_another_site(walker, worn, given):
    results = footfall.analyze({given: walker.imu(worn)})
    assert codes(results) == {"wrong_site"}
    assert len(results.strides) == len(results.trunk_steps) == 0


@pytest.mark.parametrize("site", ["left_foot", "right_ankle", "lower_back", "head"])
@pytest.mark.parametrize(("speed", "cadence"), [(0.4, 70), (1.3, 110), (3.5, 170)])
def test_sound_signals_raise_no_alarm(site, speed, cadence):
    recording = Walker((Walk(12 * speed),), speed_m_s=speed, cadence=cadence).imu(site)
    warnings = footfall.analyze({site: recording}, back_height=1.0).summary["warnings"]
    assert [text for text in warnings if "table" in text] == []


def test_poses_that_cannot_be_true(walker):
    pose = walker.head_pose()
    with pytest.raises(footfall.InputError, match="rounded to 10 cm"):
        footfall.analyze({"head_pose": pose.round({"x (m)": 1, "y (m)": 1, "z (m)": 1})})
    half = np.radians(pose.pop("yaw (deg)")) / 2
    turned = pose.assign(qw=np.cos(half), qx=0.0, qy=0.0, qz=np.sin(half))
    assert len(footfall.analyze({"head_pose": turned}).steps) > 20
    with pytest.raises(footfall.InputError, match="no quaternion"):
        footfall.analyze({"head_pose": turned.assign(qw=turned["qz"])})


def test_pixels_are_no_lengths(walker):
    markers = walker.markers().rename(columns=lambda name: name.removesuffix(" (m)"))
    image = markers.copy()
    for name in markers.columns[1::3]:
        image[name], image[name[:-1] + "y"] = (
            100 + 400 * markers[name],
            900 - 400 * markers[name[:-1] + "z"],
        )
        image[name[:-1] + "z"] = 0.0
    with pytest.raises(footfall.InputError, match="pixels"):
        footfall.analyze({"markers": image})


def test_a_sensor_that_is_labelled_as_another_is_taken_only_when_named(
    foot, lengths, following_advice
):
    told, named = following_advice(foot.add_prefix("Right Foot "))
    assert "only of the right foot" in told
    assert worst(named - lengths) < 0.001
