"""From parsed arguments to what the library takes."""

from argparse import Namespace
from dataclasses import fields
from pathlib import Path

from ..errors import InputError
from ..options import Options
from ..sources import Source


def options_from(given: Namespace) -> Options:
    chosen = {
        o.name: value
        for o in fields(Options)
        if (value := getattr(given, o.name, None)) is not None
    }
    if "columns" in chosen:
        if any("=" not in pair for pair in chosen["columns"]):
            raise InputError("--column takes WHAT=NAME, such as --column gyr_x=Wx")
        chosen["columns"] = dict(pair.split("=", 1) for pair in chosen["columns"])
    return Options(**chosen)


def by_site(words: list[str]) -> dict[str, list[Source]]:
    inputs: dict[str, list[Source]] = {}
    for word in words:
        site, _, name = word.partition("=")
        if not name:
            raise InputError(f"give {word} as SITE=FILE, such as left_foot=walk.csv")
        names = [name] if Path(name).exists() else name.split(",")
        names = names if all(Path(part).expanduser().exists() for part in names) else [name]
        inputs.setdefault(site, []).extend(Path(part).expanduser() for part in names)
    return inputs
