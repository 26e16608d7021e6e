"""Read a scenario from a TOML file."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from footfall.errors import InputError

from .happenings import Happening, Hub
from .walker.route import Festinate, Freeze, Glance, Pace, Part, Rise, Sit, Stairs, Stop, Turn, Walk
from .walker.walker import Walker

_PARTS: dict[str, Any] = {
    part.__name__.lower(): part
    for part in (Walk, Turn, Stop, Stairs, Glance, Sit, Rise, Pace, Festinate, Freeze)
}


def read_script(path: Path) -> dict[str, Any]:
    """The arguments of a `Scenario`."""
    script = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    walker = script.pop("walker", {})
    route = tuple(map(_part, walker.pop("route", [])))
    script["walker"] = Walker(route, **walker) if route else Walker(**walker)
    script["happenings"] = [_happening(line) for line in script.get("happenings", [])]
    hubs = [Hub(**hub) if isinstance(hub, dict) else hub for hub in script.pop("hubs", [])]
    return script | ({"hubs": hubs} if hubs else {})


@contextmanager
def naming_the_script(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from error
    except (InputError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: {str(error).replace('.__init__()', '')}") from error


def _part(line: str) -> Part:
    """As "walk 10", or "rise"."""
    word, *sizes = str(line).split() or [""]
    if word not in _PARTS:
        raise InputError(f"a route is made of {', '.join(_PARTS)}, and not {line!r}")
    return _PARTS[word](
        *(int(s) if word == "stairs" and not i else float(s) for i, s in enumerate(sizes))
    )


def _happening(line: str) -> Happening:
    """As "12.5 power_off left_foot"."""
    time_s, what, name, *_ = [*str(line).split(maxsplit=2), "", "", ""]
    try:
        return Happening(float(time_s), what, name)
    except ValueError:
        raise InputError(f"{line!r} must begin with its time in seconds") from None
