"""The integer gait detector: samples in, packets out. Start reading at `pipeline`."""
