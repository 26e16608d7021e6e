import numpy as np
import pandas as pd
import pytest

import footfall
from footfall_edge.link import layout
from footfall_sim import Festinate, Freeze, Simulation, Stairs, Stop, Turn, Walk, Walker
from support import codes, detect, records_of, samples_of, worst

ANKLES = ("left_ankle", "right_ankle")
FREEZER = Walker(
    (Walk(8), Turn(180), Walk(3), Festinate(), Freeze(8), Walk(8)), speed_m_s=0.9, cadence=100
)


def analysed(walker, sites=ANKLES, **options):
    return footfall.analyze({site: walker.imu(site) for site in sites}, **options)


@pytest.mark.parametrize("site", ["left_foot", "left_ankle"])
def test_ordinary_walking_sends_no_sums(site):
    stream = detect(samples_of(Walker((Walk(20), Turn(90), Walk(9))).imu(site)), site)
    times_s = records_of(stream, layout.TREMOR)["sample"] / 104
    assert not ((times_s > 4) & (times_s < 16)).any()
    assert len(times_s) <= 4
    assert not len(records_of(stream, layout.FREEZE))


def test_a_freeze_is_found_and_its_strides_are_in_no_mean(tmp_path):
    results, (true,) = analysed(FREEZER), FREEZER.freezes.to_numpy()
    (found,) = results.freezes[["start_s", "end_s"]].to_numpy()
    assert true[0] - 4 < found[0] < true[0] + 1.5  # the shuffling before it may count
    assert found[1] == pytest.approx(true[1], abs=1.5)
    summary, strides = results.summary, results.strides
    assert (summary["freezes"], results.freezes["during"].item()) == (1, "walk")
    assert summary["frozen_pct"] == pytest.approx(
        100 * np.ptp(found) / summary["duration_s"], abs=0.1
    )
    is_in = ((strides["toe_off_s"] + strides["heel_strike_s"]) / 2).between(*found)
    assert (is_in == (strides["phase"] == "freeze")).all()
    results.save(tmp_path)
    report = (tmp_path / "report.html").read_text()
    assert report.index("1 freeze of gait") < report.index("Speed<br>")
    assert '<span class="is-freeze" style' in report


def test_a_healthy_persons_report_does_not_speak_of_freezing(tmp_path):
    walker = Walker((Walk(8), Turn(360), Stop(3), Stairs(8), Turn(-180), Walk(4)))
    results = analysed(walker)
    assert (results.summary["freezes"], results.summary["frozen_pct"]) == (0, 0)
    results.save(tmp_path)
    body = (tmp_path / "report.html").read_text().partition("<body>")[2]
    assert "freez" not in (body + (tmp_path / "methods.txt").read_text()).lower()


def test_what_cannot_show_a_freeze_gives_none_and_not_zero():
    assert analysed(FREEZER, ["lower_back"]).summary["freezes"] is None
    gyro = FREEZER.imu("left_foot").filter(regex="time|gyr")
    assert footfall.analyze({"left_foot": gyro}).summary["frozen_s"] is None


def test_the_legs_give_the_walkers_own_turns():
    walker = Walker((Walk(6), Turn(180), Walk(6), Turn(-90), Walk(6)))
    turns = analysed(walker, ["left_foot", "right_foot", *ANKLES]).turns.query("site == 'legs'")
    assert worst(turns["angle_deg"].to_numpy() - [180, -90]) < 10
    assert worst(turns[["start_s", "end_s"]].to_numpy() - walker.turns[["start_s", "end_s"]]) < 1.1
    assert turns["steps"].tolist() == pytest.approx([5, 3], abs=1)


def test_turning_on_the_spot_is_scored_by_the_time_frozen():
    walker = Walker((Turn(360), Turn(-360), Freeze(8), Turn(360), Turn(-360)), speed_m_s=0.6)
    trials = pd.DataFrame({"trial": ["360 turn"], "start_s": 1, "end_s": walker.duration_s - 1})
    results = analysed(walker, trials=trials)
    trial = results.trials.iloc[0]
    assert (trial["test"], trial["freezes"] > 0) == ("turn-360", True)
    # The stop before it and the start after it may count too.
    assert 7 < trial["score"] / 100 * trial["duration_s"] < 12
    assert trial["whole_turns"] == pytest.approx(4, abs=0.4)
    assert "no_score" in codes(analysed(walker, ["lower_back"], trials=trials))


def test_a_hub_beats_at_the_wearers_cadence_until_they_walk_again(tmp_path):
    simulation = Simulation({"left_ankle": FREEZER}, cue_pin=15)
    events = simulation.record(tmp_path / "c.db")
    assert [event.values["frozen"] for event in events if event.kind == "freeze"] == [True, False]
    beats_s = [change.time_s for change in simulation.pins if change.pin == 15 and change.level]
    ((start_s, end_s),) = FREEZER.freezes.to_numpy()
    assert start_s - 3 < beats_s[0] < start_s + 3
    assert end_s - 1 < beats_s[-1] < end_s + 3
    assert np.diff(beats_s) == pytest.approx(0.6, abs=0.05)
    assert footfall.analyze(tmp_path / "c.db").summary["freezes"] == 1
