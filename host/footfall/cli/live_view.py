"""Show strides, cadence, distance and link health while hubs are recorded."""

import statistics
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from rich.console import Group
from rich.live import Live
from rich.text import Text

from footfall.analysis.clinical.scoring import score_line
from footfall.bridge.events import Event
from footfall.bridge.recorder import Recorder
from footfall.output.text import counted, figure, printable

from .keyboard import HELP, Keyboard
from .terminal import say, show, table

_LOG_EVERY_S = 10
_WIDEST = 18
_BACKLOG_BYTES = 500


@dataclass
class Tally:
    strides: int = 0
    steps: int = 0
    turns: int = 0
    gaps: int = 0
    distance_m: float | None = None
    stride_times: deque[float] = field(default_factory=lambda: deque(maxlen=5))
    logged_s: float = 0.0

    @property
    def cadence(self) -> float | None:
        return 120 / statistics.median(self.stride_times) if self.stride_times else None

    def add(self, event: Event) -> None:
        self.strides += event.kind == "stride"
        self.steps += event.kind == "step"
        self.turns += event.kind == "turn"
        self.gaps += event.kind == "gap"
        if event.kind != "score" and event.values.get("length_m"):
            self.distance_m = (self.distance_m or 0) + event.values["length_m"]
        if event.values.get("stride_time_s"):
            self.stride_times.append(event.values["stride_time_s"])
        elif event.values.get("step_time_s"):
            self.stride_times.append(2 * event.values["step_time_s"])


@contextmanager
def live_view(
    recorder: Recorder, keyboard: Keyboard | None = None
) -> Iterator[Callable[[Event], None]]:
    """A table that redraws itself on a terminal; in a log, lines."""
    tallies: dict[str, Tally] = defaultdict(Tally)
    if sys.stdout.isatty():
        with Live(get_renderable=lambda: draw(recorder, tallies, keyboard), refresh_per_second=10):
            yield lambda event: tallies[event.hub].add(event)
    else:
        yield lambda event: _log(event, tallies[event.hub])
        show(draw(recorder, tallies, None))


def event_log() -> Callable[[Event], None]:
    tallies: dict[str, Tally] = defaultdict(Tally)
    return lambda event: _log(event, tallies[event.hub])


def draw(recorder: Recorder, tallies: dict[str, Tally], keyboard: Keyboard | None) -> Group:
    """It fits 80 columns: what is wrong with a hub goes on a line of its own."""
    scores = sorted(recorder.visit.scores.items(), key=lambda pair: pair[0].start_s)
    rows, remarks = [], [_scored(score) for _, score in scores]
    sites = [link.site for link in recorder.health.values()]
    for address, link in recorder.health.items():
        tally, name = tallies[link.name], link.name or address
        short = name if len(name) <= _WIDEST else "~" + name[1 - _WIDEST :]
        label = link.site if link.site and sites.count(link.site) == 1 else short
        battery = figure(link.battery_mv / 1000 or None, 2)
        walked = [
            tally.strides or tally.steps // 2,
            figure(tally.cadence, 0),
            figure(tally.distance_m, 1),
        ]
        rows.append([label, link.state, *walked, tally.turns, tally.gaps, battery])
        held = link.held_bytes + link.has_log * (link.log_progress[1] - link.log_progress[0])
        backlog = f"{held:,} bytes to fetch" * (held > _BACKLOG_BYTES)
        drops = f"{counted(link.connections - 1, 'dropout')}" * (link.connections > 1)
        if remark := "; ".join(filter(None, [link.detail, backlog, drops])):
            remarks.append(f"{name}: {remark}")
    trial = recorder.visit.running
    state = (
        f"trial {trial.name}".strip() + f": {_clock(recorder.clock() - trial.start_s)}"
        if trial
        else "no trial"
    )
    who = f"{recorder.visit.participant}: " * bool(recorder.visit.participant)
    if keyboard:
        remarks += filter(None, [HELP, keyboard.reply, f"> {keyboard.typed}"])
    hubs = table(
        ["Hub", "Link", "Strides", "Steps/min", "Metres", "Turns", "Gaps", "Volts"], rows, 2
    )
    hubs.padding = 0, 1, 0, 0
    lines = [
        Text(printable(line))
        for line in (f"{who}{_clock(recorder.elapsed_s)} recorded, {state}", *remarks)
    ]
    return Group(lines[0], hubs, *lines[1:])


def _scored(trial: Mapping[str, Any]) -> str:
    remarks = f" ({trial['remarks']})" * bool(trial["remarks"])
    return f"{trial['trial']}: {score_line(trial)}{remarks}"


def _clock(seconds: float) -> str:
    return f"{int(seconds // 60)}:{int(seconds % 60):02}"


def _log(event: Event, tally: Tally) -> None:
    tally.add(event)
    if event.kind == "link":
        say(": ".join(filter(None, [event.hub, event.values["state"], event.values["detail"]])))
    elif event.kind == "trial":
        say(" ".join(filter(None, ["Trial", event.values["trial"], event.values["state"]])))
    elif event.kind == "score":
        say(_scored(event.values))
    elif event.kind == "freeze":
        say(f"{event.hub}: {'a freeze began' if event.values['frozen'] else 'the freeze ended'}")
    elif event.kind == "app":
        say(f"{event.hub}: its app sent " + ", ".join(map(str, event.values.values())))
    elif event.kind == "fault":
        say(f"{event.hub}: its app raised {event.values['error']} at line {event.values['line']}")
    elif event.kind == "gap":
        say(f"{event.hub}: a gap ({event.values['cause'].replace('_', ' ')})")
    elif (
        event.kind in ("stride", "step")
        and tally.cadence
        and event.time_s - tally.logged_s > _LOG_EVERY_S
    ):
        tally.logged_s = event.time_s
        count = (
            f"{tally.strides} strides, {figure(tally.distance_m, 1, 'm')}"
            if tally.strides
            else f"{tally.steps} steps"
        )
        say(f"{event.hub}: {count}, {figure(tally.cadence, 0, 'steps/min')}")
