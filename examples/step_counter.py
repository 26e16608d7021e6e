"""Count steps at the lower back, with a loop and a driver of your own. The IMU is an LSM6DSOX."""

import time
from array import array

from machine import I2C, Pin

from footfall_edge import STEP, Detector

IMU, STATUS, SAMPLE = 0x6A, 0x1E, 0x22

bus = I2C(0, scl=Pin(5), sda=Pin(4))
bus.writeto_mem(IMU, 0x10, b"\x44\x4c")  # 104 Hz, 16 g and 2000 deg/s

# This chip's "2000 deg/s" is 0.07 deg/s a count, so 32768 counts are 2294.
detector = Detector("lower_back", rate_hz=104, gyro_range_deg_s=2294, acc_range_g=16)
sample, status = array("h", [0] * 6), bytearray(1)
steps = 0
while True:
    bus.readfrom_mem_into(IMU, STATUS, status)
    if status[0] & 3 != 3:
        time.sleep(0.001)
        continue
    bus.readfrom_mem_into(IMU, SAMPLE, sample)  # the gyro's x, y, z, then the accelerometer's
    detector.feed(sample, 1)
    while event := detector.poll():
        if event.kind == STEP:
            steps += 1
            print(steps, "steps")
