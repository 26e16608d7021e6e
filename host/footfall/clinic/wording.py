"""Doubts in the page's words: each remedy is a button, and never an option."""

from collections.abc import Iterable, Mapping
from typing import Any


def notices(doubts: Iterable[Mapping[str, Any]], of_one_trial: bool = False) -> list[str]:
    return [doubt["cause"] for doubt in doubts]
