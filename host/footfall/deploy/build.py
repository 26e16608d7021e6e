"""Build the firmware for one kind of MicroPython. All that differs between targets is here."""

import ast
import subprocess
from dataclasses import dataclass
from pathlib import Path

import footfall_edge

from ..errors import FootfallError

PACKAGE = Path(footfall_edge.__file__).parent
_MPY_VERSION = (6, 3)  # MicroPython 1.23 and later
# In the order of MicroPython's own numbers for them. None: no viper.
_ARCHITECTURES = (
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
            raise FootfallError(
                f"the board's MicroPython loads .mpy version {mpy & 255}.{mpy >> 8 & 3}, and "
                "Footfall builds 6.3. Flash a MicroPython 1.x release from 1.23 on"
            )
        number = mpy >> 10 & 63
        return cls(_ARCHITECTURES[number] if number < len(_ARCHITECTURES) else None)


def entry_point(name: str) -> Path:
    """main.py or boot.py: beside the package in a checkout, and inside it once installed."""
    installed = PACKAGE / "entry" / name
    return installed if installed.exists() else PACKAGE.parent / name


def modules() -> list[Path]:
    found = (path.relative_to(PACKAGE.parent) for path in PACKAGE.rglob("*.py"))
    return sorted(path for path in found if "entry" not in path.parts)


def adapt(source: str, target: Target) -> str:
    if target.architecture is None:
        return source.replace("@micropython.viper\n", "\n")
    if target.architecture == "x64":
        return ast.unparse(_SignedLoads().visit(ast.parse(source)))
    return source


def compile_module(source: str, name: Path, target: Target, out: Path) -> None:
    import mpy_cross

    out.parent.mkdir(parents=True, exist_ok=True)
    adapted = out.with_suffix(".py")
    adapted.write_text(adapt(source, target), encoding="utf-8")
    march = [f"-march={target.architecture}"] if target.architecture else []
    process = mpy_cross.run(
        *march, "-s", name.name, "-o", str(out), str(adapted), stderr=subprocess.PIPE, text=True
    )
    complaint = process.communicate()[1]
    adapted.unlink()
    if process.returncode:
        raise FootfallError(f"{name} does not compile for {target.architecture}: {complaint}")


def build(target: Target, folder: Path) -> list[Path]:
    """Write the package's .mpy files under `folder`, and return their paths within it."""
    for module in modules():
        source = (PACKAGE.parent / module).read_text(encoding="utf-8")
        compile_module(source, module, target, folder / module.with_suffix(".mpy"))
    return [module.with_suffix(".mpy") for module in modules()]


class _SignedLoads(ast.NodeTransformer):
    """On x86-64, viper loads from a `ptr32` without the sign. Put it back."""

    _pointers: frozenset[str] = frozenset()

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if any(ast.unparse(mark) == "micropython.viper" for mark in node.decorator_list):
            typed = [(a.arg, ast.unparse(a.annotation)) for a in node.args.args if a.annotation]
            self._pointers = frozenset(name for name, kind in typed if kind == "ptr32")
            self.generic_visit(node)
            self._pointers = frozenset()
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        if isinstance(node.target, ast.Subscript):
            raise FootfallError(f"line {node.lineno}: in a kernel, write p[i] = p[i] + x in full")
        return self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.ctx, ast.Load) and ast.unparse(node.value) in self._pointers:
            return ast.parse(f"({ast.unparse(node)} << 32) >> 32", mode="eval").body
        return node
