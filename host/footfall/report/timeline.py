"""The strip at the top of a report: what the walker did, and when."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from footfall.model.arrays import Floats, merged_spans
from footfall.model.tables import Tables

_NARROWEST_PCT = 0.3  # of the strip, so that the shortest freeze shows


class Lane(NamedTuple):
    title: str
    pieces: list[tuple[float, float]]  # where each begins, and its width, in per cent


def _spans(table: pd.DataFrame) -> Floats:
    return table[["start_s", "end_s"]].to_numpy(float)


def _seated(transitions: pd.DataFrame, span_s: tuple[float, float]) -> Floats:
    """From each sitting down to the next rise. Before a first rise they sat from the start."""
    if transitions.empty:
        return np.empty((0, 2))
    edges_s = np.concatenate([[span_s[0]], transitions["seat_s"], [span_s[1]]])
    is_sit = (transitions["kind"] == "sit").to_numpy()
    is_seated = np.append(True, is_sit) & np.append(~is_sit, True)
    return np.column_stack([edges_s[:-1], edges_s[1:]])[is_seated]


def timeline(results: Tables) -> tuple[list[Lane], list[float]]:
    """Each kind is drawn over those before it. With them come the times of five ticks."""
    start_s = results.summary["start_s"]
    span_s = start_s, start_s + results.summary["duration_s"]
    turns = results.turns[results.turns["site"].isin(("lower_back", "legs"))]
    kinds = {
        "Sitting": _seated(results.transitions, span_s),
        "Walking": _spans(results.bouts),
        "Turn": _spans(turns),
        "Gap": _spans(results.gaps),
        "Freeze": _spans(results.freezes),
    }
    lanes = []
    for title, spans_s in kinds.items():
        shares = 100 * (spans_s.clip(*span_s) - start_s) / max(span_s[1] - start_s, 1e-9)
        pieces = merged_spans(shares, _NARROWEST_PCT / 2).round(2).tolist()
        lanes += [Lane(title, [(a, max(round(b - a, 2), _NARROWEST_PCT)) for a, b in pieces])]
    return [lane for lane in lanes if lane.pieces], np.linspace(*span_s, 5).tolist()
