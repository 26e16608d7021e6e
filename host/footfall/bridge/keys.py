"""The keys that `deploy` gave to hubs, by hub name, in a file that only the user can read."""

import json
import os
from pathlib import Path

from platformdirs import user_config_path

from footfall.errors import LinkError
from footfall.output.files import write_private

_FORMAT = 1


def key_file() -> Path:
    return Path(os.environ.get("FOOTFALL_KEYS") or user_config_path("footfall") / "keys.json")


def load_keys(path: Path | None = None) -> dict[str, bytes]:
    path = path or key_file()
    if not path.exists():
        return {}
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["format"] != _FORMAT:
            raise LinkError(f"{path} is from a later Footfall: upgrade to use it")
        return {name: bytes.fromhex(key) for name, key in stored["keys"].items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise LinkError(
            f"the hubs' keys in {path} cannot be read: {error}", "the hubs' keys cannot be read"
        ) from error


def store_key(name: str, key: bytes, path: Path | None = None) -> None:
    path = path or key_file()
    keys = {hub: value.hex() for hub, value in (load_keys(path) | {name: key}).items()}
    write_private(path, json.dumps({"format": _FORMAT, "keys": keys}, indent=1).encode())
