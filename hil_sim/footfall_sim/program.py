"""Run a program that has its own loop, on a simulated board with an IMU on I2C."""

import asyncio
import os
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from footfall.deploy import apps
from footfall.deploy.build import Target, build_library
from footfall.errors import FootfallError

from .pico.board import Pico
from .session.bench import Bench, PinChange
from .session.setup import Played, Setup

_LAST_EVENTS_S = 1.0


@dataclass(frozen=True)
class Ran:
    """What a program `printed`, and what its `pins` did."""

    printed: str
    pins: list[PinChange]


def run_program(
    program: str | os.PathLike[str],
    site: str,
    source: Played,
    *,
    chip: str = "LSM6DSOX",
    firmware: str | os.PathLike[str] | None = None,
) -> Ran:
    """Run the file as a board's main.py, until `source` has been played to its IMU.

    The IMU is on I2C 0, with SCL on pin 5 and SDA on pin 4. With `firmware`, a MicroPython .uf2,
    the board is the emulated Pico, whose pins are not watched.
    """
    setup = Setup({site: source}, chip=chip, outlasting=True)
    if firmware:
        return _on_the_pico(Path(program), setup, Path(firmware))
    setup.settings = {site: {"program": program, "board": "pico-w"}}

    async def play(bench: Bench) -> bytes:
        await asyncio.sleep(bench.end_s + _LAST_EVENTS_S)
        return bytes(bench.hubs[site].console)

    return Ran(_text(setup.run(play)), setup.pins)


def _text(console: bytes) -> str:
    return console.decode(errors="replace").replace("\r\n", "\n")


async def copy_to(pico: Pico, program: Path) -> None:
    """With the detector, compiled. The board is then reset, and runs it."""
    with tempfile.TemporaryDirectory(prefix="footfall-") as folder:
        build_library(Target("armv6m"), Path(folder, "lib"))
        shutil.copy(program, Path(folder, "main.py"))
        await asyncio.sleep(2)  # for its USB
        copy = ["cp", "-r", "lib", ":", "+", "cp", "main.py", ":"]
        command = [sys.executable, "-m", "mpremote", "connect", pico.cable.address, *copy]
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(*command, cwd=folder, stdout=pipe)
        said = (await process.communicate())[0]
    if process.returncode:
        raise FootfallError(f"the program could not be copied to the Pico: {_text(said)}")
    pico.reset()


def _on_the_pico(program: Path, setup: Setup, firmware: Path) -> Ran:
    ((site, source),) = setup.sources.items()
    apps.read_source(program)
    pico = Pico(firmware, setup.feed(site, source))

    async def play() -> bytes:
        await copy_to(pico, program)
        await asyncio.sleep(2)
        pico.sensor.walk()
        while not pico.sensor.has_walked:
            await asyncio.sleep(0.5)
        await asyncio.sleep(_LAST_EVENTS_S)
        return bytes(pico.console)

    return Ran(_text(pico.run(play)), [])
