"""`footfall record`."""

from __future__ import annotations

import asyncio
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from footfall.output.text import counted

from .arguments import PERSON_OPTIONS, add_analysis_options, options_from, person_in, positive
from .terminal import say, treat_termination_as_ctrl_c

if TYPE_CHECKING:
    from footfall.bridge.recorder import Recorder

_USUAL_WAIT_S, _PATIENCE_S = 3, 20
ABOUT = "record hubs to a capture, until Ctrl-C"


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = (
        "While it runs, Enter starts or stops a trial, and a name before Enter starts one of that "
        "name. =NAME renames the last, #TEXT is a note, and ?SITE makes that hub blink."
    )
    parser.add_argument(
        "inputs", nargs="+", metavar="HUB", help="a Bluetooth name or address, or a serial port"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="CAPTURE.db", help="resumed, if it exists"
    )
    parser.add_argument("--duration", type=positive, metavar="S", help="stop after this long")
    parser.add_argument("--participant", default="", metavar="ID", help="nobody else can resume it")
    parser.add_argument("--note", action="append", default=[], metavar="TEXT")
    parser.add_argument("--raw", action="store_true", help="store the samples too, for export")
    parser.add_argument(
        "--stdin", action="store_true", help="take typed lines from a pipe, as from the keyboard"
    )
    parser.add_argument(
        "--lsl", action="store_true",
        help="publish events to Lab Streaming Layer, which opens them to the local network",
    )  # fmt: skip
    add_analysis_options(parser, [*PERSON_OPTIONS, "course"])


def run(given: Namespace) -> int:
    from footfall.bridge.recorder import Recorder, links_to

    recorder = Recorder(
        links_to(given.inputs), given.out, participant=given.participant, raw=given.raw
    )
    recorder.course_m = options_from(given).course
    if given.lsl:
        from footfall.bridge.lsl import Outlets

        recorder.listeners.append(Outlets(" ".join(sorted(given.inputs)), recorder.clock))
        say("Publishing to Lab Streaming Layer. Anyone on this network can read that, unencrypted.")
    treat_termination_as_ctrl_c()
    with suppress(KeyboardInterrupt):  # the usual way to stop
        asyncio.run(_record(recorder, given))
    absent = {
        hub: h for hub, h in recorder.health.items() if h.state == "failed" or not h.connections
    }
    for hub, health in absent.items():
        say(
            f"footfall: {hub} was not recorded: {health.detail or 'it was never reached'}",
            error=True,
        )
    for path in recorder.settled:
        say(f"What was still held of the last wearer has gone to {path}.")
    for health in recorder.behind:
        say(
            f"Warning: {health.name} may still hold strides, so the capture ends in a gap. "
            "Record to the same file to fetch them.",
            error=True,
        )
    for health in recorder.health.values():
        if health.fault:
            say(f"Warning: the last fault of {health.name}, which the capture keeps:", error=True)
            for line in health.fault.splitlines():
                say(f"  {line}", error=True)
        if given.raw and health.connections and not health.samples:
            say(f"Warning: {health.name} sent no raw samples. {health.detail}".strip(), error=True)
    if given.out.exists():
        packets = sum(health.packets for health in recorder.health.values())
        say(
            f"Stored {counted(packets, 'packet')}. Next: footfall analyze {given.out} --out results"
        )
    return int(bool(absent))


async def _record(recorder: Recorder, given: Namespace) -> None:
    from .keyboard import Keyboard, is_ours, listening
    from .live_view import live_view

    async with recorder.running() as events:
        recorder.declare_person(person_in(given))
        for note in given.note:
            recorder.note(note)
        keyboard = Keyboard(recorder) if given.stdin or is_ours() else None
        typing = listening(keyboard) if keyboard else nullcontext()
        with typing, live_view(recorder, keyboard) as show:

            async def listen() -> None:
                async for event in events:
                    show(event)

            with suppress(TimeoutError, asyncio.CancelledError):  # Ctrl-C cancels
                async with asyncio.timeout(given.duration):
                    await listen()
            listening_on = asyncio.create_task(listen())
            try:
                await _wait_for_hubs(recorder)
            finally:
                listening_on.cancel()
                await asyncio.gather(listening_on, return_exceptions=True)


async def _wait_for_hubs(recorder: Recorder) -> None:
    finishing = asyncio.create_task(recorder.finish(_PATIENCE_S))
    await asyncio.wait([finishing], timeout=_USUAL_WAIT_S)
    if not finishing.done() and recorder.behind:
        names = ", ".join(health.name for health in recorder.behind)
        say(f"Waiting up to {_PATIENCE_S} s for what {names} may still hold. Ctrl-C stops at once.")
    await finishing
    await asyncio.sleep(0.01)  # for the last events to be shown
