"""Read a capture back: what each boot of each hub sent, and when."""

import math
from dataclasses import dataclass, replace

import numpy as np

from footfall.capture.clock import fit_timeline
from footfall.capture.database import Boot, Capture
from footfall.errors import InputError
from footfall.model.arrays import Floats, length
from footfall.model.custody import Custody
from footfall.model.decoder import split_packets
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.model.records import Gap, Run
from footfall_edge.link import layout, packets

_WALKING = {
    layout.STRIDE: "end",
    layout.STEP: "sample",
    layout.TURN: "start",
    layout.TRANSITION: "start",
}
_OF_THE_WEARER = _WALKING | dict.fromkeys(
    (layout.TRIGGER, layout.TREMOR, layout.APP, layout.POWER), "sample"
)
_UNKNOWN_S = 60.0  # a round trip so long that the hub's times are never compared with another's


@dataclass(eq=False)
class HubRun:
    boot: Boot
    run: Run
    start_s: float  # Unix time
    end_s: float
    packets: int
    pinged_s: Floats
    in_step: bool  # its clock kept pace with the host's
    worn_s: tuple[float, float] = (-math.inf, math.inf)  # narrower once it is cut to a custody
    custody: Custody | None = None
    due_s: tuple[float, float] = (-math.inf, math.inf)  # that custody's edges, on this run's clock
    # For a run that no host saw: the end of the seen one before it, and the start of the next.
    between_s: tuple[float, float] | None = None
    fetched_s: float = -math.inf  # the hub was seen to hold nothing from before this
    is_dated: bool = True
    shifts_s: tuple[float, float] = (0, 0)  # how wrong its times may be, if its neighbours date it

    @property
    def site(self) -> str:
        return self.run.config.site

    def shift(self, seconds: float) -> None:
        timeline = self.run.timeline
        self.run.timeline = replace(timeline, times_s=timeline.times_s + seconds)
        self.start_s, self.end_s = self.start_s + seconds, self.end_s + seconds

    @property
    def walked_s(self) -> Floats:
        """When it made each stride or step. Turning alone may be a hub in somebody's hand."""
        strides, steps = self.run.records(layout.STRIDE), self.run.records(layout.STEP)
        return self.run.timeline(np.append(strides["end"], steps["sample"]))

    def limit(self, start_s: float, end_s: float) -> None:
        self.fetched_s = min(self.fetched_s, end_s)
        self.start_s, self.end_s = max(self.start_s, start_s), min(self.end_s, end_s)
        self.worn_s = max(self.worn_s[0], start_s), min(self.worn_s[1], end_s)
        for kind, name in _OF_THE_WEARER.items():
            times_s = self.run.timeline(self.run.records(kind)[name])
            self.run.keep(kind, (times_s > start_s) & (times_s <= end_s))
        first, last = self.run.timeline.samples_at(np.array([self.start_s, self.end_s])).tolist()
        self.run.gaps = [
            Gap(max(gap.start, first), min(gap.end, last), gap.cause)
            for gap in self.run.gaps
            if gap.end > first and gap.start <= last
        ]


def load_hub_runs(capture: Capture, notes: Notes) -> list[HubRun]:
    """Every boot's records. One that no host pinged is on its own clock, and is not `is_dated`."""
    loaded = [own for boot in capture.boots() if (own := _load(capture, boot, notes))]
    if not (capture.damage["packets"] or capture.missing_bytes):  # else it may since have been lost
        for hub_run in loaded:
            if hub_run.in_step:
                hub_run.fetched_s = capture.journal.fetched_s.get(hub_run.boot.id, -math.inf)
    return loaded


def _load(capture: Capture, boot: Boot, notes: Notes) -> HubRun | None:
    try:
        run = Run(boot.config, boot.version)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{capture.path}: the settings of {boot.hub} make no sense: {error}"
        ) from error
    first, expected, count, unsound = None, None, 0, capture.damage["packets"]
    for number, packet in capture.packets(boot):
        if not _is_packet(packet, number, boot.version):
            capture.damage["packets"] += 1
            continue
        if expected is not None and number != expected:
            # Without damage, they were acknowledged to some other capture.
            run.mark_loss("damaged" if capture.damage["packets"] > unsound else "packets_lost")
        run.add(packet)
        first, expected, count = number if first is None else first, number + 1, count + 1
    if capture.version == 1:
        capture.damage["packets"] += _drop_impossible(run)
    syncs = capture.syncs(boot)
    # With no ping, the hub's first clock record serves as one, at an arbitrary date.
    clocks = run.records(layout.CLOCK)
    anchors = syncs or [(0.0, int(ticks_ms), _UNKNOWN_S) for ticks_ms in clocks["ticks_ms"][:1]]
    if not (fitted := fit_timeline(run, anchors, bool(boot.settings.get("home")))):
        if count:
            cause = f"{count} packets of {boot.hub} are left out, as no clock record has come"
            notes.doubt(Code.GAP, cause, site=run.config.site)
        return None
    run.timeline, in_step = fitted
    if not in_step:
        notes.doubt(
            Code.CLOCK_OUT_OF_STEP,
            f"the clock of {boot.hub} and the host's did not keep pace, so no trial can be placed "
            "on its strides. Its own durations and lengths are not affected",
            site=run.config.site,
        )
    strides = run.records(layout.STRIDE)
    starts = [strides["end"] - strides["frames"], run.records(layout.CLOCK)["sample"]]
    starts += [run.records(kind)[name] for kind, name in _WALKING.items()]
    earliest = 0 if first == 0 else np.concatenate(starts).min()
    start_s, end_s = run.timeline(np.array([earliest, run.newest]))
    pinged_s = np.array([sync[0] for sync in syncs])
    return HubRun(boot, run, start_s, end_s, count, pinged_s, in_step, is_dated=bool(syncs))


def _is_packet(packet: bytes, number: int, version: int) -> bool:
    is_whole = next(split_packets(packet), None) == packet
    return is_whole and packet[0] >> 5 == version and packet[1] | packet[2] << 8 == number & 0xFFFF


def _drop_impossible(run: Run) -> int:
    """With no checksums, a stride can only be checked against itself and its neighbours."""
    strides = run.records(layout.STRIDE)
    end, start = strides["end"], strides["end"] - strides["frames"]
    sound = np.abs(length(strides["rotation"] / 8192) - 1) < 0.01
    sound[1:] &= (start[1:] >= end[:-1] - 1) | (strides["flags"][:-1] & packets.NO_REST > 0)
    sound[:-1] &= end[:-1] <= end[1:]
    run.gaps += [Gap(sample, sample, "damaged") for sample in start[~sound].tolist()]
    run.keep(layout.STRIDE, sound)
    return int((~sound).sum())
