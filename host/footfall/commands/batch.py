from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor

from ..errors import InputError
from ..study import COHORT, run_study
from ..text import counted
from .arguments import options_from
from .terminal import say


def run(given: Namespace) -> int:
    if given.jobs is not None and given.jobs < 1:
        raise InputError("--jobs must be at least 1")

    def tell(name: str, outcome: str, done: int, total: int) -> None:
        say(f"[{done}/{total}] {name}: {outcome}")

    with ProcessPoolExecutor(given.jobs) as pool:
        cohort = run_study(
            given.manifest, given.out, options_from(given), not given.no_report, pool, tell
        )
    failed = int((cohort["status"] == "failed").sum())
    say(
        f"{counted(len(cohort) - failed, 'recording')} analysed, "
        f"{failed} failed. See {given.out / COHORT}"
    )
    return int(failed > 0)
