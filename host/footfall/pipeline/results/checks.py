"""The doubts that only the joined results can raise."""

import numpy as np
import pandas as pd

from footfall.analysis.measure.metrics import Figures
from footfall.analysis.measure.rows import is_mostly_withheld
from footfall.analysis.sides import check_sides
from footfall.model.doubts import Code
from footfall.model.flags import Flag, has
from footfall.model.labels import ACTIVITY_TITLES, Activity, Phase
from footfall.model.notes import Notes
from footfall.output.text import counted, site_title
from footfall.pipeline.findings import InputFindings

from .labelling import Labelled

_WHY_WITHHELD = {
    Flag.IMPOSSIBLE: "no human goes so far or so fast. Check the units and the rate",
    Flag.CLIPPED: "the sensor reached the end of its range. Choose a wider one",
    Flag.GAP: "samples or markers were missing",
    Flag.NO_REST: "the leg never came to rest, as in running or with a loose sensor",
    Flag.DRIFT: "too much velocity was left over. Check the units, the rate and the calibration",
}
_OFTEN = 0.2
_SENSOR_CHECK, _FEWEST_COMPARED = 0.05, 8
_WIDEST_STEP_M = 0.3  # in a curve, the outer foot goes further by the step's width each radian
_WIDE_PCT = 20


def check_rows(labelled: Labelled, notes: Notes) -> None:
    """These come before anything is measured, since they may spoil it."""
    detected, inputs = labelled.detected, list(labelled.spans)
    strides = detected.strides
    _check_clocks(labelled.findings.inputs, notes)
    walked = {
        *strides["site"].unique(),
        *detected.trunk_steps["site"].unique(),
        *detected.steps["site"].unique(),
    }
    hint = ", though other sensors saw some. Check that it was worn there" if walked else ""
    walked |= {"markers"} if len(strides) else set()
    walked |= {"neck", "head"} | set(detected.transitions["site"].unique())  # not only for steps
    walked |= set(detected.tremor_sites["site"]) if len(detected.freezes) else set()
    for site in inputs:
        if site not in walked:
            notes.doubt(Code.NO_WALKING, f"no walking was found{hint}", site=site)
    _check_lengths(strides, notes)
    if "markers" not in inputs:
        _check_sensors_agree(strides, notes)
    if not has(strides, Flag.CLOCKS_DISAGREE).any():
        check_sides(strides, detected.back_steps, notes)
    for (site, cause), count in detected.gaps.value_counts(["site", "cause"]).items():
        gaps = f"{counted(count, 'gap')} ({cause.replace('_', ' ')})"
        notes.doubt(Code.GAP, gaps, option="see gaps.csv", site=site)
    if labelled.periods.options.marker_method == "published" and "markers" in inputs:
        cause = "the published marker method gives each foot's excursion, well short of a stride"
        notes.doubt(Code.PUBLISHED_METHOD, cause)


def check_figures(
    labelled: Labelled, figures: Figures, bouts: pd.DataFrame, days: pd.DataFrame, notes: Notes
) -> None:
    if figures["freezes"]:
        notes.assume(
            "freezes are found from the legs alone, and about a quarter of the frozen time is "
            "missed in turning, and over half in walking. A freeze in which the legs do not move "
            "cannot be told from standing"
        )
    if figures["activity"] not in (None, Activity.LEVEL):
        title = ACTIVITY_TITLES[figures["activity"]]
        notes.doubt(
            Code.NOT_LEVEL, f"there is next to no steady level walking, so the means are of {title}"
        )
    if count := int(has(bouts, Flag.UNDATED).sum() if len(bouts) else 0):
        notes.doubt(
            Code.UNDATED,
            f"{counted(count, 'bout')} came after a restart with no host near, and cannot be "
            "dated. They are flagged, and are on no day",
            option="if the wearer's diary says when the hub was switched on, give that to footfall "
            "correct --restarted-at",
        )
    if len(days) and len(idle := days[days["is_idle"]]):
        notes.doubt(
            Code.DAY_WITHOUT_WALKING,
            f"no walking was seen on {', '.join(idle['date'])}, though the sensor seems to have "
            "been worn. Such a day is not valid",
            remedy="ask whether it was really worn",
        )
    if figures["measured_by"] == "lower_back":
        notes.assume(
            "with no strides from the legs, the figures are from the lower back. A step's time may "
            "be off by 50 ms, and stairs are not told apart from level walking"
        )
    _check_range(figures, notes)
    has_no_height = not (labelled.step_models.used or labelled.periods.options.back_height)
    if "lower_back" in figures["trunk"] and has_no_height and not figures["legs"]:
        notes.doubt(
            Code.NO_BACK_HEIGHT,
            "the lower back's steps have no lengths, and so no speed or distance, without the "
            "sensor's height above the floor",
            option="give it in metres, as in --back-height 1.0",
            on_page="give it under “Correct the details” in this record",
        )


def _check_clocks(inputs: list[InputFindings], notes: Notes) -> None:
    if len(inputs) < 2:
        return
    first, last = min(inputs, key=lambda i: i.span_s[1]), max(inputs, key=lambda i: i.span_s[0])
    if last.span_s[0] > first.span_s[1]:
        cause = (
            f"ends before the {last.site.replace('_', ' ')} begins: their times are not one clock"
        )
        notes.doubt(Code.CLOCKS_APART, f"it {cause}", site=first.site)
    unstamped = [site_title(given.site).lower() for given in inputs if not given.has_clock]
    if unstamped and len({given.facts["source"] for given in inputs}) > 1:
        notes.assume(
            f"the files began together, at the same instant, as the {' and '.join(unstamped)} had "
            "no time column. Step times, support times and their asymmetry depend on that"
        )


def _check_range(figures: Figures, notes: Notes) -> None:
    """A slow trial among faster ones has a wide range of its own."""
    wide = [own for own in (figures, *figures["trials"]) if (own["range_pct"] or 0) > _WIDE_PCT]
    if wide:
        where = "" if wide[0] is figures else " in " + ", ".join(own["trial"] for own in wide)
        widest_pct = figures["range_pct"] if not where else max(own["range_pct"] for own in wide)
        notes.doubt(
            Code.WIDE_RANGE,
            f"speed and distance from the lower back may be off by {widest_pct:.0f} % for this "
            f"walker{where}",
            remedy="a walk with the feet's hubs on too, or over a known distance, teaches a step "
            "model of their own",
            option="give its step_model.json as --step-model",
        )


def _check_lengths(strides: pd.DataFrame, notes: Notes) -> None:
    for site, leg in strides[~has(strides, Flag.NO_ACCELEROMETER)].groupby("site"):
        lacking = leg[leg["length_m"].isna()]
        if len(lacking):
            cause = f"{len(lacking)} of its {len(leg)} strides had no trustworthy length"
            counts = {flag: has(lacking, flag).sum() for flag in _WHY_WITHHELD}
            commonest = max(counts, key=counts.__getitem__)
            if is_mostly_withheld(leg["length_m"].to_numpy()):
                cause += ", so it gives no speed, mean length or distance"
            if 2 * counts[commonest] > len(lacking):
                cause += f": {_WHY_WITHHELD[commonest]}"
            notes.doubt(Code.LENGTHS_MISSING, cause, site=site)
        clipped = has(leg, Flag.CLIPPED) & leg["length_m"].notna()
        if clipped.mean() > _OFTEN:
            notes.doubt(
                Code.CLIPPING,
                f"the sensor reached the end of its range in {clipped.sum()} strides. Their "
                "lengths are estimates, which may be up to a tenth short",
                remedy="choose a wider range",
                site=site,
            )


def _check_sensors_agree(strides: pd.DataFrame, notes: Notes) -> None:
    is_steady = (strides["phase"] == Phase.STEADY) & (strides["activity"] == Activity.LEVEL)
    steady = strides[is_steady].dropna(subset="length_m")
    for part in ("foot", "ankle"):
        left, right = (steady[steady["site"] == f"{side}_{part}"] for side in ("left", "right"))
        if min(len(left), len(right)) >= _FEWEST_COMPARED:
            both = pd.concat([left, right])
            apart_m = right["length_m"].mean() - left["length_m"].mean()
            curve_m = _WIDEST_STEP_M * np.radians(both["heading_change_deg"].fillna(0).mean())
            explained_m = np.clip(apart_m, min(0, curve_m), max(0, curve_m))
            unexplained = abs(apart_m - explained_m) / both["length_m"].mean()
            if unexplained > _SENSOR_CHECK:
                notes.doubt(
                    Code.LEGS_DISAGREE,
                    f"the legs' stride lengths differ by {100 * unexplained:.1f} % more than the "
                    "walk's curve explains. Both travel equally far, so this is no limp: either "
                    "leg's lengths may be off by that much",
                    remedy="check the sensors' straps and calibration",
                )
            return
