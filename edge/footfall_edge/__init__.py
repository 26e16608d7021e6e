"""Footfall's detector, for a program of your own, and the firmware that is built on it.

It runs on MicroPython and on CPython. The names in `__all__` are public, and the rest is not.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .app import App
    from .library.detector import Detector
    from .library.events import CONTACT, FREEZE, GAP, RISE, SIT, STEP, STRIDE, TURN, Event

    __all__ = ["CONTACT", "FREEZE", "GAP", "RISE", "SIT", "STEP", "STRIDE", "TURN"]
    __all__ += ["App", "Detector", "Event"]
else:

    def __getattr__(name):
        """Loaded when asked for: on a hub code lives in the heap, and the firmware needs none."""
        if name[0].isupper():
            homes = {"Detector": "library.detector", "App": "app"}
            return getattr(_load(homes.get(name, "library.events")), name)
        if sys.implementation.name == "micropython":  # which asks here for submodules too
            return _load(name)
        raise AttributeError(name)

    def _load(module):
        try:
            return __import__("footfall_edge." + module, None, None, ("_",))
        except SyntaxError:
            raise ImportError("this MicroPython has no viper: use footfall build") from None
