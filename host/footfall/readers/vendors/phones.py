"""Phone apps, which export a folder with a file for each sensor."""

import csv
from pathlib import Path

from footfall.errors import InputError
from footfall.model.doubts import Code
from footfall.model.notes import Notes

# For each sensor, the sets of files that can give it, in order of preference.
_FILES = (
    [["gyroscope"]],
    [
        ["totalacceleration"],  # Sensor Logger on Android
        ["accelerometer", "gravity"],  # whose Accelerometer.csv has gravity taken out
        ["accelerometeruncalibrated"],  # its total on iOS, in g
        ["accelerometer"],  # phyphox
        ["acceleration"],
    ],
    [["magnetometer"]],
)


def files_in(folder: Path) -> list[Path]:
    present = {path.stem.lower(): path for path in folder.glob("*.[cC][sS][vV]")}
    if "gyroscope" not in present:
        raise InputError(f"{folder} is a folder with no Gyroscope.csv: name the files in it")
    chosen = (next((s for s in sets if present.keys() >= set(s)), []) for sets in _FILES)
    return [present[name] for names in chosen for name in names]


def is_from_ios(name: str, notes: Notes) -> bool:
    """Whether this file of Sensor Logger's has iOS's sign, which the app can be set to undo."""
    try:
        with Path(name).with_name("Metadata.csv").open(encoding="utf-8", errors="replace") as file:
            about = next(csv.DictReader(file))
        is_standardised = (about.get("standardisation") or "").lower() == "true"
        is_reversed = about["platform"].lower() == "ios" and not is_standardised
    except (OSError, StopIteration, KeyError, AttributeError, csv.Error):
        notes.doubt(
            Code.MAYBE_MIRRORED,
            "with no Metadata.csv beside it, nothing says whether it is from Android or from an "
            "iPhone, whose axes are mirrored. Which way a turn went is left empty",
            option="put that file beside it, or give --invert-acc for an iPhone",
            source=name,
        )
        return False
    if is_reversed:
        notes.assume(f"{name}: acceleration is reversed, as iOS records it")
    return is_reversed
