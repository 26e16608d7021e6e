"""The command line. Each command is a module of `commands`, imported only when it is run."""

import argparse
import atexit
import gc
import math
import os
import sys
from collections.abc import Iterable
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from typing import Any

from footfall_edge.detector.config import SITES
from footfall_edge.settings import BOARDS

from . import options as groups
from .errors import FootfallError
from .options import Options, flag
from .text import printable

_INPUTS = f"SITE is one of {', '.join(SITES)}. Give a site twice for a file for each sensor."
_HUB_OPTIONS = ("displacement", "turn_method")


def main(arguments: list[str] | None = None) -> int:
    atexit.register(gc.freeze)  # spares a last collection over all that numba and pandas loaded
    parser = _parser()
    given, extra = parser.parse_known_args(arguments)
    if extra and (not hasattr(given, "inputs") or any(word.startswith("-") for word in extra)):
        parser.error(printable(f"unrecognized arguments: {' '.join(extra)}"))
    if extra:  # inputs on both sides of an option
        given.inputs += extra
    try:
        return import_module(f".commands.{given.command}", __package__).run(given) or 0
    except FootfallError as error:
        print(f"footfall: {printable(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("footfall: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print("footfall", import_module("importlib.metadata").version("footfall"))
        parser.exit()


def _positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def _speed(text: str) -> float:
    return math.inf if text == "max" else _positive(text)


def _add_options(parser: argparse.ArgumentParser, only: Iterable[str] | None = None) -> None:
    """`only` names groups, or single options."""
    made = {}
    for option in fields(Options):
        about, group, kind = (option.metadata[key] for key in ("about", "group", "kind"))
        if only is not None and not {group, option.name} & set(only):
            continue
        if group not in made:
            made[group] = parser.add_argument_group(group)
        how: dict[str, Any] = {"type": kind, "choices": option.metadata["choices"] or None}
        if kind is bool:
            how = {"action": "store_true"}
        elif kind is dict:
            how = {"action": "append", "metavar": "WHAT=NAME"}
        elif kind is float:
            how["metavar"] = "N"
        about += f" (default: {option.default})" if option.default else ""
        made[group].add_argument(
            flag(option.name), dest=option.name, default=None, help=about, **how
        )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="footfall", description="Gait analysis that runs on the wearable itself."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, about: str, more: str = "") -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=about,
            description=f"{about[0].upper()}{about[1:]}. {more}",
            allow_abbrev=False,
        )

    demo = command("demo", "walk a known route through three simulated hubs")
    demo.add_argument(
        "--out",
        type=Path,
        default=Path("results/demo"),
        metavar="DIR",
        help="default: results/demo",
    )

    analyze = command(
        "analyze",
        "turn recordings or a capture into tables and a report",
        f"{_INPUTS} There are also head_pose=FILE and markers=FILE.",
    )
    analyze.add_argument("inputs", nargs="+", metavar="SITE=FILE|CAPTURE.db")
    analyze.add_argument("--out", type=Path, required=True, metavar="DIR")
    analyze.add_argument("--no-report", action="store_true", help="leave out report.html")
    _add_options(analyze)

    inspect = command("inspect", "show how a file is understood")
    inspect.add_argument(
        "inputs", nargs="+", metavar="FILE", help="several, if each has one sensor"
    )
    _add_options(inspect, [groups.READING, "magnetometer"])

    plot = command("plot", "draw a stretch of an IMU's signal with the detected events", _INPUTS)
    plot.add_argument("inputs", nargs="+", metavar="SITE=FILE")
    plot.add_argument(
        "--out",
        type=Path,
        default=Path("plot.png"),
        metavar="FILE",
        help=".png, .svg or .pdf (default: plot.png)",
    )
    plot.add_argument(
        "--start", type=float, metavar="S", help="default: just before the first event"
    )
    plot.add_argument("--end", type=float, metavar="S", help="default: ten seconds later")
    _add_options(plot, [groups.READING])

    compare = command("compare", "set strides against a reference table")
    compare.add_argument(
        "results", type=Path, metavar="RESULTS", help="a folder of results, or its strides.csv"
    )
    compare.add_argument(
        "reference",
        type=Path,
        metavar="REFERENCE",
        help="with site, heel_strike_s, and any other columns of strides.csv",
    )
    compare.add_argument("--out", type=Path, metavar="DIR", help="default: RESULTS/comparison")
    compare.add_argument(
        "--tolerance",
        type=_positive,
        default=0.25,
        metavar="S",
        help="between heel strikes that match (default: 0.25)",
    )
    compare.add_argument(
        "--offset", type=float, default=0.0, metavar="S", help="added to the reference's times"
    )

    batch = command("batch", "analyse a study's recordings in parallel, into one table")
    batch.add_argument(
        "manifest",
        type=Path,
        metavar="MANIFEST",
        help="a table with id, and a column for each site or capture",
    )
    batch.add_argument("--out", type=Path, required=True, metavar="DIR")
    batch.add_argument("--jobs", type=int, metavar="N", help="default: one for each core")
    batch.add_argument("--no-report", action="store_true", help="leave out each report.html")
    _add_options(batch)

    simulate = command(
        "simulate",
        "play recordings or the walker through simulated hubs",
        f"{_INPUTS} A site with no file gets the walker.",
    )
    simulate.add_argument(
        "inputs", nargs="*", metavar="SITE[=FILE]", help="default: both feet and the lower back"
    )
    simulate.add_argument("--link", choices=["ble", "serial"], default="ble", help="default: ble")
    simulate.add_argument(
        "--record", type=Path, metavar="CAPTURE.db", help="run the bridge too, and stop at the end"
    )
    simulate.add_argument("--faults", choices=["none", "harsh"], default="none")
    simulate.add_argument("--seed", type=int, default=0, metavar="N")
    simulate.add_argument(
        "--speed", type=_speed, metavar="N|max", help="default: max with --record, otherwise 1"
    )
    simulate.add_argument("--chip", choices=["LSM6DSOX", "MPU6050", "MPU6886"], default="LSM6DSOX")
    _add_options(simulate, [groups.READING, *_HUB_OPTIONS])

    deploy = command("deploy", "put the firmware on a board that runs MicroPython")
    deploy.add_argument("--port", required=True, help="such as /dev/ttyACM0 or COM3")
    deploy.add_argument("--board", required=True, choices=list(BOARDS))
    deploy.add_argument("--site", required=True, choices=SITES)
    deploy.add_argument(
        "--name", help="to advertise (default: the site, and the end of the board's id)"
    )
    deploy.add_argument(
        "--sample-rate",
        type=int,
        default=100,
        metavar="HZ",
        help="the chip's nearest is used (default: 100)",
    )
    deploy.add_argument("--scl", type=int, metavar="PIN", help="for pico-w and esp32")
    deploy.add_argument("--sda", type=int, metavar="PIN")
    deploy.add_argument(
        "--uart",
        type=int,
        nargs=3,
        metavar=("N", "TX", "RX"),
        help="also serve this UART, at 115200 baud",
    )
    deploy.add_argument("--no-bluetooth", action="store_true")
    _add_options(deploy, _HUB_OPTIONS)

    scan = command("scan", "list the hubs in range, and the serial ports")
    scan.add_argument("--seconds", type=_positive, default=4.0, metavar="S")

    record = command("record", "record hubs to a capture, until Ctrl-C")
    record.add_argument(
        "inputs", nargs="+", metavar="HUB", help="a Bluetooth name or address, or a serial port"
    )
    record.add_argument(
        "--out", type=Path, required=True, metavar="CAPTURE.db", help="resumed, if it exists"
    )
    record.add_argument("--duration", type=_positive, metavar="S", help="stop after this long")
    return parser
