"""The command line: a module for each command, with `ABOUT`, `add_options` and `run`.

Those modules import the heavy stages inside `run`, so that `--help` answers at once.
"""

import argparse
import atexit
import gc
import os
import sys
from importlib import import_module

from footfall.errors import FootfallError
from footfall.output.text import printable

_COMMANDS = (
    *("demo", "analyze", "inspect", "plot", "compare", "batch", "calibrate"),
    *("simulate", "build", "deploy", "doctor", "scan", "blink", "record", "collect", "correct"),
    *("export", "clinic"),
)


def main(arguments: list[str] | None = None) -> int:
    atexit.register(gc.freeze)  # spares a last collection over all that numba and pandas loaded
    gc.set_threshold(50_000)  # and this, the many that their loading would set off
    parser = make_parser()
    given, extra = parser.parse_known_args(arguments)
    if extra and (not hasattr(given, "inputs") or any(word.startswith("-") for word in extra)):
        parser.error(printable(f"unrecognized arguments: {' '.join(extra)}"))
    if extra:  # inputs on both sides of an option
        given.inputs += extra
    try:
        return given.run(given) or 0
    except FootfallError as error:
        print(f"footfall: {printable(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("footfall: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print("footfall", import_module("footfall.version").version())
        parser.exit()


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="footfall", description="Gait analysis that runs on the wearable itself."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in _COMMANDS:
        module = import_module(f".{name}", __name__)
        about = module.ABOUT
        command = commands.add_parser(
            name, help=about, description=f"{about[0].upper()}{about[1:]}.", allow_abbrev=False
        )
        command.set_defaults(run=module.run)
        module.add_options(command)
    return parser
