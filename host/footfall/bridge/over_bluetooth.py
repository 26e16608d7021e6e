"""Channels over Bluetooth LE, through bleak."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any

from bleak import BleakClient, BleakScanner
from bleak.backends.device import BLEDevice
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError, BleakError

from footfall.errors import LinkError
from footfall_edge.link.messages import SERVICE_UUID, TO_HOST_UUID, TO_HUB_UUID

from .channel import Channel, Interrupted

_LOOK_S = 1.5
_CONNECT_S = 10
_FAILURES = (BleakError, OSError, EOFError, TimeoutError)
_NO_ADAPTER = (
    "Plug in or switch on an adapter (on Linux: systemctl start bluetooth), or use a serial port"
)
_NO_PERMISSION = (
    "Allow your terminal to use Bluetooth (macOS: Privacy & "
    "Security; Linux: join the bluetooth group)"
)


_PLAINLY = "Bluetooth is switched off on this computer, or Footfall is not allowed to use it"


@contextmanager
def _adapter_errors() -> Iterator[None]:
    try:
        yield
    except BleakBluetoothNotAvailableError as error:
        remedy = _NO_PERMISSION if error.reason.name.startswith("DENIED") else _NO_ADAPTER
        raise LinkError(
            f"Bluetooth is not available: {error.args[0].rstrip('.')}. {remedy}", _PLAINLY
        ) from error
    except (BleakError, OSError, EOFError) as error:
        denied = isinstance(error, PermissionError) or "AccessDenied" in str(error)
        if isinstance(error, BleakDBusError) and "InProgress" in str(error):
            raise Interrupted("the adapter is busy") from error
        raise LinkError(
            f"Bluetooth is not available: {error}. {_NO_PERMISSION if denied else _NO_ADAPTER}",
            _PLAINLY,
        ) from error


class Bluetooth:
    """One adapter. The backends are bleak's own for this system, unless a simulator brings
    others.
    """

    def __init__(self, scanner: Any = None, client: Any = None) -> None:
        self._scanner, self._client = scanner, client
        # BlueZ refuses a second scan by one program, and copes badly with two connects at once.
        self._turn = asyncio.Lock()
        self._seen: list[tuple[BLEDevice, str, int]] = []
        self._scans = 0

    async def scan(self, seconds: float) -> list[tuple[BLEDevice, str, int]]:
        """Each advertising hub, with its name and its signal in dBm."""
        with _adapter_errors():
            found = await BleakScanner.discover(
                seconds, return_adv=True, service_uuids=[SERVICE_UUID], backend=self._scanner
            )
        return [
            (device, seen.local_name or device.name or "", seen.rssi)
            for device, seen in found.values()
        ]

    async def look(self) -> list[tuple[BLEDevice, str, int]]:
        """A short scan, which waits its turn among connections that are being made."""
        scans = self._scans
        async with self._turn:
            if scans == self._scans:  # else one finished while this hub waited, and serves it too
                self._seen = await self.scan(_LOOK_S)
                self._scans += 1
        return self._seen

    async def _find(self, address: str) -> tuple[BLEDevice, str]:
        for device, name, _ in await self.look():
            if name and address.casefold() in (name.casefold(), device.address.casefold()):
                return device, name
        raise Interrupted("not found: is it on, in range, and not connected to something else?")

    @asynccontextmanager
    async def channel(
        self, address: str, clock: Callable[[], float], may_come_back: bool
    ) -> AsyncIterator[Channel]:
        try:
            device, name = await self._find(address)
        except LinkError as error:
            if may_come_back:
                raise Interrupted(str(error)) from error
            raise

        async def send(message: bytes) -> None:
            async with asyncio.timeout(_CONNECT_S):
                await client.write_gatt_char(TO_HUB_UUID, message, response=False)

        channel = Channel(send, clock)
        channel.name = name
        client = BleakClient(
            device,
            lambda _: channel.lose("disconnected"),
            [SERVICE_UUID],
            timeout=_CONNECT_S,
            backend=self._client,
        )
        try:
            async with self._turn, asyncio.timeout(2 * _CONNECT_S):
                await client.connect()
                await client.start_notify(
                    TO_HOST_UUID, lambda _, data: channel.deliver(bytes(data))
                )
            yield channel
        except _FAILURES as error:
            raise Interrupted(str(error) or "the hub did not respond") from error
        finally:
            with suppress(*_FAILURES):
                async with asyncio.timeout(_CONNECT_S):
                    await client.disconnect()
