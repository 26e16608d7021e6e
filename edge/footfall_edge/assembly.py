"""Put a hub together from its settings. It loads only the code of what it is set to use."""

import sys

import machine

from . import heap
from .compat import Port, const
from .imu.chip import BLOCK

# A client that does not fetch the log has the outbox alone.
_OUTBOX_BYTES = const(26_000)  # five minutes at 130 steps a minute
_LEAST_OUTBOX_BYTES = const(5000)
_ROOMY_BYTES = const(140_000)  # of free heap, for the larger one
_LATE_BYTES = const(300)
_CUE_SLEEP_MS = const(15)  # a contact waits in the FIFO for half of this


def assemble(reset_cause: str) -> Port:
    settings = _load_settings()
    # Older versions of MicroPython compile the kernels wrongly, and damage the heap when the radio
    # stops.
    if sys.platform == "esp32" and (1, 0, 0) < sys.implementation.version[:3] < (1, 26, 1):
        raise ValueError("an ESP32 needs MicroPython 1.26.1 or later")
    if settings["hold_pin"] is not None:  # held through sleep, and through a restart
        machine.Pin(settings["hold_pin"], machine.Pin.OUT, value=1, hold=True)
    # The outbox is allocated early, while the heap still has that much room in one piece.
    ring = bytearray(_OUTBOX_BYTES if heap.free_bytes() > _ROOMY_BYTES else _LEAST_OUTBOX_BYTES)
    about = {"name": settings["name"], "board": settings["board"], "reset": reset_cause}
    about["home"], about["rests"] = settings["home"], _rests_between_visits(settings)
    for name in ("simulated", "firmware"):
        if name in settings:
            about[name] = settings[name]
    radio = _start_radio(about) if settings["key"] else None

    from .hub import Hub
    from .link.outbox import Outbox
    from .sampler import Sampler

    outbox = Outbox(ring)
    outbox.late_bytes = _LATE_BYTES
    chip, config, detector = _make_detector(settings, about, outbox)
    sampler = Sampler(chip, settings["i2c"], about["detector"]["rate_mhz"], detector, outbox)
    hub = Hub(outbox, sampler, settings["led_pin"], about)
    _add_links(hub, settings, radio)
    _add_peripherals(hub, settings, config)
    hub.parts.extend(hub.links)
    sampler.start()  # last, since a radio takes longer to start than a FIFO lasts
    return hub


def _rests_between_visits(settings: "dict[str, Port]") -> bool:
    """One that drives or reads a pin, or keeps its samples, has work to do with no host near."""
    pins = [settings[use + "_pin"] for use in ("pulse", "cue", "trigger")]
    has_work = settings["home"] or settings["app"] or settings["raw"] or pins != [None] * 3
    return settings["wake_pin"] is not None and not has_work


def _load_settings() -> "dict[str, Port]":
    from .settings import load

    heap.unload("settings")
    heap.unload("boards")
    return load()


def _make_detector(settings: "dict[str, Port]", about: "dict[str, Port]", outbox: Port) -> Port:
    from .detector.config import Config
    from .detector.pipeline import Detector
    from .imu.bus import identify

    chip = identify(settings["i2c"], settings["i2c_hz"], settings["rate_hz"])
    detection = {
        "site": settings["site"],
        "rate_mhz": settings["measured_rate_mhz"] or chip.rate_mhz,
        "gyro_udps": chip.gyro_udps,
        "acc_ug": chip.acc_ug if settings["accelerometer"] else 0,
    }
    for name in ("gyro_limit", "acc_limit", "sagittal", "published_turns"):
        detection[name] = settings[name]
    if settings["calibration"]:
        detection["calibration"] = settings["calibration"]
    about["chip"], about["detector"] = chip.name, detection
    config = Config(block=BLOCK, live=not settings["home"], **detection)
    return chip, config, Detector(config, outbox)


def _start_radio(about: "dict[str, Port]") -> Port:
    """Start the radio before an ESP32's heap grows into the memory that the radio needs.

    If it fails, the hub still runs on its other links.
    """
    try:
        import bluetooth

        radio = bluetooth.BLE()
        radio.active(True)
        return radio
    except (ImportError, OSError) as error:
        about["radio_fault"] = repr(error)
        return None


def _add_peripherals(hub: Port, settings: "dict[str, Port]", config: Port) -> None:
    if settings["battery"] == "m5pm1":
        from .peripherals.m5pm1 import M5Pm1

        hub.power_chip = M5Pm1(hub.sampler.chip, settings["i2c"])
    if settings["pulse_pin"] is not None:
        from .peripherals.pulse import Pulse

        hub.parts.append(Pulse(settings["pulse_pin"], hub.outbox))
        hub.sleep_ms = _CUE_SLEEP_MS
    if settings["cue_pin"] is not None:
        from .peripherals.beat import Beat

        hub.parts.append(Beat(settings["cue_pin"], hub.outbox))
        hub.sleep_ms = _CUE_SLEEP_MS
    if settings["app"]:
        from .app import App

        hub.parts.append(App(hub, config))
        hub.sleep_ms = _CUE_SLEEP_MS
    if settings["home"] or _rests_between_visits(settings):
        from .home import Home

        hub.parts.append(Home(hub, settings))
    for name in ("trigger_pin",) if settings["home"] else ("trigger_pin", "button_pin"):
        if settings[name] is not None:
            from .peripherals.trial_pin import TrialPin

            hub.parts.append(TrialPin(settings[name], name == "button_pin", hub))
    if settings["battery"] is not None:
        from .peripherals.battery import Battery

        hub.parts.append(Battery(hub, settings))
    if settings["raw"]:
        hub.keep_raw()


def _add_links(hub: Port, settings: "dict[str, Port]", radio: Port) -> None:
    from .link.serial import SerialLink

    hub.links.append(SerialLink(hub, sys.stdin.buffer, sys.stdout.buffer, True))
    if settings["uart"]:
        number, tx, rx, baud = settings["uart"]
        pins = {"tx": machine.Pin(tx), "rx": machine.Pin(rx)}
        uart = machine.UART(number, baudrate=baud, txbuf=1024, **pins)  # room for one burst
        hub.links.append(SerialLink(hub, uart, uart, False))
    if radio:
        from .link.ble import BleLink

        hub.links.append(BleLink(hub, radio, settings))
