"""What each stride was, and what that does to the figures."""

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall_sim import Stairs, Stop, Turn, Walk, Walker
from support import said

FEET = ("left_foot", "right_foot")


def of_feet(walker):
    return footfall.analyze({site: walker.imu(site) for site in FEET})


def test_a_hesitation_is_counted_and_timed_and_kept_out_of_the_means():
    results = of_feet(Walker((Walk(10), Stop(1), Walk(10))))
    summary, left = results.summary, results.summary["legs"]["left_foot"]["straight"]
    assert summary["hesitations"] == 1
    assert 1 < summary["hesitation_s"] < 2.5
    assert left["stride_time_cv_pct"] < 1 < 15 < left["stride_time_cv_with_hesitations_pct"]
    assert summary["asymmetry_pct"]["step_time_s"] == pytest.approx(0, abs=1)
    assert summary["speed_m_s"] == pytest.approx(1.31, abs=0.02)
    assert summary["distance_m"] == pytest.approx(20, abs=0.15)
    assert summary["averaged"] == (results.strides["phase"] == "steady").sum()


def test_a_walk_starts_turns_and_stops():
    phases = of_feet(Walker((Walk(7), Turn(180), Walk(7)))).strides["phase"]
    changes = phases[phases != phases.shift()].tolist()
    assert changes == ["start", "steady", "turn", "steady", "stop"]


@pytest.mark.parametrize(("steps", "activity"), [(12, "stairs_up"), (-12, "stairs_down")])
@pytest.mark.parametrize("sensor", ["foot", "ankle", "markers"])
def test_stairs_have_their_own_figures(steps, activity, sensor):
    walker = Walker((Walk(10), Stairs(steps), Walk(10)))
    legs = {f"{side}_{sensor}" for side in ("left", "right")}
    inputs = (
        {"markers": walker.markers()} if sensor == "markers" else {s: walker.imu(s) for s in legs}
    )
    summary = footfall.analyze(inputs).summary
    assert (summary["activity"], list(summary["activities"])) == ("level", ["level", activity])
    assert summary["speed_m_s"] == pytest.approx(1.31, abs=0.04)
    assert summary["activities"][activity]["height_m"] == pytest.approx(12 * 0.17, abs=0.12)


@pytest.mark.parametrize("site", ["left_foot", "lower_back"])
def test_running_is_kept_out_of_walking_and_named_when_it_is_all_there_is(site):
    walk = Walker((Walk(14),)).imu(site)
    run = Walker((Walk(60),), speed_m_s=3, cadence=170).imu(site)
    both = pd.concat([walk, run], ignore_index=True).assign(**{"time (s)": lambda t: t.index / 104})
    summary = footfall.analyze({site: both}).summary
    assert summary["cadence_steps_min"] == pytest.approx(110, abs=2)
    assert summary["activities"]["run"]["cadence_steps_min"] == pytest.approx(170, abs=2)
    alone = footfall.analyze({site: run})
    assert (alone.summary["activity"], "means are of running" in said(alone)) == ("run", True)


def test_walking_backwards_is_another_activity():
    seen = Walker((Walk(10),)).markers()
    backwards = seen[::-1].assign(**{"time (s)": seen["time (s)"].to_numpy()})
    assert set(footfall.analyze({"markers": backwards}).strides["activity"]) == {"other"}


def test_a_length_that_no_human_makes_is_withheld():
    seen = Walker((Walk(14),)).markers()
    for side in ("left", "right"):
        further = 4 * seen[f"{side}_heel_x (m)"]
        for part in ("heel", "toe"):
            seen[f"{side}_{part}_x (m)"] += further
    results = footfall.analyze({"markers": seen}, up="z")
    assert results.strides["length_m"].max() < 6
    assert results.strides["flags"].str.contains("impossible").sum() >= 18
    assert "no human" in said(results)


def test_a_stride_with_velocity_left_over_has_no_length(foot):
    pushed = foot.copy()
    swing = footfall.analyze({"left_foot": foot}).strides.iloc[2]
    pushed.loc[
        foot["time (s)"].between(swing["toe_off_s"], swing["heel_strike_s"]), "acc_x (m/s^2)"
    ] += 12
    stride = footfall.analyze({"left_foot": pushed}).strides.iloc[2]
    assert ("drift" in stride["flags"], np.isnan(stride["length_m"])) == (True, True)


@pytest.mark.parametrize(
    ("limp", "ahead_s", "disagree"), [(0, 0.25, True), (0, -0.25, True), (1, 0, False)]
)
def test_clocks_that_disagree_are_told_from_a_limp(limp, ahead_s, disagree):
    walker = Walker((Walk(16),), limp=limp)
    feet = {site: walker.imu(site) for site in FEET}
    feet["right_foot"]["time (s)"] += ahead_s
    results = footfall.analyze(feet)
    assert ("clocks disagree" in said(results)) == disagree
    in_step = footfall.analyze({site: walker.imu(site) for site in FEET}).summary
    assert results.summary["double_support_pct"] == pytest.approx(
        in_step["double_support_pct"], abs=1
    )
    assert (results.summary["asymmetry_pct"]["step_time_s"] is None) == disagree


def test_a_slow_shuffle_is_found():
    walker = Walker((Walk(3),), speed_m_s=0.2, cadence=64)
    assert of_feet(walker).summary["distance_m"] == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize(("speed_m_s", "activity"), [(0.4, "level"), (2.2, "run")])
def test_quick_little_steps_are_walking_and_a_jog_at_their_cadence_is_not(speed_m_s, activity):
    walker = Walker((Walk(12 * speed_m_s),), speed_m_s=speed_m_s, cadence=170)
    assert footfall.analyze({"left_foot": walker.imu("left_foot")}).summary["activity"] == activity
