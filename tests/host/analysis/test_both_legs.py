import numpy as np
import pytest

import footfall
from footfall_sim import Sensor, Turn, Walk, Walker
from support import said

FEET = ("left_foot", "right_foot")
LONG = Walker((Walk(60),))


@pytest.fixture(scope="module")
def feet():
    return {site: LONG.imu(site) for site in FEET}


def test_feet_whose_gyros_disagree_stay_within_a_step_of_each_other():
    walker = Walker((Walk(12), Turn(90)) * 4)
    sensors = Sensor(gyro_gain=(1.04,) * 3), Sensor(gyro_gain=(0.96,) * 3)
    inputs = {site: walker.imu(site, sensor) for site, sensor in zip(FEET, sensors, strict=True)}
    path = footfall.analyze(inputs).path.sort_values("time_s")
    steps_m = np.hypot(path["x_m"].diff(), path["y_m"].diff())
    assert steps_m.max() < 1.0
    assert np.hypot(*path[["walker_x_m", "walker_y_m"]].iloc[-1]) < 1.0  # the route is a square


def test_a_limp_shows_in_the_times_and_a_sensors_error_does_not():
    limping = Walker((Walk(20),), limp=0.5)
    found = footfall.analyze({site: limping.imu(site) for site in FEET})
    true_s = limping.strides["heel_strike_s"].diff().groupby(limping.strides["site"]).median()
    assert found.strides.groupby("site")["step_time_s"].median().tolist() == pytest.approx(
        true_s.tolist(), abs=0.01
    )
    assert found.summary["asymmetry_pct"]["step_time_s"] == pytest.approx(20, abs=2)
    assert found.summary["asymmetry_pct"]["single_support_s"] == pytest.approx(-20, abs=3)
    assert found.strides["step_length_m"].isna().all()

    skewed = {"left_foot": LONG.imu("left_foot", Sensor(acc_gain=(1.08,) * 3))}
    found = footfall.analyze(skewed | {"right_foot": LONG.imu("right_foot")})
    assert "this is no limp" in said(found)
    assert abs(found.summary["asymmetry_pct"]["step_time_s"]) < 1


@pytest.mark.parametrize(
    ("cause", "spoil"),
    [
        ("not_recording", lambda rows: rows[rows["time (s)"] < 15]),
        ("not_recording", lambda rows: rows[rows["time (s)"] > 30]),
        ("missing_samples", lambda rows: rows[~rows["time (s)"].between(10, 30)]),
        (
            "no_strides",
            lambda rows: rows.iloc[np.r_[:1500, np.arange(len(rows) - 1500) % 150]].assign(
                **{"time (s)": rows["time (s)"].to_numpy()}
            ),
        ),
    ],
    ids=["stops", "starts-late", "hole", "falls-off"],
)
def test_the_distance_is_from_whichever_legs_were_working(feet, cause, spoil):
    results = footfall.analyze(feet | {"right_foot": spoil(feet["right_foot"])})
    assert results.summary["distance_m"] == pytest.approx(60, abs=0.8)
    assert results.summary["speed_m_s"] == pytest.approx(1.3, abs=0.02)
    assert results.gaps[["site", "cause"]].to_numpy().tolist() == [["right_foot", cause]]


def test_an_ankle_speaks_only_while_no_foot_does(feet):
    inputs = {"left_foot": feet["left_foot"][:1500], "left_ankle": LONG.imu("left_ankle")}
    assert footfall.analyze(inputs).summary["distance_m"] == pytest.approx(60, abs=1)


def test_no_speed_is_given_from_the_few_lengths_that_remain():
    markers = Walker((Walk(20),)).markers()
    unseen = (markers["time (s)"] % 1.09 < 0.25) & (markers["time (s)"] > 7)
    markers.loc[unseen, markers.columns[1:]] = np.nan
    results = footfall.analyze({"markers": markers})
    assert results.strides["length_m"].notna().any()
    assert results.summary["speed_m_s"] is None
    assert "gives no speed, mean length or distance" in said(results)


def test_no_step_time_is_taken_from_the_other_legs_vague_contact(feet):
    late = feet["left_foot"][feet["left_foot"]["time (s)"] > 4.2]  # it starts in mid-swing
    strides = footfall.analyze(feet | {"left_foot": late}).strides.sort_values("heel_strike_s")
    after_vague = strides["flags"].str.contains(";vague_contacts").shift(fill_value=False)
    assert strides.loc[after_vague, "step_time_s"].isna().tolist() == [True]
    assert strides.loc[after_vague, "stride_time_s"].notna().all()
