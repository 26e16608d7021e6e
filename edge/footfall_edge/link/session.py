"""The hub's side of the conversation with one host, whatever carries it."""

import struct

from .. import ticks
from ..compat import Port, const
from . import messages
from .outbox import copy

_IDLE_MS = const(10_000)
_RESEND_MS = const(400)
_WINDOW_BYTES = const(1024)  # sent and not yet acknowledged
_BURST_BYTES = const(480)  # in one poll, so that sampling is never held up for long


def _number(data: bytearray, at: int) -> int:
    """Thirty bits, read without allocating."""
    return data[at] | data[at + 1] << 8 | data[at + 2] << 16 | (data[at + 3] & 63) << 24


class Session:
    """`send(length)` sends the start of `hub.message`, and says whether it went."""

    def __init__(self, hub: Port, send: Port) -> None:
        self.room = 20  # bytes in one message
        self.samples_room = messages.MAX_BYTES  # less, where a long message is easily lost
        self._hub, self._send = hub, send
        self._is_open = self._reads_log = False
        self._raw: Port = None
        self._note: Port = None
        self._heard_at = self._progress_at = self._note_length = 0
        self._sent = self._oldest = 0  # bytes past the oldest packet, and that packet's number
        self._info_part = self._info_parts = 0

    def open(self) -> None:
        self.close()
        self._is_open, self._heard_at = True, ticks.now()

    def close(self) -> None:
        self._is_open = self._reads_log = False
        self._info_part, self._note_length = self._info_parts, 0
        self._raw = self._note = None
        if self._hub.streamer is self:
            self._hub.streamer = None

    def is_open(self) -> bool:
        """False once the host has been silent for too long."""
        if self._is_open and ticks.since(self._heard_at) > _IDLE_MS:
            self.close()
        return self._is_open

    def welcome(self) -> None:
        out = self._hub.message
        out[0], out[1] = messages.WELCOME, messages.PROTOCOL
        self._send(2)

    def receive(self, data: bytearray, length: int) -> None:
        if not (self._is_open and length):
            return
        hub, kind, self._heard_at = self._hub, data[0], ticks.now()
        if kind == messages.ACK and length == 9 and _number(data, 1) == hub.boot:
            self._acknowledge(_number(data, 5))
        elif kind == messages.PING and length == 3:
            self._send_status(data[1] | data[2] << 8)
        elif kind == messages.HELLO or kind == messages.ANSWER:
            self.welcome()
        elif kind == messages.ASK_INFO:
            if self._info_part == self._info_parts:  # an answer that is under way goes on
                self._info_part = 0
                self._info_parts = (len(hub.info) - 1) // messages.INFO_BYTES + 1
        elif kind == messages.BLINK:
            hub.blink()
        elif kind == messages.RAW_FROM and length == 5 and hub.streamer is self:
            self._raw = hub.keep_raw()
            if self._raw:
                self._raw.send_from(_number(data, 1))
        elif kind == messages.RAW_AGAIN and length == 20 and self._raw:
            self._raw.send_again(_number(data, 1), data)
        elif kind == messages.ASK_LOG:
            hub.log.send_status(self._send)
        elif kind == messages.LOG_BLOCKS and length == 9:
            self._reads_log = True
            hub.log.want(_number(data, 1), _number(data, 5))
        elif kind == messages.FREE_LOG and length == 9 and _number(data, 1) == hub.boot:
            self._reads_log = False
            hub.log.free(_number(data, 5))
        elif kind == messages.NOTE and length > 3:
            self._take_note(data, length - 3)

    def poll(self) -> None:
        outbox, streaming = self._hub.outbox, self._hub.streamer is self
        has_data = self._reads_log or (streaming and (outbox.used or self._raw))
        if not has_data and self._info_part == self._info_parts:
            return
        # The oldest packets may also have given way to new ones, once the log had them.
        if self._sent and (
            self._oldest != outbox.oldest or ticks.since(self._progress_at) > _RESEND_MS
        ):
            self._sent = 0
        self._oldest = outbox.oldest
        for _ in range(_BURST_BYTES // self.room):
            if self._info_part < self._info_parts:
                sent = self._send_info()
            elif streaming and self._sent < min(outbox.used, _WINDOW_BYTES):
                sent = self._send_packets()
            else:
                sent = self._reads_log and self._hub.log.send(self._send, self.room)
                sent = sent or (self._raw and self._send_samples())
            if not sent:
                return

    def _send_samples(self) -> bool:
        room, sent = min(self.room, self.samples_room), False
        for _ in range((self.room + room - 1) // room):
            sent = self._raw.send(self._send, room)
        return sent

    def _take_note(self, data: bytearray, count: int) -> None:
        """Take one part of a note.

        The parts must come in order, and give their offset and the total.
        """
        self._note = self._note or bytearray(messages.NOTE_BYTES)
        if data[1] == self._note_length and data[1] + count <= data[2] <= messages.NOTE_BYTES:
            copy(self._note, data, data[1], 3, count)
            self._note_length += count
            if self._note_length == data[2]:
                self._hub.log.add_note(self._note, data[2])

    def _acknowledge(self, wanted: int) -> None:
        hub = self._hub
        if hub.streamer is None:
            hub.streamer, self._sent = self, 0
            hub.sampler.stamp_soon()
        if hub.streamer is self:
            if self._oldest != hub.outbox.oldest:
                self._sent = 0
            freed = hub.outbox.release(wanted)
            self._oldest = hub.outbox.oldest
            if freed:
                self._sent, self._progress_at = max(0, self._sent - freed), ticks.now()

    def _send_status(self, token: int) -> None:
        hub, outbox = self._hub, self._hub.outbox
        health = hub.health() | (messages.STREAMING if hub.streamer is self else 0)
        struct.pack_into(
            messages.STATUS_FORMAT, hub.message, 0,
            messages.STATUS, token, ticks.now(), hub.boot, outbox.oldest, outbox.used, health,
            hub.battery_mv,
        )  # fmt: skip
        self._send(20)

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
