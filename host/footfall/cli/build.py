"""`footfall build`."""

import shutil
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from footfall.deploy.build import ARCHITECTURES, PACKAGE, Target, build_library
from footfall.errors import InputError

from .terminal import say

ABOUT = "compile the detector alone, for a MicroPython program of your own"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--arch",
        required=True,
        choices=[name or "bytecode" for name in ARCHITECTURES],
        metavar="ARCH",
        help="as mpy-cross names it: armv6m for an RP2040, xtensawin for an ESP32 or an S3, x64 "
        "for the unix port; or bytecode, for a MicroPython with no viper",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")


def run(given: Namespace) -> None:
    package = given.out / PACKAGE.name
    if given.out.is_file() or package.is_file():
        raise InputError(f"{package} cannot be made: a file is in the way")
    if any(path.is_file() and path.suffix != ".mpy" for path in package.rglob("*")):
        raise InputError(f"{package} holds more than an earlier build: choose another --out")
    with tempfile.TemporaryDirectory() as scratch:
        built = build_library(
            Target(None if given.arch == "bytecode" else given.arch), Path(scratch)
        )
        shutil.rmtree(package, ignore_errors=True)
        shutil.copytree(Path(scratch, PACKAGE.name), package)
    size_kib = sum((given.out / path).stat().st_size for path in built) / 1024
    say(f"{package} has {len(built)} modules, of {size_kib:.0f} KiB.")
    say(f"Next: mpremote mkdir :lib + cp -r {package} :lib/")
