"""The same detector on every interpreter and processor."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

import hub_cost
from emulator import ARCHITECTURES, XTENSA, Microcontroller
from footfall.deploy.build import PACKAGE, Target, build, compile_module, modules
from footfall_edge.detector.config import Config
from footfall_edge.detector.pipeline import Detector
from footfall_edge.imu.bmi270 import unpack_frames
from footfall_edge.link import ccm, framing, layout, messages, packets, raw
from footfall_edge.link.outbox import Outbox
from footfall_sim import Rise, Sit, Stop, Walker
from footfall_sim.hubs.interpreter import micropython
from rig import Rig
from support import hostile_samples, samples_of
from viper_code import kernel_names
from xtensa import QEMU

ON_QEMU = [pytest.mark.slow, pytest.mark.skipif(not QEMU, reason="needs qemu-user")]
WRAP = 2**28
CALIBRATION = [9, -9, 5, 100, -100, 160, 400, -400, 300, 500, 90, -90, 80, -500, 70, -60, 50, 300]


@pytest.fixture(scope="module")
def jobs(walker):
    made = []
    for site, more in (
        ("left_foot", {}),
        ("right_ankle", {"sagittal": True}),
        ("lower_back", {"calibration": CALIBRATION}),
    ):
        made.append(
            ({"site": site, "rate_mhz": 104_000, **more}, samples_of(walker.imu(site)), WRAP - 700)
        )
    chair = Walker((Stop(2), Rise(1), Sit(2.5), Stop(1))).imu("lower_back")
    made.append(({"site": "lower_back", "rate_mhz": 104_000}, samples_of(chair), WRAP - 700))
    for rate_mhz, count in ((47_500, 300), (104_000, 600), (440_000, 2100)):
        for site in ("left_foot", "head"):
            made.append(
                (
                    {"site": site, "rate_mhz": rate_mhz},
                    hostile_samples(count, rate_mhz),
                    2**24 - 300,
                )
            )
    widest = {
        "site": "left_foot",
        "rate_mhz": 50_000,
        "gyro_udps": 140_000,
        "acc_ug": 1000,
        "sagittal": True,
    }
    return [*made, (widest, hostile_samples(300), 1)]


def on_cpython(config, samples, skip):
    outbox = Outbox(bytearray(30_000))
    detector = Detector(Config(**config), outbox)
    detector.skip(skip, 0)
    for start in range(0, len(samples), 16):
        detector.feed(
            memoryview(samples[start : start + 16].ravel()), len(samples[start : start + 16])
        )
    detector.finish()
    return outbox.drain().hex()


def on_micropython(interpreter, folder, jobs):
    listed = []
    for number, (config, samples, skip) in enumerate(jobs):
        samples.tofile(folder / f"{number}.bin")
        listed.append({"config": config, "samples": f"{number}.bin", "skip": skip})
    (folder / "jobs.json").write_text(json.dumps(listed))
    script = Path(__file__).with_name("on_micropython.py").read_text()
    return subprocess.check_output(
        [*interpreter.command, "-c", script], cwd=folder, text=True
    ).split()


@pytest.mark.parametrize("build_name", ["unix", "32-bit"])
def test_micropython_gives_the_same_packets_with_its_heap_locked(tmp_path, jobs, build_name):
    interpreter = micropython() if build_name == "unix" else hub_cost.WASM
    if not interpreter:
        pytest.skip("no unix MicroPython is published for this platform")
    interpreter.install(tmp_path)
    assert on_micropython(interpreter, tmp_path, jobs) == [on_cpython(*job) for job in jobs]


@pytest.mark.slow
def test_the_source_as_mip_installs_it_allocates_nothing_either(tmp_path, jobs):
    """Only viper is taken out, as this MicroPython has none."""
    for module in modules():
        source = (PACKAGE.parent / module).read_text()
        (tmp_path / "firmware" / module).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "firmware" / module).write_text(source.replace("@micropython.viper", ""))
    assert on_micropython(hub_cost.WASM, tmp_path, jobs) == [on_cpython(*job) for job in jobs]


def test_the_heap_lock_catches_a_product_that_outgrows_30_bits(tmp_path, jobs):
    hub_cost.WASM.install(tmp_path)
    module = Path("footfall_edge/detector/scale.py")
    source = (PACKAGE.parent / module).read_text()
    spoiled = source.replace("state[_ACC_SCALE]) >> 13", "state[_ACC_SCALE] * 1024) >> 23")
    assert spoiled != source
    (tmp_path / "firmware" / module.with_suffix(".mpy")).write_bytes(
        compile_module(spoiled, module, Target(None))
    )
    assert on_micropython(hub_cost.WASM, tmp_path, jobs[:1]) == ["allocated"]


@pytest.mark.parametrize("architecture", [*ARCHITECTURES, XTENSA])
def test_every_module_compiles(tmp_path, architecture):
    import mpy_cross

    assert len(build(Target(architecture), tmp_path)) == len(modules())
    for module in modules():  # as it is, too, which is how mip installs it
        command = [
            f"-march={architecture}",
            "-o",
            str(tmp_path / "out.mpy"),
            str(PACKAGE.parent / module),
        ]
        assert mpy_cross.run(*command).wait() == 0


def compare_the_links_kernels(chip):
    random = np.random.default_rng(0)
    for kernel, sizes, numbers in (
        (framing.crc16, [60], [60]),
        (framing.stuff, [200, 80, 60], [60, 0x0D00]),
        (ccm.mix, [16, 40], [3, 20, 13]),
        (raw.keep_samples, [12 * messages.RAW_KEPT, 28 * 18], [messages.RAW_KEPT - 5, 18]),
        (unpack_frames, [12 * 18], [18, -3]),
    ):
        emulated = chip.compile(kernel)
        for _ in range(50):
            data = [random.choice([0, 3, 13, 127, 128, 255, 77], n).astype("u1") for n in sizes]
            outcomes = []
            for function in (emulated, kernel):
                buffers = [memoryview(part.copy()) for part in data]
                if kernel is raw.keep_samples:
                    buffers[1] = buffers[1].cast("i")
                out = [memoryview(np.zeros(7 * 19, "i"))] * (kernel is unpack_frames)
                result = function(*buffers, *numbers, *out)
                returns = "return" in kernel.__annotations__
                outcomes.append((returns and result, [bytes(part) for part in buffers + out]))
            assert outcomes[0] == outcomes[1], kernel.__name__


@pytest.mark.parametrize("architecture", [*ARCHITECTURES, pytest.param(XTENSA, marks=ON_QEMU)])
def test_every_kernels_machine_code_gives_the_same_packets(walker, architecture):
    chip = Microcontroller(architecture)
    for site, more, tagged in (
        ("left_foot", {}, True),
        ("left_ankle", {"sagittal": True, "calibration": CALIBRATION}, False),
        ("lower_back", {}, False),
    ):
        samples = np.concatenate([samples_of(walker.imu(site))[:1200], hostile_samples(120)])[:, :6]
        config = Config(site, 104_000, **more)
        rigs = Rig(config, chip.compile, tagged), Rig(config, tagged=tagged)
        blocks = [
            np.ascontiguousarray(samples[start : start + 15])
            for start in range(0, len(samples), 15)
        ]
        emulated, expected = (b"".join(map(rig.feed, blocks)) for rig in rigs)
        assert emulated == expected != b""
    compare_the_links_kernels(chip)
    kernels = {name for path in PACKAGE.rglob("*.py") for name in kernel_names(path.read_text())}
    # The library's own two run on the emulated Pico, in tests/board.
    assert chip.ran == kernels - {"_widen", "_first_word"}


@pytest.mark.parametrize("architecture", ["armv6m", pytest.param(XTENSA, marks=ON_QEMU)])
@pytest.mark.parametrize("site", ["left_foot", "lower_back"])
def test_a_hub_keeps_to_its_instruction_budget(site, architecture):
    counted = hub_cost.instructions(architecture, site)
    assert 1000 < counted["walking"]["all"] <= 3500
    assert counted["long rest"]["all"] <= 500


def test_a_leg_keeps_to_its_memory_and_both_kinds_to_their_packets():
    assert hub_cost.detector_state_bytes() <= 6 * 1024
    contact = packets.RECORD_BYTES[layout.CONTACT]
    assert packets.RECORD_BYTES[layout.STRIDE] + contact <= 80
    assert packets.RECORD_BYTES[layout.STEP] + contact <= 20
