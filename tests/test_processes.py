"""The unchanged commands, as processes of their own, against hubs that run in real time."""

import asyncio
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import footfall
from footfall.bridge.capture import Capture
from footfall.bridge.keys import load_keys
from footfall.bridge.over_serial import open_port
from footfall.deploy.build import PACKAGE, modules
from footfall_sim import Simulation, Stop, Walk, Walker
from footfall_sim.interpreter import cpython
from footfall_sim.scenario import Scenario
from support import against_truth, worst

FOOTFALL = [sys.executable, "-m", "footfall"]
LAP = Walker((Stop(1), Walk(14)))
pytestmark = pytest.mark.skipif(os.name != "posix", reason="these use pseudo-terminals and signals")


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def packets_in(path):
    try:
        capture = Capture(path)
    except footfall.InputError:
        return 0
    count = sum(capture.next_number(boot) for boot in capture.boots())
    capture.close()
    return count


def strides_in(path):
    return len(footfall.analyze(path).strides) if packets_in(path) else 0


async def finished(*command):
    with subprocess.Popen(
        [str(word) for word in command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        while process.poll() is None:
            await asyncio.sleep(0.05)
        return process.returncode, process.stdout.read()


def test_killing_the_bridge_loses_nothing(tmp_path):
    walker, capture, chance = Walker((Walk(45),)), tmp_path / "c.db", random.Random(0)
    with Simulation({"left_foot": walker}).serve(speed=3) as served:
        command = [*FOOTFALL, "record", served.addresses["left_foot"], "--out", capture]
        for _ in range(4):
            before = packets_in(capture)
            with subprocess.Popen(command, stdout=subprocess.DEVNULL) as bridge:
                wait_for(lambda before=before: packets_in(capture) > before)
                time.sleep(chance.uniform(0, 0.5))
                bridge.kill()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as bridge:
            wait_for(lambda: strides_in(capture) >= len(walker.strides) // 2)  # read while it grows
            bridge.send_signal(signal.SIGINT)
    results = footfall.analyze(capture)
    assert worst(against_truth(results, walker, "left_foot")["length_m"]) < 0.015
    assert results.gaps.empty
    assert "did not keep pace" in results.summary["warnings"][0]


@pytest.mark.skipif(
    not shutil.which("dbus-daemon") or sys.platform != "linux", reason="needs dbus-daemon"
)
def test_scan_and_record_work_on_bleaks_bluez_backend(tmp_path):
    walker, capture = Walker((Walk(5),)), tmp_path / "c.db"
    with Simulation({"left_foot": walker, "right_foot": walker}, link="ble").serve() as served:
        environment = os.environ | served.environment
        listed = subprocess.check_output(
            [*FOOTFALL, "scan", "--seconds", "1"], env=environment, text=True
        )
        with subprocess.Popen(
            [*FOOTFALL, "record", *served.addresses.values(), "--out", capture], env=environment
        ) as bridge:
            try:
                wait_for(lambda: strides_in(capture) == len(walker.strides))
            finally:
                bridge.terminate()
    assert bridge.returncode == 0
    assert all(name in listed for name in served.addresses.values())
    assert worst(against_truth(footfall.analyze(capture), walker, "right_foot")["length_m"]) < 0.015


async def length_after_reboot(bench, capture):
    bench.hubs["left_foot"].reboot()
    async with bench.recorder(capture).running() as events, asyncio.timeout(60):
        async for event in events:
            if event.kind == "stride" and event.values["length_m"]:
                return event.values["length_m"]


def blank(hub):
    hub.firmware = None
    for path in hub.folder.iterdir():
        path.unlink()


def test_a_deployed_board_boots_streams_and_stays_open_to_mpremote(tmp_path):
    async def job(bench):
        hub, port = bench.hubs["left_foot"], bench.addresses["left_foot"]
        blank(hub)
        (hub.folder / "main.py").write_text("precious = 1")
        status, said = await finished(
            *FOOTFALL,
            "deploy",
            "--port",
            port,
            "--board",
            "nano-rp2040-connect",
            "--site",
            "left_foot",
        )
        assert (status, "left_foot-1a2b is running: LSM6DSOX at 104 Hz" in said) == (0, True), said
        assert (hub.folder / "main.py.bak").read_text() == "precious = 1"
        assert (
            load_keys()["left_foot-1a2b"].hex()
            == json.loads((hub.folder / "footfall.json").read_text())["key"]
        )
        assert Path(os.environ["FOOTFALL_KEYS"]).stat().st_mode & 0o077 == 0
        assert await finished(
            sys.executable, "-m", "mpremote", "connect", port, "exec", "print(6 * 7)"
        ) == (0, "42\n")
        return await length_after_reboot(bench, tmp_path / "c.db")

    assert 0.6 < Scenario({"left_foot": LAP}, "pty", laps=40).run(job, speed=1) < 1.45


def test_mip_installs_a_firmware_that_runs(tmp_path):
    package = PACKAGE.parent / "package.json"
    listed = {source for _, source in json.loads(package.read_text())["urls"]}
    assert listed == {*map(Path.as_posix, modules()), "boot.py", "main.py"}

    async def job(bench):
        hub, port = bench.hubs["left_foot"], bench.addresses["left_foot"]
        settings = (hub.folder / "footfall.json").read_text()
        blank(hub)
        install = ("connect", port, "mip", "install", "--target", ".", package)
        status, said = await finished(sys.executable, "-m", "mpremote", *install)
        assert status == 0, said
        (hub.folder / "footfall.json").write_text(settings)
        return await length_after_reboot(bench, tmp_path / "c.db")

    # On x86-64, viper needs the build's rewrites; on a 32-bit board the source runs as it is.
    scenario = Scenario({"left_foot": LAP}, "pty", interpreter=cpython(), laps=400)
    assert 0.6 < scenario.run(job, speed=3) < 1.45


def test_the_fixture_serves_a_hub_to_the_async_api(simulated_hub, tmp_path):
    async def first_stride():
        async with (
            footfall.record([simulated_hub], tmp_path / "c.db") as events,
            asyncio.timeout(60),
        ):
            async for event in events:
                if event.kind == "stride":
                    return event

    event = asyncio.run(first_stride())
    assert event.site == "left_foot"
    assert event.values["length_m"] == pytest.approx(1.4, abs=0.015)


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
