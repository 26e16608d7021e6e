"""Put a hub together from its settings, and run it."""

import binascii
import gc
import sys

import machine
import micropython

from . import settings as stored
from . import ticks, watchdog
from .compat import Port, const
from .detector.config import Config
from .detector.pipeline import Detector
from .imu.bus import identify, open_bus
from .imu.chip import BLOCK
from .link.outbox import Outbox
from .link.serial import SerialLink
from .link.session import Hub
from .sampler import Sampler

OUTBOX_BYTES = const(24_000)  # five minutes at 130 steps a minute
_LATE_BYTES = const(300)
SLEEP_MS = const(50)
_FAULT = "Footfall cannot start: "


def check() -> None:
    """Print why the hub could not start, if it could not."""
    for link in (_try_to_build() or (None, []))[1]:
        link.stop()


def _try_to_build() -> "tuple[Sampler, list[Port]] | None":
    try:
        return _build()
    except (ImportError, OSError, ValueError) as error:
        print(_FAULT + str(error))
        return None


def run() -> None:
    """Run until someone breaks in on the console."""
    built = _try_to_build()
    if not built:
        return
    sampler, links = built
    gc.collect()
    dog = watchdog.take_over()
    micropython.kbd_intr(-1)  # the serial link decides what counts as breaking in
    try:
        while True:
            sampler.poll()
            for link in links:
                link.poll()
            dog.feed()
            ticks.sleep(SLEEP_MS)
    except KeyboardInterrupt:
        # After any other exception the watchdog goes unfed, and restarts the hub.
        watchdog.feed_in_background()
        for link in links:
            link.stop()
    finally:
        micropython.kbd_intr(3)


def _build() -> "tuple[Sampler, list[Port]]":
    gc.collect()
    outbox = Outbox(OUTBOX_BYTES)  # first, while the heap still has that much in one piece
    outbox.late_bytes = _LATE_BYTES
    settings = stored.load()
    chip = identify(open_bus(settings["i2c"]), settings["rate_hz"])
    detection = {
        "site": settings["site"],
        "rate_mhz": settings["measured_rate_mhz"] or chip.rate_mhz,
        "gyro_udps": chip.gyro_udps,
        "acc_ug": chip.acc_ug if settings["accelerometer"] else 0,
    }
    for name in ("gyro_limit", "acc_limit", "sagittal", "published_turns"):
        detection[name] = settings[name]
    detector = Detector(Config(block=BLOCK, **detection), outbox)
    sampler = Sampler(chip, settings["i2c"], detection["rate_mhz"], detector, outbox)
    about = {"name": settings["name"], "board": settings["board"], "chip": chip.name}
    hub = Hub(outbox, sampler, dict(about, detector=detection))

    links: list[Port] = [SerialLink(hub, sys.stdin.buffer, sys.stdout.buffer, True)]
    if settings["uart"]:
        number, tx, rx, baud = settings["uart"]
        pins = {"tx": machine.Pin(tx), "rx": machine.Pin(rx)}
        uart = machine.UART(number, baudrate=baud, txbuf=1024, **pins)  # room for one burst
        links.append(SerialLink(hub, uart, uart, False))
    if settings["key"]:
        from .link.ble import BleLink

        links.append(BleLink(hub, settings["name"], binascii.unhexlify(settings["key"])))
    return sampler, links
