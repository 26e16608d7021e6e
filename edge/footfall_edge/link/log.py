"""The log in flash: what no host has taken, kept across restarts until one has stored it.

It is one file of chunks, which only grows until it is emptied. Each chunk has a checksum, so a
power cut can spoil only the chunk that was being written. docs/protocol.md has the format.
"""

import os
import struct

from .. import ticks
from ..compat import Port, const
from . import messages
from .framing import crc16
from .outbox import copy

FILE = "footfall.log"
WEAR_FILE = "footfall.wear"  # the last note's chunk, which stays until the next note
MARK = const(0xF1)  # which is also the format: 1
HEAD_FORMAT = "<BBHII"  # the mark, the kind, the payload's length, the boot, and a packet's number
HEAD_BYTES = const(12)
MOST_BYTES = const(498)  # of payload
# The kinds of chunk. A boot's info may take several, and `number` is then the offset in it.
INFO = const(1)
PACKETS = const(2)
NOTE = const(3)

# Each flush rewrites a block of flash and wears it. So the log waits as long as it can: for as much
# walking as a power cut is allowed to lose.
_NEWS_MS = const(40_000)
_IDLE_MS = const(900_000)
_CHECK_EVERY_MS = const(400)
_LEAST_ROOM = const(1200)  # in the outbox: more than comes between two checks
_SPARE_BYTES = const(48_000)  # of flash are left free, as littlefs crawls when it is nearly full


class Log:
    def __init__(self, hub: Port) -> None:
        self._hub, self._outbox = hub, hub.outbox
        self._chunk = bytearray(HEAD_BYTES + MOST_BYTES + 2)
        self._block = bytearray(messages.LOG_BLOCK_BYTES)
        self._unchecked_ms = self._wanted = self._wanted_from = self._piece = self._emptied = 0
        self._saved_at = self._quiet_at = ticks.now()
        self._is_saving = self._was_read = False
        self._open("a+b")
        try:
            with open(WEAR_FILE, "rb") as file:
                self._note = bytearray(file.read())
        except OSError:
            self._note = bytearray()

    def wear_note(self) -> bytes:
        """As JSON."""
        is_whole = len(self._note) > HEAD_BYTES + 2 and not crc16(self._note, len(self._note))
        return bytes(self._note[HEAD_BYTES:-2]) if is_whole else b"null"

    def _open(self, mode: str) -> None:
        self._file: Port = None
        self.size = self._capacity = 0
        self._has_info = self.is_full = False
        try:
            self._file = open(FILE, mode)  # noqa: SIM115
            self.size = self._file.seek(0, 2)
            statistics: Port = getattr(os, "statvfs")  # noqa: B009 - Windows has none
            found = statistics(".")
            self._capacity = self.size + min(found[4], 1 << 16) * found[1] - _SPARE_BYTES
        except OSError:
            pass  # with no flash to write to, the outbox is all that there is
        self.is_needed = self.size > 0  # it holds something that the outbox does not

    def close(self) -> None:
        if self._file:
            self._file.close()

    def poll(self) -> None:
        if not self._is_saving:
            self._unchecked_ms += self._hub.sleep_ms
            if self._unchecked_ms >= _CHECK_EVERY_MS:
                self._unchecked_ms = 0
                self._check()
        if self._is_saving:
            self._save_some()

    def _check(self) -> None:
        outbox = self._outbox
        if outbox.saved and (outbox.lost or outbox.size - outbox.used < _LEAST_ROOM):
            self.is_needed = True
            outbox.make_room(_LEAST_ROOM)
        unsaved = outbox.used - outbox.saved
        if not unsaved or self.is_full:
            outbox.has_news, self._saved_at = False, ticks.now()
            if self.size and not (self.is_needed or outbox.saved):
                self.free(self.size)  # a host has since taken it all from the outbox
        if not outbox.has_news:
            self._quiet_at = ticks.now()
        is_due = ticks.since(self._quiet_at) > _NEWS_MS or ticks.since(self._saved_at) > _IDLE_MS
        self._is_saving = not self.is_full and (is_due or 2 * unsaved > outbox.size)

    def save_all(self) -> None:
        self._is_saving = self._outbox.has_news and not self.is_full
        while self._is_saving:
            self._save_some()

    def _save_some(self) -> None:
        """Write one chunk, or flush. Doing no more in one poll lets the FIFO be read in between."""
        outbox, length = self._outbox, 0
        while outbox.saved + length < outbox.used:
            following = outbox.length_at(outbox.saved + length)
            if length + following > MOST_BYTES:
                break
            length += following
        try:
            if length and self._describe_boot(length):
                chunk = self._chunk
                outbox.read(outbox.saved, length, chunk, HEAD_BYTES)
                sequence = chunk[HEAD_BYTES + 1] | chunk[HEAD_BYTES + 2] << 8
                self._write(PACKETS, length, outbox.oldest + ((sequence - outbox.oldest) & 0xFFFF))
                outbox.saved += length
                if length > MOST_BYTES // 2:  # more may be waiting, so the flush comes later
                    return
            if self._file:
                self._file.flush()
        except OSError:
            self.is_full, outbox.saved = True, 0  # none of it can be counted on
        self._is_saving = False
        outbox.has_news = outbox.has_news and outbox.used > outbox.saved
        self._saved_at = self._quiet_at = ticks.now()

    def _describe_boot(self, length: int) -> bool:
        """Write the hub's info, if this log lacks it. False if `length` more would not fit."""
        info = self._hub.info
        self.is_full = self.size + length + len(info) + MOST_BYTES > self._capacity
        start = len(info) if self._has_info or self.is_full else 0
        if self._note and self._hub.is_home and not (self.size or self.is_full):
            self._file.write(self._note, len(self._note))  # any host then sees whose log this is
            self.size = len(self._note)
        while start < len(info):
            count = min(MOST_BYTES, len(info) - start)
            copy(self._chunk, info, HEAD_BYTES, start, count)
            self._write(INFO, count, start)
            self._has_info, start = True, start + count
        return not self.is_full

    def _write(self, kind: int, length: int, number: int) -> None:
        chunk, end = self._chunk, HEAD_BYTES + length
        struct.pack_into(HEAD_FORMAT, chunk, 0, MARK, kind, length, self._hub.boot, number)
        crc = crc16(chunk, end)
        chunk[end], chunk[end + 1] = crc >> 8, crc & 255
        if self._was_read:  # seeking costs littlefs a flush, so it is not done every time
            self._file.seek(0, 2)
            self._was_read = False
        self._file.write(chunk, end + 2)
        self.size += end + 2

    def add_note(self, text: bytearray, length: int) -> None:
        """Keep what a host says of the wear period, for whichever host collects it."""
        try:
            self._note = bytearray()
            if self._describe_boot(length):
                copy(self._chunk, text, HEAD_BYTES, 0, length)
                self._write(NOTE, length, 0)
                self._note = self._chunk[: HEAD_BYTES + length + 2]
                with open(WEAR_FILE, "wb") as file:
                    file.write(self._note)
                self._file.flush()
                self.is_needed = True
        except OSError:
            self.is_full = True
        self._hub.describe()

    def free(self, size: int) -> None:
        """Empty the log, if `size`, which a host has stored, is all of it."""
        if size and size == self.size and not self._is_saving:
            self.close()
            self._wanted = self._piece = self._outbox.saved = 0
            self._emptied += 1
            self._open("w+b")

    def send_status(self, send: Port) -> None:
        """The name lets a host resume its fetch, so no later log may have the same."""
        hub = self._hub
        struct.pack_into(
            "<BIII", hub.message, 0, messages.LOG_STATUS, self.size, hub.boot, self._emptied
        )
        send(13)

    def want(self, offset: int, blocks: int) -> None:
        self._wanted_from, self._wanted, self._piece = offset, blocks, 0

    def send(self, send: Port, room: int) -> bool:
        """Send a block that is wanted, or as much of it as fits, and say whether it went."""
        while self._wanted and not self._wanted & 1:
            self._wanted >>= 1
            self._wanted_from += messages.LOG_BLOCK_BYTES
        offset = self._wanted_from + self._piece
        if not self._wanted or offset >= self.size or self._is_saving:
            return False
        count = min(self._read(offset), messages.LOG_BLOCK_BYTES - self._piece, room - 5)
        struct.pack_into("<BI", self._hub.message, 0, messages.LOG_DATA, offset)
        copy(self._hub.message, self._block, 5, 0, count)
        if not count or not send(5 + count):
            return False
        self._piece = (self._piece + count) % messages.LOG_BLOCK_BYTES
        self._wanted ^= not self._piece
        return True

    def _read(self, offset: int) -> int:
        self._was_read = True
        self._file.seek(offset)
        return self._file.readinto(self._block)
