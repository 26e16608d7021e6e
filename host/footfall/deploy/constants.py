"""Evaluate the firmware's constants at build time, so that they take no memory on a hub.

A name in capitals at the top of a module is a constant. One that holds an integer is replaced by
its value wherever it is read, in any module, and its definition is removed. One that holds bytes is
defined by its value. Imports that nothing reads any more are removed too.
"""

import ast
import importlib
import importlib.util
from types import ModuleType
from typing import Any

from .viper import is_kernel


def fold_constants(module: ast.Module, name: str) -> None:
    """`name` is the module's, such as footfall_edge.sampler."""
    known = _known_names(module, name.rpartition(".")[0])
    module.body = [kept for line in module.body if (kept := _defined(line, known))]
    _Folded(known).visit(module)
    _drop_annotations(module)
    read = {node.id for node in ast.walk(module) if isinstance(node, ast.Name)}
    module.body = [kept for line in module.body if (kept := _still_needed(line, read))]


def _known_names(module: ast.Module, package: str) -> dict[str, Any]:
    """What the module imports from the firmware, and its own constants. Nothing else is run."""
    known: dict[str, Any] = {}
    for line in ast.walk(module):
        if isinstance(line, ast.ImportFrom) and line.level:
            origin = importlib.util.resolve_name("." * line.level + (line.module or ""), package)
            for alias in line.names:
                if (value := _imported(origin, alias.name)) is not None:
                    known[alias.asname or alias.name] = value
    for line in module.body:
        if name := _constant_name(line):
            assert isinstance(line, ast.Assign)
            known[name] = eval(ast.unparse(line.value), dict(known))
    return known


def _imported(origin: str, name: str) -> Any:
    try:
        module = importlib.import_module(origin)
        return getattr(module, name, None) or importlib.import_module(f"{origin}.{name}")
    except ModuleNotFoundError as error:
        if error.name == f"{origin}.{name}":
            return getattr(module, name)  # such as a constant of 0
        return None  # it needs hardware, so it cannot share constants


def _constant_name(line: ast.stmt) -> str | None:
    if isinstance(line, ast.Assign) and isinstance(name := line.targets[0], ast.Name):
        return name.id if name.id.isupper() else None
    return None


def _defined(line: ast.stmt, known: dict[str, Any]) -> ast.stmt | None:
    value = known.get(_constant_name(line) or "")
    if isinstance(value, bytes) and isinstance(line, ast.Assign):
        line.value = ast.Constant(value)
    return None if type(value) is int else line


def _still_needed(line: ast.stmt, read: set[str]) -> ast.stmt | None:
    if isinstance(line, ast.ImportFrom) and line.level:
        # MicroPython's compiler knows these of compat's names, or ignores them.
        built_in = {"micropython", "ptr8", "ptr16", "ptr32", "Port", "Compiler"}
        line.names = [a for a in line.names if (a.asname or a.name) in read - built_in]
        return line if line.names else None
    return line


class _Folded(ast.NodeTransformer):
    def __init__(self, known: dict[str, Any]) -> None:
        self._known = known

    def visit_Name(self, node: ast.Name) -> ast.AST:
        value = self._known.get(node.id)
        return _literal(value) if type(value) is int and node.id.isupper() else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = self._known.get(node.value.id) if isinstance(node.value, ast.Name) else None
        if isinstance(owner, ModuleType) and node.attr.isupper():
            value = getattr(owner, node.attr)
            return _literal(value) if type(value) is int else node
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """`int(NAME)` is how a kernel reads another module's constant."""
        self.generic_visit(node)
        is_cast = isinstance(node.func, ast.Name) and node.func.id == "int"
        return node.args[0] if is_cast and isinstance(node.args[0], ast.Constant) else node


def _drop_annotations(module: ast.Module) -> None:
    """Drop the annotations that viper does not read, since they would keep imports alive."""
    for node in ast.walk(module):
        if isinstance(node, ast.FunctionDef) and not is_kernel(node):
            node.returns = None
            for argument in node.args.args:
                argument.annotation = None


def _literal(value: int) -> ast.expr:
    return ast.parse(str(value), mode="eval").body
