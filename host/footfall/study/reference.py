"""Read strides or trunk steps from a table, ours or a laboratory's."""

from pathlib import Path

import pandas as pd

from footfall.errors import InputError
from footfall.model import tables
from footfall.readers.body import Place
from footfall.readers.table import cells
from footfall.readers.table.headings import Column, size_of
from footfall.readers.table.reader import open_table
from footfall.readers.table.table import Table
from footfall_edge.detector.config import LEG_SITES, TRUNK_SITES

MEASURES = [
    name
    for name in tables.COLUMNS["strides"].split()
    if name.endswith(("_s", "_m", "_deg")) and not name.startswith(("drift", "clock"))
]
STEP_MEASURES = ["time_s", "step_time_s", "length_m"]


def _measures(table: Table, names: list[str], prefix: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every cell, and the columns that are among these names, in our units."""
    whole, found = table.whole().dropna(how="all"), {}
    for name in names:
        wanted = Column.parse(0, name.replace("_m_s", " (m/s)"))
        for column in table.columns:
            if column.heading.lower() == name or column.words in (
                wanted.words,
                (prefix, *wanted.words) if name == "length_m" else None,
            ):
                values, is_text = cells.to_numbers(whole[column.index], table.layout.decimal)
                if is_text.any():
                    row = int(is_text.argmax())
                    raise InputError(
                        f"{table.name}: row {row + 1} of {column.heading!r} holds "
                        f"{whole[column.index].iloc[row]!r}, which is no number"
                    )
                if column.heading.lower() != name and column.unit != wanted.unit:
                    if not column.quantity or column.quantity != wanted.quantity:
                        raise InputError(
                            f"{table.name}: the unit of {column.heading!r} is unclear. Name it "
                            f"{name}"
                        )
                    values = values * size_of(column.quantity, column.unit)
                found[name] = values
    return whole, pd.DataFrame(found, index=whole.index)


def read_strides(source: Path | pd.DataFrame, title: str, known_sites: list[str]) -> pd.DataFrame:
    table = open_table(source, title)
    whole, strides = _measures(table, MEASURES, "stride")
    if "heel_strike_s" not in strides:
        raise InputError(
            f"{table.name} has no heel_strike_s column to match strides by. {table.listing()}"
        )
    side = next((c for c in table.columns if c.squashed in ("site", "side", "foot", "leg")), None)
    if not side and len(known_sites) != 1:
        raise InputError(f"{table.name} needs a site column, to say which leg each stride is of")
    labels = list(cells.labels(whole[side.index]) if side else known_sites * len(whole))
    if unnamed := [row for row, label in enumerate(labels) if not label]:
        if strides["heel_strike_s"].iloc[unnamed].notna().any():
            raise InputError(
                f"{table.name}: row {unnamed[0] + 1} does not say which leg its stride is of"
            )
        strides = strides.drop(strides.index[unnamed])
        labels = list(filter(None, labels))
    sites = {label: _site(table.name, label, known_sites) for label in set(labels)}
    found = strides.assign(site=[sites[label] for label in labels])
    found = found.dropna(subset=["site", "heel_strike_s"]).sort_values("heel_strike_s")
    if found.empty:
        raise InputError(
            f"{table.name} has no strides" + f" of {' or '.join(known_sites)}" * bool(known_sites)
        )
    return found


def _site(name: str, label: str, known_sites: list[str]) -> str | None:
    """None for a leg that the results do not have."""
    label = cells.tidy(label).lower().replace(" ", "_")
    fitting = [
        site
        for site in known_sites or LEG_SITES
        if label in (site, site[0], site.partition("_")[0])
    ]
    if known_sites and not fitting and label in {*LEG_SITES, "left", "right", "l", "r"}:
        return None
    if len(fitting) != 1:
        raise InputError(
            f"{name}: {label!r} is not one of the sites {', '.join(known_sites or LEG_SITES)}"
        )
    return fitting[0]


def read_steps(source: Path | pd.DataFrame, title: str, site: str = "") -> pd.DataFrame:
    """Of `site`, or else of the lowest on the trunk. A table of strides gives its heel strikes."""
    table = open_table(source, title)
    whole, steps = _measures(table, [*STEP_MEASURES, "heel_strike_s", "step_length_m"], "step")
    if "time_s" not in steps and "heel_strike_s" in steps:
        steps = steps.drop(columns="length_m", errors="ignore")  # a stride's
        steps = steps.rename(columns={"heel_strike_s": "time_s", "step_length_m": "length_m"})
    if "time_s" not in steps:
        raise InputError(f"{table.name} has no time_s column to match steps by. {table.listing()}")
    steps["site"] = site or TRUNK_SITES[0]
    for column in table.columns:
        if column.squashed in ("site", "side", "foot", "leg"):
            labels = cells.labels(whole[column.index])
            if worn := [own for own in TRUNK_SITES if labels.eq(own).any()]:
                steps["site"] = labels.where(labels == (site if site in worn else worn[0]))
            else:
                steps["side"] = [Place.of(label).side for label in labels]
    steps = steps.dropna(subset=["site", "time_s"]).sort_values("time_s")
    if steps.empty:
        raise InputError(f"{table.name} has no steps")
    return steps.assign(site=site) if site else steps
