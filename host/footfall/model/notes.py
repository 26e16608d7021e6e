"""What a reader of the results must be told about how they came about."""

from dataclasses import dataclass, field

from .doubts import Code, Doubt


@dataclass
class Notes:
    assumptions: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(doubt.sentence for doubt in self.doubts))

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, text: str) -> None:
        self.doubts = list(dict.fromkeys([*self.doubts, Doubt(Code.OTHER, text)]))

    def take(self, other: "Notes") -> None:
        self.assumptions = list(dict.fromkeys(self.assumptions + other.assumptions))
        self.doubts = list(dict.fromkeys(self.doubts + other.doubts))
