import numpy as np
import pytest

import footfall
from footfall_sim import Stairs, Stop, Turn, Walk, Walker
from support import against_truth, assert_accurate, said, worst


def test_there_and_back(there_and_back):
    assert_accurate(footfall.analyze({"markers": there_and_back.markers()}), there_and_back)


def test_on_a_treadmill_the_belts_travel_is_added():
    walker = Walker((Walk(15),))
    results = footfall.analyze({"markers": walker.markers(belt_m_s=1.3)})
    assert_accurate(results, walker)
    assert any("moves at 1.30 m/s" in text for text in results.summary["assumptions"])


@pytest.mark.parametrize("peak_finder", ["gaussian", "zscore"])
@pytest.mark.parametrize(("rate_hz", "seed"), [(15, 0), (20, 1), (30, 2)])
def test_kinect_quality_gives_the_right_count_and_totals(
    there_and_back, peak_finder, rate_hz, seed
):
    seen = there_and_back.markers(
        rate_hz, parts=("ankle",), noise_m=(0.02, 0.03), jitter=0.3, seed=seed
    )
    results = footfall.analyze({"markers": seen}, peak_finder=peak_finder)
    for site, true in there_and_back.strides.groupby("site"):
        totals = results.summary["markers"][site]
        assert totals["peaks"] == totals["troughs"] == len(true)
        assert totals["total_length_m"] == pytest.approx(true["length_m"].sum(), rel=0.03)
        assert totals["longest_stride_m"] == pytest.approx(true["length_m"].max(), rel=0.05)
        assert totals["pace_m_s"] == pytest.approx(
            true["length_m"].sum() / (len(true) * 120 / 110), rel=0.08
        )


def test_knees_alone_give_lengths(there_and_back):
    results = footfall.analyze({"markers": there_and_back.markers(parts=("knee",))}, up="z")
    assert worst(against_truth(results, there_and_back, "left_foot")["length_m"]) < 0.08


@pytest.mark.parametrize("peak_finder", ["gaussian", "zscore"])
def test_the_published_method_gives_the_foots_excursion(peak_finder):
    walker = Walker((Walk(14),))
    walking = walker.markers(30)[100:-100].reset_index(drop=True)
    results = footfall.analyze(
        {"markers": walking}, marker_method="published", peak_finder=peak_finder
    )
    assert results.strides["length_m"].median() == pytest.approx(
        0.8, abs=0.15
    )  # the stance's share of 1.4 m
    assert results.strides["swing_time_s"].median() == pytest.approx(0.42, abs=0.1)
    assert "well short of a stride" in results.summary["warnings"][-1]


def test_short_gaps_are_bridged_and_long_ones_flagged(there_and_back):
    seen = there_and_back.markers()
    time_s = seen["time (s)"]
    seen.loc[time_s.between(4.2, 4.3) | time_s.between(6.3, 6.9), seen.columns[1:4]] = np.nan
    results = footfall.analyze({"markers": seen})
    errors = against_truth(results, there_and_back, "left_foot")["length_m"]
    flags = results.strides.query("site == 'left_foot'")["flags"].str.split(";").tolist()
    assert errors.isna().tolist() == ["gap" in names for names in flags]
    assert 1 <= errors.isna().sum() <= 2
    assert worst(errors.dropna()) < 0.025
    assert results.gaps["cause"].tolist() == ["marker_lost"]


def test_standing_gives_empty_tables_and_says_so():
    results = footfall.analyze({"markers": Walker((Stop(10),)).markers(30, noise_m=(0.02, 0.02))})
    assert results.strides.empty
    assert results.summary["warnings"] == ["markers: no walking was found"]


def test_a_swing_cut_off_by_the_end_is_no_stride(there_and_back):
    seen = there_and_back.markers()
    swing = there_and_back.strides.iloc[5]
    seen = seen[seen["time (s)"] < swing["toe_off_s"] + 0.2].copy()
    seen.iloc[-3:, 1:] = seen.iloc[-4, 1:].to_numpy()  # as some filters leave the last frames
    assert len(footfall.analyze({"markers": seen}).strides) == 5


@pytest.mark.parametrize("parts", [("heel", "toe"), ("heel",)], ids=["legs", "one-marker"])
def test_exchanges_of_left_and_right_are_undone(parts):
    walker = Walker((Walk(14),))
    markers = walker.markers(30, noise_m=(0.005, 0.005))
    left = [f"left_{part}_{axis} (m)" for part in parts for axis in "xyz"]
    right = [name.replace("left", "right") for name in left]
    frames = np.r_[20:24, 100:101, 141:145, 200:260, 333:336]
    markers.loc[frames, left + right] = markers.loc[frames, right + left].to_numpy()
    results = footfall.analyze({"markers": markers})
    assert worst(against_truth(results, walker, "left_foot")["length_m"]) < 0.02
    assert f"exchanged in {len(frames)} frames" in said(results)


def test_steps_have_a_length_and_a_width():
    results = footfall.analyze({"markers": Walker((Walk(14),)).markers(belt_m_s=1.3)})
    assert results.strides["step_length_m"].median() == pytest.approx(0.7, abs=0.02)
    assert results.strides["step_width_m"].median() == pytest.approx(0.14, abs=0.005)


@pytest.mark.parametrize(("part", "missing"), [("heel", "toe"), ("toe", "heel"), ("ankle", "toe")])
def test_one_marker_gives_what_it_can_and_leaves_the_rest_empty(part, missing):
    walker = Walker((Walk(7), Turn(180), Walk(7)))
    results = footfall.analyze({"markers": walker.markers(parts=(part,))})
    assert results.summary["length_m"] == pytest.approx(1.4, abs=0.02)  # without the turn's
    assert results.summary["cadence_steps_min"] == pytest.approx(110, abs=1)
    assert results.summary["double_support_pct"] is None
    assert results.strides["toe_off_s"].isna().all() == (missing == "toe")
    assert f"has no {missing}" in said(results)


@pytest.mark.parametrize("belt_m_s", [0, 3.5])
def test_a_run_gets_the_floor_that_it_had(belt_m_s):
    runner = Walker((Walk(40 if belt_m_s else 14),), speed_m_s=3.5, cadence=170)
    results = footfall.analyze({"markers": runner.markers(belt_m_s=belt_m_s)})
    assert ("floor moves" in said(results)) == bool(belt_m_s)
    assert results.summary["length_m"] == pytest.approx(
        runner.strides["length_m"].median(), rel=0.02
    )


@pytest.mark.parametrize("stairs", [Stairs(12), Stairs(-12), Stairs(16, riser_m=0.04)])
def test_the_vertical_is_found_on_stairs_and_ramps(stairs):
    walker = Walker((stairs,))
    seen = walker.markers()
    y_up = seen.rename(columns=lambda n: n.translate(str.maketrans("xyz", "zxy")))
    results = footfall.analyze({"markers": y_up})
    assert "y is up" in said(results)
    assert worst(against_truth(results, walker, "left_foot")["rise_m"]) < 0.01


def test_each_leg_on_a_split_belt_has_its_own_speed():
    seen = Walker((Walk(21),)).markers(belt_m_s=1.3)[400:1700]
    half = seen["left_heel_x (m)"] / 2
    for part in ("heel", "toe"):
        seen[f"left_{part}_x (m)"] -= half
    results = footfall.analyze({"markers": seen})
    lengths = results.strides.groupby("site")["length_m"].median()
    assert lengths.tolist() == pytest.approx([0.7, 1.4], abs=0.02)
    assert "split belt" in said(results)
    assert results.strides["step_length_m"].isna().all()


@pytest.mark.parametrize("parts", [("heel", "toe"), ("ankle",)])
def test_labels_that_are_exchanged_throughout_are_warned_of(there_and_back, parts):
    seen = there_and_back.markers(parts=parts)
    assert "labelled left" not in said(footfall.analyze({"markers": seen}))
    exchanged = seen.rename(
        columns=lambda n: n.replace("left", "right") if "left" in n else n.replace("right", "left")
    )
    assert "labelled left are on the walker's right" in said(
        footfall.analyze({"markers": exchanged})
    )
