"""Set the public detector's events beside the host's rows, and measure its cost on the Pico.

python benchmarks/library.py agreement CORPUS [GROUP ...]
python benchmarks/library.py cost FIRMWARE.bin
"""

import argparse
import asyncio
import json
import tempfile
from array import array
from pathlib import Path

import numpy as np
import pandas as pd

import footfall
from footfall.deploy.build import Target, build_library
from footfall.model.notes import Notes
from footfall.options import Options
from footfall.pipeline.files.replay import ACC_UG, GYRO_UDPS, to_samples
from footfall.readers.imu.recording import ImuRecording
from footfall_edge import Detector
from footfall_edge.detector.config import LEG_SITES
from footfall_sim import Walk, Walker
from footfall_sim.hubs.feeds import Feed
from footfall_sim.pico.board import Pico
from footfall_sim.program import copy_to

# Only `feed` and `poll` are timed, over eight seconds of walking, in blocks of ten samples.
_TIMED = """
import gc, time
from array import array
from machine import I2C, Pin
gc.threshold(1024)
from footfall_edge import Detector
detector = Detector({site!r}, 104, 2294, 16)
gc.threshold(-1)
bus = I2C(0, scl=Pin(5), sda=Pin(4))
bus.writeto_mem(0x6A, 0x10, b"\\x44\\x4c")
one, block, status = array("h", [0] * 6), array("h", [0] * 60), bytearray(1)
busy_us = blocks = events = 0
while True:
    for n in range(10):
        status[0] = 0
        while not status[0]:
            time.sleep_ms(1)
            bus.readfrom_mem_into(0x6A, 0x1E, status)
        bus.readfrom_mem_into(0x6A, 0x22, one)
        for axis in range(6):
            block[6 * n + axis] = one[axis]
    began = time.ticks_us()
    detector.feed(block, 10)
    while detector.poll():
        events += 1
    if events:
        busy_us += time.ticks_diff(time.ticks_us(), began)
        blocks += 1
    if blocks == 80:
        print("CPU", busy_us * 104 / 8_000_000, "% with", events, "events")
        break
"""


def events_in(path: Path, site: str) -> pd.DataFrame:
    recording = ImuRecording([path], site, Options(), Notes())
    detector = Detector(site, recording.rate_hz, GYRO_UDPS * 0.032768, ACC_UG * 0.032768)
    rows, fed = [], 0
    for block in recording.blocks():
        if block.start > fed:
            detector.skip(block.start - fed)
        samples, fed = to_samples(block.motion)[:, :6], block.start + len(block.motion)
        detector.feed(array("h", samples.ravel().tolist()), len(samples))
    detector.finish()
    while event := detector.poll():
        rows.append(dict(vars(event)))
    return pd.DataFrame(rows, columns=["kind", "time_ms", "length_mm"])


def agreement(corpus: Path, groups: list[str]) -> None:
    for group in groups:
        errors_cm, disagreed, counts = (
            [],
            0,
            pd.DataFrame(0, ["hub", "host"], ["step", "turn", "seat"]),
        )
        for case in sorted((corpus / group).glob("*/case.json")):
            for site, name in json.loads(case.read_text())["inputs"].items():
                events, results = (
                    events_in(case.parent / name, site),
                    footfall.analyze({site: case.parent / name}),
                )
                kinds = events["kind"].replace({"rise": "seat", "sit": "seat"})
                if site not in LEG_SITES:
                    counts.loc["hub"] += [int((kinds == kind).sum()) for kind in counts]
                    counts.loc["host"] += list(
                        map(len, (results.trunk_steps, results.turns, results.transitions))
                    )
                    continue
                hub = events[kinds == "stride"]
                for time_s, length_m in results.strides[["heel_strike_s", "length_m"]].to_numpy():
                    told_m = (
                        hub["length_mm"]
                        .astype(float)
                        .iloc[np.abs(hub["time_ms"] / 1000 - time_s).argmin()]
                        / 1000
                    )
                    errors_cm.append(100 * abs(told_m - length_m))
                    disagreed += np.isnan(told_m) != np.isnan(length_m)
        if errors_cm:
            print(
                f"{group}: {np.nanmean(errors_cm):.2f} cm in {len(errors_cm)} strides; "
                f"{disagreed} withheld by one alone"
            )
        else:
            print(group, counts.to_dict("index"))


def _printed(image: Path, site: str, heaps_kib: list[int]) -> list[tuple[int, str]]:
    """What the timed program says in each of these heaps, until it fails."""
    pico = Pico(image, Feed.of_walker(Walker((Walk(400),)), site, "LSM6DSOX", 0, 1))

    async def job() -> list[tuple[int, str]]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "timed.py").write_text(_TIMED.format(site=site))
            await copy_to(pico, Path(folder, "timed.py"))
        pico.sensor.walk()
        said = []
        for heap_kib in heaps_kib:
            pico.reset(1024 * heap_kib)
            await asyncio.sleep(16)
            said.append((heap_kib, pico.console.decode(errors="replace").strip().splitlines()[0]))
            if "CPU" not in said[-1][1]:
                break
        return said

    return pico.run(job)


def cost(image: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        built = build_library(Target("armv6m"), Path(folder))
        print(f"Flash: {sum(Path(folder, p).stat().st_size for p in built) / 1024:.0f} KiB")
    for site in ("left_foot", "lower_back"):
        print(site, _printed(image, site, [160, 72, 68, 64, 60, 56, 52, 48]), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["agreement", "cost"])
    parser.add_argument("path", type=Path)
    parser.add_argument("groups", nargs="*", default=["mocap", "treadmill"])
    given = parser.parse_args()
    agreement(given.path, given.groups) if given.what == "agreement" else cost(given.path)
