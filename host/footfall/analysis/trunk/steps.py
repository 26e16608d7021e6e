"""Steps seen from the trunk: which proposals are walking, and their sides."""

import numpy as np
import pandas as pd

from footfall.model.arrays import Bools, Floats, Ints, length, shifted, within
from footfall.model.flags import Flag, flags_where
from footfall.model.records import Run
from footfall_edge.detector.steps import LONGEST_STEP_MS
from footfall_edge.link import packets

from .proposals import SURGES, one_for_each_landing
from .transitions import seat_spans

_FEWEST_STEPS = 4  # in a row, to be walking: two strides
_LEAST_REBOUND_M_S = 0.06  # the least mean rebound of the trunk in a bout; fidgeting is gentler
# A very slow walk is as gentle as that, but it keeps to a rhythm, and for longer.
_FAINT_REBOUND_M_S, _FEWEST_FAINT_STEPS, _FAINT_REGULARITY = 0.03, 8, 0.3
# Swaying on the spot has a rhythm too. But it lifts the trunk less, and its sides take no turns.
_FAINT_RISE_M = 0.006
_FEWEST_LABOURED, _LABOURED_SHARE = 20, 0.3
_LONGEST_SHARE = 1.1  # of the usual stride: a limp's one step may take nearly all of its own
_NEAR_A_SEAT_S = 1.0
_SHIFT_SHARE = 0.5  # a shift of weight has under this share of the next step's rebound
_HIGHEST_M = 0.2  # a trunk that rises and falls more is sitting down or standing up
_OUTLIER = 1.5  # times the rise and fall of the steps around
NEIGHBOURS = 9  # in this window most steps are of a step's own side, so a limp is no outlier
_SURE_SWAY = 40  # 0.8 m/s^2
_ALTERNATION = 1.5  # the sway, in multiples of that, needed to believe one side stepped twice


def trunk_steps(run: Run, proposed: pd.DataFrame, transitions: pd.DataFrame) -> pd.DataFrame:
    """The steps, with what `lengths` needs. Each keeps the index of its record."""
    # What happens at a seat is no part of a walk, whatever its rhythm.
    seats_s = transitions[["start_s", "end_s"]].to_numpy(float) + np.array([-1, 1]) * _NEAR_A_SEAT_S
    is_near = within(proposed["time_s"].to_numpy(), seats_s)
    steps = one_for_each_landing(proposed.assign(stride_s=proposed["stride_s"].mask(is_near)))
    time_s, rebound, flags = (steps[n].to_numpy() for n in ("time_s", "rebound_m_s", "hub_flags"))
    first = _begins_a_bout(steps, run, transitions)
    bout = np.cumsum(first) - 1

    # Bending or reaching adds to the rise and fall, so one far above its neighbours' gets theirs.
    # So does a step that was too long for the hub to measure.
    rise_m = steps["rise_m"].mask(first | (steps["rise_m"] == 0)).reset_index(drop=True)
    around = rise_m.groupby(bout).rolling(NEIGHBOURS, 1, center=True).median().to_numpy()
    is_borrowed = ~first & ~(rise_m <= _OUTLIER * around).to_numpy()
    surge = steps[SURGES].to_numpy() * steps[["summed_s"]].to_numpy()

    def of_stride(sums: Floats) -> Floats:
        """Add the step before, if it is a whole one. Over a stride, sway to the sides cancels."""
        has_before = ~(first | np.roll(first, 1))
        return sums + np.where(has_before, np.roll(sums, 1, axis=0).T, 0).T

    summed_s = of_stride(steps["summed_s"].to_numpy())
    vertical_m_s = np.sqrt(
        of_stride((steps["vertical_m2_s2"] * steps["summed_s"]).to_numpy()) / summed_s
    )
    step_time_s = np.where(first, np.nan, time_s - shifted(time_s))
    table = {
        "site": run.config.site,
        "time_s": time_s,
        "side": np.where(_is_left(steps["sway"].to_numpy(), first), "left", "right"),
        "step_time_s": step_time_s,
        "rise_m": np.where(is_borrowed, around, rise_m),
        "is_rise_borrowed": is_borrowed,
        "rebound_m_s": rebound,
        "surge_m_s2": length(of_stride(surge)) / summed_s / np.maximum(vertical_m_s, 1e-3),
        "flags": flags_where(
            {
                Flag.FIRST_OF_BOUT: first,
                Flag.CLIPPED: flags & packets.CLIPPED > 0,
                Flag.GAP: flags & packets.FILLED > 0,
            }
        ),
    }
    return pd.DataFrame(table, index=steps.index)[_is_walking(steps, bout)[bout]]


def seems_to_walk(proposed: pd.DataFrame, transitions: pd.DataFrame) -> bool:
    """Whether, away from any seat, the trunk kept bouncing gently for as long as a short walk."""
    is_bounce = (proposed["rebound_m_s"] > _FAINT_REBOUND_M_S) & (proposed["hub_flags"] == 0)
    is_bounce &= ~within(proposed["time_s"].to_numpy(), seat_spans(transitions))
    times_s = proposed.loc[is_bounce, "time_s"].to_numpy()
    spells = np.cumsum(np.diff(times_s, prepend=0) > 2 * LONGEST_STEP_MS / 1000)
    return bool(np.bincount(spells).max(initial=0) >= 2 * _FEWEST_LABOURED)


def _begins_a_bout(steps: pd.DataFrame, run: Run, transitions: pd.DataFrame) -> Bools:
    time_s, rebound, flags = (steps[n].to_numpy() for n in ("time_s", "rebound_m_s", "hub_flags"))
    took_s, at_a_seat = time_s - shifted(time_s), within(time_s, seat_spans(transitions))
    first = (flags & packets.NO_REST > 0) | ~(took_s < 1.2 * LONGEST_STEP_MS / 1000)
    first &= ~(took_s < _LONGEST_SHARE * steps["stride_s"].to_numpy())
    first |= (flags & packets.TRUNK_BENT > 0) | (steps["rise_m"].to_numpy() > _HIGHEST_M)
    first |= run.follows_gap(steps["sample"].to_numpy())
    first |= at_a_seat | np.append(True, at_a_seat)[:-1]
    first |= np.diff(np.searchsorted(np.sort(transitions["seat_s"]), time_s), prepend=0) > 0
    first[1:] |= first[:-1] & (rebound[:-1] < _SHIFT_SHARE * rebound[1:])
    return first


def _is_walking(steps: pd.DataFrame, bout: Ints) -> Bools:
    """For each bout."""
    counts, rebound = np.bincount(bout), steps["rebound_m_s"].to_numpy()
    mean_rebound = np.bincount(bout, rebound) / counts
    is_firm = mean_rebound > _LEAST_REBOUND_M_S
    firm = np.bincount(bout, rebound > _LEAST_REBOUND_M_S)
    is_firm &= firm >= _FEWEST_STEPS
    # In a laboured walk only one leg lands firmly, and stray proposals pull the mean down.
    is_firm |= firm >= np.maximum(_FEWEST_LABOURED, _LABOURED_SHARE * counts)
    is_faint = (mean_rebound > _FAINT_REBOUND_M_S) & (counts >= _FEWEST_FAINT_STEPS)
    is_faint &= np.bincount(bout, steps["regularity"] > _FAINT_REGULARITY) >= counts / 2
    is_lifted = np.bincount(bout, steps["rise_m"] > _FAINT_RISE_M) >= counts / 2
    is_faint &= is_lifted | (np.abs(np.bincount(bout, np.sign(steps["sway"]))) <= counts / 2)
    is_carried = np.bincount(bout, steps["hub_flags"] & packets.TRUNK_CARRIED > 0) >= counts / 2
    return (is_firm | is_faint) & ~is_carried


def _is_left(sway: Ints, first: Bools) -> Bools:
    """The likeliest side of each step, by the Viterbi algorithm, given that legs take turns."""
    evidence = np.clip(sway / _SURE_SWAY, -1, 1).tolist()
    lead, leads = 0.0, []  # how much likelier the latest step is to be left than right
    for own, starts in zip(evidence, first.tolist(), strict=True):
        lead = own - (0 if starts else max(-_ALTERNATION, min(lead, _ALTERNATION)))
        leads.append(lead)
    left = np.zeros(len(leads), bool)
    for i in reversed(range(len(leads))):
        ends = i + 1 == len(leads) or first[i + 1]
        left[i] = leads[i] > 0 if ends or abs(leads[i]) > _ALTERNATION else not left[i + 1]
    return left
