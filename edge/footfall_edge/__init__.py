"""Footfall's firmware. It runs on MicroPython and CPython, and is internal to Footfall."""
