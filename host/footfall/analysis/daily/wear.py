"""When a sensor was worn. One on a table may be knocked, but only a sleeper turns over."""

import numpy as np
import pandas as pd

from footfall.model.arrays import Floats, merged_spans
from footfall.model.calendar import HOUR_S
from footfall.model.detections import Detections

_UNMOVED_S = HOUR_S  # nobody awake keeps still so long (van Hees et al., PLoS ONE 2013, 8:e61691)
_ONE_POSTURE_S = 3 * HOUR_S  # and no sleeper lies so long without turning over
# A break in stillness holds the movement, and the five seconds that a hub takes to be sure again.
_KNOCK_S = 15
_TURNING_OVER_S = 90


def worn_spans(detected: Detections, spans: dict[str, tuple[float, float]]) -> Floats:
    """When any of these sites was recording, and was not lying on a table."""
    worn = [np.empty((0, 2))]
    for site, (start_s, end_s) in spans.items():
        stillness, gaps, *away = (
            _of_site(table, site, ["start_s", "end_s"])
            for table in (detected.stillness, detected.gaps, detected.undated, detected.handed_back)
        )
        # Join a spell of stillness across restarts, and across the pieces in which the hub sent it.
        idle = merged_spans(np.vstack([stillness, gaps]), slack=1)
        postures_s = np.sort(_of_site(detected.new_postures, site, ["time_s"])[:, 0])
        off = merged_spans(np.vstack([_laid_down(idle, postures_s), gaps, *away]))
        edges = np.concatenate([[start_s], off.ravel(), [end_s]]).clip(start_s, end_s)
        worn.append(edges.reshape(-1, 2))
    return merged_spans(np.vstack(worn))


def _of_site(table: pd.DataFrame, site: str, columns: list[str]) -> Floats:
    return table.loc[table["site"] == site, columns].to_numpy(float)


def _laid_down(idle: Floats, postures_s: Floats) -> Floats:
    """The spans in which nobody wore it, given those in which it was still."""
    if not len(idle):
        return idle
    breaks = np.column_stack([idle[:-1, 1], idle[1:, 0] + 1])
    break_s, turned = np.diff(breaks)[:, 0], np.diff(np.searchsorted(postures_s, breaks))[:, 0] > 0
    is_knock, turns_over = (break_s < _KNOCK_S) & ~turned, (break_s < _TURNING_OVER_S) & turned
    is_asleep = np.append(turns_over, False) | np.append(False, turns_over)
    unmoved = idle[(np.diff(idle)[:, 0] >= _UNMOVED_S) & ~is_asleep]
    postures = merged_spans(np.vstack([idle, breaks[is_knock]]))
    return np.vstack([unmoved, postures[np.diff(postures)[:, 0] >= _ONE_POSTURE_S]])
