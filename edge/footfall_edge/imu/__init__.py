"""FIFO drivers. Each sets its chip to 2000 deg/s and 16 g, and reads samples in blocks."""
