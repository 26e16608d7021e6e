"""An estimate of the current that a simulated M5StickS3 draws, from how long each part is on."""

from collections import Counter

from footfall_sim.board import wire

STARTING_MHZ = 240
# Milliamps when idle and with one core at work, by the clock in MHz. These are Espressif's with the
# peripherals' clocks on (ESP32-S3 data sheet, table 5-9). With them off, each is 15 mA less.
_PROCESSOR_MA = {160: (42.3, 54.6), 240: (47.6, 65.9)}
# Milliamps, and where each figure is from.
CURRENTS = {
    "gyro and accelerometer": (0.685, "Bosch's data sheet, for the BMI270 in normal mode"),
    "accelerometer alone": (0.010, "Bosch's, for low-power mode"),
    "light sleep": (0.410, "Espressif's 0.24, and 0.14 for the PSRAM; 0.03 assumed for the flash"),
    "idle": (_PROCESSOR_MA[160][0], "Espressif's, at 160 MHz with both cores waiting"),
    "waiting for the bus": (_PROCESSOR_MA[160][0], "the same"),
    "computing": (_PROCESSOR_MA[160][1], "Espressif's, at 160 MHz with one core at work"),
    "radio": (47.7, "assumed: 90 in all, as MicroPython leaves modem sleep off"),
    "board": (0.100, "M5Stack's, for its state L2"),
}
UNKNOWN = ("LED", "power chip awake")  # no figure is published, so only their times are given
_SAMPLE_CYCLES = 16_000  # an emulated Pico's 14,000, and more
_WAKING_S = 0.001  # assumed, for leaving light sleep, a poll, and going back
BATTERY_MAH = 0.8 * 250


class Meter:
    def __init__(self) -> None:
        self.seconds: Counter[str] = Counter()
        self.states, self.mhz = 0, STARTING_MHZ

    def add_work(self, bus_us: int, samples: int) -> None:
        self.seconds.update(
            {
                "waiting for the bus": bus_us / 1e6,
                "computing": samples * _SAMPLE_CYCLES / self.mhz / 1e6,
            }
        )

    def add_sleep(self, seconds: float, is_light: bool) -> None:
        has_gyro = self.states & wire.GYRO_ON
        parts = {
            "board": True,
            "light sleep": is_light,
            "idle": not is_light,
            "gyro and accelerometer": has_gyro,
            "accelerometer alone": self.states & wire.ACCELEROMETER_ON and not has_gyro,
            "radio": self.states & wire.RADIO_ON,
            "LED": self.states & wire.LED_ON,
            "power chip awake": self.states & wire.POWER_CHIP_AWAKE,
        }
        self.seconds.update({part: seconds for part, is_on in parts.items() if is_on})

    def add_waking(self) -> None:
        self.seconds.update({"computing": _WAKING_S})

    def milliamps(self) -> dict[str, float]:
        """Each part's share of the mean current."""
        total_s = self.seconds["board"]
        idle_ma, busy_ma = _PROCESSOR_MA[self.mhz]
        currents = {part: ma for part, (ma, _) in CURRENTS.items()}
        currents |= {"idle": idle_ma, "waiting for the bus": idle_ma, "computing": busy_ma}
        return {part: ma * self.seconds[part] / total_s for part, ma in currents.items()}
