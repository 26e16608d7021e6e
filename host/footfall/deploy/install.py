"""Copy the firmware to a board, give it settings and a key, and see that it works.

A deploy may be cut short anywhere. So main.py is removed first and written last, and boot.py and
the settings are only ever replaced whole. The next deploy then finds a board that waits at its
REPL.
"""

import asyncio
import json
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from footfall.bridge.channel import Interrupted
from footfall.bridge.greeting import greet
from footfall.bridge.keys import load_keys, store_key
from footfall.bridge.over_serial import serial_channel
from footfall.errors import LinkError
from footfall.version import version
from footfall_edge import settings as hub_settings
from footfall_edge.boards import board_row
from footfall_edge.link import log

from . import apps
from .build import Target, build, check_version, chip_files, compiled, entry_point
from .doctor import Check, examine
from .flashing import NeedsFlashing
from .remote import mpremote, probe, replacing

_ANSWER_S = 60  # a reset board's USB port takes a while to come back
_RELEASE_S = 1.6  # after this much silence a hub lets mpremote in again
_KEEP_STRANGERS = """
import os
here = os.listdir()
for script in ('main.py', 'boot.py'):
    if script in here:
        with open(script) as file:
            ours = file.read(10) == '# Footfall'
        kept = script + '.bak'
        while kept in here:
            kept += '.bak'
        if not ours:
            os.rename(script, kept)
            print('The board had its own', script + ': it is now', kept)
        elif script == 'main.py':
            os.remove(script)
"""
# A .py left by mip would hide the new .mpy.
_MAKE_ROOM = """
def remove(path):
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + '/' + name)
        os.rmdir(path)
    else:
        os.remove(path)
if 'footfall_edge' in here:
    remove('footfall_edge')
if 'lib' not in here:
    os.mkdir('lib')
elif 'footfall_edge' in os.listdir('lib'):
    remove('lib/footfall_edge')
"""


def install(
    port: str,
    settings: dict[str, Any],
    key_bytes: int,
    tell: Callable[[str], None],
    discard_log: bool = False,
    app: Path | None = None,
) -> tuple[dict[str, Any], list[Check]]:
    """Deploy, and return the hub's own description and the quick checks.

    With no key, the hub has no Bluetooth.
    """
    load_keys()  # a damaged key file must stop this before the board is touched
    board = probe(port)
    if board.platform != board_row(settings["board"])["platform"]:
        raise NeedsFlashing(
            f"the board on {port} is {board.platform}, which a {settings['board']} is not: "
            "check --board"
        )
    if board.interpreter != "micropython":
        raise LinkError("this simulated board runs on CPython: install footfall[micropython]")
    check_version(board.platform, board.version)
    target = Target.of(board.mpy)
    own, settings = {}, settings | {"firmware": version()}
    if app:
        own[f"{apps.MODULE}.mpy"] = compiled(apps.source_of(app), f"{apps.MODULE}.py", target)
        settings = settings | {"app": True}
    settings = settings | {"name": settings["name"] or f"{settings['site']}-{board.identity[-4:]}"}
    if key_bytes:
        settings["key"] = secrets.token_hex(key_bytes)
    if board.log_bytes and not discard_log:
        tell(
            f"Keeping the hub's log of {board.log_bytes:,} bytes, which nobody has collected. "
            "Fetch it with footfall collect, or deploy with --discard-log."
        )
    if isinstance(board.settings, dict) and board.settings.get("calibration"):
        settings["calibration"] = board.settings["calibration"]
        tell(
            "Keeping the hub's calibration. If its chip was changed, run footfall calibrate again."
        )
    unwanted = ["footfall.fault", f"{apps.MODULE}.mpy", *[log.FILE] * discard_log]
    _copy(port, target, settings, own, unwanted, tell)
    if key_bytes:
        store_key(settings["name"], bytes.fromhex(settings["key"]))
    checks = list(examine(port, replace(board, settings=settings), quick=True))
    for check in checks:
        if check.fatal:
            raise LinkError(f"the firmware was copied, but: {check.found}. {check.advice}")
    return restart(port), checks


def restart(port: str) -> dict[str, Any]:
    """Reset a hub, and return what it says of itself once it runs."""
    mpremote(port, "reset")
    return asyncio.run(_check(port))


def _copy(
    port: str,
    target: Target,
    settings: dict[str, Any],
    own: dict[str, bytes],
    unwanted: list[str],
    tell: Callable[[str], None],
) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        built = build(target, folder)
        (folder / hub_settings.FILE).write_text(json.dumps(settings))
        for script in ("boot.py", "main.py"):
            shutil.copy(entry_point(script), folder)
        extras = []
        for name, data in (chip_files(board_row(settings["board"])["chip"]) | own).items():
            (folder / name).write_bytes(data)
            extras += ["cp", name, f":{name}", "+"]
        make_room = f"{_MAKE_ROOM}for name in {unwanted}:\n    if name in here: os.remove(name)"
        tell(f"Copying {len(built)} modules, built for {target.architecture or 'bytecode'}.")
        said = mpremote(
            port, "exec", _KEEP_STRANGERS, "+", *replacing("boot.py"), "+", "exec", make_room, "+",
            "cp", "-r", "footfall_edge", ":lib/", "+", *extras,
            *replacing(hub_settings.FILE), "+", *replacing("main.py"), cwd=folder,
        )  # fmt: skip
    for line in said.splitlines():
        if line.startswith("The board had"):
            tell(line)


async def _check(port: str) -> dict[str, Any]:
    deadline = time.monotonic() + _ANSWER_S
    while True:
        try:
            async with serial_channel(port, time.time, may_come_back=True) as channel:
                about = await greet(channel, {})
            await asyncio.sleep(_RELEASE_S)
            return about
        except Interrupted as reason:
            if time.monotonic() > deadline:
                raise LinkError(f"the hub does not answer after its reset ({reason})") from reason
            await asyncio.sleep(0.5)
