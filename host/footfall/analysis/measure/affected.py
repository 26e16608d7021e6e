"""The legs as affected and unaffected, so that a group's asymmetries do not cancel."""

from .metrics import Figures


def by_affected_side(figures: Figures, side: str | None) -> Figures:
    """What to add to the figures of a recording or a trial. Feet come before ankles."""
    if not side:
        return {}
    legs, sign = figures["legs"], 1 if side == "left" else -1
    other = "right" if side == "left" else "left"
    has_feet = any(site.endswith("foot") for site in legs)
    has_ankles_alone_in_full = {"left_ankle", "right_ankle"} <= legs.keys() and len(legs) < 4
    part = "foot" if has_feet and not has_ankles_alone_in_full else "ankle"
    uneven = figures["asymmetry_pct"] and {
        name: None if value is None else sign * value
        for name, value in figures["asymmetry_pct"].items()
    }
    return {
        "affected_side": side,
        "affected": legs.get(f"{side}_{part}", {}).get("straight"),
        "unaffected": legs.get(f"{other}_{part}", {}).get("straight"),
        "asymmetry_affected_pct": uneven,
        "step_time_asymmetry_affected_pct": (uneven or {}).get("step_time_s"),
    }
