"""Bouts and days."""

import statistics

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall.analysis.daily import days, wear
from footfall.model.calendar import Calendar
from footfall.model.detections import Detections
from footfall.model.tables import completed
from footfall_sim import Stairs, Stop, Turn, Walk, Walker

H = 3600


def spans(*rows):
    return pd.DataFrame(rows, columns=["start_s", "end_s"], dtype=float).assign(site="lower_back")


@pytest.mark.parametrize("sites", [["left_foot", "right_foot"], ["left_foot"]])
def test_bouts_part_at_three_seconds_and_stairs_are_steps_but_not_speed(sites):
    route = (Walk(14), Turn(90), Walk(14), Stop(5), Walk(1), Stop(5), Walk(7), Stairs(12), Walk(7))
    walker = Walker(route)
    results = footfall.analyze({s: walker.imu(s) for s in sites}, started_at="2026-03-02T23:59:31")
    bouts = results.bouts
    assert bouts["counted"].tolist() == [True, False, True]
    assert bouts["date"].tolist() == ["2026-03-02", "2026-03-03", "2026-03-03"]
    assert bouts["turns"].tolist() == [1, 0, 0]
    assert bouts["steps"].sum() == pytest.approx(len(walker.strides), abs=2)
    assert bouts["speed_m_s"][2] == pytest.approx(1.28, abs=0.05)
    assert results.days["wb_all__count"].tolist() == [1, 1]


def test_only_a_bout_that_holds_a_gap_is_flagged():
    foot = Walker((Walk(14), Stop(5), Walk(14))).imu("left_foot")
    bouts = footfall.analyze({"left_foot": foot[~foot["time (s)"].between(7, 7.6)]}).bouts
    assert bouts["flags"].tolist() == ["gap", ""]


def test_a_days_outcomes_are_of_the_bouts_in_each_range_of_duration():
    bouts = pd.DataFrame(
        {"duration_s": [5, 10, 20, 30, 40, 70, 90], "counted": [True] * 6 + [False]}
    )
    bouts = bouts.assign(
        date="2026-03-02", steps=2 * bouts["duration_s"], turns=1, cadence_steps_min=100,
        stride_time_s=1.2, length_m=1.0, speed_m_s=[0.5, 0.6, 0.7, 0.9, 1.0, 1.4, 3],
        distance_m=10.0, range_pct=np.nan,
    )  # fmt: skip
    hours = pd.DataFrame({"date": "2026-03-02", "hour": range(24), "worn_min": 60})
    (day,) = days.days_table(bouts, hours, ["2026-03-02", "2026-03-03"]).to_dict("records")
    expected = {
        "total_walking_duration_min": 175 / 60,
        "wb_all__count": 6,
        "wb_10_30__count": 2,
        "wb_10__count": 4,
        "wb_30__count": 2,
        "wb_60__count": 1,
        "wb_all__n_raw_initial_contacts__sum": 350,
        "wb_all__duration_s__avg": 25,  # Mobilise-D takes the median of this one
        "wb_10_30__walking_speed_mps__avg": 0.8,
        "wb_30__walking_speed_mps__p90": 1.36,
        "wb_30__walking_speed_mps__var": statistics.stdev([1, 1.4]) / 1.2,
        "rises": 1,
    }
    assert {name: day[name] for name in expected} == pytest.approx(expected)


def test_a_day_is_valid_with_over_twelve_waking_hours_of_wear():
    """The clocks go forward on the second day, which so has 23 hours."""
    calendar = Calendar.starting_at("2026-03-28T00:00", "Europe/Berlin", 47 * H)
    found = {
        "stillness": spans((0, 8 * H), (12 * H, 12.9 * H), (33 * H, 35 * H)),
        "gaps": spans((40 * H, 41.5 * H)),
        "undated": spans(),
    }
    worn = wear.worn_spans(Detections(**found).with_each(completed), {"lower_back": (0, 47 * H)})
    bouts = spans().assign(counted=False, date="", duration_s=np.nan)
    bouts = bouts.reindex(
        columns=[
            *bouts,
            "steps",
            "turns",
            "cadence_steps_min",
            "stride_time_s",
            "length_m",
            "speed_m_s",
            "distance_m",
            "range_pct",
        ]
    )
    hours = days.hours_table(bouts, worn, calendar, (0, 47 * H))
    assert not days.days_table(bouts, hours, None)["valid"].any()  # nobody walked
    bouts = pd.concat([bouts, pd.DataFrame({"date": hours["date"].unique(), "counted": True})])
    table = days.days_table(bouts.infer_objects().assign(duration_s=20.0), hours, None)
    assert table["worn_h"].tolist() == pytest.approx([16, 19.5])
    assert table["valid"].tolist() == [True, False]
    assert days.week_figures(table)["worn_h"] == pytest.approx(16)


def test_knocks_on_a_table_are_no_wear_and_a_sleeper_who_turns_over_wears_it():
    def worn_h(turns_over):
        starts_s = np.arange(0, 8 * H, 2400)
        still = spans(*((start_s + 8, start_s + 2400) for start_s in starts_s))
        postures = pd.DataFrame({"site": "lower_back", "time_s": starts_s[::2] + 8.0})
        found = Detections(stillness=still, new_postures=postures[: 99 * turns_over])
        found = found.with_each(completed)
        return np.diff(wear.worn_spans(found, {"lower_back": (0, 8 * H)})).sum() / H

    assert (worn_h(False), worn_h(True)) == pytest.approx((0, 8), abs=0.1)
