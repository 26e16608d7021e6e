"""`footfall correct`."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from contextlib import closing
from pathlib import Path

from footfall.errors import InputError

from .arguments import PERSON_OPTIONS, add_analysis_options, person_in, positive
from .terminal import say

ABOUT = "add a correction to a capture, which keeps all that it held"
_OF_A_TRIAL = (
    "name",
    "start_s",
    "end_s",
    "test",
    "condition",
    "practice",
    "course_m",
    "measured_m",
)


_OF_A_RECORD = ("participant", "is_withdrawn", "note", "sides_swapped")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("capture", type=Path, metavar="CAPTURE.db")
    trial = parser.add_argument_group("a trial", "Names and times are those of trials.csv.")
    trial.add_argument("--trial", metavar="NAME", help="which")
    trial.add_argument("--name", metavar="NAME", help="its new name")
    trial.add_argument("--start", dest="start_s", type=positive, metavar="S")
    trial.add_argument("--end", dest="end_s", type=positive, metavar="S")
    trial.add_argument("--test", metavar="TEST", help="whatever its name says; or none")
    trial.add_argument("--condition", metavar="TEXT")
    trial.add_argument("--practice", action=BooleanOptionalAction)
    trial.add_argument("--course", dest="course_m", type=positive, metavar="M")
    trial.add_argument("--measured", dest="measured_m", type=positive, metavar="M")
    parser.add_argument("--participant", metavar="ID", help="whose record it really is")
    parser.add_argument(
        "--withdraw", dest="is_withdrawn", action=BooleanOptionalAction,
        help="take it out of every list and comparison",
    )  # fmt: skip
    parser.add_argument("--note", metavar="TEXT", help="a note on the whole record")
    parser.add_argument(
        "--worn", action="append", default=[], metavar="HUB",
        help="of several hubs at one site, the one that was worn; or each, in their order",
    )  # fmt: skip
    parser.add_argument(
        "--ended-at", metavar="DATE", help="when the wearer gave a week's hub back, in local time"
    )
    parser.add_argument(
        "--swap-sides", dest="sides_swapped", action=BooleanOptionalAction,
        help="each leg wore the other's hubs",
    )  # fmt: skip
    parser.add_argument(
        "--restarted-at", action="append", default=[], metavar="DATE",
        help="from the wearer's diary, when an undated restart was, as 2026-03-02T07:30",
    )  # fmt: skip
    add_analysis_options(parser, PERSON_OPTIONS)


def run(given: Namespace) -> None:
    from footfall.bridge.correcting import Correction, correct
    from footfall.capture.database import Capture
    from footfall.model.calendar import local_zone, unix_time

    def chosen(keys: tuple[str, ...]) -> dict[str, object]:
        return {key: value for key in keys if (value := getattr(given, key)) is not None}

    ended_s = None
    if given.ended_at:
        with closing(Capture(given.capture)) as capture:
            ended_s = unix_time(given.ended_at, capture.journal.zone or local_zone())
    correction = Correction(
        trial=given.trial,
        of_trial=chosen(_OF_A_TRIAL),
        of_record=person_in(given) | chosen(_OF_A_RECORD),
        worn=given.worn or (),
        ended_s=ended_s,
        restarts=given.restarted_at or (),
    )
    if bool(correction.of_trial) != (given.trial is not None):
        raise InputError("give both --trial NAME and what to change in it, such as --practice")
    if correction == Correction():
        raise InputError("say what to correct; footfall correct --help lists it")
    correct(given.capture, correction)
    say(f"The correction is added. Next: footfall analyze {given.capture} --out results")
