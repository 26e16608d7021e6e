"""Rises, sittings down, and the tests that are scored from them and from walks."""

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall.analysis.clinical.scoring import named_test
from footfall_sim import Rise, Sensor, Sit, Stop, Turn, Walk, Walker
from support import worst

BACK, FEET = ["lower_back"], ["left_foot", "right_foot"]


def up_and_go(seconds=1.5, metres=3, **gait):
    course = (Walk(metres), Turn(180), Walk(metres), Turn(180))
    return Walker((Stop(3), Rise(seconds), *course, Sit(seconds), Stop(3)), **gait)


def stands(count, rise_s=1.0, sit_s=1.0, pause_s=0.2):
    return Walker(
        (Stop(3), *(Rise(rise_s), Stop(pause_s), Sit(sit_s), Stop(pause_s)) * count, Stop(4))
    )


def trial(name, walker, sites, spoil=lambda table: table, back_height=1.0):
    inputs = {site: spoil(walker.imu(site, Sensor(rate_hz=52))) for site in sites}
    trials = pd.DataFrame({"trial": [name], "start_s": 1, "end_s": walker.duration_s - 0.5})
    return footfall.analyze(inputs, trials=trials, back_height=back_height).trials.iloc[0]


def first_lean_to_last_seat_s(walker):
    return walker.transitions["seat_s"].max() - walker.transitions["start_s"].min()


@pytest.mark.parametrize("mounting", [(0, 0, 0), (180, 0, 0), (35, -20, 100), (0, 90, 0)])
def test_rises_and_sittings_down_are_found_in_any_mounting_and_are_no_steps(mounting):
    walker = stands(2, 1.5, 1.6, 3)
    results = footfall.analyze(
        {"lower_back": walker.imu("lower_back", Sensor(mounting_deg=mounting))}
    )
    found = results.transitions
    assert found["kind"].tolist() == ["rise", "sit"] * 2
    assert worst(found["seat_s"] - walker.transitions["seat_s"]) < 0.1
    assert found["height_m"].tolist() == pytest.approx([0.38] * 4, abs=0.08)
    assert found["lean_deg"].tolist() == pytest.approx([37] * 4, abs=2)
    assert results.trunk_steps.empty


@pytest.mark.parametrize(
    "walker",
    [up_and_go(1), up_and_go(3.5, speed_m_s=0.5, cadence=80)],
    ids=["quick", "laborious"],
)
def test_the_timed_up_and_go_and_its_phases(walker):
    row = trial("TUG", walker, BACK)
    assert row["score"] == pytest.approx(first_lean_to_last_seat_s(walker), abs=0.3)
    phases = row[["rise_s", "walk_out_s", "turn_s", "walk_back_s", "turn_to_sit_s", "sit_s"]]
    assert phases.sum() == pytest.approx(row["score"], abs=0.006)  # which has two decimals
    turn = walker.turns.iloc[0]
    assert row["turn_s"] == pytest.approx(turn["end_s"] - turn["start_s"], rel=0.2)


@pytest.mark.parametrize("times_s", [(0.8, 0.8, 0.05), (0.8, 1.6, 0.1), (2.5, 2, 0.5)])
def test_five_times_sit_to_stand(times_s):
    walker = stands(5, *times_s)
    score = trial("5xSTS", walker, BACK)["score"]
    assert score == pytest.approx(first_lean_to_last_seat_s(walker), abs=0.2)


@pytest.mark.parametrize("times_s", [(1.5, 1.5, 2), (2.5, 2.5, 2), (3, 3, 1), (4, 2, 1)])
def test_slow_stands_with_pauses_are_measured_by_a_chip_with_offsets(times_s):
    walker = stands(5, *times_s)
    back = walker.imu("lower_back", Sensor(rate_hz=52, acc_offset_mg=(30, -20, 40)))
    found = footfall.analyze({"lower_back": back}).transitions
    assert found["kind"].tolist() == ["rise", "sit"] * 5
    assert worst(found["seat_s"] - walker.transitions["seat_s"]) < 0.3
    assert found["height_m"].median() == pytest.approx(0.38, abs=0.06)


@pytest.mark.parametrize("seed", range(4))
def test_uneven_stands_without_a_pause_are_all_found(seed):
    times_s = np.random.default_rng(seed).uniform(0.6, 2, (5, 2))
    moves = [move for up, down in times_s for move in (Rise(up), Sit(down))]
    walker = Walker((Stop(3), *moves, Stop(4)))
    score = trial("5xSTS", walker, BACK)["score"]
    assert score == pytest.approx(first_lean_to_last_seat_s(walker), abs=0.2)


def test_a_lean_that_is_deepest_on_the_seat_is_measured_whole(monkeypatch):
    monkeypatch.setattr("footfall_sim.walker.chair._DEEPEST_SHARE", 0.2)
    monkeypatch.setattr("footfall_sim.walker.chair.SEAT_SHARE", 0.5)
    back = stands(1, 2, 2, 3).imu("lower_back", Sensor(rate_hz=52))
    found = footfall.analyze({"lower_back": back}).transitions
    assert found["kind"].tolist() == ["rise", "sit"]
    assert found["lean_deg"].tolist() == pytest.approx([41, 41], abs=2)


def test_the_30_s_chair_stand_counts_a_stand_that_is_half_done():
    walker = stands(14, 1.2, 1.2, 0.2)  # the eleventh is half-way up at 29 s
    row = trial("30 s chair stand", walker, BACK)
    assert row["score"] == 11
    assert row["test_start_s"] == pytest.approx(walker.transitions["start_s"][0], abs=0.2)
    assert [row["first_rises_s"], row["last_rises_s"]] == pytest.approx([1.2, 1.2], abs=0.3)


def test_the_30_s_chair_stand_leaves_out_a_stand_that_is_less_than_half_done():
    walker = stands(14, 1.3, 1.3, 0.2)  # the eleventh begins at 30 s
    assert trial("30CST", walker, BACK)["score"] == 10


def test_the_10_m_walk_is_timed_over_its_middle():
    walker = Walker((Walk(10),), speed_m_s=1.0, cadence=96)
    assert trial("10MWT", walker, FEET)["score"] == pytest.approx(1.0, abs=0.015)


def test_the_10_m_walk_does_not_move_with_a_small_offset_between_the_legs_clocks():
    walker = Walker((Walk(10),), speed_m_s=0.96, cadence=104)
    feet = {site: walker.imu(site, Sensor(rate_hz=52)) for site in FEET}
    trials = pd.DataFrame({"trial": ["10MWT"], "start_s": 1, "end_s": walker.duration_s - 0.5})

    def score(offset_s):
        late = feet["left_foot"].copy()
        late["time (s)"] += offset_s
        return footfall.analyze(feet | {"left_foot": late}, trials=trials).trials["score"][0]

    assert score(0.02) == score(-0.02) == pytest.approx(0.96, abs=0.015)


def test_the_10_m_walk_from_the_back_needs_its_height():
    walker = Walker((Walk(10),), speed_m_s=1.0, cadence=100)
    assert trial("10MWT", walker, BACK)["score"] == pytest.approx(1.0, abs=0.07)
    assert "the back's height" in trial("10MWT", walker, BACK, back_height=None)["no_score_reason"]


def test_a_gap_counts_for_as_long_as_the_test_runs_though_its_trial_was_stopped_early():
    foot = Walker((Walk(130),), speed_m_s=1.0, cadence=96).imu("left_foot", Sensor(rate_hz=52))
    trials = pd.DataFrame({"trial": ["2MWT"], "start_s": 1, "end_s": 120.5})
    holed = foot[~foot["time (s)"].between(121, 122.5)]
    (row,) = footfall.analyze({"left_foot": holed}, trials=trials).trials.itertuples()
    assert "a gap" in row.no_score_reason


def test_the_2_minute_walk_takes_in_its_rests_and_no_more_than_its_time():
    walker = Walker((Walk(50), Stop(20), Walk(60)), speed_m_s=1.0, cadence=96)
    row, true = trial("2MWT", walker, FEET[:1]), walker.strides.query("site == 'left_foot'")
    in_time = true[true["heel_strike_s"] < true["toe_off_s"].min() + 120]
    assert row["score"] == pytest.approx(in_time["length_m"].sum(), abs=1.3)
    assert (row["rests"], row["rest_s"]) == (1, pytest.approx(21, abs=1))


def with_a_hole(table):
    return table[~table["time (s)"].between(7, 8)]


@pytest.mark.parametrize(
    ("name", "walker", "sites", "more", "reason"),
    [
        ("5xSTS", stands(4), BACK, [], "4 full stands of five"),
        ("5xSTS", Walker((Walk(7),)), BACK, [], "no rise from a seat"),
        (
            "5xSTS",
            Walker((Stop(3), *(Rise(), Sit()) * 4, Rise(), Stop(4))),
            BACK,
            [],
            "after the fifth",
        ),
        ("5xSTS", Walker((Stop(3), *(Rise(), Walk(4), Sit(), Stop(1)) * 5)), BACK, [], "walking"),
        ("30CST", stands(5), BACK, [], "s of 30"),
        ("30CST", stands(2, pause_s=40), BACK, [], "no sitting down"),
        ("30CST", stands(7, 3.4, 2.2, 0.1), BACK, [], "too slow to be told apart"),
        ("TUG", Walker((Stop(3), Rise(), Walk(6), Sit(), Stop(3))), BACK, [], "no turn"),
        (
            "TUG",
            Walker((Stop(3), Rise(), Walk(3), Turn(180), Walk(3))),
            BACK,
            [],
            "no sitting down",
        ),
        ("TUG", up_and_go(metres=8), BACK, [], "not 3 m out"),
        ("TUG", up_and_go(), FEET[:1], [], "needs a sensor on the lower back"),
        ("TUG", up_and_go(), BACK, [with_a_hole], "a gap"),
        ("10 m", Walker((Walk(7),)), FEET, [], "7.0 m, and not 10"),
        ("10 m", Walker((Walk(12),)), FEET, [with_a_hole], "a gap"),
        ("10 m", Walker((Stop(12),)), FEET, [], "no walking"),
        ("6MWT", Walker((Walk(7),)), FEET[:1], [], "s of 360"),
    ],
)
def test_a_trial_that_does_not_hold_its_test_gets_the_reason(name, walker, sites, more, reason):
    row = trial(name, walker, sites, *more)
    assert pd.isna(row["score"])
    assert reason in row["no_score_reason"]


@pytest.mark.parametrize(
    ("test", "names"),
    [
        ("tug", ["TUG", "tug 2", "Timed Up & Go", "timed-up-and-go", "iTUG_dual"]),
        ("chair-5", ["5xSTS", "FTSST", "five times sit to stand", "5 chair rises", "chair-5"]),
        ("chair-30", ["30CST", "30 s chair stand", "30-second sit-to-stand", "chair-30"]),
        ("walk-10m", ["10MWT", "10 m fast", "ten metre walk", "walk-10m"]),
        ("walk-2min", ["2MWT", "2 min walk", "walk-2min"]),
        ("walk-6min", ["6MWT", "six-minute walk", "6MWD"]),
        (None, ["warm-up", "110 m", "10 min", "tugboat", "5", "corridor 2"]),
    ],
)
def test_a_test_is_known_as_people_type_it(test, names):
    assert [named_test(name) for name in names] == [test] * len(names)
