"""Measure the battery for the status and the record, and stop the hub before it is flat."""

import machine

from .. import ticks
from ..compat import Port, const
from ..link import layout, packets

_EVERY_MS = const(10_000)
_ASLEEP_EVERY_MS = const(300_000)
_SOON_MS = const(1000)
_RECORD_EVERY_MS = const(1_790_000)
_ABSENT_MV = const(2000)  # a board that runs at less than this has no battery
_LOW_READINGS = const(3)  # in a row, since the radio and the flash make the voltage dip
_CHARGING_MS = const(600_000)
_CHARGER_STEP_MV = const(80)  # a charger lifts the voltage by more, and the radio lowers it by less
_AXP192 = const(0x34)
_SAMPLE = layout.slot(layout.BATTERY, "sample")
_MILLIVOLTS = layout.slot(layout.BATTERY, "millivolts")


class Battery:
    def __init__(self, hub: Port, settings: "dict[str, Port]") -> None:
        """The board's row says what measures it."""
        self._hub, self._reading, self._settings = hub, bytearray(2), settings
        self._read_at = self._recorded_at = ticks.now()
        self._has_read, self._low_readings = False, 0
        self._is_on_the_bus = isinstance(settings["battery"], str)
        if settings["battery"] == "axp192":
            bus = hub.sampler.chip.bus
            bus.writeto_mem(_AXP192, 0x33, b"\xc0")  # charge to 4.2 V at 100 mA, as M5Stack does
            bus.writeto_mem(_AXP192, 0x82, b"\xff")  # and measure
            self._millivolts = self._from_axp192
        elif hub.power_chip:
            self._millivolts = hub.power_chip.millivolts
        else:
            self._adc = machine.ADC(machine.Pin(settings["battery"]), atten=machine.ADC.ATTN_11DB)
            self._millivolts = self._from_adc

    def poll(self) -> None:
        hub, period = self._hub, _EVERY_MS
        if self._low_readings or not self._has_read:
            period = _SOON_MS
        elif hub.sleep is not ticks.sleep and self._is_on_the_bus:
            period = _ASLEEP_EVERY_MS
        if ticks.since(self._read_at) < period:
            return
        self._read_at = ticks.now()
        try:
            before_mv, hub.battery_mv = hub.battery_mv, self._millivolts()
            if before_mv and abs(hub.battery_mv - before_mv) > _CHARGER_STEP_MV:
                hub.is_charging = hub.battery_mv > before_mv and not self._is_on_the_bus
            is_low = _ABSENT_MV < hub.battery_mv < packets.EMPTY_MV
            is_low = is_low and not (hub.power_chip and hub.power_chip.has_cable())
        except OSError:
            return  # the sampler deals with the bus
        self._low_readings = self._low_readings + 1 if is_low else 0
        is_empty = self._low_readings == _LOW_READINGS
        if is_empty or not self._has_read or ticks.since(self._recorded_at) > _RECORD_EVERY_MS:
            values = hub.outbox.values
            values[_SAMPLE] = hub.sampler.sample_at(self._read_at)
            values[_MILLIVOLTS] = hub.battery_mv
            hub.outbox.put(layout.BATTERY)
            self._has_read, self._recorded_at = True, self._read_at
        if is_empty:
            self._switch_off()

    def _switch_off(self) -> None:
        """Left on, it would brown out and restart over and over, in the middle of writes."""
        hub, hold_pin = self._hub, self._settings["hold_pin"]
        hub.sampler.finish()
        hub.outbox.has_news = True
        hub.stop()
        if hub.power_chip:
            hub.power_chip.switch_off()
        elif hold_pin is not None:
            machine.Pin(hold_pin, machine.Pin.OUT, value=0, hold=False)
        elif self._settings["battery"] == "axp192":
            hub.sampler.chip.bus.writeto_mem(_AXP192, 0x32, b"\xc6")
        machine.deepsleep(_CHARGING_MS)  # it is still on, so a cable is charging it

    def _from_adc(self) -> int:
        return self._adc.read_uv() // 500

    def _from_axp192(self) -> int:
        self._hub.sampler.chip.bus.readfrom_mem_into(_AXP192, 0x78, self._reading)
        return (self._reading[0] << 4 | self._reading[1] & 15) * 11 // 10
