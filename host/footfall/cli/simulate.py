"""`footfall simulate`."""

from __future__ import annotations

import asyncio
import math
import shlex
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from footfall.errors import InputError
from footfall.options import READING, flag
from footfall_edge.boards import BOARDS

from .arguments import HUB_OPTIONS, SITE_HELP, add_analysis_options, by_site, options_from, positive
from .terminal import say, show_notes, treat_termination_as_ctrl_c

if TYPE_CHECKING:
    from footfall_sim.session.bench import Bench, PinChange
    from footfall_sim.session.setup import Played, Setup

DEMO_SITES = ("left_foot", "right_foot", "lower_back")
_CHIPS = ("LSM6DSOX", "BMI270", "MPU6050", "MPU6500", "MPU6886")
ABOUT = "play recordings or the walker through simulated hubs"


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = f"{SITE_HELP} A site with no file gets the walker."
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="SITE[=FILE]|SCRIPT.toml",
        help="default: both feet and the lower back",
    )
    parser.add_argument("--link", choices=["ble", "serial"], default="ble", help="default: ble")
    parser.add_argument(
        "--record", type=Path, metavar="CAPTURE.db", help="run the bridge too, and stop at the end"
    )
    parser.add_argument("--faults", choices=["none", "harsh"], default="none")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument(
        "--speed", type=_speed, metavar="N|max", help="default: max with --record, otherwise 1"
    )
    parser.add_argument("--chip", choices=_CHIPS, help="default: the board's, or LSM6DSOX")
    parser.add_argument("--truth", type=Path, metavar="DIR", help="write the walker's true tables")
    parser.add_argument("--home", action="store_true", help="as deploy --home")
    parser.add_argument("--plain-link", action="store_true", help="as deploy --plain-link")
    parser.add_argument("--app", type=Path, metavar="FILE.py", help="as deploy --app")
    parser.add_argument("--cue-pin", type=int, metavar="PIN", help="as deploy --cue-pin")
    parser.add_argument(
        "--program", type=Path, metavar="FILE.py", help="run this in place of the firmware"
    )
    parser.add_argument("--raw", action="store_true", help="stream the samples too")
    parser.add_argument(
        "--board", choices=["model", "pico", *BOARDS], default="model",
        help="pico: a blank, emulated RP2040 to deploy to, which needs Node (default: model)",
    )  # fmt: skip
    parser.add_argument("--firmware", type=Path, metavar="FILE", help="the pico's MicroPython .uf2")
    add_analysis_options(parser, [READING, *HUB_OPTIONS])


def _speed(text: str) -> float:
    return math.inf if text == "max" else positive(text)


def run(given: Namespace) -> None:
    from footfall_sim.links.faults import FAULTS
    from footfall_sim.session.setup import Setup, link_kind
    from footfall_sim.walker.walker import Walker

    if any(word.endswith(".toml") and "=" not in word for word in given.inputs):
        return _play_script(given)
    built_in = BOARDS.get(given.board, {}).get("chip")
    if built_in and given.chip not in (None, built_in):
        raise InputError(f"the {given.board} has a {built_in} built in, and no {given.chip}")
    given.chip = given.chip or built_in or _CHIPS[0]
    words = given.inputs or (DEMO_SITES[:1] if given.board == "pico" else DEMO_SITES)
    if given.home and (given.app or given.cue_pin is not None):
        raise InputError("a hub with --home sleeps, and so has no --app or --cue-pin")
    sources: dict[str, Played] = dict(by_site([word for word in words if "=" in word]))
    sources |= dict.fromkeys([word for word in words if "=" not in word], Walker())
    if given.truth:
        from footfall_sim import Scenario

        if not all(isinstance(source, Walker) for source in sources.values()):
            raise InputError("only the walker has a truth, and a recording has none")
        Scenario(Walker()).save_truth(given.truth)
    if given.program:
        return _run_program(sources, given)
    if given.board == "pico" or given.firmware:
        return _serve_pico(Setup(sources, chip=given.chip, options=options_from(given)), given)
    speed = given.speed or (math.inf if given.record else 1)
    if speed == math.inf and not given.record:
        raise InputError("--speed max needs --record: no other program could keep up")
    link = link_kind(given.link, for_others=not given.record)
    setup = Setup(
        sources,
        link,
        FAULTS[given.faults],
        given.seed,
        given.chip,
        options_from(given),
        raw=given.raw,
        outlasting=not given.record,
    )
    own = {"home": given.home, "plain_link": given.plain_link}
    own |= {"app": given.app, "cue_pin": given.cue_pin}
    setup.settings = dict.fromkeys(
        sources, own | ({"board": given.board} if given.board in BOARDS else {})
    )
    treat_termination_as_ctrl_c()
    if given.record:
        record(setup, given.record, speed)
        _show_pins(setup.pins if given.app or given.cue_pin is not None else [])
        say(f"Next: footfall analyze {given.record} --out results")
    else:
        with suppress(KeyboardInterrupt):
            setup.run(lambda bench: _serve(bench, setup, speed), speed)


def _run_program(sources: dict[str, Played], given: Namespace) -> None:
    from footfall_sim import run_program

    if len(sources) > 1 or given.record or given.app:
        raise InputError("--program is one board's: give one site, and no --record or --app")
    if (given.board == "pico") != bool(given.firmware):
        raise InputError("give both --board pico and --firmware, a MicroPython .uf2 for the Pico")
    ((site, source),) = sources.items()
    ran = run_program(given.program, site, source, chip=given.chip, firmware=given.firmware)
    for line in ran.printed.splitlines():
        say(line)
    _show_pins(ran.pins)


def _show_pins(pins: list[PinChange]) -> None:
    for change in pins:
        level = "high" if change.level else "low"
        say(f"{change.time_s:8.2f} s  {change.hub}: pin {change.pin} went {level}")


def _play_script(given: Namespace) -> None:
    from footfall_sim import Scenario

    from .live_view import event_log

    if len(given.inputs) > 1 or not given.record:
        raise InputError("a script names its own hubs: give it alone, with --record CAPTURE.db")
    for option in (
        "link",
        "faults",
        "seed",
        "chip",
        "board",
        "speed",
        "raw",
        "home",
        "plain_link",
        "cue_pin",
        "program",
    ):
        if getattr(given, option) not in (None, False, "ble", "none", "model"):
            raise InputError(
                f"{flag(option)} does not go with a script, which has its own settings"
            )
    scenario = Scenario.load(given.inputs[0], given.app)
    if given.truth:
        scenario.save_truth(given.truth)
    treat_termination_as_ctrl_c()
    scenario.record(given.record, event_log())
    _show_pins(scenario.pins if given.app else [])
    say(f"Next: footfall analyze {given.record} --out results")


def _serve_pico(setup: Setup, given: Namespace) -> None:
    from footfall_sim.pico.board import SCL, SDA, Pico

    if given.board != "pico" or not given.firmware:
        raise InputError("give both --board pico and --firmware, a MicroPython .uf2 for the Pico")
    if given.app or given.cue_pin is not None:
        raise InputError("the emulated Pico starts blank: give --app and --cue-pin to deploy")
    if len(setup.sources) > 1 or given.record or given.faults != "none":
        raise InputError(
            "the emulated Pico is one blank hub: give one site, and no --record or --faults"
        )
    ((site, source),) = setup.sources.items()
    pico = Pico(given.firmware, setup.feed(site, source))

    async def serve() -> None:
        port = pico.cable.address
        show_notes(setup.notes.assumptions, setup.notes.warnings)
        say(f"An emulated Pico with a simulated {setup.chip} is on {port}. In another terminal:")
        say(
            f"  footfall deploy --port {port} --board pico-w --scl {SCL} --sda {SDA} "
            f"--site {site} --no-bluetooth"
        )
        say(f"  footfall record {port} --out capture.db")
        say("The sensor stands still until it is first recorded.")
        while not pico.sensor.has_walked:
            await asyncio.sleep(0.5)
        say("The recording has ended. Ctrl-C stops the board.")
        await asyncio.Future()

    treat_termination_as_ctrl_c()
    with suppress(KeyboardInterrupt):
        pico.run(serve, given.speed or 1)


def record(setup: Setup, capture: Path, speed: float) -> None:
    from footfall.bridge.health import LinkState

    from .live_view import live_view

    async def job(bench: Bench) -> None:
        _introduce(setup)
        recorder = bench.recorder(capture)
        with live_view(recorder) as show:
            await bench.record(recorder, show)
            for link in recorder.health.values():
                link.state, link.detail = LinkState.FINISHED, ""
        if faults := +bench.tally:
            say(
                "Faults injected: "
                + ", ".join(f"{n} {name.replace('_', ' ')}" for name, n in faults.items())
            )

    setup.run(job, speed)


def _introduce(setup: Setup) -> None:
    show_notes(setup.notes.assumptions, setup.notes.warnings)
    say(f"The firmware runs on {setup.interpreter.title}, and reads a simulated {setup.chip}.")


async def _serve(bench: Bench, setup: Setup, speed: float) -> None:
    from footfall_sim.session.setup import open_to_others

    async with open_to_others(bench) as environment:
        _introduce(setup)
        variables = [f"{name}={shlex.quote(value)}" for name, value in environment.items()]
        say("To connect, run this in another terminal:")
        say(
            "  "
            + " ".join(
                [
                    *variables,
                    "footfall record",
                    *bench.addresses.values(),
                    "--out capture.db" + " --raw" * setup.raw,
                ]
            )
        )
        if speed != 1:
            say("At this speed the hubs' clocks outrun the host's, and will not be aligned.")
        await asyncio.sleep(bench.end_s)
        say("The recording has ended. The hubs keep what has not been fetched; Ctrl-C stops them.")
        await asyncio.Future()
