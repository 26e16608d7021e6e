"""Stand-ins that let CPython run source written for MicroPython.

MicroPython's compiler acts on `const`, `@micropython.viper`, `ptr8` and `ptr32` by name, so on a
hub these definitions are never called. A kernel writes `int(NAME)` for another module's constant,
which viper would otherwise take for an object; the build puts the value in its place.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    ptr16: TypeAlias = array[int]
    ptr32: TypeAlias = array[int]
    Kernel: TypeAlias = Any  # a function of integers and arrays, or a module of them
    Compiler: TypeAlias = Callable[[Kernel], Kernel]
    Port: TypeAlias = Any  # an object of one of MicroPython's hardware modules
else:
    ptr16 = ptr32 = Kernel = Compiler = Port = object

ptr8 = bytearray


def const(value: int) -> int:
    return value


def unchanged(kernel: Kernel) -> Kernel:
    return kernel


class micropython:
    viper = staticmethod(unchanged)


def words(count: int) -> ptr32:
    """A zeroed array of 32-bit integers."""
    return array("i", bytearray(4 * count))
