"""days.csv: each local date's wear time and outcomes, and the means over the valid days."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from footfall.model.arrays import Floats, overlap_s
from footfall.model.calendar import Calendar
from footfall.model.flags import Flag, has
from footfall.model.outcomes import OUTCOMES

_WAKING_HOURS = (7, 22)
_LEAST_WORN_H = 12  # of those, for a valid day
_REDUCERS: dict[str, Callable[[pd.Series], Any]] = {
    "count": len,
    "sum": lambda values: values.sum(min_count=min(1, len(values))),
    "minutes": lambda values: values.sum() / 60,
    "avg": pd.Series.mean,
    "median": pd.Series.median,
    "p90": lambda values: values.quantile(0.9),
    "var": lambda values: values.std() / values.mean(),
}


def hours_table(
    bouts: pd.DataFrame, worn: Floats, calendar: Calendar, span_s: tuple[float, float]
) -> pd.DataFrame:
    """The minutes worn and walked in each hour of the wall clock."""
    quarters = calendar.quarters(*span_s)
    written = pd.Series(calendar.written(quarters.mean(axis=1)), dtype=str)
    walks = bouts.loc[bouts["counted"] & (bouts["date"] != ""), ["start_s", "end_s"]]
    minutes = {
        "worn_min": overlap_s(quarters.clip(*span_s), worn) / 60,
        "walking_min": overlap_s(quarters, walks.to_numpy(float)) / 60,
    }
    table = pd.DataFrame(
        {"date": written.str[:10], "hour": written.str[11:13].astype(int), **minutes}
    )
    return table.groupby(["date", "hour"], as_index=False).sum()


def days_table(
    bouts: pd.DataFrame, hours: pd.DataFrame, rises_on: list[str] | None
) -> pd.DataFrame:
    """`bouts` is the published table, so that anyone can work the days out again from it."""
    days = []
    for date, own in hours.groupby("date"):
        waking = own["hour"].between(*_WAKING_HOURS, inclusive="left")
        day = {"date": date, "worn_h": own["worn_min"].sum() / 60}
        day["valid"] = own.loc[waking, "worn_min"].sum() / 60 > _LEAST_WORN_H
        day["rises"] = None if rises_on is None else rises_on.count(str(date))
        counted = bouts[bouts["counted"] & (bouts["date"] == date)]
        # Whoever is up for twelve hours takes some steps. With none, it was carried or lay about.
        day["is_idle"] = day["valid"] and not (bouts["date"] == date).any()
        day["valid"] &= not day["is_idle"]
        for name, (over_s, up_to_s), column, reducer in OUTCOMES:
            taken = counted["duration_s"].between(over_s, up_to_s, inclusive="right")
            day[name] = _REDUCERS[reducer](counted.loc[taken, column].astype(float))
        if (metres := counted["distance_m"].where(counted["range_pct"].notna())).sum():
            day["range_pct"] = (counted["range_pct"] * metres).sum() / metres.sum()
        # Nothing was seen, which is not the same as no walking.
        if not (day["worn_h"] or len(counted)):
            day = {name: day[name] for name in ("date", "worn_h", "valid", "is_idle")}
        days.append(day)
    return pd.DataFrame(days)


def with_freezes(days: pd.DataFrame, freezes: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """A day's share is of the time for which the sensor was worn."""
    dates = [stamp[:10] for stamp in calendar.written(freezes["start_s"].to_numpy(float))]
    by_date = freezes["duration_s"].groupby(pd.Index(dates)).agg(["count", "sum"])
    count, frozen_s = (
        days["date"].map(by_date[name]).fillna(0).where(days["worn_h"] > 0) for name in by_date
    )
    return days.assign(freezes=count, frozen_s=frozen_s, frozen_pct=frozen_s / days["worn_h"] / 36)


def rise_dates(transitions: pd.DataFrame, calendar: Calendar) -> list[str]:
    rises = transitions[(transitions["kind"] == "rise") & ~has(transitions, Flag.UNDATED)]
    return [stamp[:10] for stamp in calendar.written(rises["seat_s"].to_numpy(float))]


def week_figures(days: pd.DataFrame) -> dict[str, Any]:
    valid = days[days["valid"].astype(bool)]
    means = valid.drop(columns=["date", "valid"]).astype(float).mean()
    return {"days": len(days), "valid_days": len(valid), **means.to_dict()}
