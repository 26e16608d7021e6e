"""The note by which a hub itself knows who has it at home."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from footfall.capture.database import Sync
from footfall.model.custody import Edge

LONGEST_NAME_BYTES = 60  # a note has room for no more


@dataclass(frozen=True)
class WearNote:
    """A week has begun only once the hub has taken this, and so it settles any doubt."""

    participant: str
    since: float  # which is its custody's `taken_s`
    zone: str = ""
    sync: Sync | None = None
    boot: int | None = None  # that the sync is of
    until: float | None = None

    @classmethod
    def from_hub(cls, stored: Mapping[str, Any]) -> "WearNote":
        known = {name: stored[name] for name in cls.__dataclass_fields__ if name in stored}
        return cls(**known)

    @property
    def encoded(self) -> bytes:
        said = {name: value for name, value in asdict(self).items() if value}
        return json.dumps(said, ensure_ascii=False, separators=(",", ":")).encode()

    @property
    def start(self) -> Edge:
        if not (self.sync and self.boot):
            return Edge(self.since)
        return Edge(self.sync[0], self.boot, self.sync[1]).moved_to(self.since)
