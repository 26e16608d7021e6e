"""What is known of one hub and its link."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any

from footfall.capture.database import Sync
from footfall.errors import LinkError
from footfall_edge.link import messages

from .greeting import Status
from .wear import WearNote

SILENCE_S = 5.0  # after which a link is given up, and made anew
_LOW_BATTERY_MV = 3550  # a lithium cell has about a tenth left
_FAULTS = {
    messages.NO_SAMPLES: "its sensor gives no samples",
    messages.OVERFLOWING: "its outbox overflowed",
    messages.NO_RAW: "it has too little memory for raw samples",
    messages.LOG_FULL: "its log is full, so what came after that may be lost",
}


class LinkState(StrEnum):
    CONNECTING = auto()
    RECONNECTING = auto()
    WATCHED = auto()
    RECORDING = auto()
    FINISHED = auto()
    FAILED = auto()


@dataclass
class Health:
    """As one user of the link has come to know it."""

    state: LinkState = LinkState.CONNECTING
    detail: str = ""
    refusal: LinkError | None = None  # why it has failed
    name: str = ""
    site: str | None = None
    connections: int = 0
    packets: int = 0
    repeated: int = 0
    held_bytes: int = 0  # on the hub, at its last status
    heard_s: float = 0.0
    round_trip_s: float = 0.0
    battery_mv: int = 0  # 0 where it is not measured
    samples: int = 0
    is_battery_low: bool = False
    flags: int = 0  # the bits of `health` in its last status
    is_home: bool = False
    rests: bool = (
        False  # between visits, it leaves the link whenever it has lain still for a minute
    )
    ledger: list[int] | None = None  # of a hub that has slept: the totals in its info
    wants_blink: bool = False
    fault: str = ""  # its last traceback
    has_restarted_by_fault: bool = False
    has_log: bool = False
    log_was_full: bool = False
    log_progress: tuple[int, int] = (0, 0)  # bytes fetched, and in all
    fetched_s: float = 0.0  # all that it detected before this time is stored
    last_sync: Sync | None = None
    wear: WearNote | None = None  # that it keeps
    note: WearNote | None = None  # for it to keep instead, once its log has been emptied
    on_report: Callable[[bool], None] | None = None  # is told whether anything changed

    @property
    def is_empty(self) -> bool:
        return not (self.held_bytes or self.has_log)

    def recall(self, earlier: "Health") -> None:
        """What the link's last user knew of the hub itself still holds."""
        if earlier is not self:
            self.name, self.site, self.is_home = earlier.name, earlier.site, earlier.is_home
            self.wear, self.battery_mv = earlier.wear, earlier.battery_mv
            self.wants_blink |= earlier.wants_blink
            self.rests = earlier.rests

    def report(self, state: LinkState, detail: str) -> None:
        is_news = (state, detail) != (self.state, self.detail)
        self.state, self.detail = state, detail
        if self.on_report:
            self.on_report(is_news)

    def refuse(self, error: LinkError) -> None:
        self.refusal = error
        self.report(LinkState.FAILED, str(error))

    def take_settings(self, settings: Mapping[str, Any]) -> None:
        self.name, self.site = settings["name"], settings["detector"]["site"]
        self.is_home, self.fault = bool(settings.get("home")), settings.get("fault") or ""
        self.rests, self.ledger = bool(settings.get("rests")), settings.get("power")
        self.has_restarted_by_fault = settings.get("reset") == "fault"
        self.wear = WearNote.from_hub(settings["wear"]) if settings.get("wear") else None

    def take_status(self, status: Status, sent_s: float, arrived_s: float) -> None:
        self.held_bytes, self.battery_mv = status.held_bytes, status.battery_mv
        self.heard_s, self.round_trip_s = sent_s, arrived_s - sent_s
        self.has_log = bool(status.health & messages.HAS_LOG)
        self.flags = status.health
        self.log_was_full |= bool(status.health & messages.LOG_FULL)
        # Under load a battery's voltage wavers, so it is low until it has clearly risen.
        self.is_battery_low = 0 < status.battery_mv < _LOW_BATTERY_MV + 100 * self.is_battery_low

    @property
    def ailments(self) -> str:
        found = [text for bit, text in _FAULTS.items() if self.flags & bit]
        if self.is_battery_low:
            found.append("its battery is low")
        return "; ".join(found)
