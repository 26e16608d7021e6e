"""Stand-ins for the `machine`, `time` and `select` modules, and for the console."""

import errno
import io

from . import wire
from .pins import Pins
from .power_chips import Adc, Axp192, M5Pm1, switch_off
from .world import TICKS_MASK, Halt, World

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Time:
    def __init__(self, world: World) -> None:
        self._world = world
        self.sleep_ms = world.sleep

    def sleep(self, seconds: float) -> None:
        self._world.sleep(round(1000 * seconds))

    def sleep_us(self, microseconds: int) -> None:
        self._world.sleep(microseconds // 1000)

    def ticks_add(self, ticks: int, delta: int) -> int:
        return (ticks + delta) & TICKS_MASK

    def ticks_ms(self) -> int:
        return self._world.ticks

    def ticks_diff(self, later: int, earlier: int) -> int:
        ahead = (later - earlier) & TICKS_MASK
        return ahead if ahead <= TICKS_MASK >> 1 else ahead - TICKS_MASK - 1


class Console:
    """USB serial or a UART. The one cable is on whichever was opened last."""

    def __init__(self, world: World) -> None:
        self._world = world
        self.buffer = world.cabled = self
        self._ready = ((self, 1),)

    def readinto(self, into: bytearray) -> int:
        world = self._world
        world.enter()
        taken, world.serial_in = world.serial_in[: len(into)], world.serial_in[len(into) :]
        into[: len(taken)] = taken
        world.leave()
        return len(taken)

    def write(self, data: "bytes | bytearray", length: int = -1) -> None:
        self._world.enter()
        self._world.tell(wire.SERIAL_OUT, bytes(data if length < 0 else data[:length]))
        self._world.leave()

    def print(self, *values: object, end: str = "\n") -> None:
        self.write((" ".join(map(str, values)) + end).replace("\n", "\r\n").encode())

    def ready(self) -> "tuple[Any, ...]":
        return self._ready if self._world.serial_in and self._world.cabled is self else ()


class Select:
    """The module, and each poller too."""

    POLLIN = 1

    def poll(self) -> "Select":
        return Select()

    def register(self, stream: Console, events: int) -> None:
        self._stream = stream

    def ipoll(self, timeout: int) -> "tuple[Any, ...]":
        return self._stream.ready()


class _Bus:
    def __init__(self, world: World, devices: "list[Any]") -> None:
        self._world, self._devices = world, {device.address: device for device in devices}
        self.hz = 0

    def scan(self) -> "list[int]":
        return sorted(self._devices)

    def _reach(self, address: int, count: int) -> "Any":
        self._world.enter()
        self._world.bus_us += 9_000_000 * (3 + count) // self.hz  # two addresses, and a register
        for each in self._devices.values():
            getattr(each, "hear_traffic", int)()
        if self._world.raises:
            self._world.raises = False
            raise RuntimeError("injected by the simulator")
        device = self._devices.get(address)
        if self._world.bus_faults or not device or self.hz > device.fastest_hz:
            self._world.bus_faults = max(0, self._world.bus_faults - 1)
            raise OSError(errno.EIO)
        return device

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        return self._reach(address, count).read(register, count)

    def readfrom_mem_into(self, address: int, register: int, into: bytearray) -> None:
        self._world.enter()
        count = len(bytes(into))  # an array's items may be wider than a byte
        self._world.leave()
        device = self._reach(address, count)
        io.BytesIO(device.read(register, count)).readinto(into)
        self._world.fifo_bytes += count * (register == getattr(device, "fifo_register", -1))
        self._world.leave()

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        device = self._reach(address, len(data))
        for value in data:
            device.write(register, value)
            register += register != device.burst_register
        self._world.leave()


class _Timer:
    def __init__(self, world: World) -> None:
        self._world = world

    def init(self, period: int, callback: "Any") -> None:
        self._tick = lambda: callback(self)
        self._world.timers.insert(0, self._tick)

    def deinit(self) -> None:
        self._world.timers.remove(self._tick)


class Esp32:
    """The `esp32` module, and `machine.RTC` with its one object."""

    WAKEUP_ALL_LOW = False

    def __init__(self, world: World, board: "dict[str, Any]") -> None:
        self.waking: dict[str, Any] = {}
        self._world, self._board, self._memory = world, board, board["rtc_memory"].encode()

    def _wake_on(self, source: str, pin: "Any") -> None:
        if pin is None:
            self.waking.pop(source, None)
            return
        if pin.number > 21 if self._board["mcu"] == "esp32s3" else pin.number in range(16, 25):
            raise ValueError("invalid pin")  # only those of the low-power domain can
        self.waking[source] = pin

    def wake_on_ext0(self, pin: "Any", level: bool) -> None:
        self._wake_on("ext0", pin)

    def wake_on_ext1(self, pins: "Any", level: bool) -> None:
        self._wake_on("ext1", pins and pins[0])

    def __call__(self) -> "Esp32":
        return self

    def memory(self, data: bytes = b"") -> bytes:
        if data:
            self._memory = data
            self._world.tell(wire.RTC_MEMORY, data)
        return self._memory


class Machine:
    PWRON_RESET, HARD_RESET, WDT_RESET = 1, 2, 3

    def __init__(self, world: World, board: "dict[str, Any]") -> None:
        self.Pin, self.ADC = Pins(world, board["hold_pin"]), Adc(world, board["battery"])
        self.RTC = Esp32(world, board)
        self._world, self._board = world, board
        devices: list[Any] = [world.chip]
        self._power_chip: M5Pm1 | None = None
        if board["battery"] == "axp192":
            devices.append(Axp192(world))
        elif board["battery"] == "m5pm1":
            self._power_chip = M5Pm1(world, board["reset_by"] not in ("power", "brown_out"))
            devices.append(self._power_chip)
            self.Pin.driven_low[board["wake_pin"]] = self._power_chip.interrupts
        self.Pin.parts = {board["wake_pin"]: "wire", board["button_pin"]: "button"}
        self._bus = _Bus(world, devices)
        self._fed_at = self._timeout = 0

    def I2C(self, number: int, scl: "Any", sda: "Any", freq: int = 400_000) -> _Bus:
        self._bus.hz, pins = freq, self._board["i2c"]
        return (
            self._bus if scl.number == pins[1] and sda.number == pins[2] else _Bus(self._world, [])
        )

    def reset_cause(self) -> int:
        """An RP2 is restarted by its watchdog even when it is told to.

        An ESP32 reads a panic as it does a command, and a brown-out as being switched on.
        """
        reset_by = self._board["reset_by"]
        if reset_by in ("power", "brown_out"):
            return self.PWRON_RESET
        is_watchdog = reset_by == "watchdog" or self._board["platform"] == "rp2"
        return self.WDT_RESET if is_watchdog else self.HARD_RESET

    def lightsleep(self, milliseconds: int) -> None:
        """An ESP32 hears only the pins that it is to wake on. An RP2 wakes at any interrupt."""
        world, pins = self._world, self.Pin
        world.enter()
        if world.on_radio:
            raise RuntimeError("a light sleep stops the radio, which is still on")
        began, waking = world.ticks, list(self.RTC.waking.values())
        is_watching = any(pin.number in pins.driven_low for pin in waking)
        pins.are_deaf, pins.has_interrupted, slept = self._board["platform"] == "esp32", False, 0
        while slept < milliseconds and not pins.has_interrupted:
            if not all(pin.true_level() for pin in waking):
                break
            world.tell(wire.LIGHT_SLEEP, bytes([is_watching and not world.chip.rate_hz()]))
            is_near = self._power_chip and self._power_chip.is_about_to_interrupt()
            is_near = is_near or any(how in ("late", "chattering") for how in world.faults.values())
            world.leave()
            world.sleep(
                min(milliseconds - slept, 100) if is_near and waking else milliseconds - slept
            )
            world.enter()
            slept = (world.ticks - began) & TICKS_MASK
        pins.are_deaf = False
        for pin in waking:
            pin.is_in_rtc_domain = True
        if not slept:  # it takes a moment even so
            world.sleep(1)
        world.leave()

    def freq(self, hz: int) -> None:
        self._world.tell(wire.CLOCK, bytes([hz // 1_000_000]))

    def deepsleep(self, milliseconds: int = 0) -> None:
        switch_off(self._world)

    def UART(self, number: int, baudrate: int, txbuf: int, tx: "Any", rx: "Any") -> Console:
        return Console(self._world)

    def Timer(self, number: int) -> _Timer:
        return _Timer(self._world)

    def WDT(self, timeout: int) -> "Machine":
        if not self._timeout:
            self._world.timers.append(self._watch)
        self._timeout = timeout
        self.feed()
        return self

    def feed(self) -> None:
        self._fed_at = self._world.ticks

    def soft_reset(self) -> None:
        """Timers stop, but the watchdog goes on."""
        self._world.timers[:] = [self._watch] if self._timeout else []

    def reset(self) -> None:
        raise Halt

    def unique_id(self) -> bytes:
        return b"\xe6\x61\x38\x52\xd3\x47\x1a\x2b"

    def _watch(self) -> None:
        if (self._world.ticks - self._fed_at) & TICKS_MASK > self._timeout:
            self._world.is_watchdog_reset = True
            raise Halt
