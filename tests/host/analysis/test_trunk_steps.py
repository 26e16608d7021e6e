import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import footfall
from footfall_sim import Sensor, Simulation, Stop, Turn, Walk, Walker
from footfall_sim.walker.sensor import sense
from support import said

WALKER = Walker((Walk(14), Turn(180), Walk(14), Stop(5), Walk(7)), speed_m_s=1.0, cadence=100)


@pytest.fixture(scope="module")
def back():
    return WALKER.imu("lower_back")


@pytest.mark.parametrize("rate_hz", [50, 104, 400])
@pytest.mark.parametrize("mounting", [(0, 0, 0), (180, 0, 0), (35, -20, 100), (0, 90, 0)])
def test_contacts_and_sides_are_found_in_any_mounting(mounting, rate_hz):
    back = WALKER.imu("lower_back", Sensor(mounting_deg=mounting, rate_hz=rate_hz))
    found = footfall.compare(footfall.analyze({"lower_back": back}), WALKER.steps)
    assert found.f1 > 0.97
    assert found.same_side > 0.97
    assert found.agreement.set_index("measure").loc["time_s", "mean_absolute"] < 0.045


def test_the_back_alone_gives_the_walkers_figures_and_says_so(back):
    results = footfall.analyze({"lower_back": back}, back_height=1.0)
    summary = results.summary
    assert summary["speed_m_s"] == pytest.approx(1.0, rel=summary["range_pct"] / 100)
    assert summary["distance_m"] == pytest.approx(36.4, rel=summary["range_pct"] / 100)
    assert summary["cadence_steps_min"] == pytest.approx(100, abs=1.5)
    assert summary["stride_time_s"] == pytest.approx(1.2, abs=0.02)
    assert summary["length_m"] == pytest.approx(1.2 * summary["speed_m_s"], abs=0.02)
    assert set(results.trunk_steps["flags"]) <= {"", "first_of_bout", "length_from_neighbours"}
    assert [bout["bout"] for bout in summary["bouts"]] == [1, 2]
    assert results.turns["steps"].tolist() == pytest.approx([4], abs=1)
    assert "the figures are from the lower back" in said(results)


def test_without_its_height_lengths_are_empty_and_a_note_says_what_to_give(back):
    results = footfall.analyze({"lower_back": back})
    assert results.trunk_steps["length_m"].isna().all()
    assert results.summary["speed_m_s"] is None
    assert "--back-height" in said(results)


def test_feet_speak_for_the_walker_when_they_are_worn(back):
    feet = {site: WALKER.imu(site) for site in ("left_foot", "right_foot")}
    both = footfall.analyze(feet | {"lower_back": back}, back_height=1.3).summary
    assert both["speed_m_s"] == footfall.analyze(feet).summary["speed_m_s"]


def test_a_limp_shows_in_the_step_times():
    back = Walker((Walk(25),), limp=0.5).imu("lower_back")
    uneven = footfall.analyze({"lower_back": back}).summary["asymmetry_pct"]
    assert uneven["step_time_s"] == pytest.approx(20, abs=6)


def ramp(time_s, start_s, lasting_s):
    return (1 - np.cos(np.pi * ((time_s - start_s) / lasting_s).clip(0, 1))) / 2


def sitting_down(t):
    down = sum(ramp(t, at, 1.2) - ramp(t, at + 2.5, 1.2) for at in (3, 8, 13, 18))
    return [-0.3 * down, 0 * t, -0.45 * down], 35 * np.sin(np.pi * down)


def swaying(t):
    return [0.04 * np.sin(3 * t), 0.08 * np.sin(5 * t), -0.003 * np.sin(5 * t) ** 2], 3 * np.sin(
        3 * t
    )


def in_a_lift(t):
    return [0 * t, 0 * t, 9 * ramp(t, 3, 7) - 6 * ramp(t, 14, 6) + 0.0003 * np.sin(25 * t)], 0 * t


@pytest.mark.parametrize("movement", [sitting_down, swaying, in_a_lift])
def test_other_movements_are_no_steps(movement):
    def placement(time_s):
        place, lean_deg = movement(time_s)
        return np.column_stack(place), Rotation.from_euler("Y", lean_deg[:, None], degrees=True)

    recording = sense(Sensor(), placement, 25, "lower_back")
    assert footfall.analyze({"lower_back": recording}).trunk_steps.empty


def test_a_hub_tells_of_each_contact_and_step_live(tmp_path):
    events = Simulation({"lower_back": WALKER}).record(tmp_path / "c.db")
    steps = footfall.analyze(tmp_path / "c.db").trunk_steps
    assert [e.values["side"] for e in events if e.kind == "step"] == steps["side"].tolist()
    assert sum(event.kind == "contact" for event in events) == pytest.approx(len(steps), abs=5)


def test_compare_plot_and_the_report_take_steps(tmp_path, back, footfall_command):
    back.to_csv(tmp_path / "B.csv", index=False)
    WALKER.steps.to_csv(tmp_path / "true.csv", index=False)
    given = f"lower_back={tmp_path / 'B.csv'}"
    assert footfall_command("analyze", given, "--back-height", 1, "--out", tmp_path / "r")[0] == 0
    assert "From the lower back." in (tmp_path / "r/report.html").read_text(encoding="utf-8")
    assert (
        "The side is right in"
        in footfall_command("compare", tmp_path / "r", tmp_path / "true.csv")[1]
    )
    assert footfall_command("plot", given, "--out", tmp_path / "p.svg")[0] == 0
    assert "left contact" in (tmp_path / "p.svg").read_text(encoding="utf-8")


def test_a_step_with_a_bob_in_it_gets_its_neighbours_length():
    back = Walker((Walk(20),)).imu("lower_back", Sensor(mounting_deg=(0, 0, 0)))
    usual = footfall.analyze({"lower_back": back}, back_height=1.0).trunk_steps
    done = ((back["time (s)"] - usual["time_s"][10]) / usual["step_time_s"][11]).clip(0, 1)
    back["acc_z (m/s^2)"] += 3.5 * np.cos(2 * np.pi * done) * done.between(0, 1, "neither")
    steps = footfall.analyze({"lower_back": back}, back_height=1.0).trunk_steps
    assert "length_from_neighbours" in steps["flags"][11]
    assert steps["length_m"][11] == pytest.approx(usual["length_m"][11], abs=0.02)
