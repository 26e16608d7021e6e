"""Build the firmware for one kind of MicroPython."""

import ast
import functools
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import footfall_edge
from footfall.errors import FootfallError

from .constants import fold_constants
from .flashing import NeedsFlashing
from .lines import unparse_in_place
from .viper import adapt

PACKAGE = Path(footfall_edge.__file__).parent
_BOSCH_NOTICE = "bmi270-licence.txt"
_MPY_VERSION = (6, 3)  # MicroPython 1.23 and later
# In the order of MicroPython's own numbers for them. None: no viper.
ARCHITECTURES = (
    *(None, "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp"),
    *("xtensa", "xtensawin", "rv32imc"),
)


@dataclass(frozen=True)
class Target:
    architecture: str | None

    @classmethod
    def of(cls, mpy: int) -> "Target":
        """`mpy` is the interpreter's `sys.implementation._mpy`."""
        if (mpy & 255, mpy >> 8 & 3) != _MPY_VERSION:
            raise NeedsFlashing(
                f"the board's MicroPython loads .mpy version {mpy & 255}.{mpy >> 8 & 3}, and "
                "Footfall builds 6.3. Flash a MicroPython 1.x release from 1.23 on"
            )
        number = mpy >> 10 & 63
        return cls(ARCHITECTURES[number] if number < len(ARCHITECTURES) else None)


def check_version(platform: str, version: list[int]) -> None:
    if platform == "esp32" and version[:3] < [1, 26, 1]:
        raise NeedsFlashing(
            f"this ESP32 has MicroPython {'.'.join(map(str, version))}, which can damage its heap "
            "when the radio stops, or hang on USB. Flash 1.26.1 or later"
        )


def entry_point(name: str) -> Path:
    """main.py or boot.py: beside the package in a checkout, and inside it once installed."""
    installed = PACKAGE / "entry" / name
    return installed if installed.exists() else PACKAGE.parent / name


def chip_files(chip: str | None) -> dict[str, bytes]:
    """What a board needs besides the firmware, for this chip; or for any, if it is not known."""
    from bmi270.config_file import bmi270_config_file  # Bosch's, and so not kept here

    from footfall_edge.imu.bmi270 import CONFIGURATION_FILE, Bmi270

    notice = Path(__file__).with_name(_BOSCH_NOTICE).read_bytes()  # which its licence asks for
    files = {CONFIGURATION_FILE: bytes(bmi270_config_file), _BOSCH_NOTICE: notice}
    return files if chip in (None, Bmi270.name) else {}


def modules() -> list[Path]:
    found = (path.relative_to(PACKAGE.parent) for path in PACKAGE.rglob("*.py"))
    return sorted(path for path in found if "entry" not in path.parts)


def rewritten(source: str, module: Path, target: Target) -> str:
    """Names and line numbers stay as they are in the source."""
    tree = ast.parse(source)
    fold_constants(tree, ".".join(module.with_suffix("").parts))
    adapt(tree, target.architecture)
    return unparse_in_place(tree)


@functools.cache
def compile_module(source: str, module: Path, target: Target) -> bytes:
    """`module` is one of `modules()`."""
    name = module.relative_to(PACKAGE.name).as_posix()  # as a traceback gives it
    return compiled(rewritten(source, module, target), name, target, "-O2")


def compiled(source: str, name: str, target: Target, *flags: str) -> bytes:
    import mpy_cross

    flags += (f"-march={target.architecture}",) if target.architecture else ()
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "module.py"), Path(folder, "module.mpy")
        given.write_text(source, encoding="utf-8")
        words = *flags, "-s", name, "-o", str(out), str(given)
        process = mpy_cross.run(*words, stderr=subprocess.PIPE, text=True)
        complaint = process.communicate()[1]
        if process.returncode:
            raise FootfallError(f"{name} does not compile for {target.architecture}: {complaint}")
        return out.read_bytes()


def library_modules() -> list[Path]:
    """Those that the public detector imports, once constants are folded."""
    found, waiting = set(), [Path(PACKAGE.name, "library", "detector.py")]
    while waiting:
        if (module := waiting.pop()) in found or not (PACKAGE.parent / module).is_file():
            continue
        found.add(module)
        waiting += [folder / "__init__.py" for folder in module.parents[:-1]]
        source = (PACKAGE.parent / module).read_text(encoding="utf-8")
        for line in ast.walk(ast.parse(rewritten(source, module, Target(None)))):
            if isinstance(line, ast.ImportFrom) and line.level and module.stem != "__init__":
                origin = module.parents[line.level - 1].joinpath(*(line.module or "").split("."))
                waiting += [origin.with_suffix(".py")]
                waiting += [origin / f"{alias.name}.py" for alias in line.names]
    return sorted(found)


def build_library(target: Target, folder: Path) -> list[Path]:
    return build(target, folder, library_modules())


def build(target: Target, folder: Path, only: list[Path] | None = None) -> list[Path]:
    """Write the package's .mpy files under `folder`, and return their paths within it."""
    built = []
    for module in only or modules():
        source = (PACKAGE.parent / module).read_text(encoding="utf-8")
        built.append(module.with_suffix(".mpy"))
        (folder / module).parent.mkdir(parents=True, exist_ok=True)
        (folder / built[-1]).write_bytes(compile_module(source, module, target))
    return built
