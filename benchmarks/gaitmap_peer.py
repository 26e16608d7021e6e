"""Time gaitmap's DTW, events and Kalman trajectory from a CSV file to stride lengths.

It runs in gaitmap's own environment.
"""

import sys
import time

import pandas as pd
from gaitmap.event_detection import RamppEventDetection
from gaitmap.parameters import SpatialParameterCalculation
from gaitmap.stride_segmentation import BarthDtw
from gaitmap.trajectory_reconstruction import RegionLevelTrajectory, RtsKalman
from gaitmap.utils.coordinate_conversion import convert_left_foot_to_fbf


def count_strides(path: str, rate_hz: float, rows: int | None = None) -> int:
    names = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in "xyz"]
    samples = pd.read_csv(path, nrows=rows, header=0, names=["time", *names])[names]
    in_body_frame = convert_left_foot_to_fbf(samples)
    cycles = BarthDtw().segment(in_body_frame, sampling_rate_hz=rate_hz).stride_list_
    events = RamppEventDetection().detect(in_body_frame, cycles, sampling_rate_hz=rate_hz)
    strides = events.min_vel_event_list_
    # One filter over the whole recording is several times quicker than one for each stride.
    whole = pd.DataFrame({"start": [0], "end": [len(samples)]}).rename_axis("roi_id")
    track = RegionLevelTrajectory(ori_method=None, pos_method=None, trajectory_method=RtsKalman())
    track.estimate_intersect(samples, whole, stride_event_list=strides, sampling_rate_hz=rate_hz)
    table = SpatialParameterCalculation(calculate_only=["stride_length"])
    table.calculate(strides, track.position_, track.orientation_, sampling_rate_hz=rate_hz)
    return len(table.parameters_)


if __name__ == "__main__":
    count_strides(
        sys.argv[1], float(sys.argv[2]), 3000
    )  # its numba code compiles here, off the clock
    began = time.perf_counter()
    strides = count_strides(sys.argv[1], float(sys.argv[2]))
    print(time.perf_counter() - began, strides)
