"""The hub's side of the conversation with one host, whatever carries it."""

import json
import os
import struct

from .. import ticks
from ..compat import Port, const
from . import messages
from .outbox import Outbox

MAX_MESSAGE_BYTES = const(78)  # a stride and its contact
_ANSWER_MS = const(5000)
_IDLE_MS = const(10_000)
_RESEND_MS = const(400)
_WINDOW_BYTES = const(1024)  # sent and not yet acknowledged
_BURST = const(6)  # messages in one poll, so that sampling is never held up for long

_CLOSED = const(0)
_LOCKED = const(1)
_OPEN = const(2)
_STREAMING = const(3)


class Hub:
    """What every session shares."""

    def __init__(self, outbox: Outbox, sampler: Port, about: "dict[str, Port]") -> None:
        self.outbox, self.sampler = outbox, sampler
        self.boot = 1 << 29 | int.from_bytes(os.urandom(4), "little") >> 4
        about["boot"] = self.boot
        self.info = json.dumps(about).encode()
        self.streamer: Session | None = None  # two hosts would each get half the packets
        self.message = bytearray(MAX_MESSAGE_BYTES)


def _number(data: bytearray, at: int) -> int:
    """Thirty bits, read without allocating."""
    return data[at] | data[at + 1] << 8 | data[at + 2] << 16 | (data[at + 3] & 63) << 24


class Session:
    """`send(length)` sends the start of `hub.message`, and says whether it went."""

    def __init__(self, hub: Hub, key: "bytes | None", send: Port) -> None:
        self.room = 20  # bytes in one message
        self._hub, self._key, self._send = hub, key, send
        self._state = _CLOSED
        self._nonce = b""
        self._heard_at = self._progress_at = 0
        self._sent = 0  # bytes past the oldest packet
        self._info_part = self._info_parts = (len(hub.info) - 1) // messages.INFO_BYTES + 1

    def open(self) -> None:
        self.close()
        self._state = _LOCKED if self._key else _OPEN
        self._nonce = os.urandom(messages.NONCE_BYTES) if self._key else b""
        self._heard_at = ticks.now()

    def close(self) -> None:
        self._state, self._info_part = _CLOSED, self._info_parts
        if self._hub.streamer is self:
            self._hub.streamer = None

    def is_open(self) -> bool:
        """False once the host has been refused, or has been silent for too long."""
        patience = _ANSWER_MS if self._state == _LOCKED else _IDLE_MS
        if self._state != _CLOSED and ticks.since(self._heard_at) > patience:
            self.close()
        return self._state != _CLOSED

    def receive(self, data: bytearray, length: int) -> None:
        if self._state == _CLOSED or not length:
            return
        kind, out = data[0], self._hub.message
        if self._state == _LOCKED:
            self._unlock(data, length)
            return
        self._heard_at = ticks.now()
        if kind == messages.HELLO or kind == messages.ANSWER:
            out[0], out[1] = messages.WELCOME, messages.PROTOCOL
            self._send(2)
        elif kind == messages.ASK_INFO:
            self._info_part = 0
        elif kind == messages.PING and length == 3:
            self._send_status(data[1] | data[2] << 8)
        elif kind == messages.ACK and length == 9 and _number(data, 1) == self._hub.boot:
            self._acknowledge(_number(data, 5))

    def poll(self) -> None:
        hub = self._hub
        if self._sent and ticks.since(self._progress_at) > _RESEND_MS:
            self._sent = 0
        for _ in range(_BURST):
            if self._info_part < self._info_parts:
                if not self._send_info():
                    return
            elif hub.streamer is not self or not self._send_packets():
                return

    def _unlock(self, data: bytearray, length: int) -> None:
        out = self._hub.message
        if data[0] == messages.HELLO:
            out[0], out[1] = messages.CHALLENGE, messages.PROTOCOL
            out[2 : 2 + messages.NONCE_BYTES] = self._nonce
            self._send(2 + messages.NONCE_BYTES)
        elif data[0] == messages.ANSWER and self._key:
            expected, difference = messages.answer(self._key, self._nonce), length ^ 17
            for i in range(16):  # every byte, so that the time taken gives nothing away
                difference |= data[1 + i] ^ expected[i]
            if difference:
                out[0] = messages.REFUSED
                self._send(1)
                self.close()
            else:
                self._state = _OPEN
                self.receive(data, length)

    def _acknowledge(self, wanted: int) -> None:
        hub = self._hub
        if hub.streamer is None:
            hub.streamer, self._state, self._sent = self, _STREAMING, 0
            hub.sampler.stamp_soon()
        if hub.streamer is self:
            freed = hub.outbox.release(wanted)
            if freed:
                self._sent, self._progress_at = max(0, self._sent - freed), ticks.now()

    def _send_status(self, token: int) -> None:
        hub, outbox = self._hub, self._hub.outbox
        health = 0 if hub.sampler.is_sampling() else messages.NO_SAMPLES
        health |= messages.OVERFLOWING if outbox.lost else 0
        struct.pack_into(
            messages.STATUS_FORMAT, hub.message, 0,
            messages.STATUS, token, ticks.now(), hub.boot, outbox.oldest, outbox.used, health,
        )  # fmt: skip
        self._send(18)

    def _send_info(self) -> bool:
        out, start = self._hub.message, self._info_part * messages.INFO_BYTES
        part = self._hub.info[start : start + messages.INFO_BYTES]
        out[0], out[1], out[2] = messages.INFO, self._info_part, self._info_parts
        out[3 : 3 + len(part)] = part
        sent = self._send(3 + len(part))
        self._info_part += sent
        return sent

    def _send_packets(self) -> bool:
        outbox, length = self._hub.outbox, 0
        while self._sent + length < min(outbox.used, _WINDOW_BYTES):
            following = outbox.length_at(self._sent + length)
            if length + following > self.room:
                break
            length += following
        if not length:
            return False
        outbox.read(self._sent, length, self._hub.message, 0)
        if not self._send(length):
            return False
        if not self._sent:
            self._progress_at = ticks.now()
        self._sent += length
        return True
