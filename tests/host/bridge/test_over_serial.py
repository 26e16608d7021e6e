"""Opening and closing a port, and what differs on Windows."""

import asyncio
import platform
import time

import pytest
import serial

from footfall.bridge import over_serial
from footfall.bridge.over_serial import close_port, is_serial, open_port
from footfall.deploy.remote import address_for_mpremote


class Esp32Port:
    """Windows sets RTS and then DTR at opening, and clears DTR and then RTS at closing."""

    def __init__(self):
        vars(self).update(dtr=True, rts=True, is_open=False, lines=[(False, False)])

    def __setattr__(self, name, value):
        vars(self)[name] = value
        if self.is_open and name in ("dtr", "rts"):
            self.lines.append((self.dtr, self.rts))

    def open(self):
        self.lines += [(False, self.rts), (self.dtr, self.rts)]
        self.is_open = True

    def close(self):
        self.lines += [(False, self.rts), (False, False)]


def test_opening_and_closing_a_port_does_not_reset_an_esp32(monkeypatch):
    port = Esp32Port()
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: port)
    close_port(open_port("COM3"))
    assert (True, True) in port.lines
    assert (False, True) not in port.lines


@pytest.mark.parametrize("name", ["COM3", "com12", r"\\.\COM12"])
def test_a_com_port_keeps_its_name_though_it_seems_to_exist(tmp_path, monkeypatch, name):
    monkeypatch.setattr("pathlib.Path.exists", lambda _: True)
    assert is_serial(name)
    assert address_for_mpremote(name) == name[name.upper().index("COM") :].upper()


def test_a_port_is_closed_though_the_task_is_cancelled_while_it_closes(monkeypatch):
    port = over_serial.open_port("loop://")
    monkeypatch.setattr(over_serial, "open_port", lambda *_: port)

    async def leave():
        async with over_serial.serial_channel("loop://", time.time, False):
            asyncio.current_task().cancel()

    with pytest.raises(asyncio.CancelledError):
        asyncio.run(leave())
    assert not port.is_open
