"""Two troubles with a capture's file: it lies on a network share, or a copy was cut short."""

import struct
from pathlib import Path

import psutil

_NETWORKED = (
    "nfs",
    "cifs",
    "smb",
    "fuse.sshfs",
    "9p",
    "af",
    "ceph",
    "fuse.gvfs",
    "davfs",
    "webdav",
)
_HEADER_BYTES = 100
_MOST_MISSING_BYTES = 1 << 30


def is_on_a_network(path: Path) -> bool:
    folder = path.resolve().parent  # on Windows, this turns a mapped drive into its share
    kinds = {Path(part.mountpoint): part.fstype for part in psutil.disk_partitions(all=True)}
    kind = next((kinds[place] for place in (folder, *folder.parents) if place in kinds), "")
    return kind.startswith(_NETWORKED) or str(folder).startswith("\\\\")


def padded_copy(path: Path) -> tuple[bytes, int] | None:
    """For a database that is shorter than it says: its bytes filled up with zeros, and how many.

    SQLite refuses such a file whole, but reads what it can of one with blank pages.
    """
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    if (
        len(header) < _HEADER_BYTES
        or not header.startswith(b"SQLite")
        or Path(f"{path}-wal").exists()
    ):
        return None
    (page_bytes,), (pages,) = (
        struct.unpack_from(">H", header, 16),
        struct.unpack_from(">I", header, 28),
    )
    missing = pages * (65_536 if page_bytes == 1 else page_bytes) - path.stat().st_size
    if not 0 < missing < _MOST_MISSING_BYTES:
        return None
    image = bytearray(path.read_bytes() + bytes(missing))
    image[18:20] = b"\1\1"  # a database in memory can have no write-ahead log
    return bytes(image), missing
