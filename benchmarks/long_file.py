"""A week at 100 Hz from the lower back, from CSV to days.csv, beside mobgap.

    python benchmarks/long_file.py [--days 7] [--nonstop] [--mobgap PYTHON]

PYTHON is the interpreter of an environment of its own that has mobgap. A week needs 6 GB of disk.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow
import pyarrow.csv

from footfall_sim import Sensor
from throughput import measure
from week import ZONE, Life

_RATE_HZ = 100
_PEER_ROWS = 24 * 3600 * _RATE_HZ  # mobgap holds a whole recording in memory
_HEADINGS = [f"{s}_{a} ({u})" for s, u in (("acc", "m/s^2"), ("gyr", "deg/s")) for a in "xyz"]


def write_life(path: Path, life: Life) -> int:
    """Return the samples written."""
    schema = pyarrow.schema((name, pyarrow.float64()) for name in ["time (s)", *_HEADINGS])
    sensor, count = Sensor(rate_hz=_RATE_HZ, mounting_deg=(0, 0, 0)), 0
    with pyarrow.csv.CSVWriter(path, schema) as writer:
        for start, motion in life.blocks("lower_back", sensor):
            time_s = (start + np.arange(len(motion))) / _RATE_HZ
            writer.write(pyarrow.table([time_s, *np.roll(motion, 3, 1).round(3).T], schema=schema))
            count += len(motion)
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=7)
    parser.add_argument("--nonstop", action="store_true", help="walk day and night")
    parser.add_argument("--mobgap", type=Path, metavar="PYTHON")
    given = parser.parse_args()
    start = datetime(2026, 3, 25, 7, tzinfo=ZoneInfo(ZONE))
    with tempfile.TemporaryDirectory() as name:
        path, out = Path(name, "back.csv"), Path(name, "out")
        analyze = [sys.executable, "-m", "footfall", "analyze", f"lower_back={path}"]
        analyze += ["--out", str(out)]
        analyze += ["--back-height", "1", "--started-at", start.isoformat(), "--no-report"]
        for days in (0.03, given.days):  # the first fills numba's cache
            rests_s, awake_h = ((0, 10), (0, 24)) if given.nonstop else ((30, 400), (7, 22.5))
            samples = write_life(path, Life(start, days * 86_400, 0, rests_s, awake_h, _RATE_HZ))
            with path.open("ab") as written:
                os.fsync(written)  # or the disk would still be busy with it while Footfall is timed
            seconds, megabytes = measure(*analyze)
        print(f"footfall: {seconds:.1f} s, {samples / seconds:,.0f} samples/s, {megabytes:.0f} MB")
        if given.mobgap:
            peer, rows = [given.mobgap, Path(__file__).with_name("mobgap_peer.py")], _PEER_ROWS
            rows = min(rows // 6 if given.nonstop else rows, samples)
            rate = rows / float(subprocess.check_output([*peer, "time", path, str(rows)]))
            print(f"mobgap, warm: {rate:,.0f} samples/s; ratio {samples / seconds / rate:.1f}")
            subprocess.check_call([*peer, "days", out])


if __name__ == "__main__":
    main()
