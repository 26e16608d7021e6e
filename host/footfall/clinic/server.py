"""Serve the page: to this computer, and perhaps to a tablet."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn
from loky import ProcessPoolExecutor

from .desk import Desk
from .door import Door
from .folder import Folder
from .guard import Guard
from .room import Room
from .routes import Routes


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """There may be two of these, so Ctrl-C is left to whoever runs them."""
        yield


@contextmanager
def opened_desk(folder: Folder, room: Room) -> Iterator[Desk]:
    worker = ProcessPoolExecutor(1)
    try:
        yield Desk(folder, room, worker)
    finally:
        worker.shutdown(kill_workers=True)


async def serve(
    desk: Desk, door: Door, tablet: Door | None = None, is_done: Callable[[], bool] = bool
) -> None:
    """Until it is cancelled, or until `is_done`."""
    about_tablet = {"url": tablet.url, "fingerprint": tablet.fingerprint} if tablet else None
    application, servers = Routes(desk, about_tablet).application(), {}
    async with desk.running():
        for each in filter(None, [door, tablet]):
            config = uvicorn.Config(
                Guard(application, each),
                lifespan="off",
                ws="none",
                log_level="error",
                proxy_headers=False,
                timeout_graceful_shutdown=2,
                ssl_certfile=each.certificate,
            )
            server = _Server(config)
            servers[server] = asyncio.create_task(server.serve([each.listener]))
        try:
            while not (is_done() or any(task.done() for task in servers.values())):
                await asyncio.sleep(0.2)
        finally:
            for server in servers:
                server.should_exit = True
            await asyncio.gather(*servers.values())
