"""Chain strides into a path."""

import numpy as np
import pandas as pd


def chain(strides: pd.DataFrame, least_rise_m: float = 0) -> pd.DataFrame:
    """Add up the steps into a path, in pieces: none is drawn across a gap or a withheld length."""
    known = strides["length_m"].notna().to_numpy()
    starts = (strides["after_gap"].to_numpy(bool) | ~np.append(False, known[:-1]))[known]
    strides = strides[known]
    steps = strides[["east_m", "north_m", "rise_m"]].to_numpy(copy=True)
    # A gyro that lags its accelerometer by 3 ms adds 6 mm of rise to every stride, on any floor.
    steps[np.abs(steps[:, 2]) < least_rise_m, 2] = 0
    ends = steps.cumsum(axis=0)
    begins = np.vstack([np.zeros((1, 3)), ends])[:-1][starts]
    segment = np.cumsum(starts)
    path = pd.DataFrame(np.vstack([begins, ends]), columns=["x_m", "y_m", "z_m"])
    path["time_s"] = np.append(strides["rest_start_s"][starts], strides["rest_end_s"])
    path["segment"] = np.append(segment[starts], segment)
    path["site"] = strides["site"].iloc[0] if len(strides) else ""
    return path.sort_values(["segment", "time_s"], ignore_index=True)
