"""What is usual at an age: published reference values, in words. They are no diagnosis.

The times are from their papers' abstracts; the counts and speeds are from others' copies of the
papers' tables. Six minutes has none, as Enright and Sherrill's equations need height and weight.
"""

from typing import NamedTuple

from footfall.model.periods import Trial

_PEOPLE = {"female": "women", "male": "men"}
_PLAIN = ("", "usual", "normal", "comfortable", "preferred")


class Norm(NamedTuple):
    source: str
    wording: str
    by_age: dict[tuple[int, int], str | dict[str, str]]  # for either sex, or for each


def _each(female: str, male: str) -> dict[str, str]:
    return {"female": female, "male": male}


NORMS = {
    "tug": Norm(
        "Bohannon, J Geriatr Phys Ther 2006, 29:64-68",
        "a mean of {} s, with its 95 % confidence interval",
        {
            (60, 69): "8.1 (7.1 to 9.0)",
            (70, 79): "9.2 (8.2 to 10.2)",
            (80, 99): "11.3 (10.0 to 12.7)",
        },
    ),
    "chair-5": Norm(
        "Bohannon, Percept Mot Skills 2006, 103:215-222",
        "longer than {} s is worse than average",
        {(60, 69): "11.4", (70, 79): "12.6", (80, 89): "14.8"},
    ),
    "chair-30": Norm(
        "Rikli and Jones, J Aging Phys Act 1999, 7:162-181",
        "a normal range of {} stands",
        {
            (60, 64): _each("12 to 17", "14 to 19"),
            (65, 69): _each("11 to 16", "12 to 18"),
            (70, 74): _each("10 to 15", "12 to 17"),
            (75, 79): _each("10 to 15", "11 to 17"),
            (80, 84): _each("9 to 14", "10 to 15"),
            (85, 89): {"female": "8 to 13"},  # copies of the table disagree about the men
            (90, 94): _each("4 to 11", "7 to 12"),
        },
    ),
    "walk-10m": Norm(
        "Bohannon and Williams Andrews, Physiotherapy 2011, 97:182-189",
        "a mean of {} m/s at their usual pace",
        {
            (20, 29): _each("1.34", "1.36"),
            (30, 39): _each("1.34", "1.43"),
            (40, 49): _each("1.39", "1.43"),
            (50, 59): _each("1.31", "1.43"),
            (60, 69): _each("1.24", "1.34"),
            (70, 79): _each("1.13", "1.26"),
            (80, 99): _each("0.94", "0.97"),
        },
    ),
}


def usual_for(trial: Trial, age: float | None, sex: str | None) -> dict[str, str]:
    """The column `usual`, or `no_usual_reason`."""
    if not (norm := NORMS.get(trial.test)):
        return {"no_usual_reason": "Footfall has none for this test"}
    if (trial.condition or "").casefold() not in _PLAIN:
        return {"no_usual_reason": "they are of the plain test, with no condition"}
    if not age:
        return {"no_usual_reason": "the age is not given"}
    for (youngest, oldest), values in norm.by_age.items():
        if youngest <= age < oldest + 1:
            if not (isinstance(values, str) or sex):
                return {"no_usual_reason": "the sex is not given"}
            if value := values if isinstance(values, str) else values.get(sex or ""):
                people = "people" if isinstance(values, str) else _PEOPLE[sex or ""]
                figures = f"{norm.wording.format(value)} ({norm.source})"
                return {"usual": f"Healthy {people} of {youngest} to {oldest}: {figures}"}
    return {"no_usual_reason": "none is known for this age"}
