"""A leg's half seconds of trembling or shuffling, in physical units."""

import numpy as np
import pandas as pd

from footfall.model.arrays import G
from footfall.model.records import Run
from footfall_edge.detector.tremor import WINDOW_MS
from footfall_edge.link import layout

from .motion import expand

_FIRST_VERSION = 3  # of the packets


def can_show_tremor(run: Run) -> bool:
    return run.version >= _FIRST_VERSION and run.config.acc_ug > 0


def tremor_windows(run: Run) -> pd.DataFrame:
    """Root mean squares, for each window in which the leg stirred without a sound stride."""
    records = run.records(layout.TREMOR)
    rates = {f"{n}_deg_s": 2 * np.sqrt(expand(records[n])) for n in ("swing", "tremble", "spin")}
    shaking = {f"{n}_m_s2": G / 128 * np.sqrt(expand(records[n])) for n in ("sway", "shake")}
    return pd.DataFrame(
        {
            "site": run.config.site,
            "time_s": run.timeline(records["sample"]) - WINDOW_MS / 2000,
            **rates,
            **shaking,
            "yaw_deg_s": 2.0 * records["yaw"],
            "reversals": records["reversals"],
            "flags": 0,
        }
    )
