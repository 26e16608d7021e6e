import dataclasses

import pandas as pd
import pytest

import footfall
from footfall_sim import Simulation, Walk, Walker
from footfall_sim.links.faults import FAULTS
from footfall_sim.session.setup import Setup
from support import recorded, worst

SITES = ("left_foot", "right_foot")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "chip"), [("ble", "LSM6DSOX"), ("socket", "MPU6886"), ("ble", "MPU6050")]
)
def test_exported_samples_give_the_same_strides(tmp_path, walker, footfall_command, link, chip):
    # At the least MTU a harsh link is so nearly full that a resend sometimes comes too late.
    faults = dataclasses.replace(FAULTS["harsh"], out_of_range_s=0, disconnect_every_s=0, mtu=81)
    setup = Setup(dict.fromkeys(SITES, walker), link, faults, chip=chip, raw=True)
    live, _ = recorded(setup, tmp_path / "c.db")
    assert footfall_command("export", tmp_path / "c.db", "--out", tmp_path / "raw")[0] == 0
    assert pd.read_csv(tmp_path / "raw/lost.csv").empty
    again = footfall.analyze({site: tmp_path / f"raw/{site}.csv" for site in SITES})
    assert worst(again.strides["length_m"] - live.strides["length_m"]) < 0.01
    assert worst(again.strides["heel_strike_s"] - live.strides["heel_strike_s"]) < 0.01


def test_lost_samples_are_marked_and_no_stride_is_lost_with_them(tmp_path, footfall_command):
    walker = Walker((Walk(45),))

    def script(bench, at):
        at(8, bench.hubs["left_foot"].set_in_range, False)
        at(28, bench.hubs["left_foot"].set_in_range, True)

    live, _ = recorded(Setup({"left_foot": walker}, "ble", raw=True), tmp_path / "c.db", script)
    assert live.summary["distance_m"] == pytest.approx(45, abs=0.2)
    assert (
        "lost on the way"
        in footfall_command("export", tmp_path / "c.db", "--out", tmp_path / "raw")[1]
    )
    lost, rows = (pd.read_csv(tmp_path / f"raw/{name}.csv") for name in ("lost", "left_foot"))
    assert lost["start_s"].tolist() == pytest.approx([6.5], abs=0.5)
    assert len(rows) + lost["samples"].sum() == len(walker.imu("left_foot"))
    assert footfall_command("plot", tmp_path / "c.db", "--out", tmp_path / "p.png")[0] == 0


def test_a_capture_without_samples_says_how_to_get_them(tmp_path, foot, footfall_command):
    Simulation({"left_foot": foot[:700]}).record(tmp_path / "c.db")
    status, told = footfall_command("export", tmp_path / "c.db", "--out", tmp_path / "raw")
    assert (status, "record --raw" in told, (tmp_path / "raw").exists()) == (1, True, False)
    assert (
        "only its events"
        in footfall_command("plot", tmp_path / "c.db", "--out", tmp_path / "p.png")[1]
    )


def test_samples_lost_at_the_start_are_listed_and_a_users_file_is_left(tmp_path, footfall_command):
    def script(bench, at):
        bench.hubs["left_foot"].set_in_range(False)
        at(18, bench.hubs["left_foot"].set_in_range, True)

    recorded(Setup({"left_foot": Walker((Walk(25),))}, "ble", raw=True), tmp_path / "c.db", script)
    command = ("export", tmp_path / "c.db", "--out", tmp_path / "raw")
    assert "lost on the way" in footfall_command(*command)[1]
    assert pd.read_csv(tmp_path / "raw/lost.csv")["start_s"].tolist() == pytest.approx([0], abs=0.1)
    (tmp_path / "raw/lower_back.csv").write_text("mine")
    assert footfall_command(*command)[0] == 0
    (tmp_path / "raw/left_foot.csv").write_text("mine too")
    assert footfall_command(*command)[0] == 1
    kept = [(tmp_path / f"raw/{site}.csv").read_text() for site in ("lower_back", "left_foot")]
    assert kept == ["mine", "mine too"]
