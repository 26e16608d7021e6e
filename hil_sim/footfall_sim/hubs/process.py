"""One simulated hub: the board's process, kept in step with the simulation's clock."""

import asyncio
import json
import struct
import subprocess
from pathlib import Path
from typing import Any, Protocol

from footfall.errors import FootfallError
from footfall_sim.board import wire
from footfall_sim.board.world import TICKS_MASK

from .feeds import Feed
from .interpreter import Interpreter
from .meter import STARTING_MHZ, Meter

_BOOT_S = 0.3
_SHORTEST_OWN_SLEEP_S = 0.15  # a shorter one is the board model's, as it waits for a slow pin
_CONSOLE_BYTES = 1 << 20
_CANNOT_START = b"Footfall cannot start: "
_SURROUNDINGS = ("radio_works", "radio_starts", "has_cable", "battery_mv")


class Connection(Protocol):
    """The board's radio or its cable."""

    address: str

    async def start(self) -> None: ...
    async def stop(self) -> None: ...
    def from_board(self, kind: int, payload: bytes) -> None: ...
    def drop(self) -> None: ...


class SimulatedHub:
    """`folder` is the board's file system, and `library` what `Interpreter.install` wrote."""

    def __init__(
        self,
        interpreter: Interpreter,
        library: Path,
        folder: Path,
        feed: Feed,
        board: dict[str, Any],
    ) -> None:
        self.feed, self.folder = feed, folder
        self.board = board  # its row, with the pins that its IMU is on
        self.links: list[Connection] = []
        self.in_range = True
        self.crystal_error = self.sleep_clock_error = 0.0
        self.flushes = 0
        self.power_cuts_s: list[tuple[float, float]] = []  # those in a write: from and until
        self.light_sleep_s = 0.0
        self.first_ticks = 0
        self.heap_bytes = self.leaked_bytes = 0
        self.charger: int | None = None  # the power chip's register, once it is written
        self.pin_changes: list[tuple[float, str, int]] = []  # the time, the pin and its level
        self.console = bytearray()  # the last that it wrote
        self.radio_works = True
        self.radio_starts = 1 << 20  # after so many in one boot, it fails
        self.has_cable, self.battery_mv = False, 4000
        self.meter = Meter()
        self._stirred = asyncio.Event()
        self._is_usb_stopped = self._watches_motion = False
        self._reset_by, self._rtc_memory, self._said = "power", "", b""
        self._powered = asyncio.Event()
        self._powered.set()
        self.boots = 0
        self.must_start = True  # if it does not, the simulation ends with its reason
        self.firmware: Path | None = library / "firmware"  # None if it has to be deployed
        self._interpreter, self._library = interpreter, library
        self._for_board = b""
        self._stall_s = 0.0
        self._reboot = self._may_crash = self._at_repl = self._sleeps_lightly = False
        self._cut_s = 0.0

    def tell(self, message: bytes) -> None:
        """The board hears of it when it next wakes."""
        self._for_board += message

    def reboot(self, by: str = "power") -> None:
        """By "power", "brown_out" or "panic"."""
        self._reboot, self._reset_by = True, by
        self._rtc_memory *= by != "power"
        self._stirred.set()

    @property
    def is_on(self) -> bool:
        return self._powered.is_set()

    def set_battery(self, millivolts: int) -> None:
        self.battery_mv = millivolts
        self.tell(wire.number(wire.BATTERY, millivolts))

    def set_cable(self, is_in: bool) -> None:
        self.has_cable, self._is_usb_stopped = is_in, False
        self.tell(wire.number(wire.CABLE, is_in))
        self._stirred.set()

    def click_side_button(self, times: int) -> None:
        if times == 1 and self.meter.states & wire.SIDE_BUTTON_RESETS:
            self.reboot()
        elif times == 2 and self.meter.states & wire.SIDE_BUTTON_SWITCHES_OFF:
            self.set_power(False)

    def misbehave(self, part: str, how: str) -> None:
        """The "button", the "wire" that wakes it or the power chip's sense of the "cable" is "stuck
        active", "mute", "late" or "chattering". The IMU's "watch" for motion can only be mute.
        """
        self.tell(wire.frame(wire.MISBEHAVE, f"{part}:{how}".encode()))
        self._stirred.set()

    def crash(self) -> None:
        """Raise an exception in the running firmware."""
        self._may_crash = True
        self.tell(wire.frame(wire.RAISE))

    def cut_power_in_a_write(self, seconds: float) -> None:
        """For so long, from the middle of its next write to flash."""
        self._cut_s = seconds
        self.tell(wire.frame(wire.CUT_NEXT_WRITE))

    def set_power(self, on: bool) -> None:
        if not on:
            self.reboot()
        (self._powered.set if on else self._powered.clear)()

    def set_pin(self, pin: int, level: int) -> None:
        self.tell(wire.frame(wire.PIN_IN, bytes([pin, level])))
        self._stirred.set()

    def press_button(self, seconds: float = 0.3) -> None:
        self.set_pin(self.board["button_pin"], 0)
        asyncio.get_running_loop().call_later(seconds, self.set_pin, self.board["button_pin"], 1)

    def stall(self, seconds: float) -> None:
        """Hold the firmware up, as a blocked write would."""
        self._stall_s = seconds

    def set_in_range(self, in_range: bool) -> None:
        self.in_range = in_range
        for link in self.links if not in_range else ():
            link.drop()

    async def run(self) -> None:
        while True:
            await self._powered.wait()
            self.feed.due(asyncio.get_running_loop().time())  # a chip that was off took none
            self._reboot = False
            await self._run_once()
            self._raise_unplanned_crash()
            for link in self.links:
                link.from_board(wire.RESET, b"")
            self._for_board, self.first_ticks = b"", 0
            await asyncio.sleep(_BOOT_S)

    def _raise_unplanned_crash(self) -> None:
        fault = self.folder / "footfall.fault"
        if not self._may_crash and fault.exists() and "Traceback" in fault.read_text():
            raise FootfallError(f"the simulated firmware crashed: {fault.read_text()}")

    async def _run_once(self) -> None:
        loop = asyncio.get_running_loop()
        began = loop.time()
        path = ["", "lib", *([str(self.firmware)] if self.firmware else [])]
        state = {"path": path, "reset_by": self._reset_by, "rtc_memory": self._rtc_memory}
        state |= {name: getattr(self, name) for name in _SURROUNDINGS}
        board = json.dumps(self.board | state | {"chip": self.feed.chip})
        self._reset_by, self._at_repl, self._said = "command", False, b""
        code = (
            f"import sys; sys.path.append({str(self._library)!r}); from "
            f"board import power; power.on({board!r})"
        )
        self.boots += 1
        self.meter.mhz = STARTING_MHZ
        with subprocess.Popen(
            [*self._interpreter.command, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=self.folder,
            start_new_session=True,  # Ctrl-C is for the simulator, which then stops its boards
        ) as process:
            assert process.stdin
            try:
                while not self._reboot:
                    sleep_s = self._listen(process) + self._stall_s
                    self._stall_s = 0
                    if self._sleeps_lightly:
                        slept_s = await self._sleep_lightly(sleep_s)
                        began -= slept_s * self.sleep_clock_error  # another oscillator keeps time
                    else:
                        await asyncio.sleep(sleep_s)
                        self.meter.add_sleep(sleep_s, False)
                    passed_ms = (loop.time() - began) * (1 + self.crystal_error) * 1000
                    wake = wire.number(wire.WAKE, (self.first_ticks + int(passed_ms)) & TICKS_MASK)
                    told, self._for_board = self._for_board, b""
                    # Whoever works on a board at its REPL has laid it on the desk.
                    samples = self.feed.due(loop.time(), lies_still=self._at_repl)
                    process.stdin.write(told + samples + wake)
                    process.stdin.flush()
            finally:
                process.kill()

    async def _sleep_lightly(self, most_s: float) -> float:
        """Until the time is up, or something happens that might wake it. The board then decides."""
        loop = asyncio.get_running_loop()
        began_s, self._sleeps_lightly = loop.time(), False
        # Light sleep stops an ESP32-S3's own USB, until the cable is plugged in anew.
        self._is_usb_stopped |= self.has_cable and self.board["mcu"] == "esp32s3"
        sleep_s = self.feed.quiet_s(most_s) if self._watches_motion else most_s
        self._stirred.clear()
        alarm = loop.call_later(sleep_s, self._stirred.set)
        await self._stirred.wait()
        alarm.cancel()
        slept_s = loop.time() - began_s
        self.light_sleep_s += slept_s
        self.meter.add_sleep(slept_s, True)
        if sleep_s == most_s and most_s > _SHORTEST_OWN_SLEEP_S:
            self.meter.add_waking()
        return slept_s

    def _hear_console(self, text: bytes) -> None:
        """The firmware says why it cannot start to a console that nobody may be reading."""
        self.console += text
        del self.console[:-_CONSOLE_BYTES]
        self._said = (self._said + text)[-300:]
        fault, has_ended, _ = self._said.partition(_CANNOT_START)[2].partition(b"\r\n")
        if has_ended and self.must_start and not self._at_repl:
            raise FootfallError(f"a simulated hub cannot start: {fault.decode(errors='replace')}")

    def _listen(self, process: "subprocess.Popen[bytes]") -> float:
        """Pass on what the board says until it sleeps, and return for how many seconds."""
        assert process.stdout
        while True:
            try:
                kind, payload = wire.read(process.stdout)
            except EOFError:
                raise FootfallError(
                    f"the simulated board's {self._interpreter.title} has quit"
                ) from None
            if kind == wire.SLEEP:
                # A real loop takes a while to run, and so drifts against the chip's samples.
                return struct.unpack("<I", payload)[0] / 1000 + 0.0013
            if kind == wire.CRASH:
                raise FootfallError(f"the simulated firmware crashed: {payload.decode()}")
            if kind == wire.RESET:
                self._reboot = True
                self._reset_by = "watchdog" if payload == b"\1" else self._reset_by
            elif kind == wire.STATES:
                (self.meter.states,) = struct.unpack("<I", payload)
            elif kind == wire.CLOCK:
                self.meter.mhz = payload[0]
            elif kind == wire.WORK:
                self.meter.add_work(*struct.unpack("<II", payload))
            elif kind == wire.SWITCHED_OFF:
                self.set_power(False)
            elif kind == wire.RTC_MEMORY:
                self._rtc_memory = payload.decode()
            elif kind == wire.POWER_CUT:
                self.set_power(False)
                loop = asyncio.get_running_loop()
                loop.call_later(self._cut_s, self.set_power, True)
                self.power_cuts_s.append((loop.time(), loop.time() + self._cut_s))
            elif kind == wire.LIGHT_SLEEP:
                self._sleeps_lightly, self._watches_motion = True, payload == b"\1"
            elif kind == wire.FLUSHED:
                self.flushes += 1
            elif kind == wire.AT_REPL:
                self._at_repl = payload == b"\1"
            elif kind == wire.HEAP:
                (self.heap_bytes,) = struct.unpack("<I", payload)
            elif kind == wire.LEAKED:
                self.leaked_bytes += struct.unpack("<I", payload)[0]
            elif kind == wire.CHARGER:
                self.charger = payload[0]
            elif kind == wire.PIN_OUT:
                now_s = asyncio.get_running_loop().time()
                self.pin_changes.append((now_s, payload[1:].decode(), payload[0]))
            elif not (kind == wire.SERIAL_OUT and self._is_usb_stopped):
                self._hear_console(payload * (kind == wire.SERIAL_OUT))
                for link in self.links:
                    link.from_board(kind, payload)
