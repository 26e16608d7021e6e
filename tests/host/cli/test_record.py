import asyncio
import os
import random
import shutil
import signal
import subprocess
import sys

import pytest

import footfall
from children import FOOTFALL, child, finished, until
from footfall.bridge.over_serial import open_port
from footfall.capture.database import Capture
from footfall_sim import Simulation, Stop, Walk, Walker
from footfall_sim.session.setup import Setup
from support import against_truth, worst

LAP = Walker((Stop(1), Walk(14)))
pytestmark = pytest.mark.skipif(os.name != "posix", reason="these use pseudo-terminals and signals")


def packets_in(path):
    try:
        capture = Capture(path)
    except footfall.InputError:
        return 0
    count = sum(capture.next_number(boot) for boot in capture.boots())
    capture.close()
    return count


def analysed(path):
    """The walker does not wait, so on a busy machine it sets off before the recording starts."""
    return footfall.analyze(path, skip_earlier=False)


def strides_in(path):
    return len(analysed(path).strides) if packets_in(path) else 0


@pytest.mark.slow
def test_killing_the_bridge_loses_nothing(tmp_path):
    """The walk goes on for as long as the test does, however slow the computer."""
    capture, chance = tmp_path / "c.db", random.Random(0)

    async def job(bench):
        command = [*FOOTFALL, "record", bench.addresses["left_foot"], "--out", capture]
        for _ in range(3):
            before = strides_in(capture)
            with child(*command, stdout=subprocess.DEVNULL):
                await until(lambda before=before: strides_in(capture) > before)  # as it grows
                await asyncio.sleep(chance.uniform(0, 1.5))

    Setup({"left_foot": LAP}, "pty", laps=400).run(job, speed=3)
    results = footfall.analyze(capture)
    true = LAP.strides.query("site == 'left_foot'")["length_m"].tolist() * 400
    assert results.strides["length_m"].tolist() == pytest.approx(
        true[: len(results.strides)], abs=0.015
    )
    assert results.gaps.empty
    assert any("did not keep pace" in text for text in results.summary["warnings"])


@pytest.mark.slow
def test_collect_starts_a_wear_period_and_fetches_it(tmp_path):
    async def job(bench):
        command = [*FOOTFALL, "collect", bench.addresses["left_foot"], "--out", tmp_path / "c.db"]
        start = ["--start", "--participant", "P01", "--time-zone", "Asia/Tokyo"]
        return await finished(*command, *start), await finished(*command)

    started, fetched = Setup({"left_foot": LAP}, "pty", laps=400).run(job, speed=1)
    assert (started[0], "of P01 has begun, in the time zone Asia/Tokyo" in started[1]) == (0, True)
    assert (fetched[0], "Everything is stored" in fetched[1]) == (0, True)
    summary = footfall.analyze(tmp_path / "c.db").summary
    assert (summary["participant"], summary["time_zone"]) == ("P01", "Asia/Tokyo")


@pytest.mark.slow
@pytest.mark.skipif(
    not shutil.which("dbus-daemon") or sys.platform != "linux", reason="needs dbus-daemon"
)
def test_scan_and_record_work_on_bleaks_bluez_backend(tmp_path):
    walker, capture = Walker((Walk(5),)), tmp_path / "c.db"
    with Simulation({"left_foot": walker, "right_foot": walker}, link="ble").serve() as served:
        environment = os.environ | served.environment
        listed = ""
        while not all(name in listed for name in served.addresses.values()):
            listed = subprocess.check_output(
                [*FOOTFALL, "scan", "--seconds", "1"], env=environment, text=True
            )
        command = [*FOOTFALL, "record", *served.addresses.values(), "--out", capture]
        with child(*command, env=environment) as bridge:
            asyncio.run(until(lambda: strides_in(capture) == len(walker.strides)))
            bridge.terminate()
            bridge.wait()
    assert bridge.returncode == 0
    assert worst(against_truth(analysed(capture), walker, "right_foot")["length_m"]) < 0.015


def test_a_busy_port_a_missing_port_and_no_adapter_each_say_what_to_do(tmp_path, footfall_command):
    near, far = os.openpty()
    with open_port(os.ttyname(far)):
        busy = footfall_command("record", os.ttyname(far), "--out", tmp_path / "c.db")
    os.close(near)
    os.close(far)
    assert busy[0] == 1
    assert "is busy. Close whatever has it open" in busy[1]
    assert (
        "Check the cable"
        in footfall_command("record", tmp_path / "tty", "--out", tmp_path / "c.db")[1]
    )
    assert not (tmp_path / "c.db").exists()
    if sys.platform == "linux":
        assert (
            "switch on an adapter"
            in footfall_command("record", "hub", "--out", tmp_path / "c.db")[1]
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "words", [["simulate", "left_foot", "--link", "serial"], ["record", "loop://"]]
)
def test_kill_stops_a_job_that_a_script_put_in_the_background(tmp_path, words):
    out = ["--out", tmp_path / "c.db"] * (words[0] == "record")
    with child(
        *FOOTFALL, *words, *out, stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
    ) as job:  # fmt: skip
        job.stdout.readline()
        job.terminate()
        assert job.wait() >= 0
