"""Somebody's own module for a hub: check it here, where the error can still be told plainly."""

import ast
import os
import tokenize
from pathlib import Path

from footfall.errors import InputError

MODULE = "footfall_app"  # as the hub imports it


def read_source(path: str | os.PathLike[str]) -> str:
    try:
        with tokenize.open(path) as file:
            source = file.read()
        ast.parse(source)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{Path(path).name} is not Python: {error}") from None
    return source


def source_of(app: str | os.PathLike[str]) -> str:
    source = read_source(app)
    functions = [line for line in ast.parse(source).body if isinstance(line, ast.FunctionDef)]
    if not any(f.name == "on_event" and len(f.args.args) == 2 for f in functions):
        raise InputError(f"{Path(app).name} needs a function on_event(event, hub)")
    return source
