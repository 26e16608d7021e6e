"""methods.txt: a paragraph for a paper, which says only what this very analysis did."""

import textwrap
from collections.abc import Iterator

from footfall.analysis.clinical.scoring import TESTS
from footfall.analysis.measure.metrics import Figures
from footfall.model.doubts import KINDS
from footfall.model.labels import ACTIVITY_TITLES
from footfall_edge.detector.config import LEG_SITES, TRUNK_SITES

FILE = "methods.txt"
_WORKS = {
    "Zijlstra and Hof, 2003": "Zijlstra W, Hof AL. Gait Posture 2003;18:1-10.",
    "Rehman et al., 2020": "Rehman RZU, et al. Sensors 2020;20(18):5377.",
    "van Doorn et al., 2025": "van Doorn, et al. Sensors 2025;25(23):7172.",
    "Tedaldi et al., 2014": "Tedaldi D, Pretto A, Menegatti E. IEEE ICRA 2014:3042-3049.",
    "Kluge et al., 2021": "Kluge F, et al. PLoS One 2021;16(8):e0256541.",
}


def methods(summary: Figures) -> str:
    paragraph = " ".join(_sentences(summary, summary["provenance"]["options"]))
    cited = [work for name, work in _WORKS.items() if name in paragraph]
    cited.append(f"Footfall {summary['footfall']}: gait analysis that runs on the wearable itself.")
    return textwrap.fill(paragraph, 100, break_on_hyphens=False) + "\n\n" + "\n".join(cited) + "\n"


def _sentences(summary: Figures, options: Figures) -> Iterator[str]:
    inputs = summary["inputs"]
    listed = ", ".join(
        f"{s.replace('_', ' ')} ({own['rate_hz']:.0f} Hz)" for s, own in inputs.items()
    )
    kind = "Simulated recordings" if summary.get("simulated") else "Recordings"
    yield f"{kind} from the {listed} were analysed with Footfall {summary['footfall']}."
    if options["calibration"]:
        yield "Sensors were calibrated after Tedaldi et al., 2014."
    for site, own in (options["per_site"] or {}).items():
        if own.get("offset"):
            yield f"The {site.replace('_', ' ')}'s times were shifted by {own['offset']:g} s."
    if options["start"] or options["end"]:
        until = f"{options['end']:g} s" if options["end"] else "the end"
        yield f"Only the time from {options['start'] or 0:g} s to {until} was used."
    yield from _of_detection(summary, options)
    yield from _of_figures(summary)
    for code in dict.fromkeys(d["code"] for d in summary["doubts"] if d["withheld"]):
        yield f"Some figures were withheld. {KINDS[code].meaning}"
    for code in dict.fromkeys(d["code"] for d in summary["doubts"] if d["code"].endswith("mended")):
        yield KINDS[code].meaning


def _of_detection(summary: Figures, options: Figures) -> Iterator[str]:
    inputs = summary["inputs"]
    if inputs.keys() & set(LEG_SITES) and summary["strides"]:
        yield "Toe off came from the leg's pitch rate, and contact from its impact or reversal."
        if summary["strides_without_length"] < summary["strides"]:
            space = (
                "the sagittal plane"
                if options["displacement"] == "sagittal"
                else "three dimensions"
            )
            yield f"Stride length was integrated in {space}, between zero-velocity updates."
    if "markers" in inputs:
        published = options["marker_method"] == "published"
        how = "the peaks and troughs of each foot's travel" if published else "each foot's rests"
        yield f"Strides were taken from markers, by {how}."
    if "head_pose" in inputs:
        how = "by the method of" if options["step_method"] == "published" else "adapted from"
        yield f"Steps were found in the headset's pose, {how} van Doorn et al., 2025."
    if inputs.keys() & set(TRUNK_SITES):
        how = "by the method of" if options["turn_method"] == "published" else "after"
        yield f"Turns of the trunk were found {how} Rehman et al., 2020."
    if summary["measured_by"] == "lower_back":
        yield "Steps were found in the acceleration of the lower back."
        if summary["range_pct"]:
            whose = "the person's own" if summary.get("step_model_used") else "a general"
            yield (
                f"Their lengths came from {whose} model, which builds on the inverted pendulum of "
                f"Zijlstra and Hof, 2003; its range here is {summary['range_pct']:.0f} %."
            )
    if summary["freezes"]:
        yield "Freezing of gait was found from the legs, by logistic models of each half second."


def _of_figures(summary: Figures) -> Iterator[str]:
    if summary["averaged"]:
        rows = "strides" if summary["legs"] else "steps"
        yield (
            f"Means are of {summary['averaged']} steady {rows} of "
            f"{ACTIVITY_TITLES[summary['activity']]}, without starts, stops, "
            f"turns{', freezes' * bool(summary['freezes'])} or hesitations. Variability is the "
            "coefficient of variation."
        )
    if any(value is not None for value in (summary["asymmetry_pct"] or {}).values()):
        side = summary.get("affected_side")
        sense = f"the affected ({side}) side less the unaffected" if side else "left less right"
        yield f"Asymmetry is {sense}, as a percentage of their mean."
    for name in dict.fromkeys(t["test"] for t in summary["trials"] if t["score"] is not None):
        yield f"{TESTS[name].title}: {TESTS[name].meaning[0].lower()}{TESTS[name].meaning[1:]}"
    if summary.get("week", {}).get("valid_days"):
        yield (
            "Walking bouts follow Mobilise-D's definitions (Kluge et al., 2021). Daily outcomes "
            f"are means of {summary['week']['valid_days']} days with over 12 hours of waking wear."
        )
