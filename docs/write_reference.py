"""Write api.md from the docstrings: `python docs/write_reference.py`. A test holds it current."""

import inspect
import re
from dataclasses import fields
from pathlib import Path
from typing import Any

import footfall
import footfall_edge
import footfall_sim
from footfall.keywords import AnalysisOptions
from footfall.options import Options

PAGE = Path(__file__).with_name("api.md")
_OPTIONS = {option.name: option for option in fields(Options)}


def reference() -> str:
    parts = [
        "# Python reference",
        "Made from the docstrings. [Python and studies](python.md) has examples.",
    ]
    for package in (footfall, footfall_sim):
        parts.append(f"## {package.__name__}")
        for name in sorted(package.__all__, key=lambda name: (not name.islower(), name)):
            parts += _entry(name, getattr(package, name))
    parts += ["## footfall_edge", "[Your own firmware](tutorial-firmware.md) has examples."]
    for name in ("Detector", "Event", "App"):
        parts += _entry(name, getattr(footfall_edge, name), f"footfall_edge.{name}")
    rows = [
        f"| `{name}` | `{_type_of(name)}` | `{option.default!r}` | {option.metadata['about']} |"
        for name, option in _OPTIONS.items()
    ]
    table = ["| Option | Type | Default | Meaning |", "|---|---|---|---|", *rows]
    return "\n\n".join([*parts, "## Options", "\n".join(table)]) + "\n"


def _entry(name: str, thing: Any, title: str = "") -> list[str]:
    if not inspect.isclass(thing):
        return [f"### {name}", f"`{_call(name, thing)}`", *_about(thing)]
    if issubclass(thing, Exception):
        return [f"### {name}", *_about(thing)]
    members = [
        f"- `{key if isinstance(member, property) else _call(key, member)}` "
        + " ".join("".join(_about(member)[:1]).partition("\n\n")[0].split())
        for key in vars(thing)
        if not key.startswith("_")
        and (name, key) != ("App", "poll")  # the hub's own
        and (callable(member := getattr(thing, key)) or isinstance(member, property))
    ]
    listed = ["\n".join(map(str.rstrip, members))] if members else []
    is_given = title and name != "Detector"  # a program is handed these, and makes none
    made = [] if is_given else [f"`{_call(name, thing)}`"]
    return [f"### {title or name}", *made, *_about(thing), *listed]


def _call(name: str, thing: Any) -> str:
    parameters = inspect.signature(thing).parameters.values()
    has_options = _OPTIONS.keys() <= {parameter.name for parameter in parameters}
    words = [
        "**" * (parameter.kind == parameter.VAR_KEYWORD) + parameter.name + _default(parameter)
        for parameter in parameters
        if parameter.name != "self"
        and not parameter.name.startswith("_")
        and not (has_options and parameter.name in _OPTIONS)
    ]
    return f"{name}({', '.join(words + ['**options'] * has_options)})"


def _default(parameter: inspect.Parameter) -> str:
    if parameter.default is parameter.empty:
        return ""
    shown = repr(parameter.default)
    return f"={shown}" if len(shown) < 20 and "<" not in shown else "=..."


def _about(thing: Any) -> list[str]:
    text = inspect.getdoc(thing) or ""
    if text.startswith(f"{getattr(thing, '__name__', ' ')}("):  # as a dataclass makes one up
        return []
    if f"\n    {next(iter(_OPTIONS))}: " in text:
        text = text.partition("\nOptions:")[0] + "It takes the [options](#options)."
    return [re.sub(r"(?m)^    (\w+): ", r"- `\1`: ", text)] if text else []


def _type_of(name: str) -> str:
    return AnalysisOptions.__annotations__[name].__forward_arg__.replace("|", "\\|")


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
