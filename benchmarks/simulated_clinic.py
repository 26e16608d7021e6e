"""The clinic's page on loopback, with simulated hubs behind it and a browser in front."""

import asyncio
import shutil
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, sync_playwright

from footfall.clinic.desk import Desk
from footfall.clinic.door import Door
from footfall.clinic.folder import Folder, Record
from footfall.clinic.room import Room
from footfall.clinic.server import opened_desk, serve
from footfall_sim.clinic import run_clinic
from footfall_sim.session.bench import Bench

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]


@dataclass
class Clinic:
    """Its hubs outlive its server, as real ones do."""

    door: Door
    desk: Desk
    bench: Bench
    loop: asyncio.AbstractEventLoop
    is_serving: bool = True

    def do(self, action: Callable[..., Any], *arguments: Any) -> None:
        self.loop.call_soon_threadsafe(action, *arguments)

    def records(self) -> list[Record]:
        return Folder(self.desk.folder.path).records()


@contextmanager
def simulated_clinic(
    folder: Path, speed: float, tablet: Door | None = None, flash: Path | None = None
) -> Iterator[Clinic]:
    """The server stops while the clinic's `is_serving` is false."""
    ready, done = Future[Clinic](), threading.Event()

    async def job(room: Room, bench: Bench) -> None:
        clinic, port = None, 0
        while not done.is_set():
            if clinic and not clinic.is_serving:
                await asyncio.sleep(0.2)
                continue
            door = Door.opened(port)
            with opened_desk(Folder(folder), room) as desk:
                clinic = clinic or Clinic(door, desk, bench, asyncio.get_running_loop())
                clinic.door, clinic.desk, port = door, desk, door.port
                if not ready.done():
                    ready.set_result(clinic)
                await serve(
                    desk, door, tablet, lambda: done.is_set() or not ready.result().is_serving
                )

    thread = threading.Thread(target=run_clinic, args=[job, speed, flash], daemon=True)
    thread.start()
    try:
        yield ready.result(120)
    finally:
        done.set()
        thread.join(60)


@contextmanager
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=CHROMIUM, args=_OFFLINE)
        yield chromium
        chromium.close()
