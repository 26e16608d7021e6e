"""`footfall doctor`."""

from __future__ import annotations

import platform
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING

from footfall.errors import InputError

from .terminal import say

if TYPE_CHECKING:
    from footfall.deploy.doctor import Check

ABOUT = "check a hub on its cable, and say what to do about each fault"


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = "Lay the board still. It restarts, and keeps any walk that it holds."
    parser.add_argument("port", metavar="PORT", help="such as /dev/ttyACM0 or COM3")
    parser.add_argument(
        "--home", action="store_true", help="check its sleep instead: five minutes, with your help"
    )


def run(given: Namespace) -> int:
    from footfall.deploy.doctor import examine
    from footfall.deploy.install import restart
    from footfall.deploy.remote import probe

    version = import_module("footfall.version").version()
    say(f"Footfall {version}, Python {platform.python_version()}, {platform.platform()}")
    if given.home:
        return int(any(check.advice for check in show_checks(_check_sleep(given.port))))
    checks = show_checks(examine(given.port, probe(given.port), quick=False))
    if any(check.name == "start-up" and not check.fatal for check in checks):
        restart(given.port)
    return int(any(check.advice for check in checks))


def _check_sleep(port: str) -> list[Check]:
    import asyncio

    from footfall.bridge.link import Link
    from footfall.bridge.over_serial import is_serial
    from footfall.deploy.sleep_check import check_sleep

    async def guide(step: str, seconds: float) -> None:
        say(f"{step} ({seconds} s)")
        await asyncio.sleep(seconds)

    if not is_serial(port):
        raise InputError(f"{port} is no serial port: the check begins and ends on the cable")
    return asyncio.run(check_sleep(Link(port), guide))


def show_checks(checks: Iterable[Check]) -> list[Check]:
    """As plain lines, which paste well into a bug report."""
    shown = []
    for check in checks:
        verdict = "FAIL" if check.fatal else "warn" if check.advice else "ok"
        first, *more = check.found.splitlines() or [""]
        say(f"{verdict:5} {check.name:12} {first}")
        for line in more:
            say(f"{'':18} {line}")
        if check.advice:
            say(f"{'':18} {check.advice}.")
        shown.append(check)
    return shown
