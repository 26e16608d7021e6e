"""`footfall deploy`."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from footfall.errors import InputError
from footfall.options import flag
from footfall_edge import settings as hub_settings
from footfall_edge.boards import BOARDS, board_row
from footfall_edge.detector.config import SITES, TRUNK_SITES
from footfall_edge.link import messages

from .arguments import HUB_OPTIONS, add_analysis_options, options_from
from .doctor import show_checks
from .terminal import say

ABOUT = "put the firmware on a board that runs MicroPython"
_PINS = {
    "pulse_pin": "goes high for 40 ms at each contact",
    "cue_pin": "beats at the wearer's cadence, from the onset of a freeze until they walk again",
    "button_pin": "a button to ground, which starts and stops trials, if not the board's own",
    "trigger_pin": "an input that is high during each trial",
    "led_pin": "for footfall blink, if not the board's own LED",
}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--port", required=True, help="such as /dev/ttyACM0 or COM3")
    parser.add_argument("--board", required=True, choices=list(BOARDS))
    parser.add_argument("--site", required=True, choices=SITES)
    parser.add_argument(
        "--name", help="to advertise (default: the site, and the end of the board's id)"
    )
    parser.add_argument(
        "--sample-rate",
        type=int,
        metavar="HZ",
        help="the chip's nearest is used (default: 100; or 50 for a trunk with --home)",
    )
    parser.add_argument("--scl", type=int, metavar="PIN", help="for a board with no IMU built in")
    parser.add_argument("--sda", type=int, metavar="PIN")
    parser.add_argument(
        "--uart",
        type=int,
        nargs=3,
        metavar=("N", "TX", "RX"),
        help="also serve this UART, at 115200 baud",
    )
    parser.add_argument("--no-bluetooth", action="store_true")
    parser.add_argument(
        "--plain-link", action="store_true", help="do not seal Bluetooth, for a client of your own"
    )
    parser.add_argument(
        "--home", action="store_true", help="save power, for days with no host near"
    )
    parser.add_argument(
        "--discard-log",
        action="store_true",
        help="erase what the hub has logged and nobody collected",
    )
    for name, about in _PINS.items():
        parser.add_argument(flag(name), type=int, metavar="PIN", help=about)
    parser.add_argument(
        "--raw", action="store_true", help="keep the last samples from power-on, for record --raw"
    )
    parser.add_argument(
        "--app", type=Path, metavar="FILE.py", help="a module of your own, to be given each event"
    )
    add_analysis_options(parser, HUB_OPTIONS)


def run(given: Namespace) -> None:
    from footfall.deploy import apps
    from footfall.deploy.flashing import NeedsFlashing, flashing_steps
    from footfall.deploy.install import install

    if given.name and not re.fullmatch(
        r"(?!COM\d+$)\w[\w-]{0,25}", given.name, re.ASCII | re.IGNORECASE
    ):
        raise InputError("--name takes up to 26 letters, digits, hyphens and underscores")
    # A trunk's steps are found in bins of 20 ms. Reading twice as many samples only costs power.
    if given.sample_rate is None:
        given.sample_rate = 50 if given.home and given.site in TRUNK_SITES else 100
    if not 50 <= given.sample_rate <= 416:
        raise InputError("--sample-rate must be 50 to 416")
    pins, row = (given.scl, given.sda), board_row(given.board)
    if given.uart and given.uart[0] == row["radio_uart"]:
        raise InputError(
            f"UART {given.uart[0]} is the radio's on the {given.board}: choose another"
        )
    for live in ("raw", "app", "pulse_pin", "cue_pin", "trigger_pin") * given.home:
        if (value := getattr(given, live)) is not None and value is not False:
            raise InputError(f"a hub with --home sleeps, and so has no {flag(live)}")
    if given.cue_pin is not None and given.site in TRUNK_SITES:
        raise InputError("--cue-pin needs a hub on a foot or an ankle, which is where freezes show")
    if given.app:
        apps.source_of(given.app)
    if pins.count(None) == 1 or (None in pins and not row["i2c"]):
        raise InputError(
            f"give both --scl and --sda: the GPIO pins that the IMU has on the {given.board}"
        )
    settings: dict[str, Any] = {
        "format": hub_settings.FORMAT,
        "name": given.name,
        "site": given.site,
    }
    settings |= {"board": given.board, "rate_hz": given.sample_rate}
    settings |= options_from(given).on_hub
    if None not in pins:
        # On an RP2040, each pair of pins belongs to one of the two buses.
        settings["i2c"] = [given.sda // 2 % 2 if row["platform"] == "rp2" else 0, *pins]
    if given.uart:
        settings["uart"] = [*given.uart, 115_200]
    settings |= {name: pin for name in _PINS if (pin := getattr(given, name)) is not None}
    used = [
        *(settings.get("i2c") or row["i2c"] or [])[1:],
        *(given.uart or [])[1:],
    ]
    used += [row[name] for name in ("hold_pin", "battery") if isinstance(row[name], int)]
    used += [settings[name] for name in _PINS if name in settings]
    if len(set(used)) < len(used) or min(used) < 0:
        raise InputError(
            f"each use needs a pin of its own, and these are {', '.join(map(str, used))}"
        )
    settings |= {name: True for name in ("raw", "home") if getattr(given, name)}
    key_bytes = 0 if given.no_bluetooth else 16 if given.plain_link else messages.SEALING_KEY_BYTES
    try:
        about, checks = install(given.port, settings, key_bytes, say, given.discard_log, given.app)
    except NeedsFlashing:
        say(f"To put MicroPython on the {given.board}:", error=True)
        for number, step in enumerate(flashing_steps(given.board), 1):
            say(f"  {number}. {step}", error=True)
        raise
    show_checks(checks)
    rate_hz = about["detector"]["rate_mhz"] / 1000
    say(f"{about['name']} is running: {about['chip']} at {rate_hz:g} Hz, worn at the {given.site}.")
    if row["caution"]:
        say(f"Warning: {row['caution']}.", error=True)
    by_cable = given.no_bluetooth or "radio_fault" in about
    hub = given.port if by_cable else about["name"]
    if given.home:
        say(f"Next: footfall collect {hub} --start --participant ID --out week.db")
    else:
        say(f"Next: footfall record {hub} --out walk.db")
