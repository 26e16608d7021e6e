"""The capture's tables, the checksum on each row, and the way from an earlier format."""

import sqlite3
import zlib
from collections.abc import Sequence

FORMAT = 3  # which has the tables of format 2, and custodies among its marks
APPLICATION_ID = 0x46744661  # "FtFa"
# Each table's columns before `crc`. The second is its order within one boot.
COLUMNS = {
    "boots": "id, hub, boot, settings",
    "packets": "boot, number, data",
    "syncs": "boot, host_s, ticks_ms, round_trip_s",
    "samples": "boot, first, data",
    "marks": "id, host_s, action, text",
    "totals": "name, boot, count",
}
OF_A_BOOT = ("packets", "syncs", "samples")
_FORMAT_1 = {
    "boots": """(id INTEGER PRIMARY KEY, hub TEXT NOT NULL, boot INTEGER NOT NULL,
        settings TEXT NOT NULL, UNIQUE (hub, boot))""",
    "packets": """(boot INTEGER NOT NULL REFERENCES boots, number INTEGER NOT NULL,
        data BLOB NOT NULL, PRIMARY KEY (boot, number)) WITHOUT ROWID""",
    "syncs": """(boot INTEGER NOT NULL REFERENCES boots, host_s REAL NOT NULL,
        ticks_ms INTEGER NOT NULL, round_trip_s REAL NOT NULL, PRIMARY KEY (boot, host_s))
        WITHOUT ROWID""",
}
_ADDED = {
    "samples": """(boot INTEGER NOT NULL REFERENCES boots, first INTEGER NOT NULL,
        data BLOB NOT NULL, crc INTEGER, PRIMARY KEY (boot, first))""",
    "marks": """(id INTEGER PRIMARY KEY, host_s REAL NOT NULL, action TEXT NOT NULL,
        text TEXT NOT NULL, crc INTEGER)""",
    "totals": """(name TEXT NOT NULL, boot INTEGER NOT NULL, count INTEGER NOT NULL, crc INTEGER,
        PRIMARY KEY (name, boot)) WITHOUT ROWID""",
}


def checksum(*values: object) -> int:
    texts = (value.hex() if isinstance(value, bytes) else str(value) for value in values)
    return zlib.crc32(",".join(texts).encode(errors="replace"))


def has_table(name: str, version: int) -> bool:
    return version > 1 or name in _FORMAT_1


def upgrade(database: sqlite3.Connection, version: int, marks: Sequence[Sequence[object]]) -> None:
    """Bring an empty or an older file to this format, with these marks, wholly or not at all."""
    database.create_function("checksum", -1, checksum)
    with database:
        database.execute("BEGIN IMMEDIATE")
        for name, shape in (_FORMAT_1 | _ADDED).items():
            database.execute(f"CREATE TABLE IF NOT EXISTS {name} {shape}")
        for name in _FORMAT_1 if version < 2 else ():
            database.execute(f"ALTER TABLE {name} ADD COLUMN crc INTEGER")
            database.execute(f"UPDATE {name} SET crc = checksum({COLUMNS[name]})")
            owner = "boot" if name in OF_A_BOOT else "0 + 0"
            counts = database.execute(f"SELECT {owner}, count(*) FROM {name} GROUP BY {owner}")
            for boot, count in counts.fetchall():
                _add_to_total(database, name, boot, count)
        insert(database, "marks", marks)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {FORMAT}")


def insert(database: sqlite3.Connection, name: str, rows: Sequence[Sequence[object]]) -> None:
    """The rows are of one boot. Those that are there already are left as they are."""
    if rows:
        places = ", ".join("?" * (len(rows[0]) + 1))
        added = database.executemany(
            f"INSERT OR IGNORE INTO {name} VALUES ({places})",
            [(*row, checksum(*row)) for row in rows],
        )
        _add_to_total(database, name, rows[0][0] if name in OF_A_BOOT else 0, added.rowcount)


def _add_to_total(database: sqlite3.Connection, name: str, boot: object, count: int) -> None:
    """Checksums cannot show that a row has gone, and so the rows are counted too."""
    query = "SELECT coalesce(sum(count), 0) FROM totals WHERE name = ? AND boot = ?"
    row = name, boot, count + database.execute(query, (name, boot)).fetchone()[0]
    database.execute("INSERT OR REPLACE INTO totals VALUES (?, ?, ?, ?)", (*row, checksum(*row)))
