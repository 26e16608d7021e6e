import asyncio
from argparse import Namespace

from serial.tools.list_ports import comports

from ..bridge.channel import Interrupted
from ..bridge.keys import load_keys
from ..bridge.over_bluetooth import Bluetooth
from ..errors import LinkError
from .terminal import say, show, table


def run(given: Namespace) -> None:
    if ports := [port for port in comports() if port.vid]:
        show(
            table(
                ["USB serial port", "Device"],
                [[port.device, port.description] for port in ports],
                2,
            )
        )
    else:
        say("No USB serial ports.")
    try:
        hubs = asyncio.run(Bluetooth().scan(given.seconds))
    except Interrupted as error:
        raise LinkError(f"{error}: try again") from error
    if not hubs:
        say("No hubs are advertising. One that is connected to something else does not.")
        return
    keys = load_keys()
    rows = [
        [name, device.address, "yes" if name in keys else "no", rssi] for device, name, rssi in hubs
    ]
    show(table(["Hub", "Address", "Key here", "Signal (dBm)"], sorted(rows), 3))
