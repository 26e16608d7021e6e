"""The tests as people really perform them: with lead-ins, practice, failed tries and halts."""

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall.analysis.clinical.scoring import TESTS
from footfall_sim import Rise, Sensor, Sit, Stop, Turn, Walk, Walker
from support import said

BACK, FEET = ["lower_back"], ["left_foot", "right_foot"]
SENSOR = Sensor(rate_hz=52)


def analysed(name, walker, sites, back_height=1.0, **declared):
    trial = {"trial": name, "start_s": 1, "end_s": walker.duration_s - 0.5} | declared
    inputs = {site: walker.imu(site, SENSOR) for site in sites}
    return footfall.analyze(inputs, trials=pd.DataFrame([trial]), back_height=back_height)


def stand(up_s=1.0, down_s=1.0, pause_s=0.2):
    return Rise(up_s), Stop(pause_s), Sit(down_s), Stop(pause_s)


def up_and_go(chance):
    move_s, halts = chance.uniform(1, 2.2), chance.random() < 0.4
    before = [(), (*stand(move_s, move_s, 1), Stop(9)), stand(1, 1, 0.3)][
        kind := chance.integers(3)
    ]
    turn = (Turn(90), Stop(chance.uniform(0.5, 2)), Turn(90)) if halts else (Turn(180),)
    test = (Rise(move_s), Walk(3), *turn, Walk(3), Turn(180), Sit(move_s), Stop(4))

    def truth(walker):
        moves = walker.transitions
        return moves["seat_s"][2 * bool(kind) + 1] - moves["start_s"][2 * (kind == 1)], 0.4

    return (Stop(2), *before, *test, *test * (chance.random() < 0.2)), truth


def stands(chance, count):
    times_s = (*chance.uniform(0.8, 2, 2), chance.uniform(0.1, 0.6))
    practice = int(chance.integers(3))
    count = count or int(33 / (sum(times_s) + times_s[2])) + 1
    rest = [Stop(chance.uniform(5, 12))] * bool(practice)
    return (
        Stop(2),
        *stand(*times_s) * practice,
        *rest,
        *stand(*times_s) * count,
        Stop(3),
    ), 2 * practice


def five_stands(chance):
    route, first = stands(chance, 5)
    return route, lambda w: (w.transitions["seat_s"].max() - w.transitions["start_s"][first], 0.3)


def thirty_seconds(chance):
    route, first = stands(chance, 0)

    def truth(walker):
        rises = walker.transitions[first::2]
        half_way_s = (rises["seat_s"] + rises["end_s"]) / 2 - rises["start_s"][first]
        return (half_way_s <= 30).sum(), int((abs(half_way_s - 30) < 0.3).any())

    return route, truth


def lead_in(chance):
    return (Walk(chance.uniform(2, 4)), Stop(chance.uniform(4, 12))) * (chance.random() < 0.6)


def ten_metres(chance, speed):
    back = (Stop(2), Turn(180), Walk(3)) * (chance.random() < 0.3)

    def truth(walker):
        """It fits whole steps into the course, so its speed is not quite the one asked for."""
        steps = walker.steps
        return steps["length_m"].median() / steps["time_s"].diff().median(), 0.06 * speed

    return (*lead_in(chance), Walk(10), *back), truth


def two_minutes(chance, speed, course_m):
    before, length = lead_in(chance), (Walk(course_m), Turn(180))
    count = int(125 * speed / course_m) + 1

    def truth(walker):
        """Only the straight steps count, as in lengths of a corridor."""
        steps = walker.steps
        waits = np.flatnonzero(steps["time_s"].diff() > 4)
        steps = steps[waits[0] if before else 0 :]
        steps = steps[steps["time_s"] < steps["time_s"].iloc[0] + 119.7]
        turning = sum(
            steps["time_s"].between(a + 0.01, b + 0.01)
            for a, b in walker.turns[["start_s", "end_s"]].to_numpy()
        )
        metres = steps["length_m"][turning == 0].sum()
        return metres, 1.5 + 0.01 * metres

    return (*before, *length * count), truth


def performed(seed):
    """Whether a random test was scored, and what is silently wrong with its score."""
    chance, test = np.random.default_rng(seed), list(TESTS)[seed % 5]
    speed, course_m = chance.uniform(0.2, 1.4), None
    if test.startswith("walk"):
        sites = [BACK, FEET, BACK + FEET[:1]][chance.integers(3)]
        course_m = 10 if test == "walk-10m" else int(chance.integers(10, 16))
        route, truth = (
            ten_metres(chance, speed)
            if test == "walk-10m"
            else two_minutes(chance, speed, course_m)
        )
    else:
        sites = BACK + FEET * (test == "tug" and chance.random() < 0.4)
        route, truth = {"tug": up_and_go, "chair-5": five_stands, "chair-30": thirty_seconds}[test](
            chance
        )
    walker = Walker(route, speed_m_s=speed, cadence=58 + 42 * speed)
    results = analysed(test, walker, sites, course_m=course_m)
    (row,), (true, tolerance) = results.trials.itertuples(), truth(walker)
    is_warned = any(w.startswith(f"trial {test}") for w in results.summary["warnings"])
    is_right = abs(row.score - true) <= tolerance
    about = f"{seed} {test} {sites}: {row.score} for {true:.2f}; {row.no_score_reason}"
    return not pd.isna(row.score), is_right, is_warned, about


@pytest.mark.parametrize(
    "seeds", [range(20), pytest.param(range(20, 200), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_every_score_is_right_or_warned_of_and_nearly_all_are_scored(seeds):
    outcomes = [performed(seed) for seed in seeds]
    assert [about for _, right, warned, about in outcomes if not (right or warned)] == []
    assert np.mean([scored for scored, *_ in outcomes]) >= 0.95
    assert np.mean([right for _, right, *_ in outcomes]) >= 0.9


def test_two_attempts_are_both_given():
    test = (Rise(), Walk(3), Turn(180), Walk(3), Turn(180), Sit(), Stop(5))
    results = analysed("TUG", Walker((Stop(2), *test, *test), speed_m_s=1, cadence=100), BACK)
    (row,) = results.trials.itertuples()
    assert (row.attempts, row.other_score) == (2, pytest.approx(row.score, abs=0.2))
    assert "trial TUG: it holds more than one attempt" in said(results)


def test_a_failed_try_counts_and_the_other_reading_is_given():
    walker = Walker(
        (Stop(2), *stand(), Rise(), Walk(3), Turn(180), Walk(3), Turn(180), Sit(), Stop(3))
    )
    results, moves = analysed("TUG", walker, BACK), walker.transitions
    (row,) = results.trials.itertuples()
    assert [row.score, row.other_score] == pytest.approx(
        list(moves["seat_s"][3] - moves["start_s"][[0, 2]]), abs=0.3
    )
    assert "if the earlier rise was practice" in said(results)


def test_a_course_gives_the_backs_10_m_walk_and_a_step_model_with_no_height():
    walker = Walker((Walk(10),), speed_m_s=0.5, cadence=80)
    results = analysed("10MWT", walker, BACK, back_height=None, course_m=10)
    assert results.trials["score"][0] == pytest.approx(0.5, rel=0.05)
    assert results.summary["step_model"]["taught_by"] == "a marked course"
    wrong = analysed("10MWT", walker, BACK, course_m=30)
    assert "and not 30" in wrong.trials["no_score_reason"][0]


@pytest.mark.parametrize(
    ("name", "declared", "expected"),
    [
        ("TUG 2", {}, ("tug", "", False)),
        ("10MWT_fast", {}, ("walk-10m", "fast", False)),
        ("10 m walk test 3", {}, ("walk-10m", "", False)),
        ("tug-cog practice", {}, ("tug", "cog", True)),
        ("2 min rest", {}, ("", "", False)),
        ("TUG warm-up", {}, ("", "", False)),
        ("TUG", {"test": "none"}, ("", "", False)),
        ("first", {"test": "tug", "condition": "Cane", "practice": "yes"}, ("tug", "Cane", True)),
    ],
)
def test_a_name_and_what_is_declared_give_the_test_and_its_condition(name, declared, expected):
    row = analysed(name, Walker((Stop(1),)), FEET[:1], **declared).trials.iloc[0]
    assert (row["test"], row["condition"], row["practice"]) == expected


def test_exchanged_feet_are_warned_of_and_can_be_put_right():
    walker = Walker((Walk(9), Turn(180), Walk(9)), limp=0.5)
    left, right, back = (walker.imu(site, SENSOR) for site in FEET + BACK)
    exchanged = {"left_foot": right, "right_foot": left, "lower_back": back}
    assert "seem to be exchanged" in said(footfall.analyze(exchanged))
    mended = footfall.analyze(exchanged, swap_sides=True)
    assert mended.summary["asymmetry_pct"]["step_time_s"] == pytest.approx(20, abs=2)
    assert not mended.summary["warnings"]


def test_the_report_sets_a_score_beside_its_reference_and_names_every_page(tmp_path):
    walker = Walker((Walk(10),))
    trials = pd.DataFrame({"trial": ["10 m"], "start_s": 1, "end_s": walker.duration_s})
    known = {"age": 72, "sex": "female", "participant": 'P"1', "started_at": "2026-03-02T09:15"}
    footfall.analyze({FEET[0]: walker.imu(FEET[0])}, trials=trials, **known).save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Healthy women of 70 to 79: a mean of 1.13 m/s" in page
    assert r'@bottom-left { content: "P\0000221, 2026-03-02"' in page
