"""A stand-in for MicroPython's `bluetooth` module, with its limits and its ways of failing."""

import binascii
import errno
import json
import struct

from . import wire
from .world import World

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BUFFER_BYTES = 20
_FIRST_VALUE_HANDLE = 16


class Bluetooth:
    """The module, and the one `BLE` object too."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._handle, self._mtu, self._most_mtu = -1, 23, 23
        self._values: dict[int, bytes] = {}

    def UUID(self, text: str) -> bytes:
        return bytes(reversed(binascii.unhexlify(text.replace("-", ""))))

    def BLE(self) -> "Bluetooth":
        return self

    def active(self, on: bool) -> None:
        if not on:
            self._world.on_radio = None
            self._world.tell(wire.DISCONNECT)

    def config(self, gap_name: str = "", mtu: int = 0) -> None:
        self._most_mtu = mtu or self._most_mtu

    def irq(self, handler: "Any") -> None:
        self._handler, self._world.on_radio = handler, self._on_radio

    def gatts_register_services(self, services: "Any") -> "list[list[int]]":
        ((uuid, characteristics),) = services
        listed = [[binascii.hexlify(own).decode(), flags] for own, flags in characteristics]
        self._world.tell(
            wire.SERVICE, json.dumps([binascii.hexlify(uuid).decode(), listed]).encode()
        )
        return [[_FIRST_VALUE_HANDLE + i for i in range(len(listed))]]

    def gap_advertise(self, interval_us: int, adv_data: bytes, resp_data: bytes) -> None:
        if max(len(adv_data), len(resp_data)) > 31:
            raise OSError(errno.EINVAL)
        self._world.tell(wire.ADVERTISE, bytes([len(adv_data)]) + adv_data + resp_data)

    def gap_disconnect(self, handle: int) -> None:
        if handle == self._handle:
            self._world.tell(wire.DISCONNECT)

    def gatts_read(self, value_handle: int) -> bytes:
        return self._values[value_handle]

    def gatts_notify(self, handle: int, value_handle: int, data: bytes) -> None:
        world = self._world
        world.enter()
        if handle != self._handle:
            raise OSError(errno.ENOTCONN)
        if world.notify_faults:
            world.notify_faults -= 1
            raise OSError(errno.ENOMEM)
        world.tell(
            wire.NOTIFY, bytes([value_handle - _FIRST_VALUE_HANDLE]) + bytes(data)[: self._mtu - 3]
        )
        world.leave()

    def _on_radio(self, kind: int, payload: bytes) -> None:
        if kind == wire.CONNECTED:
            self._handle, self._mtu = struct.unpack("<I", payload)[0], 23
            self._handler(1, (self._handle, 0, b""))
        elif kind == wire.DISCONNECTED:
            handle, self._handle = self._handle, -1
            self._handler(2, (handle, 0, b""))
        elif kind == wire.MTU:
            self._mtu = min(struct.unpack("<I", payload)[0], self._most_mtu)
            self._handler(21, (self._handle, self._mtu))
        elif kind == wire.WRITTEN:
            value_handle = _FIRST_VALUE_HANDLE + payload[0]
            self._values[value_handle] = payload[1 : 1 + _BUFFER_BYTES]
            self._handler(3, (self._handle, value_handle))
