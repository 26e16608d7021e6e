"""Find freezing of gait, with hindsight, from the legs' sums and the strides around them.

Two logistic models look at each half second. One asks whether the legs are frozen, given that their
owner is trying to walk or turn. The other asks whether this is somebody trying that at all, and not
cycling, rowing or riding in a lift. benchmarks/freezing.py fits both.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from footfall.model.arrays import Bools, Floats, merged_spans, overlap_s, runs, within
from footfall.model.labels import Phase
from footfall.model.tables import moments

from .halves import HALF_S, Halves, around

Terms = dict[str, Floats]


class Model(NamedTuple):
    frozen: dict[str, float]
    trying: dict[str, float]


MODEL = Model(
    frozen={
        "constant": 15.531,
        "freeze_index": 2.067,
        "spin": -6.501,
        "swing": 2.189,
        "stirring": 1.686,
        "tremble_to_shake": -0.891,
        "turning_now": 2.92,
        "usual_shake": 2.813,
        "stepping": -0.922,
        "turning": 1.192,
        "usual_reversals": -0.915,
    },
    trying={
        "constant": -4.768,
        "freeze_index": 4.284,
        "stepping": 7.32,
        "usual_swing": -2.064,
        "turning": 2.984,
        "stirring": 2.861,
        "tremble_share": -1.817,
    },
)
_NOW, _NEAR, _USUAL = 3, 9, 61  # half seconds
_FROZEN, _LEAST_TRYING = 0.1, -2.0  # log odds, as are the two below
_SURE, _SURE_HALVES, _SURE_IF_LONG = 1.3, 9, -0.5
_WITNESS_S = 300  # an unsure freeze counts only this near to a sure one
_SHORTEST_S, _JOINED_S = 1.0, 1.0
_MOSTLY = 0.6
_LATELY, _WALKED_M, _BENEFIT = 40, 2.0, 0.7
_BEFORE_S = 3.0


def terms(halves: Halves) -> Terms:
    tremor = halves.tremor
    stirring = halves.of_tremor(1)
    shares = {count: around(stirring, count) + 1e-3 for count in (_NOW, _NEAR, _USUAL)}

    def mean(values: pd.Series, count: int) -> Floats:
        """Over the half seconds in which a leg stirred."""
        return np.maximum(around(halves.of_tremor(values), count), 0) / shares[count]

    def level(name: str, count: int) -> Floats:
        floor = 3 if name.endswith("deg_s") else 0.1  # about what a standing leg shows
        return np.log(np.sqrt(mean(tremor[name] ** 2, count)) + floor)

    yawing = [np.log(mean(tremor["yaw_deg_s"].abs(), count) + 5) for count in (_NEAR, _USUAL)]
    return {
        "constant": np.ones(halves.count),
        "stirring": shares[_NOW],
        "freeze_index": level("shake_m_s2", _NEAR) - level("sway_m_s2", _NEAR),
        "tremble_share": level("tremble_deg_s", _NOW) - level("swing_deg_s", _NOW),
        "tremble_to_shake": level("tremble_deg_s", _NEAR) - level("shake_m_s2", _NEAR),
        "spin": level("spin_deg_s", _NEAR),
        "swing": level("swing_deg_s", _NEAR),
        "stepping": shares[_NEAR] * around(halves.of_strides(1), _NEAR),
        "turning_now": yawing[0] - yawing[1],
        "turning": np.log(around(np.abs(around(halves.yaw_deg_s(), 13)), _USUAL) + 3),
        "usual_swing": level("swing_deg_s", _USUAL),
        "usual_shake": level("shake_m_s2", _USUAL),
        "usual_reversals": mean(tremor["reversals"], _USUAL),
        "stirring_near": shares[_NEAR],
        "just_walked": _just_walked(halves),
    }


def _just_walked(halves: Halves) -> Floats:
    """1 where the walker went some metres in the twenty seconds before, and otherwise 0."""
    gone_m = HALF_S * np.cumsum(halves.of_strides(halves.strides["length_m"]))
    return (gone_m - np.pad(gone_m, (_LATELY, 0))[:-_LATELY] > _WALKED_M).astype(float)


def could_be_frozen(found: Terms) -> Bools:
    return found["stirring_near"] > 0.1


def log_odds(found: Terms, weights: dict[str, float]) -> Floats:
    odds = np.sum([weight * found[name] for name, weight in weights.items()], axis=0)
    return np.where(could_be_frozen(found), np.clip(odds, -4, 4), -4)


def frozen_spans(halves: Halves, found: Terms, model: Model = MODEL) -> Floats:
    frozen, trying = log_odds(found, model.frozen), log_odds(found, model.trying)
    # Whoever was walking a moment ago may be trying still. But that is far from certain, so their
    # legs must look the more frozen.
    trying = np.where(found["just_walked"], np.maximum(trying, frozen - _BENEFIT), trying)
    is_frozen = (around(frozen, _NOW) > _FROZEN) & (trying > _LEAST_TRYING)
    both = np.minimum(trying, frozen + 1)
    is_sure = (around(both, _SURE_HALVES) > _SURE) | (around(both, _USUAL) > _SURE_IF_LONG)
    is_sure &= found["stirring_near"] > _MOSTLY
    spans_s = halves.edges_s[np.array(runs(is_frozen), int).reshape(-1, 2)]
    spans_s = merged_spans(spans_s, _JOINED_S)
    witnessed_s = np.add.outer(halves.edges_s[:-1][is_sure], [-_WITNESS_S, _WITNESS_S])
    is_long = np.diff(spans_s).ravel() >= _SHORTEST_S
    return spans_s[is_long & within(spans_s.mean(axis=1), witnessed_s)]


def freezes(
    strides: pd.DataFrame, tremor: pd.DataFrame, turns: pd.DataFrame, span_s: tuple[float, float]
) -> pd.DataFrame:
    """`turns` are the walker's own."""
    if len(tremor) < _SURE_HALVES:
        return pd.DataFrame()
    halves = Halves.of(strides, tremor)
    spans_s = frozen_spans(halves, terms(halves)).clip(*span_s)
    start_s, end_s = spans_s.T
    leading_s = np.column_stack([start_s - _BEFORE_S, start_s])
    walked = overlap_s(leading_s, strides[["toe_off_s", "heel_strike_s"]].to_numpy(float)) > 0
    turned = overlap_s(spans_s + np.array([-1, 1]), turns[["start_s", "end_s"]].to_numpy(float)) > 0
    during = np.select([turned, walked], ["turn", "walk"], "start")
    table = {"start_s": start_s, "end_s": end_s, "duration_s": end_s - start_s, "during": during}
    return pd.DataFrame(table | {"flags": 0})


def with_frozen_phase(rows: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """Strides or steps within a freeze are in no mean, and are no hesitation either."""
    is_in = within(moments(rows), found[["start_s", "end_s"]].to_numpy(float))
    if not is_in.any():
        return rows
    return rows.assign(
        phase=rows["phase"].mask(is_in, Phase.FREEZE.value),
        turning=rows["turning"].astype(bool) & ~is_in,
        lost_s=rows["lost_s"].mask(is_in, 0),
        starts_hesitation=rows["starts_hesitation"].astype(bool) & ~is_in,
    )
