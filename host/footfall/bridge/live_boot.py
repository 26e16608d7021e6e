"""Turn one boot's packets into events as they are stored, across any number of reconnections."""

from footfall.capture.database import Boot, Capture, Sync
from footfall.capture.excerpt import CONTEXT_PACKETS
from footfall.capture.journal import Mark

from .events import Event, LiveDecoder
from .samples import SampleCollector

_STALE_S = 0.5  # a contact that is any older would be a false cue


class LiveBoot:
    """It goes on from what the capture already holds of the boot."""

    def __init__(self, capture: Capture, boot: Boot, raw: bool) -> None:
        self.collector = SampleCollector(capture.next_sample(boot)) if raw else None
        self._decoder = LiveDecoder(boot, capture.syncs(boot))
        recent = capture.packets(boot, capture.next_number(boot) - CONTEXT_PACKETS)
        self._decoder.feed([packet for _, packet in recent])
        self._decoder.marks.clear()

    def events(self, packets: list[bytes], syncs: list[Sync], now_s: float) -> list[Event]:
        self._decoder.syncs += syncs
        events = self._decoder.feed(packets)
        if self.collector:
            self.collector.follow(self._decoder.newest)
        return [e for e in events if e.kind != "contact" or e.time_s > now_s - _STALE_S]

    def take_presses(self) -> list[Mark]:
        """The marks made on the hub since this was last called."""
        presses, self._decoder.marks = self._decoder.marks, []
        return presses
