"""The public face of a recording: `footfall.record`, and what it yields."""

import os
from collections.abc import AsyncIterator, Iterable
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import Protocol

from .events import Event
from .recorder import Recorder, links_to


def record(
    hubs: Iterable[str],
    capture: str | os.PathLike[str],
    *,
    participant: str = "",
    raw: bool = False,
) -> AbstractAsyncContextManager["Recording"]:
    """Record hubs (Bluetooth names or addresses, or serial ports) to a capture, and yield events.

        async with footfall.record(["left_foot-1a2b"], "walk.db") as events:
            events.start_trial("10 m")
            async for event in events: ...

    Iterating raises `OutputError` if the capture cannot be written, and `LinkError` once every hub
    has failed for good. One hub's failure is a "link" event. `raw` also stores the samples.
    """
    links = links_to([hubs] if isinstance(hubs, str) else hubs)
    return Recorder(links, Path(capture), participant=participant, raw=raw).running()


class Recording(Protocol):
    """What `record` gives: the events, and the means to mark the capture."""

    def __aiter__(self) -> AsyncIterator[Event]: ...
    async def __anext__(self) -> Event: ...
    def start_trial(
        self,
        name: str = "",
        *,
        course_m: float | None = None,
        condition: str = "",
        practice: bool = False,
    ) -> None: ...
    def stop_trial(self) -> None: ...
    def name_trial(self, name: str) -> None: ...
    def note(self, text: str) -> None: ...
    def blink(self, hub: str) -> None: ...
