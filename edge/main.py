# Footfall's main.py
from footfall_edge import firmware

firmware.run()
