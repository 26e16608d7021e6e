"""The table of tests, the names that people type for them, and a trial's score."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from footfall.analysis.measure.metrics import Figures
from footfall.errors import InputError
from footfall.model.periods import Trial
from footfall.output.text import figure

from . import chair, turning, up_and_go, walks
from .attempts import Attempt, NoScore, what_else
from .performance import Episode, Performance


@dataclass(frozen=True)
class ClinicalTest:
    title: str
    unit: str
    decimals: int
    attempts: Callable[[Performance], list[Attempt]]  # the likeliest first
    typed_as: str  # a pattern, for lower-case words with one space between them
    meaning: str
    changes: tuple[float, float] | None = None  # small and substantial, by `CHANGES_SOURCE`

    def show(self, score: float | None) -> str:
        return figure(score, self.decimals, self.unit)


CHANGES_SOURCE = "Perera et al., J Am Geriatr Soc 2006, 54:743-749"
_STANDS = r"(sts|sst|cst|cs|chair|(chair )?(sit (to )?stands?|stands?|rises?))"
_MINUTES = r"(mwt|mwd|min(ute)?s?)"
# fmt: off
TESTS = {
    "tug": ClinicalTest(
        "Timed Up and Go", "s", 1, up_and_go.attempts, r"i?tug|(timed )?(get )?up (and )?go",
        "From the first lean to seated again."),
    "chair-5": ClinicalTest(
        "Five times sit to stand", "s", 1, chair.five_stands,
        rf"ftsst|ftsts|chair 5|sts 5|(5|five) ((x|t|times?|reps?) ?)?{_STANDS}",
        "From the first lean to the fifth seat contact."),
    "chair-30": ClinicalTest(
        "30 s chair stand", "stands", 0, chair.stands_in_30_s,
        rf"(chair|sts|cs|cst) 30|(30|thirty) ((s|secs?|seconds?) ?)?{_STANDS}",
        "Full stands within 30 s of the first lean."),
    "walk-10m": ClinicalTest(
        "10 m walk", "m/s", 2, walks.ten_metres, r"(10|ten) (m|mwt|mw|met(re|er)s?)",
        "Speed over the middle 6 m.", (0.05, 0.1)),
    "walk-2min": ClinicalTest(
        "2 minute walk", "m", 0, partial(walks.timed_walk, 2), rf"(2|two) {_MINUTES}",
        "Distance in two minutes from the first step, rests included."),
    "walk-6min": ClinicalTest(
        "6 minute walk", "m", 0, partial(walks.timed_walk, 6), rf"(6|six) {_MINUTES}",
        "Distance in six minutes from the first step, rests included.", (20, 50)),
    "turn-360": ClinicalTest(
        "Turning on the spot", "%", 1, turning.on_the_spot,
        r"turn(s|ing)? 360|360( (deg(rees?)? )?turn(s|ing)?)?|turn(ing)? (on the spot|in place)",
        "The share of the trial's time that was frozen."),
}
# fmt: on


NO_TEST = "none"
_NO_TEST_WORDS = r"\b(rest(ing)?|break|pause|warm ?up|cool ?down)\b"
_PRACTICE_WORDS = ("practice", "practise")
_IDLE_WORDS = ("walk", "walking", "test", "trial", "attempt", "repeat", *_PRACTICE_WORDS)
_SAME_SCORE = 0.01  # two readings that are as near as this need no word


def _words(name: str) -> str:
    return " ".join(re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", name.casefold()))


def named_test(name: str) -> str | None:
    """The test that this name means, whatever else it says: "TUG 2", "10MWT_fast"."""
    if not re.search(_NO_TEST_WORDS, words := _words(name)):
        for key, test in TESTS.items():
            if re.search(rf"(^| )({test.typed_as})( |$)", words):
                return key
    return None


def understood(trial: Trial) -> Trial:
    """With `test` as a key of `TESTS` or empty, and whatever else its name says filled in."""
    test = "" if _words(trial.test) == NO_TEST else named_test(trial.test or trial.name)
    if test is None and trial.test:
        known = ", ".join([*TESTS, NO_TEST])
        raise InputError(f"trial {trial.name}: {trial.test!r} is not one of {known}")
    words, condition = _words(trial.name), trial.condition
    if test and condition is None and named_test(trial.name) == test:
        rest = re.sub(rf"(^| )({TESTS[test].typed_as})(?= |$)", " ", words).split()
        condition = " ".join(w for w in rest if w not in _IDLE_WORDS and not w[0].isdigit())
    says_practice = any(word in _PRACTICE_WORDS for word in words.split())
    practice = says_practice if trial.practice is None else trial.practice
    return replace(trial, test=test or "", condition=condition or "", practice=practice)


def scored(performance: Performance, spoilt_by: str = "") -> tuple[Figures, list[str]]:
    """The test's columns of trials.csv, and what was unusual about it."""
    trial, test = performance.trial, TESTS[performance.trial.test]
    row: Figures = {"test": trial.test, "score_unit": test.unit}
    if spoilt_by:
        return row | {"no_score_reason": spoilt_by}, []
    try:
        best, *others = test.attempts(performance)
    except NoScore as refusal:
        return row | refusal.parts | {"no_score_reason": str(refusal)}, []
    attempts, readings = [best], []
    for other in others:
        if not any(_overlap(other, attempt) for attempt in attempts):
            attempts.append(other)
        elif _overlap(other, best) and abs(other.score - best.score) > _SAME_SCORE * best.score:
            readings.append(other)
    doubts = list(best.doubts)
    for other in readings[:1]:
        doubts.append(
            f"it is {test.show(best.score)} if {best.reading}, as is scored; but by another "
            f"reading {test.show(other.score)}, if {other.reading}"
        )
    if attempts[1:]:
        each = (f"{test.show(own.score)} from {own.start_s:.0f} s" for own in attempts)
        doubts.append(
            f"it holds more than one attempt ({', '.join(each)}), and the first of these is scored"
        )
    besides = what_else(performance, attempts)
    # A time is known to a sample at best. Left unrounded, the last digits of the hubs' clocks would
    # settle a tie such as 11.75 s one way live, and the other way afterwards.
    score = round(best.score, test.decimals + 1)
    row |= best.parts | {"score": score, "test_end_s": best.end_s, "attempts": len(attempts)}
    row["other_score"] = next((other.score for other in [*readings, *attempts[1:]]), None)
    row["remarks"] = "; ".join(doubts + [f"it also holds {besides}"] * bool(besides))
    if trial.starts_at_go:
        row["reaction_s"] = best.start_s - trial.start_s
        row["from_go_s"] = round(best.end_s - trial.start_s, 2) if test.unit == "s" else None
    return row, doubts


def _overlap(one: Attempt, other: Attempt) -> bool:
    return one.start_s < other.end_s and other.start_s < one.end_s


def known_distances(performance: Performance) -> list[tuple[float, float, float]]:
    """From when to when a trial with a course went how far. In doubt, nothing is known."""
    trial = performance.trial
    if trial.test:
        row, doubts = scored(performance)
        is_sure = "score" in row and not doubts
        return TESTS[trial.test].attempts(performance)[0].on_course if is_sure else []
    whole = [
        own
        for own in performance.matching("W")
        if walks.fits(_steps_of(performance, own), trial.course_m)
    ]
    return walks.lengths_of_course(performance, trial.start_s)[1:] or [
        (own.start_s, own.end_s + 0.01, trial.course_m or 0) for (own,) in whole
    ]


def _steps_of(performance: Performance, stretch: list[Episode]) -> pd.DataFrame:
    return performance.steps_between(stretch[0].start_s, stretch[-1].end_s)


def score_line(trial: Mapping[str, Any]) -> str:
    test = TESTS[trial["test"]]
    return (
        f"no score: {trial['no_score_reason']}"
        if trial["no_score_reason"]
        else test.show(trial["score"])
    )
