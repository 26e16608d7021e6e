"""A hub's settings: footfall.json, which `footfall deploy` writes. See docs/settings.md."""

import json

from .boards import board_row
from .compat import Port, const

FILE = "footfall.json"
FORMAT = const(3)  # which only adds to 1 and 2

_DEFAULTS = {
    "rate_hz": 100,
    "measured_rate_mhz": None,
    "uart": None,
    "key": None,
    "sagittal": False,
    "published_turns": False,
    "accelerometer": True,
    "gyro_limit": 32_700,
    "acc_limit": 32_700,
    "calibration": None,
    "raw": False,
    "home": False,
    "app": False,
    "cue_pin": None,
    "pulse_pin": None,
    "trigger_pin": None,
}


def load() -> "dict[str, Port]":
    # FAT deletes a file before it renames another over it, so a cut may leave only the new one.
    for name in (FILE, FILE + ".new"):
        try:
            with open(name) as file:
                stored = json.load(file)
        except (OSError, ValueError):
            continue
        return complete(stored)
    raise ValueError(FILE + " is missing or damaged: run footfall deploy")


def complete(stored: "dict[str, Port]") -> "dict[str, Port]":
    """With the board's row and the defaults wherever the stored settings are silent."""
    if stored.get("format") not in (1, 2, FORMAT):
        raise ValueError(FILE + " has a format that this firmware does not know: deploy again")
    for name in ("name", "site", "board"):
        if name not in stored:
            raise ValueError(FILE + " lacks its " + name)
    settings = board_row(stored["board"])
    settings.update(_DEFAULTS)
    if settings["button_pin"] in [stored.get(use + "_pin") for use in ("trigger", "pulse", "cue")]:
        settings["button_pin"] = None
    for name, value in stored.items():
        if value is not None:
            settings[name] = value
    if not settings["i2c"]:
        raise ValueError("this board needs its I2C pins: deploy with --scl and --sda")
    if settings["uart"] and settings["uart"][0] == settings["radio_uart"]:
        raise ValueError("that UART is the radio's on this board: choose another")
    return settings
