"""Every metric, against a value that is worked out by hand or by the standard library."""

import statistics

import numpy as np
import pandas as pd
import pytest

from footfall.analysis.measure.freezing import OF_FREEZES
from footfall.analysis.measure.metrics import METRICS, measure
from footfall.analysis.measure.rows import rows_of
from footfall.model.tables import completed

NONE = np.nan
# Three steady strides, which the means stand on, among a start, a hesitation and a stair.
STRIDES = {
    "phase": ["start", "steady", "steady", "hesitation", "steady", "steady"],
    "activity": ["level", "level", "level", "level", "level", "stairs_up"],
    "length_m": [NONE, 1.2, 1.4, 0.5, 1.0, 0.6],
    "rise_m": [0, 0, 0, 0, 0, 0.34],
    "stride_time_s": [NONE, 1.0, 1.1, 2.6, 1.5, 1.4],
    "stance_time_s": [NONE, 0.6, 0.7, 2.2, 1.1, 0.9],
    "swing_time_s": [0.3, 0.4, 0.4, 0.4, 0.4, 0.5],
    "step_time_s": [NONE, 0.5, 0.5, 2.0, 0.8, 0.7],
    "double_support_s": [NONE, 0.2, 0.3, 1.8, 0.4, 0.4],
    "single_support_s": [NONE, 0.4, 0.4, 0.4, 0.7, 0.5],
    "step_length_m": [NONE, 0.6, 0.7, 0.2, 0.2, 0.3],
    "step_width_m": [NONE, 0.1, 0.2, 0.3, 0.06, 0.2],
    "strike_angle_deg": [5, 20, 22, 3, 12, -4],
    "lost_s": [0, 0, 0, 1.5, 0, 0],
    "starts_hesitation": [0, 0, 0, 1, 0, 0],
}


def cv_pct(*values):
    return 100 * statistics.stdev(values) / statistics.mean(values)


EXPECTED = {
    "swing_time_cv_pct": 0,
    "strides": 6,
    "steps": 12,
    "range_pct": None,
    "strides_without_length": 1,
    "distance_m": 4.7,
    "height_m": 0.34,
    "longest_stride_m": 1.4,
    "hesitations": 1,
    "hesitation_s": 1.5,
    "averaged": 3,
    "speed_m_s": 1.0,
    "cadence_steps_min": 100,
    "length_m": 1.2,
    "step_length_m": 0.5,
    "step_width_m": 0.12,
    "step_time_s": 0.6,
    "stride_time_s": 1.2,
    "stance_time_s": 0.8,
    "swing_time_s": 0.4,
    "double_support_s": 0.3,
    "single_support_s": 0.5,
    "stance_pct": 200 / 3,
    "swing_pct": 100 / 3,
    "double_support_pct": 25,
    "single_support_pct": 125 / 3,
    "strike_angle_deg": 18,
    "length_cv_pct": cv_pct(1.2, 1.4, 1.0),
    "stride_time_cv_pct": cv_pct(1.0, 1.1, 1.5),
    "stride_time_cv_with_hesitations_pct": cv_pct(1.0, 1.1, 2.6, 1.5),
}


def measured(spans):
    strides = pd.DataFrame(STRIDES).assign(
        site="left_foot", share=1.0, length_share=1.0, unmeasured_share=0.0, turning=False,
        toe_off_s=np.arange(6.0), heel_strike_s=np.arange(6) + 0.4,
    )  # fmt: skip
    rows = rows_of(completed("strides", strides), np.array(spans, float))
    return measure(
        rows.averaging(rows.main_activity()).with_fair_lengths(), METRICS.keys() - set(OF_FREEZES)
    )


def test_each_metric_has_its_value():
    assert measured([[0, 9]]) == [pytest.approx(EXPECTED)]


def test_too_few_strides_give_no_variability_and_none_give_no_mean():
    two, none = measured([[1, 3], [7, 9]])
    assert (two["length_m"], two["length_cv_pct"]) == (pytest.approx(1.3), None)
    assert (none["strides"], none["distance_m"], none["speed_m_s"]) == (0, None, None)
