"""What the detector costs at 104 Hz: its kernels' instructions, its state, and its packets.

python benchmarks/hub_cost.py
"""

import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import wasm
from emulator import ARCHITECTURES, XTENSA, Microcontroller
from footfall.deploy.build import Target, build
from footfall_edge.detector.config import Config
from footfall_edge.link import layout, packets
from footfall_sim import Stop, Turn, Walk, Walker
from footfall_sim.hubs.interpreter import Interpreter
from rig import Rig, counts
from xtensa import QEMU

_RATE_HZ = 104
_BLOCK = 5  # samples that come in the firmware's 50 ms of sleep
WASM = Interpreter("32-bit MicroPython", wasm.COMMAND, Target(None))
_WALKER = Walker((Walk(14), Turn(90), Walk(14), Stop(12)))
_PHASES = {"walking": (4, 22), "long rest": (33, 38)}  # seconds
_STATE = """
import gc
from footfall_edge.detector import leg, onsets, trunk
from footfall_edge.detector.config import Config
from footfall_edge.detector.pipeline import Detector
from footfall_edge.link.outbox import Outbox
outbox = Outbox(bytearray(100))
gc.collect()
before = gc.mem_alloc()
detector = Detector(Config('SITE', 104000), outbox)
gc.collect()
print(gc.mem_alloc() - before)
"""


def instructions(architecture: str, site: str = "left_foot") -> dict[str, dict[str, float]]:
    """For each phase and kernel, the mean instructions a sample, in the blocks that a hub reads."""
    chip = Microcontroller(architecture, counting=True)
    rig, samples = Rig(Config(site, _RATE_HZ * 1000), chip.compile), counts(_WALKER, site)
    spent: dict[str, Counter[str]] = {phase: Counter() for phase in _PHASES}
    taken: Counter[str] = Counter()
    start = 0
    while start < len(samples):
        block = samples[start : start + (_BLOCK if rig.detector.is_contact_near() else 3 * _BLOCK)]
        chip.instructions = Counter()
        rig.feed(np.ascontiguousarray(block))
        for phase, (start_s, end_s) in _PHASES.items():
            if start_s <= start / _RATE_HZ < end_s:
                spent[phase].update(chip.instructions, all=chip.instructions.total())
                taken[phase] += len(block)
        start += len(block)
    return {p: {name: n / taken[p] for name, n in sorted(spent[p].items())} for p in _PHASES}


def detector_state_bytes(site: str = "left_foot") -> int:
    with tempfile.TemporaryDirectory() as folder:
        build(Target(None), Path(folder))
        script = _STATE.replace("SITE", site)
        return int(subprocess.check_output([*wasm.COMMAND, "-c", script], cwd=folder))


def main() -> None:
    for site in ("left_foot", "lower_back"):
        for architecture in (*ARCHITECTURES, *[XTENSA] * bool(QEMU)):
            for phase, kernels in instructions(architecture, site).items():
                listed = ", ".join(f"{name} {mean:.0f}" for name, mean in kernels.items())
                print(f"{site}, {architecture}, {phase}, instructions a sample: {listed}")
        print(f"{site}, detector state: {detector_state_bytes(site)} bytes")
    for name, kinds in (("stride", [layout.STRIDE]), ("step", [layout.STEP, layout.STEP_SUMS])):
        size = sum(packets.RECORD_BYTES[kind] for kind in (*kinds, layout.CONTACT))
        print(f"radio: {size} bytes a {name}, with its contact")


if __name__ == "__main__":
    main()
