import asyncio

import pandas as pd
import pytest

import footfall
from footfall_sim import Simulation, Stop, Walk, Walker
from footfall_sim.session.setup import Setup

WALKER = Walker((Walk(10), Stop(5), Walk(20)))


@pytest.fixture(scope="module")
def feet():
    return {site: WALKER.imu(site) for site in ("left_foot", "right_foot")}


def test_start_and_end_crop_every_table(feet):
    assert footfall.analyze(feet, end=13).summary["distance_m"] == pytest.approx(10, abs=0.1)
    later = footfall.analyze(feet, start=13)
    assert later.summary["distance_m"] == pytest.approx(20, abs=0.1)
    assert later.summary["duration_s"] == pytest.approx(WALKER.duration_s - 13, abs=0.1)
    assert later.path["x_m"].max() == pytest.approx(20, abs=0.2)
    assert later.straights["start_s"].min() > 13
    with pytest.raises(footfall.InputError, match="--start is beyond"):
        footfall.analyze(feet, start=99)


@pytest.mark.parametrize("kind", ["feet", "markers", "lower_back", "head_pose"])
def test_a_table_of_trials_serves_any_input(tmp_path, feet, kind):
    (tmp_path / "t.csv").write_text("Trial;Start (s);End (s)\n=short;0;13,5\nlong;13,5;99\n")
    others = {"markers": WALKER.markers, "head_pose": WALKER.head_pose}
    inputs = (
        feet if kind == "feet" else {kind: others[kind]() if kind in others else WALKER.imu(kind)}
    )
    results = footfall.analyze(inputs, trials=tmp_path / "t.csv", back_height=1.0)
    assert results.trials["distance_m"].tolist() == pytest.approx([10, 20], rel=0.12)
    results.save(tmp_path / "r", report=False)
    assert pd.read_csv(tmp_path / "r/trials.csv")["trial"].tolist() == ["'=short", "long"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2", "needs the columns"),
        ("start_s,end_s\n5,2", "a later end"),
        ("start_s,end_s\n1,5\n4,9", "overlap"),
    ],
)
def test_a_bad_table_of_trials_is_refused(tmp_path, feet, text, cause):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(footfall.InputError, match=cause):
        footfall.analyze(feet, trials=tmp_path / "t.csv")


def test_a_users_own_trials_file_is_not_overwritten(tmp_path, feet):
    results = footfall.analyze(feet)
    results.save(tmp_path, report=False)
    (tmp_path / "trials.csv").write_text("trial,start_s,end_s\nmine,1,9\n")
    with pytest.raises(footfall.OutputError, match="would be overwritten"):
        results.save(tmp_path, report=False)


def test_a_later_session_is_not_merged_in_silence(tmp_path):
    async def job(bench):
        async with bench.recorder(tmp_path / "c.db").running():
            await asyncio.sleep(15)
        await asyncio.sleep(95)
        await bench.record(bench.recorder(tmp_path / "c.db"))

    Setup({"left_foot": Walker((Walk(10), Stop(105), Walk(20)))}).run(job)
    with pytest.raises(footfall.InputError, match="2 sessions, which may be of different people"):
        footfall.analyze(tmp_path / "c.db")
    for session, metres in ((1, 10), (2, 20)):
        alone = footfall.analyze(tmp_path / "c.db", session=session).summary
        assert (alone["distance_m"], alone["warnings"]) == (pytest.approx(metres, abs=0.1), [])


def test_a_spare_that_lay_switched_on_is_joined_where_it_took_over(tmp_path):
    walker = Walker((Walk(10), Stop(20), Walk(20)))
    worn = walker.imu("left_foot")
    lying = worn.copy()
    lying.iloc[:1500, 1:] = worn.iloc[1500:3000, 1:].to_numpy()

    async def job(bench):
        bench.hubs["spare"].feed.blocks = (
            Setup({"left_foot": lying}).feed("left_foot", lying).blocks
        )
        async with bench.recorder(tmp_path / "c.db", ["left_foot"], "P01").running():
            await asyncio.sleep(18)
        await bench.record(bench.recorder(tmp_path / "c.db", ["spare"], "P01"))

    Setup({"left_foot": worn}, guests={"spare": "left_foot"}).run(job)
    results = footfall.analyze(tmp_path / "c.db")
    assert results.summary["distance_m"] == pytest.approx(30, abs=0.1)
    assert results.summary["inputs"]["left_foot"]["hubs"] == ["left_foot-sim", "spare-sim"]


def test_two_hubs_that_walked_as_one_site_are_asked_about(tmp_path, footfall_command):
    setup = Setup({"left_foot": Walker((Walk(6), Stop(35)))}, guests={"theirs": "left_foot"})
    setup.feeds = {"theirs": Walker((Stop(8), Walk(40)))}
    setup.run(lambda bench: bench.record(bench.recorder(tmp_path / "c.db")))
    with pytest.raises(footfall.InputError, match="nothing says whose they were"):
        footfall.analyze(tmp_path / "c.db")
    footfall_command("correct", tmp_path / "c.db", "--worn", "left_foot-sim")
    assert footfall.analyze(tmp_path / "c.db").summary["distance_m"] == pytest.approx(6, abs=0.1)


def test_a_second_person_straight_after_the_first_is_another_session(tmp_path):
    for speed in (1.3, 0.7):
        Simulation({"left_foot": Walker((Walk(8),), speed_m_s=speed)}).record(tmp_path / "c.db")
    sessions = footfall.analyze(tmp_path / "c.db", participant="P01").summary["sessions"]
    assert [session["speed_m_s"] for session in sessions] == pytest.approx([1.3, 0.7], abs=0.05)
