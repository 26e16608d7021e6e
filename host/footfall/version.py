"""Footfall's version, which names the commit. The build runs this file too, by itself."""

import functools
import importlib.metadata
import subprocess
from pathlib import Path

RELEASE = "0.3.0"


def of_checkout(root: Path) -> str | None:
    """Such as 0.3.0+g1a2b3c4d5e6f, with .dirty if files have changed since that commit."""
    if not (root / ".git").exists():
        return None
    describe = ["git", "-C", str(root), "describe", "--always", "--dirty=.dirty", "--abbrev=12"]
    try:
        commit = subprocess.check_output([*describe, "--exclude=*"], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return None
    return f"{RELEASE}+g{commit.decode().strip()}"


@functools.cache
def version() -> str:
    """A checkout moves on after it is installed, so there git is asked, and not the installer."""
    host = Path(__file__).parents[1]
    in_checkout = host.name == "host" and of_checkout(host.parent)
    return in_checkout or importlib.metadata.version("footfall")
