"""A channel over a serial port, or any address that pyserial knows."""

import asyncio
import errno
import os
import platform
import re
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

import serial

from footfall.errors import LinkError
from footfall_edge.link.framing import Deframer, Framer

from .channel import Channel, Interrupted

_BAUD = 115_200
_LONGEST_MESSAGE = 244
_POLL_S = 0.005  # where the event loop cannot watch the port


def is_serial(address: str) -> bool:
    return "/" in address or bool(re.fullmatch(r"(\\\\\.\\)?COM\d+", address, re.IGNORECASE))


def _open_without_reset(port: serial.SerialBase) -> None:
    """An ESP32 resets while RTS is set and DTR is not, and Windows changes them one at a time."""
    if platform.system() != "Windows":
        port.open()
        return
    port.dtr = port.rts = False
    port.open()
    port.dtr = True
    port.rts = True


def close_port(port: serial.SerialBase) -> None:
    with suppress(serial.SerialException, OSError):  # a pseudo-terminal has no such lines
        port.rts = False
        port.dtr = False
    port.close()


def open_port(address: str, may_come_back: bool = False) -> serial.SerialBase:
    try:
        port = serial.serial_for_url(
            address, _BAUD, timeout=0, write_timeout=1, exclusive=True, do_not_open=True
        )
        _open_without_reset(port)
    except (serial.SerialException, OSError, ValueError) as error:
        number, text = getattr(error, "errno", None), str(error)
        if may_come_back:
            raise Interrupted(f"cannot open the port: {text}") from error
        if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
            remedy = (
                "is busy. Close whatever has it open: another "
                "footfall, mpremote, Thonny, a terminal"
            )
        elif number in (errno.EACCES, errno.EPERM):
            remedy = "may not be opened by you. On Linux, join the dialout group and log in again"
        else:
            remedy = f"cannot be opened ({text}). Check the cable; footfall scan lists the ports"
        raise LinkError(
            f"{address} {remedy}", "its cable is out, or is in use by another program"
        ) from error
    if address.startswith("socket://"):  # small writes must not wait for each other
        plain = socket.socket(fileno=port.fileno())
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        plain.detach()
    return port


@asynccontextmanager
async def serial_channel(
    address: str, clock: Callable[[], float], may_come_back: bool
) -> AsyncIterator[Channel]:
    port = await asyncio.to_thread(open_port, address, may_come_back)
    framer = Framer(20)

    async def send(message: bytes) -> None:
        try:
            port.write(framer.frame[: framer.encode(message, len(message))])
        except (serial.SerialException, OSError) as error:
            raise Interrupted(f"the port is gone: {error}") from error

    channel = Channel(send, clock)
    reading = asyncio.create_task(_read(port, channel))
    try:
        yield channel
    finally:
        reading.cancel()
        try:
            await asyncio.wait([reading])
        finally:  # a recording may be ended just as its hub is given up on
            with suppress(serial.SerialException, OSError):
                await asyncio.to_thread(close_port, port)


async def _read(port: serial.SerialBase, channel: Channel) -> None:
    loop, ready, deframer = asyncio.get_running_loop(), asyncio.Event(), Deframer(_LONGEST_MESSAGE)
    watched = None
    if os.name == "posix":
        with suppress(OSError):
            watched = port.fileno()
            loop.add_reader(watched, ready.set)
    try:
        while True:
            await (asyncio.sleep(_POLL_S) if watched is None else ready.wait())
            ready.clear()
            data = port.read(4096)
            channel.text = (channel.text + data).rpartition(b"\0")[2][-2000:]
            for byte in data:
                if length := deframer.feed(byte):
                    channel.deliver(bytes(deframer.message[:length]))
    except (serial.SerialException, OSError) as error:
        channel.lose(f"the port is gone: {error}")
    finally:
        if watched is not None:
            loop.remove_reader(watched)
