"""`footfall collect`."""

from __future__ import annotations

import asyncio
from argparse import ArgumentParser, Namespace
from datetime import datetime, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import positive
from .terminal import say, showing_progress, treat_termination_as_ctrl_c

if TYPE_CHECKING:
    from footfall.bridge.recorder import Recorder

ABOUT = "fetch everything that hubs have logged, or start a wear period"


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = (
        "A hub deployed with --home listens for a minute after its button is pressed or it is "
        "switched on. One with no button listens briefly every ten minutes while it lies still."
    )
    parser.add_argument(
        "inputs", nargs="+", metavar="HUB", help="a Bluetooth name or address, or a serial port"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="CAPTURE.db", help="resumed, if it exists"
    )
    change = parser.add_mutually_exclusive_group()
    change.add_argument("--start", action="store_true", help="then start a wear period, from now")
    change.add_argument("--end", action="store_true", help="the wearer has given the hubs back")
    parser.add_argument("--participant", default="", metavar="ID")
    parser.add_argument(
        "--time-zone",
        metavar="ZONE",
        help="of the wear period, as Europe/Berlin (default: this computer's)",
    )
    parser.add_argument(
        "--timeout", type=positive, default=700, metavar="S",
        help="give up after so long without progress (default: 700)",
    )  # fmt: skip


def run(given: Namespace) -> int:
    from footfall.bridge.keeper import Intent
    from footfall.bridge.recorder import Recorder, links_to
    from footfall.bridge.wear import LONGEST_NAME_BYTES
    from footfall.errors import InputError
    from footfall.model.calendar import local_zone, zone_named

    intent, zone = Intent.END_WEEK if given.end else Intent.COLLECT, ""
    if given.start:
        if not (zone := given.time_zone or local_zone()):
            raise InputError("this computer does not name its time zone: give --time-zone")
        if not 0 < len(given.participant.strip().encode()) <= LONGEST_NAME_BYTES:
            raise InputError(f"--start needs a --participant of up to {LONGEST_NAME_BYTES} letters")
        intent, zone = Intent.START_WEEK, str(zone_named(zone))
    elif given.time_zone:
        raise InputError("--time-zone goes with --start. For a finished period, give it to analyze")
    links = links_to(given.inputs)
    recorder = Recorder(links, given.out, participant=given.participant, intent=intent, zone=zone)
    treat_termination_as_ctrl_c()
    unfinished = asyncio.run(_collect(recorder, given.timeout))
    for path in recorder.settled:
        say(f"What was still held of the last wearer has gone to {path}.")
    for address, health in recorder.health.items():
        if address not in unfinished and not given.start:
            say(_whose(recorder, health.name))
        if health.log_was_full:
            say(
                f"Warning: the log of {health.name} was full, and it lost what came after.",
                error=True,
            )
        if health.fault:
            say(f"Warning: {health.name} has had a fault. footfall doctor shows it.", error=True)
        if address in unfinished:
            reason = health.detail or "it made no progress"
            say(f"footfall: {address} is not done: {reason}. Run this again to go on", error=True)
    if unfinished:
        return 1
    if not given.start:
        _tell_of_power(given.out)
    if given.start:
        say(f"The wear period of {given.participant} has begun, in the time zone {zone}.")
        say(f"At its end: footfall collect {' '.join(given.inputs)} --end --out {given.out}")
    else:
        say(f"Everything is stored. Next: footfall analyze {given.out} --out results")
    return 0


def _tell_of_power(path: Path) -> None:
    from footfall.analysis.power import Account, charge_pct
    from footfall.errors import InputError
    from footfall.model.notes import Notes
    from footfall.options import Options
    from footfall.pipeline.captures import power, reading

    try:
        hub_runs = reading.read(path, Options(), Notes()).hub_runs
    except InputError:
        return  # nobody has had the hubs
    for hub in dict.fromkeys(run.boot.hub for run in hub_runs):
        if facts := power.power_facts([r for r in hub_runs if r.boot.hub == hub], Notes()).get(
            "power"
        ):
            trouble, millivolts = facts.pop("trouble"), facts.pop("battery")["millivolts"]
            say(f"{hub}: {Account(**facts).sentence}.")
            if curve := millivolts[:: len(millivolts) // 8 + 1] + millivolts[-1:]:
                say(
                    "Its battery went " + ", ".join(f"{charge_pct(mv):.0f}" for mv in curve) + " %."
                )
            if trouble:
                say(f"Warning: {hub}: {trouble}. Run footfall doctor --home.", error=True)


def _whose(recorder: Recorder, hub: str) -> str:
    from footfall.model.calendar import zone_named

    journal = recorder.visit.journal
    if not (custody := journal.last_custody(hub)):
        return f"Nobody has had {hub} since its last wear period, so its data is in no figures."
    wearer, zone = journal.wearer(custody), zone_named(journal.zone) if journal.zone else None
    if not custody.since:
        return (
            f"{hub} had no wear period, so all that it held counts as {wearer or 'one person'}'s."
        )
    began = f"{hub} was worn by {wearer or 'somebody'} from {_local(custody.since_s, zone)}"
    if custody.until:
        return f"{began} until {_local(custody.until_s, zone)}."
    return f"{began}, and still counts as theirs. If they have given it back, run this with --end."


def _local(time_s: float, zone: tzinfo | None) -> str:
    return f"{datetime.fromtimestamp(time_s, zone):%Y-%m-%d %H:%M}"


async def _collect(recorder: Recorder, patience_s: float) -> list[str]:
    from footfall.bridge.collecting import collect

    with showing_progress() as progress:

        def tell() -> None:
            hubs = recorder.health.items()
            fetched, size = map(sum, zip(*(health.log_progress for _, health in hubs), strict=True))
            absent = ", ".join(address for address, health in hubs if health.state != "recording")
            doing = f"Waiting for {absent}" if absent else f"Fetching {size / 1000:,.0f} KB"
            progress(doing, fetched / max(size, 1))

        async with recorder.running():
            return await collect(recorder, patience_s, tell)
