"""What a hub costs on the emulated Pico: the share of the CPU, and the least heap that it runs in.

python benchmarks/pico.py IMAGE [SITE]
"""

import asyncio
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import Any

from footfall.bridge.clock import Clock
from footfall.bridge.recorder import Recorder, links_to
from footfall_sim import Stop, Walk, Walker
from footfall_sim.hubs.feeds import Feed
from footfall_sim.pico.board import SCL, SDA, Pico

# The image has no radio. This lets a hub load and run all of its own Bluetooth code.
RADIO_STAND_IN = """
UUID = lambda text: bytes(16)
class BLE:
    active = config = irq = gap_advertise = lambda *a, **k: None
    gatts_register_services = lambda *a: ((1, 2),)
"""
WALKER = Walker((Stop(4), Walk(14), Stop(9)))
_WALKING_S, _RESTING_S = (8, 16), (22, 28)


async def command(*words: object) -> tuple[int, str]:
    """Run a Python module as a process of its own, with the board running meanwhile."""
    with tempfile.TemporaryFile("w+") as said:
        process = subprocess.Popen(
            [sys.executable, "-m", *map(str, words)], stdout=said, stderr=subprocess.STDOUT
        )
        try:
            while process.poll() is None:
                await asyncio.sleep(0.05)
        finally:
            process.kill()
            process.wait()
        said.seek(0)
        return process.returncode, said.read()


def deploy_words(pico: Pico, site: str, *more: object) -> list[object]:
    where = ["--port", pico.cable.address, "--board", "pico-w", "--scl", SCL, "--sda", SDA]
    return ["footfall", "deploy", *where, "--site", site, *more]


async def deploy_with_radio(pico: Pico, site: str, *more: str) -> str:
    await asyncio.sleep(2)
    write = f"f = open('bluetooth.py', 'w'); f.write({RADIO_STAND_IN!r}); f.close()"
    await command("mpremote", "connect", pico.cable.address, "exec", write)
    status, said = await command(*deploy_words(pico, site, *more))
    if status:
        raise RuntimeError(said)
    return said


def recorder(pico: Pico, capture: Path, **more: Any) -> Recorder:
    """The real bridge, on the board's clock."""
    clock: Callable[[], float] = asyncio.get_running_loop().unix_time  # type: ignore[attr-defined]
    return Recorder(links_to([pico.cable.address]), capture, Clock(clock, clock), **more)


def recording(pico: Pico, capture: Path, raw: bool = False) -> AbstractAsyncContextManager[Any]:
    return recorder(pico, capture, raw=raw).running()


async def busy_pct(pico: Pico, seconds: float) -> float:
    busy_s = pico.busy_s
    await asyncio.sleep(seconds)
    return 100 * (pico.busy_s - busy_s) / seconds


async def busy_while_recording(pico: Pico, capture: Path) -> list[float]:
    """Per cent of the time, walking and at rest."""
    shares, began_s = [], pico.elapsed_s
    async with recording(pico, capture):
        for start_s, end_s in (_WALKING_S, _RESTING_S):
            await asyncio.sleep(began_s + start_s - pico.elapsed_s)
            shares.append(await busy_pct(pico, end_s - start_s))
    return shares


async def runs_in(pico: Pico, kib: int, capture: Path) -> bool:
    pico.reset(kib * 1024)
    await asyncio.sleep(3)
    try:
        async with recording(pico, capture) as events, asyncio.timeout(10):
            while (await anext(events)).values.get("state") != "recording":
                pass
            resets = pico.resets
            await asyncio.sleep(3)
            return pico.resets == resets and b"Error" not in pico.console
    except Exception:
        return False


def main(image: str, site: str = "left_foot") -> None:
    pico = Pico(Path(image), Feed.of_walker(WALKER, site, "LSM6DSOX", 0, 1))

    async def job(folder: Path) -> None:
        print(await deploy_with_radio(pico, site))
        walking, resting = await busy_while_recording(pico, folder / "busy.db")
        print(f"CPU busy while recording: {walking:.2f} % walking, {resting:.2f} % at rest")
        enough, too_little = 128, 80
        while enough - too_little > 1:
            kib = (enough + too_little) // 2
            runs = await runs_in(pico, kib, folder / f"{kib}.db")
            enough, too_little = (kib, too_little) if runs else (enough, kib)
        print(f"least heap, Bluetooth code loaded: {enough} KiB")

    with tempfile.TemporaryDirectory() as name:
        os.environ["FOOTFALL_KEYS"] = str(Path(name, "keys.json"))
        pico.run(lambda: job(Path(name)))


if __name__ == "__main__":
    main(*sys.argv[1:])
