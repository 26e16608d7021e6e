"""The options that several commands share, and their way to what the library takes."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import Field, fields
from pathlib import Path
from typing import Any

from footfall.errors import InputError
from footfall.model.periods import PERSON_AS_OPTIONS
from footfall.model.sites import INPUT_NAMES
from footfall.options import BY_SITE, READING, Options, flag
from footfall_edge.detector.config import SITES

SITE_HELP = f"SITE is one of {', '.join(SITES)}. Give a site twice for a file for each sensor."
_FOR_ONE_SITE = {
    READING: "Put SITE: before a value for that site alone: --rate lower_back:60, "
    "--column left_foot:gyr_x=Wx."
}
PERSON_OPTIONS = tuple(PERSON_AS_OPTIONS.values())
HUB_OPTIONS = ("displacement", "turn_method")


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def add_analysis_options(parser: ArgumentParser, only: Iterable[str] | None = None) -> None:
    """`only` names groups, or single options."""
    made = {}
    for option in fields(Options):
        about, group = option.metadata["about"], option.metadata["group"]
        if not group or (only is not None and not {group, option.name} & set(only)):
            continue
        if group not in made:
            made[group] = parser.add_argument_group(group, _FOR_ONE_SITE.get(group))
        about += f" (default: {option.default})" if option.default else ""
        made[group].add_argument(
            flag(option.name), dest=option.name, default=None, help=about, **_how(option)
        )
        if option.name == "invert_acc":
            made[group].add_argument(
                "--invert-acc-at", action="append", choices=SITES, metavar="SITE",
                help="the same, for one site",
            )  # fmt: skip


def _how(option: Field[Any]) -> dict[str, Any]:
    kind, choices = option.metadata["kind"], option.metadata["choices"]
    if kind is bool:
        return {"action": BooleanOptionalAction if option.default else "store_true"}
    if kind is dict:
        return {"action": "append", "type": _site_and_text, "metavar": option.metadata["form"]}
    shown = "{" + ",".join(choices) + "}" if choices else "FILE" if kind is str else "N"
    shown = option.metadata.get("form", shown)
    if option.name not in BY_SITE:
        return {"type": kind, "choices": choices or None, "metavar": shown}

    def value(word: str) -> tuple[str, Any]:
        site, text = _site_and_text(word, "[:=]")
        if choices and text not in choices:
            raise ArgumentTypeError(f"invalid choice: {text!r} (choose from {', '.join(choices)})")
        return site, kind(text)

    return {"action": "append", "type": value, "metavar": shown}


def _site_and_text(word: str, marks: str = ":") -> tuple[str, str]:
    found = re.fullmatch(f"({'|'.join(INPUT_NAMES)}){marks}(.+)", word)
    return (found[1], found[2]) if found else ("", word)


def options_from(given: Namespace) -> Options:
    chosen: dict[str, dict[str, Any]] = defaultdict(dict)  # by site; "" for all of them
    for option in fields(Options):
        name, values = option.name, getattr(given, option.name, None)
        if not isinstance(values, list):
            values = [] if values is None else [("", values)]
        for site, value in values:
            if option.metadata["kind"] is dict:
                if "=" not in value:
                    raise InputError(f"{flag(name)} takes {option.metadata['form']}, not {value!r}")
                value = chosen[site].get(name, {}) | dict([value.split("=", 1)])
            chosen[site][name] = value
    for site in getattr(given, "invert_acc_at", None) or []:
        chosen[site]["invert_acc"] = True
    general = chosen.pop("", {})
    return Options(**general, per_site=dict(chosen) or None)


def person_in(given: Namespace) -> dict[str, Any]:
    """What was said of the participant, as a capture stores it."""
    options = options_from(given)
    said = {key: getattr(options, name) for key, name in PERSON_AS_OPTIONS.items()}
    return {key: value for key, value in said.items() if value is not None}


def capture_or_sites(words: list[str]) -> Path | dict[str, list[Path]]:
    is_capture = len(words) == 1 and ("=" not in words[0] or Path(words[0]).is_file())
    return Path(words[0]) if is_capture else by_site(words)


def by_site(words: list[str]) -> dict[str, list[Path]]:
    inputs: dict[str, list[Path]] = {}
    for word in words:
        site, _, name = word.partition("=")
        if not name:
            raise InputError(f"give {word} as SITE=FILE, such as left_foot=walk.csv")
        names = [name] if Path(name).exists() else name.split(",")
        names = names if all(Path(part).expanduser().exists() for part in names) else [name]
        inputs.setdefault(site, []).extend(Path(part).expanduser() for part in names)
    return inputs
