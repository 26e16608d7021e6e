import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import footfall
from footfall.readers.table import limits
from footfall_sim import Sensor, Walk, Walker
from support import worst

G = 9.80665
WALK = Walker((Walk(5),)).imu("left_foot", Sensor(rate_hz=100)).round(4)
TIME, ACC, GYR = (
    WALK.iloc[:, 0].to_numpy(),
    WALK.iloc[:, 1:4].to_numpy(),
    WALK.iloc[:, 4:].to_numpy(),
)
CSV = WALK.to_csv(index=False)
HEADER, BODY = CSV.split("\n", 1)
BARE = ["ax", "ay", "az", "gx", "gy", "gz"]


def text(header, *columns, separator=",", end=""):
    rows = zip(
        *(column for part in columns for column in np.atleast_2d(np.transpose(part))), strict=True
    )
    return header + "\n" + "".join(separator.join(map(str, row)) + end + "\n" for row in rows)


def timed(heading, stamps):
    return text(heading + "," + HEADER.partition(",")[2], stamps, ACC, GYR)


def dated(form):
    moments = pd.Timestamp("2026-02-01 23:59:56") + pd.to_timedelta(TIME, "s").round("ms")
    return timed("Time", moments.strftime(form).to_numpy())


def changed(stamps, **at):
    stamps = stamps.copy()
    for row, value in at.items():
        stamps[int(row[1:])] = value
    return stamps


SAME = {
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-le"),
    "cp1252": CSV.replace("deg/s", "°/s").replace("^2", "²").encode("cp1252"),
    "mac roman": CSV.replace("deg/s", "°/s").replace("\n", "\r").encode("mac_roman"),
    "semicolons, decimal commas": CSV.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
    "quoted decimal commas": WALK.to_csv(index=False, decimal=","),
    "spaces": "time " + " ".join(BARE) + "\n" + BODY.replace(",", "   "),
    "case and spacing": HEADER.upper().replace("_", " ").replace(",", " , ")
    + "\n"
    + BODY.replace(",", ", "),
    "title lines": "Walk 3, corridor\n\nRecorded,2026,1\n" + CSV,
    "unit row": "Time,AccX,AccY,AccZ,GyrX,GyrY,GyrZ\ns,m/s2,m/s2,m/s2,dps,dps,dps\n" + BODY,
    "empty unit row": HEADER + "\ns,-,-,-,-,-,-\n" + BODY,
    "empty rows": CSV.replace("0\n", "0\n\n,,,,,,\n"),
    "cut-off last line": CSV + f"{TIME[-1] + 0.01},1.2,-",
    "footer": CSV + "Total,1,2,3,4,5,6\n",
    "true minus signs": CSV.replace("-", "\N{MINUS SIGN}"),
    "milliseconds": timed("t", np.rint(TIME * 1e3).astype(int)),
    "wrapping microseconds": timed(
        "timestamp_us", (np.rint(TIME * 1e6).astype(int) - 3_000_000) % 2**32
    ),
    "epoch nanoseconds": timed("time", np.rint(TIME * 1e9).astype(int) + 1_790_000_000 * 10**9),
    "iso dates": dated("%Y-%m-%dT%H:%M:%S.%f+01:00"),
    "day first, over midnight": dated("%d/%m/%Y %H:%M:%S.%f"),
    "clock, over midnight": dated("%H:%M:%S.%f"),
    "stray zero": timed("time (s)", changed(TIME + 5000, r300=0)),
    "stray year": timed("time (s)", changed(TIME, r300=3.2e7)),
    "stray zero in a counter": "// Sample rate: 100.0Hz\n"
    + timed("Counter", changed(np.arange(len(TIME)) + 65_200, r330=0) % 65_536),
    "rows swapped": WALK.iloc[[*range(300), 301, 300, *range(302, len(WALK))]].to_csv(index=False),
    "no units, g and rad/s": text("time," + ",".join(BARE), TIME, ACC / G, np.radians(GYR)),
    "shimmer": '"sep=;"\n'
    + text(
        "S_Timestamp_Unix_CAL;"
        + "".join(f"S_{s}_{a}_CAL;" for s in ("Accel_LN", "Accel_WR", "Gyro") for a in "XYZ")
        + "\nms;"
        + "m/(s^2);" * 6
        + "deg/s;" * 3,
        np.array([f"{1.6e12 + t * 1000:.12E}" for t in TIME]),
        ACC.clip(-19, 19),
        ACC,
        GYR,
        separator=";",
        end=";",
    ),
    "xsens": "// Sample rate: 100.0Hz\n"
    + text(
        "Counter\tAcc_X\tAcc_Y\tAcc_Z\tFreeAcc_X\tFreeAcc_Y\tFreeAcc_Z\tGyr_X\tGyr_Y\tGyr_Z",
        (np.arange(len(TIME)) + 65_200) % 65_536,
        ACC,
        0 * ACC,
        np.radians(GYR),
        separator="\t",
        end="\t",
    ),
    "physilog": (
        "Export\nTotal data points: 9\n\nTime [100 hz],Gyro [100 hz],,,Accel [100 hz],,,Baro\n"
    )
    + text(
        "Time,Gyro X,Gyro Y,Gyro Z,Accel X,Accel Y,Accel "
        "Z,Pressure\n[s],[deg/s],[deg/s],[deg/s],[g],[g],[g],[mBar]",
        TIME,
        GYR,
        ACC / G,
        end=",",
    ),
}

REFUSED = {
    "gravity comes to 96": CSV.replace("m/s^2", "g"),
    "The values look like g": text(HEADER, TIME, ACC / G, GYR),
    "If it is in radians": text(HEADER, TIME, ACC, np.radians(GYR)),
    "turns far less than gravity shows": text(HEADER, TIME, ACC, 0 * GYR),
    "the gyro reaches": CSV.replace("deg/s", "rad/s"),
    "sampled at 25 Hz": WALK[::4].to_csv(index=False),
    "has no gyro": WALK.iloc[:, :4].to_csv(index=False),
    "lacks the gyro's z column": WALK.iloc[:, :6].to_csv(index=False),
    "Give it with --rate": timed("PacketCounter", np.arange(len(TIME))),
    "--acc-range if they are raw counts": text(
        "time," + ",".join(BARE), TIME, np.rint(ACC * 208), np.rint(GYR * 16)
    ),
    "time jumps by 370 days": timed("time (s)", TIME + 3.2e7 * (TIME > 4)),
    "time goes back": CSV + BODY,
    "data row 301 has 'oops'": CSV.replace("\n3.0,", "\noops,"),
    "both separator and decimal mark": HEADER + "\n" + BODY.replace(".", ","),
    "a row is longer than": "1," * limits.MAX_ROW_CHARACTERS,
    "no rows of numbers": HEADER,
    "is empty": "",
    "not a text file": bytes(range(256)) * 20 + bytes(9),
    "damaged workbook": b"PK\3\4 and no more",
}


@pytest.fixture(scope="module")
def expected():
    return footfall.analyze({"left_foot": WALK})


def saved(folder, content, name="walk.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def assert_same(found, expected, within=0.002):
    columns = ["toe_off_s", "heel_strike_s", "length_m", "heading_change_deg"]
    assert len(found.strides) == len(expected.strides) > 0
    assert worst((found.strides[columns] - expected.strides[columns]) * [1, 1, 1, 0.01]) <= within


@pytest.mark.parametrize("form", SAME)
def test_a_file_as_people_save_it_gives_the_same_strides(tmp_path, expected, form):
    assert_same(footfall.analyze({"left_foot": saved(tmp_path, SAME[form])}), expected)


@pytest.mark.parametrize(
    "form", ["wrapping microseconds", "stray zero", "rows swapped", "day first, over midnight"]
)
@pytest.mark.parametrize("characters", [17_000, 19_800])
def test_reading_in_small_chunks_changes_nothing(tmp_path, expected, monkeypatch, form, characters):
    monkeypatch.setattr(limits, "CHUNK_CHARACTERS", characters)
    assert_same(footfall.analyze({"left_foot": saved(tmp_path, SAME[form])}), expected)


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(tmp_path, footfall_command, cause):
    status, said = footfall_command(
        "analyze", f"left_foot={saved(tmp_path, REFUSED[cause])}", "--out", tmp_path / "out"
    )
    assert status == 1
    assert cause in said
    assert "walk.csv" in said
    assert not (tmp_path / "out").exists()


@given(st.integers(0, 3000), st.integers(0, 40), st.binary(max_size=12))
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path, at, removed, added):
    short = CSV[:3000].encode()
    try:
        results = footfall.analyze(
            {"left_foot": saved(tmp_path, short[:at] + added + short[at + removed :])}
        )
    except footfall.InputError:
        return
    assert results.strides.empty


def test_a_workbook_a_frame_and_an_array(tmp_path, expected):
    WALK.to_excel(tmp_path / "walk.xlsx", index=False, startrow=2)
    indexed = WALK.iloc[:, 1:].set_index(pd.Timestamp("2026-01-01") + pd.to_timedelta(TIME, "s"))
    for source in (tmp_path / "walk.xlsx", indexed, WALK.to_numpy()):
        assert_same(footfall.analyze({"left_foot": source}), expected)


def test_options_cover_names_rate_and_raw_counts(tmp_path, expected):
    path = saved(
        tmp_path, text("", np.rint(ACC / G * 2048).astype(int), np.rint(GYR * 16.384).astype(int))
    )
    names = dict(zip([f"{s}_{a}" for s in ("acc", "gyr") for a in "xyz"], "123456", strict=True))
    assert_same(
        footfall.analyze(
            {"left_foot": path}, columns=names, rate=100, acc_range=16, gyr_range=2000
        ),
        expected,
        0.008,
    )


def test_inferred_units_are_reported(tmp_path):
    assumed = footfall.analyze(
        {"left_foot": saved(tmp_path, SAME["no units, g and rad/s"])}
    ).summary["assumptions"]
    assert [text.split(": ")[1].split(",")[0] for text in assumed] == [
        "'time' is in s",
        "the accelerometer is in g",
        "the gyro is in rad/s",
    ]


def test_without_gravity_there_is_timing_only(expected):
    level = WALK.copy()
    level.iloc[:, 1:4] -= ACC[:100].mean(axis=0)
    results = footfall.analyze({"left_foot": level})
    assert results.strides["length_m"].isna().all()
    assert worst(results.strides["heel_strike_s"] - expected.strides["heel_strike_s"]) < 0.005
    assert "gravity has been removed" in results.summary["warnings"][0]


def test_one_file_a_sensor_is_aligned_by_its_own_stamps(tmp_path, expected):
    faster = Walker((Walk(5),)).imu("left_foot", Sensor(rate_hz=200)).to_numpy()[37:]
    gyro = saved(
        tmp_path,
        text(
            "epoch (ms),elapsed (s),x-axis (deg/s),y-axis (deg/s),z-axis (deg/s)",
            TIME * 1000 + 1.6e12,
            TIME,
            GYR,
        ),
        "a.csv",
    )
    acc = saved(
        tmp_path,
        text(
            "epoch (ms),elapsed (s),x-axis (g),y-axis (g),z-axis (g)",
            faster[:, 0] * 1000 + 1.6e12,
            faster[:, 0] - faster[0, 0],
            faster[:, 1:4] / G,
        ),
        "b.csv",
    )
    found = footfall.analyze({"left_foot": [acc, gyro]}).strides
    assert worst(found["heel_strike_s"] + faster[0, 0] - expected.strides["heel_strike_s"]) < 0.005
    assert worst(found["length_m"] - expected.strides["length_m"]) < 0.01


@pytest.mark.parametrize("name", ["Accelerometer.csv", "Acceleration.csv"])
def test_a_phyphox_folder(tmp_path, expected, name):
    saved(
        tmp_path,
        text(
            '"Time (s)"\t"X (rad/s)"\t"Y (rad/s)"\t"Z (rad/s)"',
            TIME - 0.3,
            np.radians(GYR),
            separator="\t",
        ),
        "Gyroscope.csv",
    )
    saved(
        tmp_path,
        text('"Time (s)"\t"X (m/s^2)"\t"Y (m/s^2)"\t"Z (m/s^2)"', TIME - 0.3, ACC, separator="\t"),
        name,
    )
    assert_same(footfall.analyze({"left_foot": tmp_path}), expected)


@pytest.mark.parametrize(
    ("platform", "standardised", "total"),
    [
        ("android", "false", "TotalAcceleration"),
        ("ios", "false", "Gravity"),
        ("ios", "true", "Gravity"),
        ("ios", "false", "AccelerometerUncalibrated"),
    ],
)
def test_a_sensor_logger_folder(tmp_path, walker, platform, standardised, total):
    rows = walker.imu("left_foot").to_numpy()
    time_s, acc = rows[:, 0], rows[:, 1:4]
    acc = -acc if (platform, standardised) == ("ios", "false") else acc
    totals = {
        "TotalAcceleration": acc,
        "Gravity": 0 * acc + acc[0],
        "AccelerometerUncalibrated": acc / G,
    }
    sensors = {
        "Gyroscope": np.radians(rows[:, 4:]),
        "Accelerometer": acc - acc[0],
        total: totals[total],
    }
    for name, values in sensors.items():
        saved(
            tmp_path,
            text(
                "time,seconds_elapsed,z,y,x",
                (time_s * 1e9).astype(int) + 17 * 10**17,
                time_s,
                values[:, ::-1],
            ),
            f"{name}.csv",
        )
    saved(
        tmp_path, f"version,platform,standardisation\n3,{platform},{standardised}\n", "Metadata.csv"
    )
    assert_same(
        footfall.analyze({"left_foot": tmp_path}), footfall.analyze({"left_foot": rows}), 0.005
    )


@pytest.mark.slow
def test_a_gap_of_a_month_costs_nothing_and_keeps_the_time(expected):
    later = WALK.assign(**{"time (s)": TIME + 30 * 86_400})
    strides = footfall.analyze({"left_foot": pd.concat([WALK, later], ignore_index=True)}).strides
    assert (
        worst(
            strides["heel_strike_s"][len(expected.strides) :].to_numpy()
            - 30 * 86_400
            - expected.strides["heel_strike_s"]
        )
        < 0.005
    )


def test_inspect_shows_what_was_understood(tmp_path, footfall_command):
    clipped = WALK.drop(range(400, 440)).clip(-250, 250)
    status, said = footfall_command("inspect", saved(tmp_path, clipped.to_csv(index=False)))
    assert status == 0
    for fact in ("rate: 100 Hz", "gyr_x (deg/s)", "in m/s^2", "clipped from 24", "gaps: 1"):
        assert fact in said
