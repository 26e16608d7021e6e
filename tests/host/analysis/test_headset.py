import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import footfall
from footfall.analysis.straights import arc_and_heading, find_straights
from footfall.model.arrays import runs
from footfall.options import Options
from footfall_sim import Stop, Turn, Walk, Walker
from support import worst

ROUTE = (Walk(12), Turn(90), Walk(8), Stop(5))


@pytest.fixture(scope="module")
def pose():
    return Walker(ROUTE).head_pose()


@pytest.mark.parametrize(
    ("cadence", "rate_hz"), [(60, 20), (85, 120), (120, 30), (180, 20), (180, 90)]
)
def test_steps_are_found_from_60_to_180_a_minute(cadence, rate_hz):
    walker = Walker((Walk(cadence / 4), Stop(6)), cadence=cadence, speed_m_s=cadence / 100)
    results = footfall.analyze({"head_pose": walker.head_pose(rate_hz, jitter=0.3)})
    assert abs(len(results.steps) - len(walker.strides)) <= 1
    (straight,) = results.straights.itertuples()
    assert straight.cadence_steps_min == pytest.approx(cadence, rel=0.03)
    assert straight.step_length_m == pytest.approx(0.6, abs=0.02)
    assert straight.speed_m_s == pytest.approx(cadence / 100, rel=0.08)


def test_a_corner_parts_two_straights(pose):
    assert footfall.analyze({"head_pose": pose}).straights["distance_m"].tolist() == pytest.approx(
        [12, 8], abs=0.7
    )


def test_a_foots_path_has_straights_too():
    results = footfall.analyze({"left_foot": Walker(ROUTE).imu("left_foot")})
    assert results.straights["distance_m"].tolist() == pytest.approx([12, 8], abs=1.4)
    assert results.straights["cadence_steps_min"].tolist() == pytest.approx([110, 110], abs=1)
    assert results.straights["speed_m_s"].tolist() == pytest.approx([1.3, 1.3], abs=0.05)
    assert results.straights["step_length_m"].tolist() == pytest.approx([0.71, 0.71], abs=0.03)
    # With no other leg, the foot stands for the walker.
    walker, foot = (results.path[[f"{part}x_m", f"{part}y_m"]] for part in ("walker_", ""))
    assert walker.to_numpy().tolist() == foot.to_numpy().tolist()


def test_a_straight_is_as_long_as_its_strides():
    results = footfall.analyze({"left_foot": Walker((Walk(12),)).imu("left_foot")})
    assert results.straights["distance_m"].tolist() == pytest.approx([12], abs=0.1)


def test_standing_and_nodding_give_no_steps():
    time_s = np.arange(0, 30, 1 / 60)
    nod = np.radians(25) * np.sin(2 * np.pi * 1.8 * time_s) * (time_s > 15)
    rows = np.column_stack(
        [
            time_s,
            0.15 * np.sin(nod),
            0 * nod,
            1.5 + 0.15 * np.cos(nod + 0.4),
            0 * nod,
            np.degrees(nod),
        ]
    )
    rows[:, 1:4] += np.random.default_rng(0).normal(0, 0.001, (len(rows), 3))
    results = footfall.analyze({"head_pose": rows}, angle_unit="deg")
    assert results.steps.empty
    assert "head_pose: no walking was found" in results.summary["warnings"]
    assert (
        len(footfall.analyze({"head_pose": rows}, angle_unit="deg", step_method="published").steps)
        > 10
    )


def test_the_published_method_finds_ordinary_steps(pose):
    steps = footfall.analyze({"head_pose": pose}, step_method="published").steps
    walking = steps[steps["time_s"].between(4, 11)]
    assert worst(walking["step_time_s"] - 60 / 110) < 0.03
    assert worst(walking["length_m"] - 12 / 17) < 0.04


def test_a_tracking_jump_is_flagged_and_is_neither_step_nor_distance(pose):
    jumped = pose.copy()
    jumped.loc[jumped["time (s)"] > 7, ["x (m)", "y (m)", "z (m)"]] += [3, -2, -0.4]
    clean, found = (footfall.analyze({"head_pose": table}) for table in (pose, jumped))
    assert len(found.steps) == len(clean.steps)
    assert found.gaps["cause"].tolist() == ["tracking_jump"]
    assert found.steps.loc[found.steps["flags"] == "tracking_jump", "length_m"].isna().tolist() == [
        True
    ]
    assert found.straights["distance_m"].sum() == pytest.approx(
        clean.straights["distance_m"].sum(), abs=0.1
    )


def test_radians_quaternions_and_y_up_give_the_same(pose):
    time_s, x, y, z, yaw, pitch = pose.to_numpy().T
    q = Rotation.from_euler("YX", np.column_stack([yaw, pitch]), degrees=True).as_quat()
    forms = [
        {
            "time": time_s * 1000,
            "x": x,
            "y": y,
            "z": z,
            "yaw": np.radians(yaw),
            "pitch": np.radians(pitch),
        },
        {
            "t": time_s,
            "PosX": y,
            "PosY": z,
            "PosZ": x,
            **dict(zip(["RotX", "RotY", "RotZ", "RotW"], q.T, strict=True)),
        },
    ]
    expected = footfall.analyze({"head_pose": pose})
    for form in forms:
        found = footfall.analyze({"head_pose": pd.DataFrame(form)})
        assert worst(found.steps["time_s"] - expected.steps["time_s"]) < 0.001
        assert worst(found.straights["distance_m"] - expected.straights["distance_m"]) < 0.03


def test_a_missing_column_is_named(pose):
    with pytest.raises(footfall.InputError, match="lacks the column yaw"):
        footfall.analyze({"head_pose": pose.drop(columns="yaw (deg)")})


def as_published(time_s, arc, heading, yaw, speed, options):
    marked = np.zeros(len(arc), bool)
    for start in range(len(arc)):
        for end in range(start, len(arc)):
            if arc[end] - arc[start] < options.straight_length:
                continue
            part = slice(start, end + 1)
            straight = (
                np.ptp(heading[part]) <= options.straight_heading
                and np.ptp(yaw[part]) <= options.straight_yaw
            )
            if not (straight and speed[part].min() >= options.straight_speed):
                break
            marked[part] = True
    found = [(first, stop - 1, arc[stop - 1] - arc[first]) for first, stop in runs(marked)]
    return [
        (first, last)
        for first, last, length in found
        if length >= options.straight_length
        and length / (time_s[last] - time_s[first]) >= options.straight_speed
    ]


@given(
    st.integers(0, 10**6),
    st.floats(0.3, 3),
    st.floats(10, 90),
    st.floats(10, 90),
    st.floats(0, 0.4),
)
@settings(max_examples=80)
def test_the_linear_straight_finder_gives_the_published_loops_indices(
    seed, length, heading_span, yaw_span, least_speed
):
    random = np.random.default_rng(seed)
    turning = np.cumsum(random.standard_t(2, 90)) * 0.05
    moves = random.uniform(0, 0.25, 90) * (random.random(90) > 0.02)
    time_s = np.arange(90) * 0.1
    arc, heading = arc_and_heading(
        np.cumsum(moves[:, None] * np.column_stack([np.cos(turning), np.sin(turning)]), axis=0),
        0.01,
    )
    arrays = (
        time_s,
        arc,
        heading,
        np.rint(heading + random.normal(0, 5, 90)),
        np.gradient(arc, time_s),
    )
    options = Options(
        straight_length=length,
        straight_heading=heading_span,
        straight_yaw=yaw_span,
        straight_speed=least_speed,
    )
    assert find_straights(*arrays, options) == as_published(*arrays, options)


@pytest.mark.parametrize(
    ("start_s", "lasting_s", "metres"), [(13, 8, 12), (13, 0.3, 4), (5, 0.4, 3)]
)
def test_travel_by_thumbstick_or_by_a_dash_is_not_walking(start_s, lasting_s, metres):
    pose = Walker((Walk(12), Stop(12))).head_pose()
    pose["x (m)"] += metres * ((pose["time (s)"] - start_s) / lasting_s).clip(0, 1)
    results = footfall.analyze({"head_pose": pose})
    assert results.gaps["cause"].tolist() == ["travel_without_steps"]
    assert results.path["x_m"].iloc[-1] == pytest.approx(12, abs=0.3)
    assert results.straights["distance_m"].sum() < 12.2
