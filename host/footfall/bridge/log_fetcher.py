"""Take a hub's log into the capture, and only then let the hub empty it."""

import json
import struct
from collections.abc import Callable
from contextlib import suppress

from footfall.capture.database import Boot, Capture
from footfall.capture.journal import Action, Mark
from footfall.capture.log import Chunk, read_chunks
from footfall_edge.link import log, messages

from .log_transfer import LogTransfer
from .wear import WearNote

_AGAIN_S = 0.5
_NOTE_PROGRESS_BYTES = 32_768


class LogFetcher:
    """Fetches one hub's log over any number of connections.

    The capture records its progress, so that a later run can resume.
    """

    def __init__(self, capture: Capture, clock: Callable[[], float]) -> None:
        self._capture, self._clock = capture, clock
        self._transfer: LogTransfer | None = None
        self._info = b""
        self._noted = self._last_boot = 0
        self.packets = 0
        self.is_ours = False  # enough is stored to show that it is nobody else's wear period

    def resume(self, boot: Boot, on_note: Callable[[WearNote], None]) -> None:
        """On each new connection: the log may have changed meanwhile."""
        self._on_note = on_note
        self._boot, self._is_current, self._asked_s = boot, False, -_AGAIN_S

    @property
    def progress(self) -> tuple[int, int]:
        """Bytes fetched, and in all."""
        return (self._transfer.end, self._transfer.size) if self._transfer else (0, 0)

    def add(self, message: bytes, now_s: float) -> None:
        if message[0] == messages.LOG_STATUS and len(message) == 13:
            _, size, name = struct.unpack(messages.LOG_STATUS_FORMAT, message)
            if not (self._transfer and self._transfer.name == name and self._transfer.end <= size):
                stored = self._capture.journal.log_offsets.get(name.hex(), 0)
                self._noted, self._last_boot = min(stored, size), 0
                self._transfer, self.is_ours = LogTransfer(name, self._noted), False
            self._transfer.size, self._is_current = size, True
        elif (
            message[0] == messages.LOG_DATA
            and len(message) > 5
            and self._transfer
            and self._is_current
        ):
            self._transfer.add(message, now_s)

    def requests(self, now_s: float) -> list[bytes]:
        """Store what has come, and return what to say to the hub now."""
        transfer = self._transfer if self._is_current else None
        if transfer and transfer.end < transfer.size:
            if not (request := transfer.request(now_s)):
                return []
            self._store(transfer)
            return [request]
        if now_s - self._asked_s < _AGAIN_S:
            return []
        self._asked_s, ask = now_s, bytes([messages.ASK_LOG])
        if not (transfer and transfer.size):
            return [ask]
        self._store(transfer)
        if self._noted:  # older firmware gives its next log the same name
            self._noted = 0
            self._mark(Action.LOG, f"{transfer.name.hex()} 0")
        boot = self._boot.settings["boot"]
        return [struct.pack(messages.FREE_LOG_FORMAT, messages.FREE_LOG, boot, transfer.size), ask]

    def _store(self, transfer: LogTransfer) -> None:
        chunks, used = read_chunks(bytes(transfer.data), transfer.end >= transfer.size)
        for chunk in chunks:
            if chunk.kind == log.INFO:
                self._take_info(chunk)
            elif chunk.kind == log.NOTE:
                self._take_note(chunk)
            else:
                self._take_packets(chunk)
        transfer.discard(used)
        self.is_ours = self._last_boot > 0 or transfer.end >= transfer.size
        is_due = transfer.start - self._noted >= _NOTE_PROGRESS_BYTES
        if is_due and transfer.end < transfer.size and not self._info:
            self._noted = transfer.start
            self._mark(Action.LOG, f"{transfer.name.hex()} {transfer.start}")

    def _take_info(self, chunk: Chunk) -> None:
        self._info = self._info[: chunk.number] + chunk.payload
        with suppress(ValueError):  # until its last chunk has come
            settings, self._info = json.loads(self._info), b""
            self._capture.add_boot(settings | {"protocol": self._boot.settings["protocol"]})

    def _boot_of(self, chunk: Chunk) -> Boot:
        """The boot that wrote this chunk. If its settings were lost, the present ones stand in."""
        known = (boot for boot in self._capture.boots() if boot.settings["boot"] == chunk.boot)
        return next(known, None) or self._capture.add_boot(
            self._boot.settings | {"boot": chunk.boot}
        )

    def _take_packets(self, chunk: Chunk) -> None:
        if chunk.boot != self._last_boot:
            self._last_boot, self._logged = chunk.boot, self._boot_of(chunk)
            self._mark(Action.LOGGED, str(self._logged.id))  # the boots' order helps to date them
        packets = list(chunk.packets)
        self._capture.store(self._logged, packets, [])
        self.packets += len(packets)

    def _take_note(self, chunk: Chunk) -> None:
        note = WearNote.from_hub(json.loads(chunk.payload))
        self._on_note(note)
        if note.sync:
            host_s, ticks_ms, round_trip_s = note.sync
            sync = float(host_s), ticks_ms, float(round_trip_s)
            self._capture.store(self._boot_of(chunk), [], [sync])

    def _mark(self, action: Action, text: str) -> None:
        self._capture.add_marks(Mark(self._clock(), action, text))
