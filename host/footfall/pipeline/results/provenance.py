"""What it would take to get the same figures again: the inputs, the options and the versions."""

import hashlib
import platform
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import scipy

from footfall.analysis.measure.metrics import Figures
from footfall.options import Options
from footfall.version import version


def digests(sources: Iterable[tuple[str, Path | pd.DataFrame]]) -> list[Figures]:
    """For each source, and what it was given as. A folder stands for its files."""
    found = []
    for role, source in sources:
        if isinstance(source, pd.DataFrame):
            cells = pd.util.hash_pandas_object(source, index=False).to_numpy().tobytes()
            digest = hashlib.sha256(repr(list(source.columns)).encode() + cells)
            found.append({"as": role, "file": None, "sha256": digest.hexdigest()})
        elif source.is_dir():
            found += digests((role, path) for path in sorted(source.iterdir()) if path.is_file())
        elif source.is_file():
            with source.open("rb") as file:
                sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            found.append({"as": role, "file": source.name, "sha256": sha256})
    return found


def provenance(inputs: list[Figures], options: Options, facts: dict[str, Figures]) -> Figures:
    """A file goes through this version's firmware, and a hub has the one that it was given."""
    return {
        "inputs": inputs,
        "options": {option.name: getattr(options, option.name) for option in fields(Options)},
        "versions": {
            "footfall": version(),
            "firmware": {
                site: own.get("firmware", version())
                for site, own in facts.items()
                if site not in ("markers", "head_pose")
            },
            "python": platform.python_version(),
            **{library.__name__: library.__version__ for library in (np, scipy, pd)},
        },
    }
