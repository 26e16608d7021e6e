"""The firmware on bare-metal MicroPython, through the real deploy, mpremote and bridge."""

import asyncio
import os
import signal
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest

import footfall
import pico as rig
from children import FOOTFALL, child, until
from footfall.bridge.collecting import collect
from footfall.bridge.keeper import Intent
from footfall.model.arrays import within
from footfall_sim import Pace, Sensor, Stop, Turn, Walk, Walker, run_program
from footfall_sim.hubs.feeds import Feed
from footfall_sim.pico.board import Pico
from support import against_truth, worst

WALKER = Walker((Walk(6), Turn(120), Walk(3), Stop(1)))


@pytest.fixture
def image():
    return Path(os.environ["FOOTFALL_PICO_IMAGE"])


def board(image, site="left_foot", chip="LSM6DSOX", walker=WALKER):
    return Pico(image, Feed.of_walker(walker, site, chip, 0, 1))


async def deploy(pico, site="left_foot"):
    return await rig.command(*rig.deploy_words(pico, site, "--no-bluetooth"))


async def record_the_walk(pico, capture, **more):
    async with rig.recording(pico, capture, **more):
        await until(lambda: pico.sensor.has_walked)
        await asyncio.sleep(1.5)
    return footfall.analyze(capture)


def test_a_foot_hub_gives_the_strides_of_the_file_within_its_budgets(tmp_path, image):
    pico = board(image, walker=rig.WALKER)

    async def job():
        await rig.deploy_with_radio(pico, "left_foot")
        walking, resting = await rig.busy_while_recording(pico, tmp_path / "c.db")
        assert (walking <= 5.5, resting <= 4.5) == (True, True), (walking, resting)
        assert await rig.runs_in(pico, 118, tmp_path / "118.db")
        pico.reset(72 * 1024)
        await asyncio.sleep(3)
        return await rig.command("footfall", "doctor", pico.cable.address)

    status, said = pico.run(job)
    assert (status, "too little memory" in said) == (1, True), said
    from_file = footfall.analyze({"left_foot": rig.WALKER.imu("left_foot")}).strides
    assert (
        worst(footfall.analyze(tmp_path / "c.db").strides["length_m"] - from_file["length_m"])
        < 0.01
    )


def test_the_step_counter_counts_in_its_own_loop(image):
    counter = Path(__file__).parents[2] / "examples/step_counter.py"
    printed = run_program(counter, "lower_back", WALKER, firmware=image).printed
    assert int(printed.split()[-2]) == pytest.approx(len(WALKER.steps), abs=1)


def test_a_deployed_app_sends_its_records(tmp_path, image):
    walker = Walker((Walk(7), Pace(0.6, 95), Walk(3), Stop(1)))
    pico, app = (
        board(image, walker=walker),
        Path(__file__).parents[2] / "examples/short_stride_buzzer.py",
    )

    async def job():
        words = rig.deploy_words(pico, "left_foot", "--no-bluetooth", "--app", str(app))
        status, said = await rig.command(*words)
        assert status == 0, said
        return await record_the_walk(pico, tmp_path / "c.db")

    results = pico.run(job)
    short = results.strides["length_m"][1:] < 1
    assert len(results.app_records) == short.sum() > 2


def test_a_back_hub_with_an_mpu_gives_the_steps_and_turns_of_the_file(tmp_path, image):
    pico = board(image, "lower_back", "MPU6050")

    async def job():
        await rig.deploy_with_radio(pico, "lower_back")
        results = await record_the_walk(pico, tmp_path / "c.db")
        assert await rig.runs_in(pico, 118, tmp_path / "118.db")
        return results

    live = pico.run(job)
    from_file = footfall.analyze({"lower_back": WALKER.imu("lower_back", Sensor(rate_hz=100))})
    assert live.trunk_steps["side"].tolist() == from_file.trunk_steps["side"].tolist() != []
    assert (
        worst((live.trunk_steps["step_time_s"] - from_file.trunk_steps["step_time_s"])[1:]) < 0.045
    )
    assert worst(live.turns["angle_deg"] - from_file.turns["angle_deg"]) < 2


def test_the_next_deploy_mends_one_that_was_cut_short(tmp_path, image, footfall_command):
    pico = board(image, chip="MPU6886")

    async def cut_short(after_bytes):
        """So far into the copying, which is counted in what the board has been sent."""
        words, began = (
            rig.deploy_words(pico, "left_foot", "--no-bluetooth")[1:],
            pico.received_bytes,
        )
        with child(*FOOTFALL, *words, start_new_session=True, stdout=subprocess.DEVNULL) as job:
            await until(lambda: pico.received_bytes - began > after_bytes)
            os.killpg(job.pid, signal.SIGINT)
            await until(lambda: job.poll() is not None)
        await asyncio.sleep(9)  # long enough for the watchdog to bite

    async def job():
        await asyncio.sleep(2)
        await cut_short(60_000)
        assert (await deploy(pico))[0] == 0
        for after_bytes in (3500, 30_000):
            await cut_short(after_bytes)
        status, said = await deploy(pico)
        assert status == 0, said
        return await record_the_walk(pico, tmp_path / "c.db", raw=True)

    live = pico.run(job, speed=4)
    assert footfall_command("export", tmp_path / "c.db", "--out", tmp_path / "raw")[0] == 0
    for same in (WALKER.imu("left_foot", Sensor(rate_hz=100)), tmp_path / "raw/left_foot.csv"):
        assert (
            worst(
                live.strides["length_m"] - footfall.analyze({"left_foot": same}).strides["length_m"]
            )
            < 0.01
        )


async def collect_the_log(pico, capture):
    recorder = rig.recorder(pico, capture, intent=Intent.COLLECT)
    async with recorder.running():
        assert not await collect(recorder, 60)
    return footfall.analyze(capture)


def test_a_bmi270_at_home_sleeps_at_rest_and_wakes_for_the_first_stride(tmp_path, image):
    pico = board(image, chip="BMI270")

    async def job():
        await rig.deploy_with_radio(pico, "left_foot", "--home")
        await asyncio.sleep(75)  # its first window closes, and it finds itself at rest
        resting = await rig.busy_pct(pico, 10)
        pico.sensor.walk()
        await asyncio.sleep(WALKER.duration_s)
        return resting, await collect_the_log(pico, tmp_path / "c.db")

    resting, results = pico.run(job, speed=100)
    assert resting <= 0.5
    assert worst(against_truth(results, WALKER, "left_foot")["length_m"][1:]) < 0.02


def test_power_cuts_in_littlefs_lose_under_a_minute_each_and_double_nothing(tmp_path, image):
    walker = Walker((Walk(260),), speed_m_s=1.0, cadence=100)
    pico, cuts_s = board(image, walker=walker), []

    async def job():
        await rig.deploy_with_radio(pico, "left_foot", "--home")
        pico.sensor.walk()
        began_s = pico.elapsed_s
        for saved_s, write in ((50, 2), (0, 1), (60, 5)):  # the last comes 45 s before the end
            await asyncio.sleep(saved_s)
            resets = pico.resets
            pico.cut_power_in_write(write)
            while pico.resets == resets:
                assert pico.elapsed_s - began_s < walker.duration_s
                await asyncio.sleep(0.5)
            cuts_s.append(pico.elapsed_s - began_s)
        await asyncio.sleep(began_s + walker.duration_s + 2 - pico.elapsed_s)
        return await collect_the_log(pico, tmp_path / "c.db")

    results = pico.run(job, speed=100)
    true_s = walker.strides.query("site == 'left_foot'")["heel_strike_s"].to_numpy()
    at_risk = within(true_s, np.add.outer(cuts_s, [-45, 5]))
    assert (~at_risk).sum() <= len(results.strides) <= len(true_s)
    assert (~at_risk).sum() > 80
    assert np.diff(results.strides["heel_strike_s"]).min() > 1
    assert results.summary["length_m"] == pytest.approx(1.2, abs=0.02)


def test_simulate_boots_a_uf2_and_offers_its_port(tmp_path, image):
    data, blocks = image.read_bytes(), []
    for at in range(0, len(data), 256):
        head = struct.pack(
            "<4s7I", b"UF2\n", 0x9E5D5157, 0x2000, 0x10000000 + at, 256, at // 256, 0, 0xE48BFF56
        )
        blocks.append(
            head + data[at : at + 256].ljust(476, b"\xff") + struct.pack("<I", 0x0AB16F30)
        )
    (tmp_path / "pico.uf2").write_bytes(b"".join(blocks))
    words = ["simulate", "--board", "pico", "--firmware", tmp_path / "pico.uf2"]
    with child(*FOOTFALL, *words, stdout=subprocess.PIPE, text=True) as job:
        port = job.stdout.readline().partition(" is on ")[2].partition(". ")[0]
        said = subprocess.run([*FOOTFALL, "doctor", port], capture_output=True, text=True).stdout
        job.terminate()
        assert job.wait() == 0
    assert "on rp2, armv6m" in said
    assert "Run footfall deploy" in said
