"""What the page's server has around it: real hubs and a real clock, or a simulator's."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from footfall.bridge.clock import Clock
from footfall.bridge.keys import load_keys
from footfall.bridge.over_bluetooth import Bluetooth


def _nothing(*_: object) -> None:
    """Real people need no telling."""


@dataclass(frozen=True)
class Room:
    addresses: Sequence[str] = ()  # with none, it looks for the hubs whose keys it has
    bluetooth: Bluetooth = field(default_factory=Bluetooth)
    keys: Callable[[], Mapping[str, bytes]] = load_keys
    clock: Clock = field(default_factory=Clock)
    is_simulated: bool = False
    # A simulated person is told the test, its course, and the seconds until "go".
    announce: Callable[[str, float | None, float], None] = _nothing
    press_button: Callable[[str], None] = _nothing  # of a hub that goes home or comes back
