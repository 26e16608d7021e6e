"""Check a deployed board, and say what to do about each fault."""

import json
import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from footfall.errors import FootfallError
from footfall_edge import selftest
from footfall_edge.detector.calibrate import calibrate, calibration_state
from footfall_edge.detector.config import Config
from footfall_edge.link import messages

from .build import Target, check_version
from .remote import Board, mpremote

_FAULT = "Footfall cannot start: "
_SPARE_BYTES = 1500  # for the garbage that the links make between collections
_RATE_TOLERANCE = 0.06
_GRAVITY_TOLERANCE = 0.02
_HALF_GRAVITY = (0.4, 0.6)
_QUIET = {"gyro": 1.0, "accelerometer": 0.03}  # deg/s and g: ten times a cheap chip's noise
_MOST_BIAS_DEG_S = 25
REPORT = "Please report this, with all that is printed here"


@dataclass(frozen=True)
class Check:
    name: str
    found: str
    advice: str = ""  # empty if all is well
    fatal: bool = False  # the hub would give nothing, or wrong figures


def examine(port: str, board: Board, quick: bool) -> Iterator[Check]:
    """The board is left at its REPL."""
    yield _version(board)
    if not board.settings:
        yield Check("firmware", "not deployed", "Run footfall deploy", True)
        return
    said = _run(port, f"report_hub({500 if quick else 3000})")
    if isinstance(said, str):
        yield Check("start-up", said, "Put that right, and run footfall deploy again", True)
        return
    yield Check(
        "start-up", f"{said['name']}, with its {said['chip']} at {said['detector']['site']}"
    )
    if said.get("fault"):
        advice = f"It will fail again. {REPORT}. A deploy clears the record of it"
        yield Check("last fault", said["fault"].strip(), advice, True)
    if said.get("log_bytes"):
        yield Check("log", f"{said['log_bytes']:,} bytes, which footfall collect fetches")
    if board.heap_bytes:
        short = said["heap_free"] < _SPARE_BYTES
        found = f"{said['heap_free']:,} of {board.heap_bytes:,} bytes free"
        yield Check("heap", found, "Deploy with fewer extras, or use a larger board" * short)
    yield from _sensor(said["samples"], said["detector"], quick)
    yield _kernels(port, said["detector"]["site"])
    if not board.settings.get("key"):
        yield Check("radio", "not used")
    elif fault := said.get("radio_fault"):
        advice = "Only the cable will work. Flash a MicroPython with Bluetooth, for this very board"
        yield Check("radio", f"does not start ({fault})", advice)
    else:
        is_sealed = len(board.settings["key"]) == 2 * messages.SEALING_KEY_BYTES
        link = "sealed" if is_sealed else "open"
        yield Check(
            "radio", f"starts, for a link that is {link}; footfall scan shows if it is heard"
        )


def _run(port: str, call: str) -> Any:
    """What the call printed as JSON, or else the reason that it gave or failed with."""
    try:
        said = mpremote(port, "exec", f"from footfall_edge import selftest; selftest.{call}")
        if _FAULT in said:
            return said.partition(_FAULT)[2].strip()
        return json.loads(said.splitlines()[-1])
    except (FootfallError, ValueError, IndexError) as error:
        old = "ImportError" in str(error)
        return "its firmware is missing or older than this Footfall" if old else str(error)


def _version(board: Board) -> Check:
    found = f"{'.'.join(map(str, board.version))} on {board.platform}"
    if board.interpreter != "micropython":
        return Check("MicroPython", f"none: this is the simulator, on CPython {found}")
    try:
        check_version(board.platform, board.version)
        architecture = Target.of(board.mpy).architecture
    except FootfallError as error:
        return Check("MicroPython", found, str(error), True)
    slow = "It has no viper, so the kernels run many times slower. Flash a stock build"
    return Check("MicroPython", f"{found}, {architecture or 'bytecode'}", slow * (not architecture))


def _kernels(port: str, site: str) -> Check:
    answer, right = _run(port, f"report_kernels('{site}')"), selftest.known_answer(site)
    if answer == right:
        return Check("kernels", "give the known packets")
    return Check("kernels", f"gave {answer}, not {right}", f"Do not use this hub. {REPORT}", True)


def _sensor(samples: dict[str, Any], detector: dict[str, Any], quick: bool) -> Iterator[Check]:
    count, stated_hz = samples["count"], detector["rate_mhz"] / 1000
    if count < 2:
        yield Check("rate", "the chip gives no samples", "Check its wires and its power", True)
        return
    rate_hz = 1000 * count / samples["ms"]
    off = abs(rate_hz / stated_hz - 1) > _RATE_TOLERANCE + 3 / count
    advice = f"The chip is faulty, or is a copy of another. {REPORT}"
    yield Check("rate", f"{rate_hz:.1f} Hz, for {stated_hz:g}", advice * off, off and not quick)

    changes = [total / count for total in samples["sums"]]
    variances = [s / count - c * c for s, c in zip(samples["squares"], changes, strict=True)]
    means = [first + change for first, change in zip(samples["first"], changes, strict=True)]
    deg_s, g = detector["gyro_udps"] / 1e6, (detector["acc_ug"] or 488) / 1e6
    noise = [
        size * math.sqrt(max(0, sum(variances[at : at + 3]) / 3))
        for size, at in ((deg_s, 0), (g, 3))
    ]
    if _HALF_GRAVITY[0] < g * math.hypot(*means[3:]) < _HALF_GRAVITY[1]:
        advice = (
            "The chip reads half of what it should. An LSM6DSO32, which names itself as an "
            "LSM6DSOX does, is like that. Use one of the chips that Footfall has a driver for"
        )
        yield Check("gravity", f"{g * math.hypot(*means[3:]):.3f} g", advice, True)
        return
    found = f"{noise[0]:.2f} deg/s and {1000 * noise[1]:.1f} mg"
    if not any(samples["squares"][:3]) or not any(samples["squares"][3:]):
        yield Check(
            "noise", found, "A sensor is stuck. Switch off and on, or change the chip", True
        )
    elif any(level > quiet for level, quiet in zip(noise, _QUIET.values(), strict=True)):
        yield Check("noise", found, "Lay the board still, and run footfall doctor")
    else:
        yield Check("noise", found)
        yield from _at_rest(_calibrated(means, detector.get("calibration")), deg_s, g)


def _calibrated(means: list[float], calibration: list[int] | None) -> list[float]:
    """As the hub's own kernel corrects them."""
    sample = array("i", [*map(round, means), 0])
    if calibration:
        calibrate(calibration_state(Config("head", 100_000, calibration=calibration)), sample, 1)
    return list(sample[:6])


def _at_rest(means: list[float], deg_s: float, g: float) -> Iterator[Check]:
    gravity, bias = g * math.hypot(*means[3:]), deg_s * math.hypot(*means[:3])
    advice = "Run footfall calibrate --port PORT, or lengths may be centimetres out"
    yield Check("gravity", f"{gravity:.3f} g", advice * (abs(gravity - 1) > _GRAVITY_TOLERANCE))
    yield Check("gyro bias", f"{bias:.1f} deg/s", advice * (bias > _MOST_BIAS_DEG_S))
