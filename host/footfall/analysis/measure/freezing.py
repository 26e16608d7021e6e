"""How much of each span of time was frozen."""

import numpy as np

from footfall.model.arrays import Floats, merged_spans, overlap_s
from footfall.model.detections import Detections

from .metrics import FREEZES, METRICS, Figures, measure
from .rows import Rows

OF_FREEZES = tuple(name for name, metric in METRICS.items() if metric.rows == FREEZES)
_EDGES = ["start_s", "end_s"]


def of_freezes(detected: Detections, spans_s: Floats) -> list[Figures]:
    """Empty, and not zero, for a span in which no leg could have shown a freeze."""
    spans_s, watched_s = spans_s.reshape(-1, 2), np.zeros(len(spans_s))
    for site, *recorded_s in detected.tremor_sites[["site", *_EDGES]].itertuples(index=False):
        inside_s = spans_s.clip(*recorded_s)
        away = (rows[rows["site"] == site] for rows in (detected.gaps, detected.handed_back))
        away_s = merged_spans(np.concatenate([rows[_EDGES].to_numpy(float) for rows in away]))
        watched_s = np.maximum(watched_s, np.diff(inside_s).ravel() - overlap_s(inside_s, away_s))
    frozen_s = detected.freezes[_EDGES].to_numpy(float)
    begun = np.searchsorted(frozen_s[:, 0], spans_s[:, 1])
    over = np.searchsorted(frozen_s[:, 1], spans_s[:, 0], side="right")
    known = np.where(watched_s > 0, 1, np.nan)
    bounded_s = spans_s.clip(frozen_s.min(initial=0), frozen_s.max(initial=0))
    columns = {
        "freezes": (begun - over) * known,
        "frozen_s": overlap_s(bounded_s, frozen_s) * known,
        "watched_s": watched_s,
        "steady": np.zeros(len(spans_s), bool),
    }
    return measure(Rows(columns, np.arange(len(spans_s)), len(spans_s)), OF_FREEZES)
