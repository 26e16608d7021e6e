"""Open the I2C bus, and find out which chip is on it."""

import machine

from .. import ticks
from ..compat import Port
from .chip import Chip


def open_bus(pins: "list[int]") -> Port:
    """A chip cut off in mid-byte holds SDA low. Nine clock pulses let it finish."""
    number, scl, sda = pins
    clock = machine.Pin(scl, machine.Pin.OPEN_DRAIN, value=1)
    for pulse in range(18):
        clock.value(pulse & 1)
        ticks.sleep(1)
    return machine.I2C(number, scl=machine.Pin(scl), sda=machine.Pin(sda), freq=400_000)


def identify(bus: Port, rate_hz: int) -> Chip:
    """Only the driver that is needed is imported, to spare the heap."""
    present = bus.scan()
    for address in (0x6A, 0x6B):
        if address in present:
            from . import lsm6dsox

            if bus.readfrom_mem(address, lsm6dsox.WHO_AM_I, 1)[0] == lsm6dsox.IDENTITY:
                return lsm6dsox.Lsm6dsox(bus, address, rate_hz)
    for address in (0x68, 0x69):
        if address in present:
            from . import mpu

            identity = bus.readfrom_mem(address, mpu.WHO_AM_I, 1)[0]
            if identity in (mpu.MPU6050, mpu.MPU6886):
                return mpu.Mpu(bus, address, rate_hz, identity)
    seen = ", ".join(hex(address) for address in present) or "nothing"
    raise ValueError(
        "no LSM6DSOX, MPU6050 or MPU6886 answers on I2C, only " + seen + ": check the pins"
    )
