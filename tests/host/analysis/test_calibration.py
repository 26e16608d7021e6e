import json

import numpy as np
import pytest

import footfall
from footfall.deploy.calibrate import guide
from footfall_sim import Sensor
from footfall_sim.session.setup import Setup
from footfall_sim.walker.poses import SIX_SIDES, held_in_poses
from support import recorded, said

# The most that an MPU6050's data sheet allows.
ERRORS = {
    "acc_offset_mg": (50, -50, 80),
    "acc_gain": (1.03, 0.97, 1.02),
    "acc_misalignment_deg": (1, -1, 0.5),
    "gyro_gain": (1.03, 0.97, 1.02),
    "gyro_bias_deg_s": (10, -15, 5),
}
SITE = "left_foot"


@pytest.fixture
def calibrate(tmp_path, footfall_command):
    def run(recording):
        recording.to_csv(tmp_path / "poses.csv", index=False)
        return footfall_command(
            "calibrate", tmp_path / "poses.csv", "--out", tmp_path / "chip.json"
        )

    return run


@pytest.mark.parametrize("seed", range(4))
def test_six_poses_by_hand_restore_the_lengths(tmp_path, walker, foot, calibrate, seed):
    chip = Sensor(**ERRORS, seed=seed)
    assert calibrate(held_in_poses(chip))[0] == 0
    stored = json.loads((tmp_path / "chip.json").read_text())
    assert np.multiply(stored["acc_offset_m_s2"], 102) == pytest.approx([50, -50, 80], abs=3)
    cheap, clean = {SITE: walker.imu(SITE, chip)}, footfall.analyze({SITE: foot}).strides
    before = footfall.analyze(cheap)
    after = footfall.analyze(cheap, calibration={SITE: tmp_path / "chip.json"})
    assert "footfall calibrate" in said(before)
    assert (before.strides["length_m"] - clean["length_m"]).abs().mean() > 0.015
    assert (after.strides["length_m"] - clean["length_m"]).abs().mean() < 0.005
    assert not after.summary["warnings"]


@pytest.mark.parametrize(
    "poses",
    [SIX_SIDES[:4], SIX_SIDES[:2] * 3, [(0, 0, roll) for roll in range(0, 360, 50)]],
    ids=["four", "two-again", "about-one-axis"],
)
def test_poses_that_do_not_suffice_are_refused(tmp_path, calibrate, poses):
    status, told = calibrate(held_in_poses(Sensor(**ERRORS, mounting_deg=(0, 0, 0)), poses))
    assert (status, "do not suffice" in told) == (1, True)
    assert not (tmp_path / "chip.json").exists()


def test_another_file_is_neither_overwritten_nor_applied(tmp_path, foot, calibrate):
    (tmp_path / "chip.json").write_text('{"mine": 1}')
    assert "would be overwritten" in calibrate(held_in_poses(Sensor()))[1]
    with pytest.raises(footfall.InputError, match="not a file from footfall calibrate"):
        footfall.analyze({SITE: foot}, calibration={SITE: tmp_path / "chip.json"})


@pytest.mark.slow
def test_a_hub_guides_through_the_poses_and_then_corrects_its_samples(tmp_path, walker, foot):
    chip, told = Sensor(**ERRORS), []

    async def pose(bench):
        return await guide(
            bench.recorder(tmp_path / "poses.db"), tmp_path / "poses.db", told.append
        )

    found, config = Setup({SITE: held_in_poses(chip)}, raw=True).run(pose)
    assert sum("Turn it gently" in line for line in told) == 5
    words = {"calibration": found.calibration.for_hub(config.gyro_udps, config.acc_ug)}
    cheap, clean = {SITE: walker.imu(SITE, chip)}, footfall.analyze({SITE: foot}).strides
    assert "footfall calibrate" in said(recorded(Setup(cheap), tmp_path / "before.db")[0])
    results, _ = recorded(Setup(cheap, settings={SITE: words}), tmp_path / "after.db")
    assert (results.strides["length_m"] - clean["length_m"]).abs().mean() < 0.005
    assert not results.summary["warnings"]
