"""Which legs' sensors were working at each moment, and so how much weight each stride gets."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from footfall.model.arrays import Bools, Floats, overlap_s, within
from footfall.model.tables import joined, moments

from .timing import LONGEST_STANCE_S, other_leg

_USUAL_CYCLE_S = 1.1
_CHECKED_AT = (np.arange(8) + 0.5) / 8  # points within each stride's cycle
_FEWEST_MISSED = 4  # contacts at other sites; any recording may miss a few at its ends
_LEAST_MISSED_M = 2.0  # one leg may step round the other, but not go this far without it


Spans = dict[str, tuple[float, float]]


def revealed_gaps(
    strides: pd.DataFrame, steps_s: Floats, gaps: pd.DataFrame, spans: Spans
) -> pd.DataFrame:
    """The gaps in one sensor's data that only the other sensors reveal, if they share its clock."""
    names = ["site", "start_s", "end_s"]
    contacts_s = np.append(strides["heel_strike_s"], steps_s)
    absent = pd.DataFrame(_unrecorded(spans, contacts_s) if spans else [], columns=names)
    known = [
        overlap_s(np.array([span]), gaps.loc[gaps["site"] == site, names[1:]].to_numpy(float))[0]
        for site, *span in absent.to_numpy()
    ]
    absent = absent[np.array(known) < (absent["end_s"] - absent["start_s"]) / 2]
    outages = _outages(strides, joined([gaps, absent]).reindex(columns=names), spans)
    idle = pd.DataFrame(_idle(strides, outages), columns=names)
    return joined([absent.assign(cause="not_recording"), idle.assign(cause="no_strides")])


def with_shares(strides: pd.DataFrame, gaps: pd.DataFrame, spans: Spans) -> pd.DataFrame:
    """Add how much each stride counts towards the walker's times, and towards the lengths."""
    outages = _outages(strides, gaps, spans)
    is_measured = strides["length_m"].notna().to_numpy()
    share = _shares(strides, outages, np.ones(len(strides), bool))
    # Where the other leg has a length for the same moment, that one stands in.
    unmeasured_share = share * ~is_measured * ~_covered(strides, is_measured)
    length_share = _shares(strides, outages, is_measured)
    return strides.assign(share=share, length_share=length_share, unmeasured_share=unmeasured_share)


def _covered(strides: pd.DataFrame, is_measured: Bools) -> Bools:
    middle = moments(strides)
    reach = 0.75 * strides["stride_time_s"].fillna(_USUAL_CYCLE_S).to_numpy()
    return within(middle, np.column_stack([middle - reach, middle + reach])[is_measured])


def _outages(strides: pd.DataFrame, gaps: pd.DataFrame, spans: Spans) -> dict[str, Floats]:
    found = {}
    for site in strides["site"].unique():
        source = site if site in spans else "markers"
        own = gaps.loc[gaps["site"].isin([site, source]), ["start_s", "end_s"]].to_numpy(float)
        found[site] = own.reshape(-1, 2)
    return found


def _unrecorded(spans: Spans, contacts_s: Floats) -> Iterator[tuple[str, float, float]]:
    """Each site's time before its first sample or after its last, if others saw walking in it."""
    first_s, last_s = min(s for s, _ in spans.values()), max(e for _, e in spans.values())
    for site, (start_s, end_s) in spans.items():
        for since_s, until_s in ((first_s, start_s), (end_s, last_s)):
            missed_s = contacts_s[(contacts_s > since_s) & (contacts_s < until_s)]
            if len(missed_s) >= _FEWEST_MISSED and np.ptp(missed_s) > LONGEST_STANCE_S / 2:
                yield site, since_s, until_s


def _idle(strides: pd.DataFrame, outages: dict[str, Floats]) -> Iterator[tuple[str, float, float]]:
    """Times in which a leg's sensor ran and showed nothing, while the other leg walked on."""
    legs = dict(iter(strides.groupby("site")))
    for site, leg in legs.items():
        if (other := legs.get(other_leg(str(site)))) is None:
            continue
        other = other[~within(other["heel_strike_s"].to_numpy(), outages[str(site)])]
        after = np.searchsorted(leg["heel_strike_s"], other["heel_strike_s"])
        for i in np.flatnonzero(np.bincount(after) >= _FEWEST_MISSED):
            missed = other[after == i]
            if not missed["length_m"].sum(min_count=1) < _LEAST_MISSED_M:
                yield str(site), missed["toe_off_s"].min(), missed["heel_strike_s"].max()


def _shares(strides: pd.DataFrame, outages: dict[str, Floats], usable: Bools) -> Floats:
    """Each stride's weight: a half if both legs were working, and one if only its own was.

    `outages` are rows of start and end, by site. Ankles get weight only while no foot works.
    """
    middle = ((strides["toe_off_s"] + strides["heel_strike_s"]) / 2).to_numpy()
    cycle = strides["stride_time_s"].fillna(_USUAL_CYCLE_S).to_numpy()
    cycles = np.column_stack([middle - cycle / 2, middle + cycle / 2])
    instants = cycles[:, :1] + cycle[:, None] * _CHECKED_AT
    sites = strides["site"].to_numpy(str)
    is_foot = np.char.endswith(sites, "foot")
    peers, outranked = np.ones(instants.shape), np.zeros(instants.shape, bool)
    for site in np.unique(sites[usable]):
        own = sites == site
        out = np.vstack([_widened(outages[site], cycles[own]), cycles[own & ~usable]])
        working = ~within(instants, out) & ~own[:, None]
        peers += working & (is_foot == site.endswith("foot"))[:, None]
        outranked |= working & (~is_foot & site.endswith("foot"))[:, None]
    return np.where(usable, (~outranked / peers).mean(axis=1), 0)


def _widened(outages: Floats, cycles: Floats) -> Floats:
    """Widen each gap to the nearest complete strides, since those that it touches are lost too."""
    middles = cycles.mean(axis=1)
    before = np.append(-np.inf, cycles[:, 1])[np.searchsorted(middles, outages[:, 0])]
    after = np.append(cycles[:, 0], np.inf)[np.searchsorted(middles, outages[:, 1])]
    bounds = np.column_stack([before, after])
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(bounds - outages) < LONGEST_STANCE_S / 2, bounds, outages)
