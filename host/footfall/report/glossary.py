"""How figures are titled and ordered, for the terminal and the report."""

from footfall.analysis.measure.metrics import METRICS, Figures, Metric

# Not stride time or length, which are equal on both sides in any limp.
ASYMMETRIES = ("step_time_s", "step_length_m", "single_support_s", "stance_time_s", "swing_time_s")
_ALSO_IN_PERCENT = ("stance_time_s", "swing_time_s", "double_support_s", "single_support_s")


def leg_rows(legs: dict[str, Figures]) -> list[tuple[Metric, list[str]]]:
    """Each metric that some leg has, with every leg's value."""
    flat = [
        leg["straight"] | leg | {"averaged": leg["straight"]["strides"]} for leg in legs.values()
    ]
    hidden = [*_ALSO_IN_PERCENT]
    if not any(leg["strides_without_length"] for leg in flat):
        hidden.append("strides_without_length")
    if all(leg["stride_time_cv_with_hesitations_pct"] == leg["stride_time_cv_pct"] for leg in flat):
        hidden.append("stride_time_cv_with_hesitations_pct")
    return [
        (metric, [metric.show(leg.get(name)) for leg in flat])
        for name, metric in METRICS.items()
        if name not in hidden and any(leg.get(name) is not None for leg in flat)
    ]
