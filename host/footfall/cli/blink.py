"""`footfall blink`."""

from argparse import ArgumentParser, Namespace

from .terminal import say

ABOUT = "make a hub's LED blink, to tell which one it is"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("hub", metavar="HUB", help="a Bluetooth name or address, or a serial port")


def run(given: Namespace) -> None:
    import asyncio

    from footfall.bridge.link import Link

    health = asyncio.run(Link(given.hub).blink())
    say(f"{health.name}, set up as {health.site}, is blinking.")
