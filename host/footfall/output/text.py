"""Text for people."""

from typing import Any


def printable(text: str) -> str:
    """With control characters spelled out, so that a name cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def figure(value: Any, decimals: int = 2, unit: str = "") -> str:
    """A dash stands for what could not be measured."""
    if value is None or str(value) in ("nan", "<NA>"):
        return "-"
    return f"{round(value, decimals) + 0:,.{decimals}f} {unit}".strip()


def site_title(site: str) -> str:
    return site.replace("_", " ").capitalize()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{seconds:.1f} s"


def advice(option: str, value: str) -> str:
    """An option as it is typed, in the quotes that every shell takes."""
    plain = all(c.isalnum() or c in "_-=:./" for c in value)
    return f"{option} {value}" if plain else f'{option} "{value}"'
