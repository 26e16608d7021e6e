from collections import defaultdict
from pathlib import Path

from rich.console import Console

from footfall.bridge.clock import Clock
from footfall.bridge.recorder import Recorder, links_to
from footfall.capture.journal import Mark
from footfall.cli import live_view
from footfall.cli.keyboard import Keyboard


def test_it_is_readable_at_80_columns_with_a_hub_missing():
    missing = "/dev/serial/by-id/usb-MicroPython_Board_in_FS_mode_e66-if00"
    recorder = Recorder(
        links_to(["/dev/a", missing]), Path("unused.db"), Clock(lambda: 200.0, float)
    )
    recorder.visit.journal.add(Mark(125.0, "start", "10 m"))
    recorder.visit.update(125.0)
    there, absent = recorder.health.values()
    there.name, there.site, there.state, there.battery_mv = "hub", "right_ankle", "recording", 3900
    absent.state, absent.detail = "reconnecting", "cannot open the port"
    console = Console(width=80)
    with console.capture() as screen:
        console.print(live_view.draw(recorder, defaultdict(live_view.Tally), Keyboard(recorder)))
    lines = screen.get().splitlines()
    assert "trial 10 m: 1:15" in lines[0]
    assert lines[3].split() == ["right_ankle", "recording", "0", "-", "-", "0", "0", "3.90"]
    assert lines[4].split()[1] == "reconnecting"
