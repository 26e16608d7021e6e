"""Shorten the names that nothing outside a module uses.

MicroPython keeps every distinct name in the heap, at about 20 bytes each. Functions and classes
keep theirs, so that a traceback still says where it is.
"""

import ast


def shorten(source: str) -> str:
    module = ast.parse(source)
    classes = [node for node in module.body if isinstance(node, ast.ClassDef)]
    if not any(node.bases or _is_base(node) for node in classes):
        _shorten_attributes(module)
    for node in ast.walk(module):
        # Only arguments with defaults are ever passed by name, and those that come with them.
        if isinstance(node, ast.FunctionDef) and not node.args.defaults:
            _shorten_arguments(node)
    for node in ast.walk(module):
        # `a, b = (x, y)` builds a tuple on MicroPython, and `a, b = x, y` does not.
        if (
            isinstance(node, ast.Assign)
            and isinstance(node.value, ast.Tuple)
            and len(node.value.elts) > 1
        ):
            node.value = ast.Name(", ".join(map(ast.unparse, node.value.elts)), ast.Load())
    return ast.unparse(module)


def _is_base(node: ast.ClassDef) -> bool:
    return "NotImplementedError" in ast.unparse(node)


def _shorten_attributes(module: ast.Module) -> None:
    private = [
        node for node in ast.walk(module) if isinstance(node, ast.Attribute) and node.attr[0] == "_"
    ]
    assigned = dict.fromkeys(node.attr for node in private if isinstance(node.ctx, ast.Store))
    short = {name: f"_{number}" for number, name in enumerate(assigned)}
    for node in private:
        node.attr = short.get(node.attr, node.attr)


def _shorten_arguments(function: ast.FunctionDef) -> None:
    short = {argument.arg: f"_{number}" for number, argument in enumerate(function.args.args)}
    for node in ast.walk(function):
        if isinstance(node, ast.arg):
            node.arg = short.get(node.arg, node.arg)
        elif isinstance(node, ast.Name):
            node.id = short.get(node.id, node.id)
