"""What is usual at an age: published reference values, in words. They are no diagnosis.

The times, the two minutes and the detectable changes are from their papers' abstracts. The counts,
the speeds and the six minutes are from others' copies of the papers' tables and equations.
"""

from typing import NamedTuple

from footfall.model.periods import Trial
from footfall.options import Options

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
    "walk-2min": Norm(
        "Bohannon et al., Arch Phys Med Rehabil 2015, 96:472-477",
        "a mean of {} m over all those ages, and less among the older",
        {(18, 85): _each("176", "189")},
    ),
}
# For each sex: metres for each centimetre, year and kilogram, the constant, and the lower limit.
_SIX_MINUTES = {"male": (7.57, -5.02, -1.76, -309, 153), "female": (2.11, -5.78, -2.29, 667, 139)}

_STROKE = "Hiengkaew et al., Arch Phys Med Rehabil 2012, 93:1201-1208"
_PARKINSONISM = "Steffen and Seney, Phys Ther 2008, 88:733-746"
# The least change between two visits that is more than the test's own error, at 95 %.
DETECTABLE_CHANGES = {
    "tug": [("chronic stroke", "3.2 s", "PMC6136166"), ("chronic stroke", "8 s or 28 %", _STROKE)],
    "walk-10m": [
        ("chronic stroke", "0.2 m/s", _STROKE),
        ("parkinsonism", "0.18 m/s", _PARKINSONISM),
    ],
    "walk-2min": [
        ("chronic stroke", "13 m", _STROKE),
        ("adults", "42.5 m", NORMS["walk-2min"].source),
    ],
    "walk-6min": [("parkinsonism", "82 m", _PARKINSONISM)],
}


def _for_six_minutes(person: Options) -> dict[str, str]:
    if not (person.age and person.sex and person.body_height and person.weight):
        return {"no_usual_reason": "it needs the age, the sex, the body's height and the weight"}
    if not 40 <= person.age < 81:
        return {"no_usual_reason": "none is known for this age"}
    per_cm, per_year, per_kg, constant, limit = _SIX_MINUTES[person.sex]
    metres = per_cm * 100 * person.body_height + per_year * person.age + per_kg * person.weight
    metres += constant
    return {
        "usual": f"Healthy {_PEOPLE[person.sex]} of this age, height and weight: {metres:.0f} m, "
        f"with a lower limit of {metres - limit:.0f} m (Enright and Sherrill, Am J Respir Crit "
        "Care Med 1998, 158:1384-1387)"
    }


def usual_for(trial: Trial, person: Options) -> dict[str, str]:
    """The column `usual`, or `no_usual_reason`."""
    age, sex, norm = person.age, person.sex, NORMS.get(trial.test)
    if not norm and trial.test != "walk-6min":
        return {"no_usual_reason": "Footfall has none for this test"}
    if (trial.condition or "").casefold() not in _PLAIN:
        return {"no_usual_reason": "they are of the plain test, with no condition"}
    if not norm:
        return _for_six_minutes(person)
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
