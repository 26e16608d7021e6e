"""The log of a capture's corrections, in words. Each leaves all that it overrules in place."""

from datetime import datetime

from footfall.model.calendar import zone_named

from .journal import Journal, Mark
from .trials import trial_marked_at, trials_of

# What a field became, and what is said if it was cleared.
_WORDS = {
    "name": ("renamed “{}”", ""),
    "test": ("its test is “{}”", "its name gives its test"),
    "condition": ("its condition is “{}”", "it has no condition"),
    "course_m": ("its course is {:g} m", "it has no course"),
    "measured_m": ("it went a measured {:g} m", "it has no measured distance"),
    "start_s": ("it starts at {:%H:%M:%S}", ""),
    "end_s": ("it ends at {:%H:%M:%S}", ""),
    "practice": ("it is practice", "it is no practice"),
    "participant": ("the record is of {}", ""),
    "is_withdrawn": ("the record is withdrawn", "the record is restored"),
    "age": ("the age is {:g}", "the age is not given"),
    "sex": ("the sex is {}", "the sex is not given"),
    "back_height_m": ("the back's height is {:g} m", "the back's height is not given"),
    "affected_side": ("the affected side is the {}", "no side is affected"),
    "body_height_m": ("the body's height is {:g} m", "the body's height is not given"),
    "weight_kg": ("the weight is {:g} kg", "the weight is not given"),
    "sides_swapped": ("left and right are exchanged", "left and right are as recorded"),
    "note": ("the note is changed", "the note is removed"),
    "worn": ("the hubs that were worn are {}", ""),
    "ended_s": ("the week ended on {:%Y-%m-%d at %H:%M}", ""),
    "restarted_at": ("a restart is dated {}", ""),
}
_TIMES = ("start_s", "end_s", "ended_s")


def corrections_in_words(journal: Journal, trial_marks: list[Mark]) -> list[str]:
    """Dates and times are those of the record's own zone."""
    zone, lines = zone_named(journal.zone) if journal.zone else None, []
    for i, (time_s, said, trial_s, is_correction) in enumerate(journal.statements):
        if not is_correction:
            continue
        shown = {k: datetime.fromtimestamp(v, zone) if k in _TIMES else v for k, v in said.items()}
        changes = [
            became.format(shown[key]) if shown[key] else cleared
            for key, (became, cleared) in _WORDS.items()
            if key in shown
        ]
        trial = trial_marked_at(trial_s, trials_of(trial_marks, journal.statements[:i]))
        subject = f"trial {trial.name}: " if trial else ""
        lines.append(
            f"{datetime.fromtimestamp(time_s, zone):%Y-%m-%d}, {subject}{', '.join(changes)}"
        )
    return lines
