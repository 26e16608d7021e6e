"""How much faster a long foot recording is replayed than at an earlier commit.

python benchmarks/against_commit.py [COMMIT] [--hours 10]

The two take turns, and each one's best run counts. Their packets are compared too.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from throughput import write_walk

_ROOT = Path(__file__).parents[1]
_RUNS = 5
# The command, with a clock around its detector and a digest of what comes out of that.
_COMMAND = """
import hashlib, sys, time
from footfall.cli import main
from footfall_edge.detector.pipeline import Detector
from footfall_edge.link.outbox import Outbox
feed, drain, digest, spent = Detector.feed, Outbox.drain, hashlib.sha256(), []
def timed(*arguments):
    began = time.perf_counter()
    feed(*arguments)
    spent.append(time.perf_counter() - began)
def digested(outbox):
    digest.update(packets := drain(outbox))
    return packets
Detector.feed, Outbox.drain = timed, digested
status = main()
print(sum(spent), digest.hexdigest())
sys.exit(status)
"""


def _run(tree: Path, walk: Path) -> tuple[float, float, str]:
    """The seconds of the whole command and of its detector, and the packets' digest."""
    path = os.pathsep.join(str(tree / part) for part in ("edge", "host"))
    with tempfile.TemporaryDirectory() as out:
        words = ["analyze", f"left_foot={walk}", "--out", out, "--no-report"]
        began = time.perf_counter()
        said = subprocess.check_output(
            [sys.executable, "-c", _COMMAND, *words],
            env=os.environ | {"PYTHONPATH": path},
            text=True,
        )
        detector_s, digest = said.split()[-2:]
        return time.perf_counter() - began, float(detector_s), digest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="HEAD")
    parser.add_argument("--hours", type=float, default=10)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        earlier, walk = Path(folder), Path(folder, "walk.csv")
        archive = subprocess.check_output(["git", "archive", given.commit], cwd=_ROOT)
        subprocess.run(["tar", "x", "-C", folder], input=archive, check=True)
        write_walk(walk, given.hours)
        runs = [(_run(earlier, walk), _run(_ROOT, walk)) for _ in range(_RUNS)]
    for title, part in (("whole command", 0), ("detector", 1)):
        then_s, now_s = (min(float(pair[side][part]) for pair in runs) for side in (0, 1))
        print(
            f"{title}: {then_s:.2f} s then, {now_s:.2f} s now: {then_s / now_s:.2f} times as fast"
        )
    print("the same packets" if runs[0][0][2] == runs[0][1][2] else "the packets differ")


if __name__ == "__main__":
    main()
