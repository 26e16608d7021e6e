"""Fit the models of freezing, the host's and the hub's, and cross-validate them by person.

python benchmarks/freezing.py CORPUS

It prints the weights that analysis/legs/freezes.py and detector/onsets.py hold, and the figures of
docs/accuracy.md. CORPUS has a folder of cases for each group, as for accuracy.py.
"""

import argparse
import json
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from scipy.special import expit

from footfall.analysis.legs import freezes
from footfall.analysis.legs.halves import HALF_S, Halves, around
from footfall.model.arrays import Bools, Floats, overlap_s, runs, within
from footfall.model.notes import Notes
from footfall.options import Options
from footfall.pipeline.files import reading, replay
from footfall.pipeline.results.labelling import label
from footfall.readers.table.reader import silently
from footfall_edge.detector import onsets, tremor
from footfall_edge.detector.config import LEG_SITES, Config
from footfall_edge.link.packets import shrink

_NOT_GAIT = ("leg-activities", "not-walking", "mixed-motion")
_RIDGE = 3.0
_TOLD_AFTER_S = 0.4  # the detector's delay, and a poll
_LIVE_SCALE = 400  # a score for each unit of log odds
_LIVE_ODDS = -0.6
_COURSE_WEIGHT = 3  # walks on a course hold little frozen time, and would otherwise hardly count
_OTHERS_WEIGHT = 4  # of what is no freeze at all, since a healthy person's report must show none


@dataclass
class Recording:
    group: str
    person: str
    duration_s: float
    marked_s: Floats | None  # None where nobody freezes
    halves: Halves
    terms: freezes.Terms
    legs: list[tuple[Config, list[list[int]]]]  # what each hub's Onsets was given, in order

    def is_frozen(self, times_s: Floats) -> Bools:
        return within(times_s, np.empty((0, 2)) if self.marked_s is None else self.marked_s)


def _read(path: Path) -> Recording | None:
    case, legs = json.loads(path.read_text()), []
    inputs = {
        site: path.parent / name for site, name in case["inputs"].items() if site in LEG_SITES
    }

    class Listening(onsets.Onsets):
        def __init__(self, config: Config, *more: Any) -> None:
            super().__init__(config, *more)
            self.given: list[list[int]] = []
            legs.append((config, self.given))

        def take(self, windows: Any, at: int) -> None:
            self.given.append(list(windows[at : at + tremor.WINDOW_WORDS]))

        def walk_on(self, sample: int) -> None:
            self.given.append([sample])

    def live(*given: Any, **named: Any) -> Config:
        named["live"] = True
        return Config(*given, **named)

    if not inputs:
        return None
    with mock.patch.object(replay, "Config", live), mock.patch.object(onsets, "Onsets", Listening):
        findings = reading.detect(reading.read(inputs, Options()), Options(), Notes(), silently)
    labelled = label(findings, Options(), Notes())
    if not legs or not len(labelled.detected.strides) + len(labelled.detected.tremor):
        return None
    halves = Halves.of(labelled.detected.strides, labelled.detected.tremor)
    marked_s = np.reshape(case["freezes"], (-1, 2)) if "freezes" in case else None
    group, name = path.parts[-3:-1]
    person = re.split(r"[-_]", name)[0] if "freezes" in case else f"{group}/{name[:14]}"
    return Recording(
        group, person, labelled.periods.span_s[1], marked_s, halves, freezes.terms(halves), legs
    )


def _logistic(rows: pd.DataFrame, names: list[str], weights: Floats) -> dict[str, float]:
    x, y, found = rows[names].to_numpy(), rows["frozen"].to_numpy(), np.zeros(len(names))
    ridge = _RIDGE * np.diag(x.var(axis=0) + 1e-6)
    for _ in range(12):
        chance = expit(x @ found)
        curvature = (x.T * (weights * chance * (1 - chance))) @ x + ridge
        found += np.linalg.solve(curvature, x.T @ (weights * (y - chance)) - ridge @ found)
    return dict(zip(names, found.round(3).tolist(), strict=True))


def _evened(rows: pd.DataFrame) -> Floats:
    """Weights by which a person's frozen time counts as its square root, and the rest as 1."""
    frozen = rows["frozen"].groupby(rows["person"]).transform("sum").clip(lower=1)
    weights = np.where(rows["frozen"], frozen**-0.5, 0)
    return np.where(rows["frozen"], 2.2 * weights * rows["frozen"].sum() / weights.sum(), 1)


def _rows(recording: Recording) -> pd.DataFrame:
    rows = pd.DataFrame(recording.terms).assign(
        frozen=recording.is_frozen(recording.halves.edges_s[:-1] + HALF_S / 2),
        person=recording.person,
        is_gait=recording.group not in _NOT_GAIT,
        has_freezes=recording.marked_s is not None,
        has_a_course=recording.group != "freezing-turn",
    )
    return rows[freezes.could_be_frozen(recording.terms)]


def fit(rows: pd.DataFrame) -> freezes.Model:
    of_kind = np.where(rows["has_a_course"], _COURSE_WEIGHT, 1)
    even = _evened(rows) * np.where(rows["has_freezes"], of_kind, 0.7)
    frozen = _logistic(rows, list(freezes.MODEL.frozen), even * rows["is_gait"].to_numpy())
    seems = expit(rows[list(frozen)].to_numpy() @ list(frozen.values()) + 1)
    weights = np.where(rows["has_freezes"], even * rows["frozen"] / 1.5, _OTHERS_WEIGHT) * seems
    return freezes.Model(frozen, _logistic(rows, list(freezes.MODEL.trying), weights))


def _played(config: Config, given: list[list[int]], model: Any) -> Iterator[tuple[float, Any]]:
    """The hub's own code after each thing that it was given, with the time."""
    outbox: Any = SimpleNamespace(values=[0, 0], put=lambda kind: None)
    sums: Any = SimpleNamespace(per_window=tremor.summed_in_a_window(config))
    hub = onsets.Onsets(config, sums, outbox)
    hub.weights, hub.onset = model
    for words in given:
        hub.take(array("i", words), 0) if words[1:] else hub.walk_on(words[0])
        yield 1000 * words[0] / config.rate_mhz, hub


def _live_rows(recording: Recording) -> pd.DataFrame:
    rows = pd.DataFrame(
        [
            [time_s, *(shrink(value) for value in hub.recent[tremor.SWING : tremor.YAW])]
            for config, given in recording.legs
            for time_s, hub in _played(config, given, ((0,) * 5, 1))
            if hub.may_freeze() and hub.recent[tremor.SPIN] > tremor.STIRRING
        ],
        columns=["time_s", *"abcde"],
    ).astype(float)
    frozen = recording.is_frozen(rows["time_s"].to_numpy() - HALF_S)
    return rows.assign(
        constant=1.0,
        frozen=frozen,
        person=recording.person,
        has_a_course=recording.marked_s is not None and recording.group != "freezing-turn",
    )


def fit_live(rows: pd.DataFrame) -> tuple[tuple[int, ...], int]:
    even = _evened(rows) * np.where(rows["has_a_course"], _COURSE_WEIGHT, 1)
    *weights, constant = _logistic(rows, [*"abcde", "constant"], even).values()
    return tuple(round(_LIVE_SCALE * w) for w in weights), round(
        _LIVE_SCALE * (_LIVE_ODDS - constant)
    )


def _cued_s(config: Config, given: list[list[int]], model: Any) -> Floats:
    edges_s: list[float] = []
    time_s = 0.0
    for time_s, hub in _played(config, given, model):
        if hub.is_frozen != len(edges_s) % 2:
            edges_s.append(time_s + _TOLD_AFTER_S)
    return np.reshape(edges_s + [time_s + _TOLD_AFTER_S] * (len(edges_s) % 2), (-1, 2))


def _scores(recording: Recording, said_s: Floats) -> dict[str, Any]:
    marked_s = np.empty((0, 2)) if recording.marked_s is None else recording.marked_s
    said_s, long_s = said_s.clip(0, recording.duration_s), marked_s[np.diff(marked_s).ravel() >= 2]
    said, marked, both = np.diff(said_s).sum(), np.diff(marked_s).sum(), overlap_s(said_s, marked_s)
    waits_s = [
        max(0, said_s[is_in, 0].min() - start_s)
        for start_s, end_s in long_s
        if (is_in := (said_s[:, 0] < end_s) & (said_s[:, 1] > start_s)).any()
    ]
    return {
        "group": recording.group if recording.marked_s is not None else "nobody freezes",
        "own_group": recording.group,
        "marked": marked,
        "found": both.sum(),
        "other": recording.duration_s - marked,
        "wrong": said - both.sum(),
        "long": len(long_s),
        "waits_s": waits_s,
        "false": (both == 0).sum(),
        "off_pct": 100 * abs(said - marked) / recording.duration_s,
    }


def _show(title: str, scores: list[dict[str, Any]]) -> None:
    print(f"\n{title}")
    table = pd.DataFrame(scores)
    for group, rows in table.groupby("group"):
        total, waits_s = rows.sum(numeric_only=True), rows["waits_s"].sum()
        print(
            f"  {group:20} other time called frozen {total['wrong'] / total['other']:.2%}, "
            f"{3600 * total['false'] / total['other']:.1f} false an hour",
            f"; frozen time found {total['found'] / total['marked']:.0%}; freezes of 2 s "
            f"{len(waits_s)} of {total['long']:.0f}, after {np.median(waits_s or np.nan):.1f} s; "
            f"{rows['off_pct'].mean():.1f} points out"
            if total["marked"]
            else "",
        )
    sound = table[table["group"] == "nobody freezes"].groupby("own_group")[["wrong", "other"]].sum()
    print("  ", (sound["wrong"] / sound["other"])[sound["wrong"] > 0].round(4).to_dict())


def _by_the_index(recording: Recording, threshold: float) -> Floats:
    found = recording.terms
    is_frozen = freezes.could_be_frozen(found) & (around(found["freeze_index"], 3) > threshold)
    return recording.halves.edges_s[np.array(runs(is_frozen), int).reshape(-1, 2)]


def cross_validate(recordings: list[Recording]) -> None:
    rows, live_rows = (pd.concat(map(of, recordings)) for of in (_rows, _live_rows))
    print(fit(rows), fit_live(live_rows), sep="\n")
    people = sorted({own.person for own in recordings if own.marked_s is not None})
    others = sorted({own.person for own in recordings} - set(people))
    host, cues = [], []
    for i, person in enumerate(people):
        held = [person, *others[i :: len(people)]]
        model = fit(rows[~rows["person"].isin(held)])
        live = fit_live(live_rows[~live_rows["person"].isin(held)])
        for own in (own for own in recordings if own.person in held):
            host.append(_scores(own, freezes.frozen_spans(own.halves, own.terms, model)))
            cues += [_scores(own, _cued_s(*leg, live)) for leg in own.legs]
    _show("The host, with each person held out", host)
    _show("One leg's cue, likewise", cues)
    unfrozen = rows[rows["has_freezes"] & ~rows["frozen"] & ~rows["has_a_course"]]
    threshold = unfrozen["freeze_index"].quantile(0.92)
    _show(
        "The freeze index alone, at the threshold that calls 8 % of the other turning frozen",
        [_scores(own, _by_the_index(own, threshold)) for own in recordings],
    )


def read_corpus(corpus: Path) -> list[Recording]:
    replay.WORTH_COMPILING = 0
    return [own for path in sorted(corpus.glob("*/*/case.json")) if (own := _read(path))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    cross_validate(read_corpus(parser.parse_args().corpus))
