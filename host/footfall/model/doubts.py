"""A doubt: what is wrong, where, and which figures it spoils. Text is made from it last."""

from dataclasses import dataclass
from enum import StrEnum, auto


class Code(StrEnum):
    OTHER = auto()


@dataclass(frozen=True)
class Doubt:
    code: Code
    cause: str  # in words that suit any reader: no option, path or code name
    remedy: str = ""  # likewise
    option: str = ""  # the remedy in a terminal
    on_page: str = ""  # and on the clinic's page
    site: str = ""
    trial: str = ""

    @property
    def sentence(self) -> str:
        return self.cause
