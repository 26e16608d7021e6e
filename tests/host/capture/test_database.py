import asyncio
import random
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

import footfall
from footfall.capture.database import as_uri
from footfall.capture.places import is_on_a_network
from footfall_sim import Simulation, Walk, Walker
from footfall_sim.session.setup import Setup
from footfall_sim.session.virtual_time import VirtualLoop
from support import against_truth, said, worst

SITE = "left_foot"


def test_a_full_disk_stops_the_acknowledgements_and_nothing_is_lost(tmp_path, monkeypatch):
    walker, connect = Walker((Walk(120),)), sqlite3.connect

    def on_a_small_disk(*arguments, **named):
        database = connect(*arguments, **named)
        database.execute("PRAGMA max_page_count = 10")
        return database

    async def job(bench):
        with monkeypatch.context() as patch:
            patch.setattr(sqlite3, "connect", on_a_small_disk)
            with pytest.raises(footfall.OutputError, match="the disk is full"):
                await bench.record(bench.recorder(tmp_path / "c.db"))
        assert 0 < len(footfall.analyze(tmp_path / "c.db").strides) < len(walker.strides) / 2
        await bench.record(bench.recorder(tmp_path / "c.db"))

    Setup({SITE: walker}).run(job)
    assert (
        worst(against_truth(footfall.analyze(tmp_path / "c.db"), walker, SITE)["length_m"]) < 0.015
    )


def test_another_database_or_a_later_format_is_left_alone(tmp_path, walker):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE patients (name)")
    before = (tmp_path / "other.db").read_bytes()
    with pytest.raises(footfall.OutputError, match="not a Footfall capture"):
        Simulation({SITE: walker}).record(tmp_path / "other.db")
    assert (tmp_path / "other.db").read_bytes() == before
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.executescript("PRAGMA application_id = 0x46744661; PRAGMA user_version = 99")
    with pytest.raises(footfall.InputError, match="needs a later Footfall"):
        footfall.analyze(tmp_path / "other.db")


@pytest.mark.slow
def test_no_flipped_bit_changes_a_figure_in_silence(tmp_path, monkeypatch):
    # The capture's bytes hold the date, the computer's time zone and the commit.
    monkeypatch.setattr("footfall.bridge.recorder.version", lambda: "1.0")
    monkeypatch.setattr(VirtualLoop, "unix_time", lambda loop: 1_780_000_000 + loop.time())
    monkeypatch.setattr("footfall.bridge.recorder.local_zone", lambda: "UTC")
    Simulation({SITE: Walker((Walk(60),))}).record(tmp_path / "c.db")
    sound, chance = (tmp_path / "c.db").read_bytes(), random.Random(0)
    true, outcomes = footfall.analyze(tmp_path / "c.db").strides, Counter()
    used = [at for at, byte in enumerate(sound) if byte or at % 4096 < 12]
    for number, at in enumerate(chance.sample(used, 60) + list(range(4 * 4096, len(sound), 4096))):
        damaged = bytearray(sound)
        damaged[at] ^= 1 << chance.randrange(8)
        (path := tmp_path / f"{number}.db").write_bytes(damaged)
        try:
            results = footfall.analyze(path)
        except footfall.InputError:
            outcomes["refused"] += at >= 4096  # the first page is the header and the schema
            continue
        is_told = "is damaged" in said(results)
        assert is_told or results.strides.equals(true)
        # One bit in an index page can cost every stride, so there may be none to compare.
        assert all((true["length_m"] - m).abs().min() < 0.005 for m in results.strides["length_m"])
        outcomes["kept"] += is_told and len(results.strides) >= len(true) - 1
    assert outcomes["kept"] > 3 * outcomes["refused"]


def test_a_reader_with_an_open_cursor_does_not_hold_the_recorder_up(tmp_path, walker):
    async def job(bench):
        recording = asyncio.create_task(bench.record(bench.recorder(tmp_path / "c.db")))
        await asyncio.sleep(6)
        with closing(sqlite3.connect(tmp_path / "c.db")) as other:
            cursor = other.execute("SELECT * FROM packets")
            assert cursor.fetchone()
            await recording

    Setup({SITE: walker}).run(job)
    assert (
        worst(against_truth(footfall.analyze(tmp_path / "c.db"), walker, SITE)["length_m"]) < 0.015
    )


def test_a_network_share_is_no_host_in_a_uri():
    assert as_uri(PureWindowsPath(r"\\lab\gait\a b.db")) == "file:////lab/gait/a%20b.db"
    assert as_uri(PureWindowsPath(r"C:\gait\#1.db")) == "file:///C:/gait/%231.db"


def test_a_capture_that_was_cut_short_gives_what_is_sound_and_says_what_is_missing(tmp_path):
    Simulation({SITE: Walker((Walk(150),))}).record(tmp_path / "c.db")
    (tmp_path / "cut.db").write_bytes((tmp_path / "c.db").read_bytes()[:-4096])
    whole, cut = (footfall.analyze(tmp_path / name) for name in ("c.db", "cut.db"))
    assert 20 < len(cut.strides) < len(whole.strides)
    assert worst(cut.strides["length_m"] - whole.strides["length_m"][: len(cut.strides)]) < 0.001
    assert "cut short" in said(cut)
    assert len(cut.gaps)


def test_a_capture_is_on_a_network_if_its_nearest_mount_is(tmp_path, monkeypatch):
    mounts = {tmp_path.anchor: "apfs", tmp_path / "gait lab": "smbfs"}
    parts = [SimpleNamespace(mountpoint=place, fstype=kind) for place, kind in mounts.items()]
    monkeypatch.setattr("psutil.disk_partitions", lambda **_: parts)
    assert is_on_a_network(tmp_path / "gait lab/P01/c.db")
    assert not is_on_a_network(tmp_path / "gait/c.db")
