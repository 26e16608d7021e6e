"""The first two steps, for files: check what was given, and then detect in each input."""

from footfall.errors import InputError
from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.model.sites import INPUT_NAMES
from footfall.options import Options
from footfall.pipeline.findings import Findings, InputFindings
from footfall.readers.markers.names import MARKER_KEYS
from footfall.readers.table.reader import Progress

from .detection import detect_in_input
from .inputs import Inputs, Sources, paths_of, resolve
from .parallel import replayed_elsewhere

_COLUMN_KEYS = (
    "time",
    *(f"{sensor}_{axis}" for sensor in ("gyr", "acc", "mag") for axis in "xyz"),
    *("x", "y", "z", "yaw", "pitch", "qw", "qx", "qy", "qz"),
    *MARKER_KEYS,
)


def read(inputs: Inputs, options: Options) -> Sources:
    """A week's samples do not fit in memory, so the rows themselves are read as `detect` goes."""
    for key in (key for site in INPUT_NAMES for key in options.at(site).columns or {}):
        if key not in _COLUMN_KEYS:
            raise InputError(f"--column cannot name {key!r}. It names {', '.join(_COLUMN_KEYS)}")
    sources = resolve(inputs)
    for site in {*(options.per_site or {}), *(options.calibration or {})} - sources.keys():
        raise InputError(f"an option is given for {site}, which is not among the inputs")
    if options.offset:
        raise InputError("--offset shifts one site's times: give it as in --offset right_foot:0.25")
    if options.session:
        raise InputError("--session is for captures; for files, give --start and --end")
    return sources


def detect(sources: Sources, options: Options, notes: Notes, progress: Progress) -> Findings:
    inputs = []
    with replayed_elsewhere(sources, options) as elsewhere:
        for site, several in sources.items():
            if site in elsewhere:
                progress(f"Detecting {site}", 0)
                findings, its_notes = elsewhere[site].result()
                notes.take(its_notes)
            else:
                findings = detect_in_input(site, several, options, notes, progress)
            inputs.append(findings)
    _check_distinct(inputs, notes)
    return Findings(inputs, paths_of(sources))


def _check_distinct(inputs: list[InputFindings], notes: Notes) -> None:
    seen: dict[str, str] = {}
    for given in inputs:
        facts = given.facts
        origin = f"{facts['source']} {facts.get('sensors') or given.site} {facts.get('rows')}"
        if (first := seen.setdefault(origin, given.site)) != given.site:
            cause = (
                f"it is the very same recording as the {first.replace('_', ' ')}, and is not used"
            )
            notes.doubt(Code.SAME_RECORDING, cause, site=given.site)
