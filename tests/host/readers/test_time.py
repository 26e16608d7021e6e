"""Stamps that change their rate, hide a dropout, step by an hour, or tell the date."""

import struct

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall.readers.table import limits
from footfall_sim import Sensor, Walk, Walker
from support import against_truth, said, worst

WALKER = Walker((Walk(21),))
WALK = WALKER.imu("left_foot", Sensor(rate_hz=100))
TIME = WALK["time (s)"]


def analyzed(table, **options):
    return footfall.analyze({"left_foot": table}, **options)


def stamped(stamps):
    return WALK.drop(columns="time (s)").assign(time=stamps)


def written(start, form="%Y-%m-%d %H:%M:%S.%f", step_h=0):
    """The wall clock steps after ten seconds."""
    elapsed = pd.to_timedelta((TIME + 3600 * step_h * (TIME >= 10)).round(3), "s")
    return stamped((pd.Timestamp(start) + elapsed).dt.strftime(form))


@pytest.mark.parametrize("later_hz", [80, 97, 125, 200])
def test_a_rate_that_changes_is_resampled_by_the_stamps(later_hz):
    later = WALKER.imu("left_foot", Sensor(rate_hz=later_hz))
    change_s = WALKER.strides.query("site == 'left_foot'")["heel_strike_s"].iloc[8] + 0.25
    results = analyzed(pd.concat([WALK[change_s > TIME], later[later["time (s)"] >= change_s]]))
    errors = against_truth(results, WALKER, "left_foot")
    assert worst(errors["length_m"]) < 0.03
    assert worst(errors["heel_strike_s"]) < 0.02


@pytest.mark.parametrize("filler", ["last", "zeros"])
@pytest.mark.parametrize("rows", [slice(700, 730), slice(690, 799)], ids=["part", "a whole stride"])
def test_a_dropout_that_was_filled_is_a_gap(filler, rows):
    filled = WALK.copy()
    filled.iloc[rows, 1:] = WALK.iloc[rows.start - 1, 1:].to_numpy() * (filler == "last")
    results = analyzed(filled)
    assert results.gaps[["start_s", "end_s"]].to_numpy().tolist() == [
        pytest.approx([rows.start / 100, rows.stop / 100], abs=0.03)
    ]
    assert results.summary["length_m"] == pytest.approx(1.4, abs=0.015)


def test_a_quiet_sensor_with_coarse_steps_has_no_dropouts():
    coarse = WALK.round(dict.fromkeys(WALK.columns[1:], 0))
    assert analyzed(coarse).summary["inputs"]["left_foot"]["samples"] == len(WALK)


@pytest.mark.parametrize(
    ("start", "step_h", "hours"),
    [("2025-10-26 02:59:50", -1, [2]), ("2026-03-29 01:59:50", 1, [1, 3])],
)
def test_local_stamps_may_step_by_an_hour(start, step_h, hours):
    results = analyzed(written(start, step_h=step_h))
    assert worst(against_truth(results, WALKER, "left_foot")["heel_strike_s"]) < 0.02
    assert "daylight saving" in said(results)
    assert [hour["hour"] for hour in results.summary["hours"]] == hours


def test_a_pause_of_an_hour_at_any_other_moment_is_a_pause():
    assert analyzed(written("2026-03-29 14:07:00", step_h=1)).summary["duration_s"] > 3600


@pytest.mark.parametrize(
    ("table", "options", "start"),
    [
        (written("2026-03-02 23:30"), {}, "2026-03-02 23:30:00"),
        (written("2026-03-02 23:30"), {"time_zone": "Asia/Tokyo"}, "2026-03-02 23:30:00"),
        (written("2026-03-02 23:30", "%Y-%m-%dT%H:%M:%S.%f-05:00"), {}, "2026-03-02 23:30:00"),
        (written("2026-03-02 23:30", "%d.%m.%Y %H:%M:%S.%f"), {}, "2026-03-02 23:30:00"),
        (written("2026-03-02 23:59:50", "%d/%m/%Y %H:%M:%S.%f"), {}, "2026-03-02 23:59:50"),
        (stamped(TIME + 1772494200), {}, "2026-03-02 23:30:00"),
        (stamped(TIME + 1772494200), {"time_zone": "Asia/Tokyo"}, "2026-03-03 08:30:00"),
        (stamped(46083.75 + TIME / 86_400), {}, "2026-03-02 18:00:00"),
        (stamped(pd.to_datetime(TIME + 1772494200, unit="s")), {}, "2026-03-02 23:30:00"),
        (WALK, {"started_at": "2026-03-02T09:15"}, "2026-03-02 09:15:00"),
        (WALK, {}, None),
    ],
)
def test_a_files_dates_are_kept(table, options, start):
    results = analyzed(table, **options)
    assert results.summary.get("start_local") == start
    assert results.bouts["date"].tolist() == [(start or "")[:10]]


def test_a_date_that_reads_both_ways_is_not_guessed():
    results = analyzed(written("2026-03-02", "%d/%m/%Y %H:%M:%S.%f"))
    assert "start_local" not in results.summary
    assert results.bouts["date"].tolist() == [""]


def test_files_without_stamps_are_said_to_begin_together():
    feet = {site: WALKER.imu(site) for site in ("left_foot", "right_foot")}
    assert "began together" not in said(footfall.analyze(feet))
    bare = {site: table.iloc[:, 1:] for site, table in feet.items()}
    assert "began together" in said(footfall.analyze(bare, rate=104))


def cwa(walk):
    """As Open Movement documents an AX6's file: 100 Hz, 16 g and 2000 deg/s, from 10:00:00."""
    header = bytearray(b"MD\xfc\x03\x64".ljust(1024, b"\0"))
    header[35:37] = 2, 0x0A
    counts = np.hstack([walk.iloc[:, 4:] * 32768 / 2000, walk.iloc[:, 1:4] * 2048 / 9.80665])
    blocks = []
    for number in range(len(counts) // 40):
        second = -(-number * 40 // 100)  # a block names the sample at which a second begins
        stamp = 26 << 26 | 3 << 22 | 2 << 17 | 10 << 12 | second
        about = (
            number,
            stamp,
            3 << 13 | 2 << 10,
            0,
            0,
            0,
            0x0A,
            0x62,
            second * 100 - number * 40,
            40,
        )
        block = struct.pack("<2sHHIIIHHBBBBhH", b"AX", 508, 0, 0, *about)
        block += np.rint(counts[number * 40 :][:40]).astype("<i2").tobytes()
        blocks.append(block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) & 0xFFFF))
    return bytes(header) + b"".join(blocks)


def test_an_axivity_file_is_read_in_pieces_with_its_date(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CHUNK_ROWS", 600)
    (tmp_path / "walk.cwa").write_bytes(cwa(WALK))
    results = analyzed(tmp_path / "walk.cwa")
    assert worst(against_truth(results, WALKER, "left_foot")["length_m"]) < 0.02
    assert results.summary["start_local"] == "2026-03-02 10:00:00"


@pytest.mark.parametrize("kept", [300, 1024, 1300])
def test_a_cut_off_axivity_file_is_refused(tmp_path, kept):
    (tmp_path / "walk.cwa").write_bytes(cwa(WALK)[:kept] + bytes(kept % 3 * 600))
    with pytest.raises(footfall.InputError, match=r"walk\.cwa"):
        analyzed(tmp_path / "walk.cwa")
