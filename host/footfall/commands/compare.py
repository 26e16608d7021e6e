from argparse import Namespace

from ..comparing import compare
from ..text import figure
from .terminal import say, show, table


def run(given: Namespace) -> None:
    found = compare(
        given.results, given.reference, tolerance_s=given.tolerance, offset_s=given.offset
    )
    out = (
        given.out
        or (given.results if given.results.is_dir() else given.results.parent) / "comparison"
    )
    found.save(out)
    say(
        f"Detection: F1 {found.f1:.3f} ({found.matched} matched, "
        f"{found.missed} missed, {found.extra} extra)"
    )
    say()
    rows = [
        [name, n, *(figure(value, 4) for value in rest)]
        for name, n, *rest in found.agreement.to_numpy()
    ]
    show(
        table(
            [
                "Footfall less reference",
                "Pairs",
                "Bias",
                "SD",
                "Lower limit",
                "Upper limit",
                "Mean absolute",
            ],
            rows,
        )
    )
    if found.f1 < 0.5:
        say("Warning: few strides match. If the two clocks differ, give --offset.", error=True)
    say(f"The pairs and the Bland-Altman plot are in {out}")
