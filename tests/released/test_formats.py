"""What released versions stored must keep opening. These examples are never regenerated."""

import asyncio
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall.bridge.channel import Channel
from footfall.bridge.greeting import Status
from footfall.bridge.keys import load_keys
from footfall.bridge.samples import SampleCollector
from footfall.bridge.wear import WearNote
from footfall.capture.log import read_chunks
from footfall.model.calibration import Calibration
from footfall.model.records import Run
from footfall.model.step_model import StepModel
from footfall_edge import settings
from footfall_edge.detector.config import Config
from footfall_edge.link import layout, sealing
from footfall_sim import Simulation
from support import said


def example(folder, version):
    with closing(sqlite3.connect(folder / "old.db")) as database:
        database.executescript((Path(__file__).parent / f"capture-{version}.sql").read_text())
    return folder / "old.db"


def test_capture_format_1(tmp_path):
    path = example(tmp_path, 1)
    before, results = path.read_bytes(), footfall.analyze(path)
    assert path.read_bytes() == before
    assert "is damaged" not in said(results)
    assert results.strides["length_m"].tolist() == pytest.approx(
        [1.5, 1.5, 0.58, 0.97, 1.33], abs=0.02
    )
    assert results.turns.query("site == 'lower_back'")["angle_deg"].tolist() == pytest.approx(
        [120], abs=5
    )


def test_capture_format_1_resumes(tmp_path, foot):
    path = example(tmp_path, 1)
    old = footfall.analyze(path).strides
    Simulation({"right_ankle": foot[:800]}).record(path)
    results = footfall.analyze(path, participant="P01")
    assert results.strides["length_m"][: len(old)].tolist() == old["length_m"].tolist()
    assert len(results.strides) > len(old)
    assert "is damaged" not in said(results)


def test_capture_format_2_with_packets_2(tmp_path, footfall_command):
    results = footfall.analyze(example(tmp_path, 2), back_height=1.0)
    assert results.strides["length_m"].tolist() == pytest.approx([1.4] * 3, abs=0.02)
    assert results.trunk_steps["side"].tolist()[:4] == ["right", "left"] * 2
    (trial,) = results.trials.itertuples()
    assert (trial.trial, trial.participant) == ("4 m", "P01")
    assert trial.duration_s == pytest.approx(5.5, abs=0.1)
    assert all("pendulum" in warning for warning in results.summary["warnings"])
    assert footfall_command("export", tmp_path / "old.db", "--out", tmp_path / "raw")[0] == 0
    first = pd.read_csv(tmp_path / "raw/left_foot.csv").iloc[0]
    assert np.linalg.norm(first.filter(like="acc")) == pytest.approx(9.81, abs=0.1)


def test_the_status_of_protocols_2_and_3():
    status = bytes.fromhex("05 0700 e8030000 01000020 02000000 4d00 01 a00f")
    assert Status.parse(status) == Status(7, 1000, 2**29 + 1, 2, 77, 1, 4000)


def test_the_raw_messages_of_protocol_2():
    collector = SampleCollector(5)
    assert collector.request(1) == bytes.fromhex("17 05000000")
    collector.add(bytes.fromhex("06 07000000") + bytes(range(12)), 2)
    assert collector.request(2) == bytes.fromhex("18 05000000 03") + bytes(14)
    assert collector.take() == [(7, bytes(range(12)))]


def test_hub_settings_format_2_and_calibration_format_1(tmp_path):
    words = [10, 0, 0, 100, 0, 0, 0, 164, 0, 0, 0, 0, 0, 0, 0, 0, 82, -164]
    stored = {"format": 2, "name": "hub", "site": "head", "board": "m5stickc-plus"}
    complete = settings.complete(stored | {"calibration": words, "button_pin": 37, "raw": True})
    assert (complete["button_pin"], complete["pulse_pin"]) == (37, None)
    (tmp_path / "chip.json").write_text(
        '{"footfall": "0.1.0", "format": 1, "gyro_bias_deg_s": [0.7, 0, 0], '
        '"gyro_gain": [1, 1.01, 1], "acc_offset_m_s2": [0.4786, 0, 0], '
        '"acc_matrix": [[1, 0, 0], [0, 1, 0], [0, 0.005, 0.99]], "poses": 6}'
    )
    assert Calibration.load(tmp_path / "chip.json").for_hub(70_000, 488) == complete["calibration"]


def test_hub_settings_format_1():
    stored = {
        "format": 1,
        "name": "hub",
        "site": "head",
        "board": "m5stickc-plus",
        "key": "00" * 16,
    }
    assert settings.complete(stored)["i2c"] == (0, 22, 21)
    with pytest.raises(ValueError, match="deploy again"):
        settings.complete(stored | {"format": 99})


def test_key_file_format_1(tmp_path):
    (tmp_path / "keys.json").write_text('{"format": 1, "keys": {"hub": "0a0b"}}')
    assert load_keys() == {"hub": b"\x0a\x0b"}


def test_capture_format_2_with_a_wear_period_transitions_and_a_battery(tmp_path):
    results = footfall.analyze(example(tmp_path, "2-wear-period"), back_height=1.0)
    assert results.transitions["kind"].tolist() == ["rise", "sit"]
    assert results.transitions["height_m"].tolist() == [0.382, 0.355]
    assert (results.summary["participant"], results.summary["time_zone"]) == ("P01", "Asia/Tokyo")
    assert results.summary["start_local"] == "2026-12-21 16:39:47"
    assert results.summary["inputs"]["lower_back"]["last_battery_v"] == 4
    assert all("step model" in w or "pendulum" in w for w in results.summary["warnings"])


def test_log_format_1():
    stored = bytes.fromhex((Path(__file__).parent / "log-1.hex").read_text())
    (info, note, records), used = read_chunks(stored, is_whole=True)
    assert used == len(stored)
    assert json.loads(info.payload)["boot"] == info.boot == records.boot == 649_892_587
    assert json.loads(note.payload)["zone"] == "Asia/Tokyo"
    assert [number for number, packet in records.packets if packet[0] == 0x4D] == [15, 27]


def test_the_stillness_record_of_protocol_3():
    run = Run(Config("left_foot", 100_000), 2)
    run.add(bytes.fromhex("4e 0000 e8030000 7701"))
    assert run.records(layout.STILLNESS).rows.tolist() == [[1000, 6000]]


def test_the_sealed_link_of_protocol_3():
    key, nonces = bytes(range(32)), bytes(range(100, 132))
    assert sealing.proof(key, nonces).hex() == "160996f78994048ef24254ca2f8d1702"
    channel = Channel(None, lambda: 0)
    channel.seal(sealing.connection_key(key, nonces))
    channel.deliver(bytes.fromhex("c0 01 f7b5fb442e198330d355"))
    assert asyncio.run(channel.receive(0)) == [(0, b"\2\3")]  # the welcome


def test_hub_settings_format_3():
    stored = {"format": 3, "name": "hub", "site": "lower_back", "board": "m5capsule"}
    complete = settings.complete(stored | {"home": True, "key": "00" * 32})
    assert (complete["home"], complete["hold_pin"], complete["chip"]) == (True, 46, "BMI270")


def test_capture_format_2_with_step_sums_declarations_and_a_correction(tmp_path):
    results = footfall.analyze(example(tmp_path, "2-visit"))
    (trial,) = results.trials.itertuples()
    assert (trial.test, trial.condition, trial.course_m) == ("walk-10m", "cane", 10)
    assert (trial.score, trial.reaction_s) == pytest.approx((0.6, 1.19), abs=0.04)
    assert (results.summary["age"], results.summary["sex"]) == (72, "female")
    assert results.summary["step_model"]["factor"] == pytest.approx(0.7812, rel=0.02)
    assert not any(word in said(results) for word in ("damaged", "pendulum"))


def test_step_model_format_1(tmp_path):
    model = Path(__file__).with_name("step_model-1.json")
    steps = footfall.analyze(example(tmp_path, "2-visit"), step_model=model).trunk_steps
    assert steps["length_m"].sum() == pytest.approx(9.81, abs=0.02)


def test_the_wearers_note_is_a_chunk_of_log_format_1():
    stored = bytes.fromhex(
        "f1035e0044c34d2b000000007b227061727469636970616e74223a22503031222c227a6f6e65223a22555443"
        "222c2273696e6365223a313739383133383934342e3439322c2273796e63223a5b313739383133383934362e"
        "363734362c323139362c302e303634335d7d19c1"
    )
    (chunk,), _ = read_chunks(stored, True)
    assert json.loads(chunk.payload)["participant"] == "P01"


def test_capture_format_3_with_packets_3(tmp_path):
    results = footfall.analyze(example(tmp_path, 3))
    summary = results.summary
    assert (summary["participant"], summary["simulated"], summary["affected_side"]) == (
        "P02",
        True,
        "left",
    )
    assert (summary["strides"], summary["freezes"], results.trials["trial"].item()) == (
        6,
        1,
        "doorway",
    )
    assert results.app_records[["code", "value_0"]].to_numpy().tolist() == [[1, -7]]
    assert "ValueError at line 6" in said(results)


def test_the_power_record_of_packets_3():
    run = Run(Config("lower_back", 50_000), 3)
    run.add(bytes.fromhex("750000e8030000e1e88d0000807028048000"))
    assert run.records(layout.POWER).rows.tolist() == [[1000, 3600, 3560, 8, 0, 1800, 40, 1, 0, 2]]


def test_a_wearers_note_that_has_ended_and_a_simulated_step_model(tmp_path):
    note = WearNote.from_hub(
        {"participant": "P01", "since": 1798593810.265, "until": 1798593820.268}
    )
    assert (note.participant, bool(note.until)) == ("P01", True)
    stored = json.loads(Path(__file__).with_name("step_model-1.json").read_text())
    (tmp_path / "model.json").write_text(json.dumps(stored | {"simulated": True}))
    assert StepModel.load(tmp_path / "model.json").simulated
