"""The emulated Pico from the outside: its process, kept in step with the simulation's clock."""

import asyncio
import io
import os
import random
import struct
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any, TypeVar

from footfall.errors import FootfallError
from footfall_edge.link import messages
from footfall_edge.link.framing import Deframer
from footfall_sim.board import wire
from footfall_sim.hubs.feeds import Feed
from footfall_sim.links.cable import PtyCable, SocketCable
from footfall_sim.links.faults import Faults
from footfall_sim.session.bench import first_of
from footfall_sim.session.virtual_time import VirtualLoop

from .image import address_of, flash_contents
from .sensor import Sensor
from .tools import emulator_folder, program

T = TypeVar("T")
SCL, SDA = 5, 4
_RUN, _SERIAL, _RESET, _LIMIT_HEAP, _ADDRESS, _WRITE, _READ, _DONE, _CUT = range(1, 10)
_SLICE_US = 3000
_CONSOLE_BYTES = 1 << 20
_CYCLES_A_SECOND = 125e6
_USB_DELAY_S = (0.0002, 0.001)


class Pico:
    """It starts blank. The feed begins to play when a host first records it."""

    in_range = True

    def __init__(self, image: Path, feed: Feed) -> None:
        self.sensor = Sensor(feed)
        self.elapsed_s = self.busy_s = 0.0  # by the emulated clock
        self.resets = self.received_bytes = 0
        self.console = bytearray()  # the last that it wrote
        self._flash, self._gc_init = flash_contents(image), address_of(image, "gc_init")
        script = Path(__file__).with_name("rp2040.mjs")
        self._command = [program("node"), str(script), str(emulator_folder())]
        cable = PtyCable if os.name == "posix" else SocketCable
        self.cable = cable(self, Faults(_USB_DELAY_S), random.Random(0), Counter())
        self._orders = b""
        self._deframer = Deframer(20)

    def run(self, job: Callable[[], Coroutine[Any, Any, T]], speed: float = 1) -> T:
        """Keep the board running, no faster than `speed`, until the job is done."""

        async def main() -> T:
            await self.cable.start()
            try:
                return await first_of(job(), self._emulate())
            finally:
                await self.cable.stop()

        with asyncio.Runner(loop_factory=lambda: VirtualLoop(speed, catch_up=False)) as runner:
            return runner.run(main())

    def reset(self, heap_bytes: int = 0) -> None:
        """Limiting the heap needs the image's symbols."""
        if heap_bytes and not self._gc_init:
            raise FootfallError("the heap can be limited only in an image that was built here")
        self._orders += wire.number(_LIMIT_HEAP, heap_bytes) + wire.frame(_RESET)
        self.console.clear()

    def cut_power_in_write(self, number: int) -> None:
        """In the middle of that erase or write of the flash, counted from now."""
        self._orders += wire.number(_CUT, number)

    def tell(self, message: bytes) -> None:
        _, data = wire.read(io.BytesIO(message))
        self._orders += wire.frame(_SERIAL, data)
        self.received_bytes += len(data)
        for byte in data:
            if self._deframer.feed(byte) and self._deframer.message[0] == messages.ACK:
                self.sensor.walk()

    async def _emulate(self) -> None:
        with tempfile.TemporaryDirectory(prefix="footfall-") as folder:
            Path(folder, "flash.bin").write_bytes(self._flash)
            with subprocess.Popen(
                [*self._command, Path(folder, "flash.bin"), str(self._gc_init or 0)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,  # Ctrl-C is for the simulator, which then stops this
            ) as process:
                try:
                    while True:
                        await asyncio.sleep(self._run_slice(process))
                except (EOFError, BrokenPipeError):
                    raise FootfallError("the emulator has quit") from None
                finally:
                    process.kill()

    def _run_slice(self, process: "subprocess.Popen[bytes]") -> float:
        """Return the emulated seconds that went by."""
        assert process.stdin
        assert process.stdout
        reply, self._orders = self._orders + wire.number(_RUN, _SLICE_US), b""
        while True:
            if reply:
                process.stdin.write(reply)
                process.stdin.flush()
            kind, payload = wire.read(process.stdout)
            reply = b""
            if kind == _ADDRESS:
                byte, micros = struct.unpack("<BH", payload)
                reply = bytes([self.sensor.select(byte, self.elapsed_s + micros / 1e6)])
            elif kind == _WRITE:
                self.sensor.write(payload[0])
            elif kind == _READ:
                reply = self.sensor.read()
            elif kind == _SERIAL:
                self.console += payload
                del self.console[:-_CONSOLE_BYTES]
                self.cable.from_board(wire.SERIAL_OUT, payload)
            elif kind == _DONE:
                cycles, micros, was_reset = struct.unpack("<3I", payload)
                self.busy_s += cycles / _CYCLES_A_SECOND
                self.elapsed_s += micros / 1e6
                self.resets += was_reset
                return micros / 1e6
