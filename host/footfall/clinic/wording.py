"""Doubts in the page's words: each remedy is a button, and never an option."""

from collections.abc import Iterable
from typing import Any

from footfall.model.doubts import Code, in_plain_words


def notices(doubts: Iterable[dict[str, Any]], of_one_trial: bool = False) -> list[str]:
    """A trial's own card says why it has no score."""
    shown = (d for d in doubts if not (of_one_trial and d["code"] == Code.NO_SCORE))
    return [in_plain_words(doubt, on_page=True, in_its_trial=of_one_trial) for doubt in shown]
