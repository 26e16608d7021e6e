"""The simulated board: stand-ins for the hardware, around the unchanged firmware.

This runs in a process of its own, on MicroPython or CPython, so it keeps to what both have. Its
clock moves only when the firmware sleeps: then it tells the simulator, and waits to be woken.
"""
