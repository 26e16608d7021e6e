"""`footfall clinic`."""

import asyncio
import threading
import webbrowser
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from footfall.errors import InputError

from .terminal import say, treat_termination_as_ctrl_c

ABOUT = "run visits from a page in the browser"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="*", metavar="HUB",
        help="a Bluetooth name or a serial port (default: the hubs that this computer deployed)",
    )  # fmt: skip
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="for every visit's capture and results",
    )
    parser.add_argument("--simulate", action="store_true", help="with simulated hubs and a walker")
    parser.add_argument("--port", type=int, metavar="N", help="(default: 8417; 0 takes any)")
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")
    parser.add_argument(
        "--tablet", nargs="?", const="", metavar="ADDRESS",
        help="also serve HTTPS at this address of the computer's (default: its only one)",
    )  # fmt: skip


def run(given: Namespace) -> None:
    import segno

    from footfall.clinic.door import USUAL_PORT, Door
    from footfall.clinic.folder import Folder
    from footfall.clinic.room import Room
    from footfall.clinic.server import opened_desk, serve

    if given.simulate and given.inputs:
        raise InputError("--simulate brings its own hubs, so name none")
    port = USUAL_PORT if given.port is None else given.port
    if not 0 <= port < 65_535:
        raise InputError("--port is from 0 to 65534")
    door = Door.opened(port)
    tablet = None if given.tablet is None else Door.for_a_tablet(given.tablet, port and port + 1)
    folder = Folder(given.out)

    async def open_page(room: Room) -> None:
        print(f"The clinic's page is at {door.url}", flush=True)
        if tablet:
            segno.make(tablet.url).terminal(compact=True)
            say(f"For a tablet on this network, scan that, or open {tablet.url}")
            say(
                "The tablet will warn that the connection is not private, as this computer made its"
            )
            say(f"own certificate. Go on if its SHA-256 fingerprint is {tablet.fingerprint}")
        print("Ctrl-C stops it.", flush=True)
        if not given.no_browser:
            url = f"{door.address}?ticket={door.ticket}"
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        with opened_desk(folder, room) as desk:
            await serve(desk, door, tablet)

    treat_termination_as_ctrl_c()
    with door.listener, folder.claimed(), suppress(KeyboardInterrupt):  # the usual way to stop
        if given.simulate:
            from footfall_sim.clinic import run_clinic

            run_clinic(lambda room, _: open_page(room), flash=given.out / ".simulated-hubs")
        else:
            asyncio.run(open_page(Room(list(dict.fromkeys(given.inputs)))))
