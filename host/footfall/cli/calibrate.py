"""`footfall calibrate`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path

from footfall.errors import InputError
from footfall.options import BY_SITE

from .arguments import add_analysis_options, options_from
from .terminal import say, show_notes

ABOUT = "measure a chip's offsets, scales and alignment from six poses"


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = (
        "Rest the sensor on each of its six sides for two seconds or more, and turn it gently in "
        "between, about each of its axes at some time. The poses need not be exact."
    )
    parser.add_argument("inputs", nargs="*", metavar="FILE", help="a recording of the poses")
    parser.add_argument("--port", help="or do it on this hub, which keeps the result")
    parser.add_argument("--out", type=Path, metavar="CHIP.json", help="for analyze --calibration")
    add_analysis_options(parser, BY_SITE)


def run(given: Namespace) -> None:
    from footfall.deploy.calibrate import calibrate_hub
    from footfall.model.arrays import G
    from footfall.model.notes import Notes
    from footfall.signals.calibrate import check_destination, from_files, save

    paths, notes = [Path(name) for name in given.inputs], Notes()
    if bool(paths) == bool(given.port) or (paths and not given.out):
        raise InputError("give either FILE --out CHIP.json, or --port PORT")
    if given.out:
        check_destination(given.out, paths)
    found = (
        from_files(paths, options_from(given), notes) if paths else calibrate_hub(given.port, say)
    )
    chip = found.calibration
    say(f"From {found.poses} poses, for x, y and z:")
    say(f"  accelerometer offset  {_listed(chip.acc_offset_m_s2 * 1000 / G)} mg")
    say(f"  accelerometer scale   {_listed(100 / chip.acc_matrix.diagonal() - 100)} %")
    say(f"  gyro bias             {_listed(chip.gyro_bias_deg_s)} deg/s")
    say(f"  gyro scale            {_listed(100 / chip.gyro_gain - 100)} %")
    say(
        f"Gravity was off by {found.before_m_s2 / G:.2%}, "
        f"and is now off by {found.after_m_s2 / G:.2%}."
    )
    if found.unturned_axes:
        notes.assume(
            f"the sensor was hardly turned about {' or '.join(found.unturned_axes)} while that "
            "axis lay level, so the gyro's scale there is left as it was"
        )
    show_notes(notes.assumptions, notes.warnings)
    if given.out:
        save(found, given.out)
    say(
        "The hub now corrects its samples."
        if given.port
        else f"Next: footfall analyze SITE=FILE --calibration SITE={given.out} --out results"
    )


def _listed(values: Iterable[float]) -> str:
    return " ".join(f"{value:+7.1f}" for value in values)
