"""What a reader of the results must be told about how they came about."""

from dataclasses import dataclass, field, replace
from typing import Any

from .doubts import KINDS, Code, Doubt, Spoils


@dataclass
class Notes:
    assumptions: list[str] = field(default_factory=list)
    raised: list[Doubt] = field(default_factory=list)

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def doubt(self, code: Code, cause: str, spoils: Spoils = Spoils.NOTHING, **more: Any) -> None:
        """`spoils` is what it spoils beyond its kind. `more` has further fields of a `Doubt`."""
        if (doubt := Doubt(code, cause, spoils | KINDS[code].spoils, **more)) not in self.raised:
            self.raised.append(doubt)

    def take(self, other: "Notes", site: str = "") -> None:
        """`site` is that of those doubts which name none: a reader knows only its file."""
        self.assumptions = list(dict.fromkeys(self.assumptions + other.assumptions))
        theirs = [replace(doubt, site=doubt.site or site) for doubt in other.raised]
        self.raised = list(dict.fromkeys(self.raised + theirs))

    @property
    def doubts(self) -> list[Doubt]:
        """Those that are no mere consequence of another."""
        return [doubt for doubt in self.raised if not self._is_explained(doubt)]

    def _is_explained(self, doubt: Doubt) -> bool:
        roots = (root for root in self.raised if not doubt.site or root.site in ("", doubt.site))
        return any(root.spoils & KINDS[doubt.code].follows_from for root in roots)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(doubt.sentence for doubt in self.doubts))
