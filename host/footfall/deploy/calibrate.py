"""Calibrate a hub on its cable, from the raw samples that it streams."""

import asyncio
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from footfall.analysis import calibration
from footfall.analysis.calibration import FEWEST_POSES, Fit
from footfall.bridge.recorder import Recorder, links_to
from footfall.capture.database import Capture
from footfall.errors import InputError, LinkError
from footfall.signals.export import uncorrected
from footfall_edge.detector.config import Config

from .install import restart
from .remote import probe, write_settings

_LOOK_S = 1.0
_PATIENCE_S = 90  # for the next pose
_RELEASE_S = 2.0  # after this much silence a hub lets mpremote in again
Tell = Callable[[str], None]


def calibrate_hub(port: str, tell: Tell) -> Fit:
    """The hub restarts with the result in its settings."""
    with tempfile.TemporaryDirectory(prefix="footfall-") as folder:
        capture = Path(folder, "poses.db")
        found, config = asyncio.run(
            guide(Recorder(links_to([port]), capture, raw=True), capture, tell)
        )
    time.sleep(_RELEASE_S)
    settings = probe(port).settings or {}
    words = found.calibration.for_hub(config.gyro_udps, config.acc_ug)
    write_settings(port, settings | {"calibration": words})
    restart(port)
    return found


async def guide(recorder: Recorder, capture: Path, tell: Tell) -> tuple[Fit, Config]:
    began_s, had_walked = time.time(), False
    try:
        async with recorder.running() as events:
            posing = asyncio.create_task(_follow_poses(recorder, capture, tell))
            try:
                while not posing.done():
                    with suppress(TimeoutError):
                        async with asyncio.timeout(_LOOK_S):
                            event = await anext(events)
                            had_walked |= (
                                event.kind in ("stride", "step") and event.time_s < began_s
                            )
                return posing.result()
            finally:
                posing.cancel()
    finally:
        if had_walked:  # the hub has handed it over, and no longer has it
            kept = shutil.copy(capture, f"before-calibration-{began_s:.0f}.db")
            tell(f"The hub still held some walking, which is now in {kept}.")


async def _follow_poses(recorder: Recorder, path: Path, tell: Tell) -> tuple[Fit, Config]:
    (health,), loop = recorder.health.values(), asyncio.get_running_loop()
    tell(
        "Rest the hub on one side, or hold it still against the table, until you are told to turn."
    )
    counted, deadline = 0, loop.time() + _PATIENCE_S
    while loop.time() < deadline:
        await asyncio.sleep(_LOOK_S)
        if "raw samples" in health.detail:
            raise LinkError(f"{health.name} cannot be calibrated: {health.detail}")
        with closing(Capture(path)) as capture:
            boots = capture.boots()
            parts = list(uncorrected(capture, boots[-1])) if boots else []
        if not parts:
            continue
        config, (numbers, motion) = boots[-1].config, map(np.concatenate, zip(*parts, strict=True))
        rate_hz = config.rate_mhz / 1000
        poses = calibration.find_poses(motion, rate_hz)
        # The pose that is being held counts once it has lasted a while.
        poses = [pose for pose in poses if pose[1] < len(motion) or pose[1] - pose[0] > rate_hz]
        if (count := calibration.count_distinct(motion, poses)) <= counted:
            continue
        counted, deadline = count, loop.time() + _PATIENCE_S
        if count < FEWEST_POSES:
            tell(f"Pose {count} of {FEWEST_POSES} taken. Turn it gently onto another side.")
            continue
        try:
            unbroken = numbers - np.arange(len(numbers))
            return calibration.fit(health.name, motion, rate_hz, unbroken), config
        except InputError as error:
            tell(f"{error}.")
    cause = (
        f"no new pose came in {_PATIENCE_S} s"
        if health.samples
        else health.detail or "no samples came"
    )
    raise LinkError(f"{cause}. The hub's calibration is as it was")
