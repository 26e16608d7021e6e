"""Numbers and times as people and spreadsheets write them."""

import re
import unicodedata
import warnings

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from footfall.model.arrays import Floats

MISSING = frozenset(["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "."])
FAILED_FORMULAS = frozenset(["#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"])
_NUMBER = re.compile(r"[-+]?(\d{1,3}([., ']\d{3})+|\d*)([.,]\d*)?(e[-+]?\d+)?")
_ACCOUNTING = r"^\(([\d.,]+)\)$|^([\d.,]+)-$"  # two ways to write a negative
_CLOCK = re.compile(r"(\d+:)?\d+:\d\d([.,]\d+)?|\d+:\d+:\d+:\d{1,3}")
_DATE = re.compile(r"\d+[-/. ]+\w+[-/., ]+\d+.{1,3}\d+[:.]\d\d?.*")
_NAMED_ZONE = r" ?\[[\w/+-]+\]$"  # as Java writes it after the offset
_OFFSET = r":\d\d(?:[.,]\d+)? ?(?:(Z|UTC)|([-+])(\d\d):?(\d\d)?)(?: ?\[[\w/+-]+\])?$"


def tidy(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
    return text.strip().strip("\"'\ufeff\u200b").strip()


def is_number(cell: str) -> bool:
    cell = re.sub(_ACCOUNTING, r"\1\2", cell)
    return bool(_NUMBER.fullmatch(cell.lower())) and any(c.isdigit() for c in cell)


def is_time(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell) or _DATE.fullmatch(cell))


def decimal_mark(numbers: list[str]) -> str:
    """The decimal mark: whichever mark appears where a thousands separator could not."""
    votes = {".": 0, ",": 0}
    for number in numbers:
        if found := re.search(r"(\d*)([.,])(\d*)([eE].*)?$", number):
            whole, mark, fraction = found[1], found[2], found[3]
            other = "," if mark == "." else "."
            if number.count(mark) > 1:
                votes[other] += 1
            elif len(fraction) != 3 or whole in ("", "0") or len(whole) > 3 or other in number:
                votes[mark] += 1
    if not any(votes.values()):  # every number has three digits after its mark
        return "," if any("," in number for number in numbers) else "."
    return "," if votes[","] > votes["."] else "."


def _texts(column: pd.Series) -> pd.Series:
    texts = column.astype(object).where(column.notna(), "").map(lambda cell: tidy(str(cell)))
    return texts.where(~texts.str.lower().isin(MISSING), "").astype(object)


def label(cell: object) -> str:
    """A cell that names something. A parser may have made 1.0 of the name 1, or 7 of 007."""
    return re.sub(r"^0*(\d+)(\.0)?$", r"\1", "" if pd.isna(cell) else tidy(str(cell)))


def labels(column: pd.Series) -> pd.Series:
    return column.map({cell: label(cell) for cell in column.dropna().unique()}).fillna("")


def to_numbers(column: pd.Series, decimal: str) -> tuple[Floats, np.ndarray]:
    """The column's values, and which cells hold text that is no number."""
    if column.dtype.kind in "fiu":
        return column.to_numpy(float, na_value=np.nan), np.zeros(len(column), bool)
    texts = _texts(column).str.replace(_ACCOUNTING, r"-\1\2", regex=True)
    group = r"[. ']" if decimal == "," else r"[, ']"
    grouped = texts.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({group}\d{{3}})+(\{decimal}\d*)?")
    plain = texts.where(~grouped.astype(bool), texts.str.replace(group, "", regex=True))
    values = pd.to_numeric(plain.str.replace(decimal, "."), errors="coerce").to_numpy(float)
    return values, np.isnan(values) & (texts != "").to_numpy()


def to_seconds(column: pd.Series, first: str) -> tuple[Floats, np.ndarray]:
    """Like `to_numbers`, for dates and clock times written as the cell `first` is."""
    texts = _texts(column)
    plain = _usual_times(texts, first)
    if _CLOCK.fullmatch(first):
        parts = plain.str.extract(r"^(?:(\d+):)?(\d+):(\d\d?(?:\.\d+)?)$").astype(float)
        seconds = (parts[0].fillna(0) * 3600 + parts[1] * 60 + parts[2]).to_numpy()
    else:
        seconds = _dates(plain, _usual_times(pd.Series([first]), first)[0])
    return seconds, np.isnan(seconds) & (texts != "").to_numpy()


def _usual_times(texts: pd.Series, first: str) -> pd.Series:
    """As 10:00:05.250, from 10:00:05,250, from 10.00.05.250 and from 10:00:05:250."""
    if re.search(_NAMED_ZONE, first):
        texts = texts.str.replace(_NAMED_ZONE, "", regex=True)
    if re.search(dotted := r"(?<=[T ])(\d\d)\.(\d\d)\.(\d\d)", first):
        texts = texts.str.replace(dotted, r"\1:\2:\3", regex=True)
    if re.search(millis := r"(\d+:\d+:\d+):(\d{1,3})$", first):
        texts = texts.str.replace(millis, lambda m: f"{m[1]}.{m[2]:0>3}", regex=True)
    return texts.str.replace(r"(:\d\d),(\d)", r"\1.\2", regex=True)


def utc_offsets_s(column: pd.Series) -> Floats:
    """How far ahead of UTC each stamp says that it is; NaN where it does not say."""
    parts = column.astype(str).str.strip().str.extract(_OFFSET)
    size_s = 3600 * parts[2].astype(float) + 60 * parts[3].astype(float).fillna(0)
    return size_s.mask(parts[1] == "-", -size_s).mask(parts[0].notna(), 0).to_numpy(float)


def moments_of(cell: str, others: list[str]) -> list[pd.Timestamp]:
    """What a date may mean: two things, unless it or the others show which is the day."""
    cell = re.sub(
        r"(?<= )(\d\d?)\.(\d\d)$", r"\1:\2", cell
    )  # as Finland writes a quarter past nine
    texts = [_usual_times(pd.Series([text]), text) for text in (cell, *others)]
    # pandas falls back on the other order by itself, where the one asked for is impossible.
    read = [[_parsed(text[0], dayfirst) for dayfirst in (True, False)] for text in texts]
    shown = {
        first.day == int(text[1])
        for (first, second), whole in zip(read, texts, strict=True)
        if (text := re.match(r"(\d\d?)\D+\d", whole[0])) and first == second and first.day > 12
    }
    shown = {True} if re.match(r"\d+\.\d", cell) else shown  # dots have the day first
    moments = [read[0][not next(iter(shown))]] if len(shown) == 1 else read[0]
    return [moment for moment in dict.fromkeys(moments) if not pd.isna(moment)]


def _parsed(text: str, dayfirst: bool) -> pd.Timestamp:
    with warnings.catch_warnings(action="ignore"):
        return pd.to_datetime(text, dayfirst=dayfirst and not text[:4].isdigit(), errors="coerce")


def day_month_error(first: str, last: str) -> tuple[float, bool]:
    """By how much `to_seconds` is late for taking the month first, and whether that is sure."""
    texts = _usual_times(pd.Series([first, last]), first)
    readings = [s for s in _readings(texts) if not np.isnan(s[0])]
    if len(readings) < 2:
        return 0.0, True
    usual, other = readings
    is_tied = np.ptp(usual) == np.ptp(other) and usual[0] != other[0]
    is_dotted = bool(re.match(r"\d+\.\d", first))  # which is written only with the day first
    return usual[0] - _shortest(readings[:: -1 if is_dotted else 1])[0], is_dotted or not is_tied


def _dates(texts: pd.Series, first: str) -> Floats:
    """Dates as seconds.

    Every piece of a column is counted from the same reading of its first cell.
    """
    readings = _readings(pd.concat([pd.Series([first]), texts]))
    if not readings:
        return np.full(len(texts), np.nan)
    best = _shortest(readings)
    return (readings[0][0] + best - best[0])[1:]


def _readings(texts: pd.Series) -> list[Floats]:
    """In seconds: with the month before the day, and the other way round if that could be."""
    if re.match(r"\d{4}-\d\d?-\d\d?", texts.iloc[0]):
        return [_epoch(texts, "ISO8601")]
    # Some programs leave the fraction off whole seconds.
    texts = texts.str.replace(r"(\d+:\d\d:\d\d)(?![.\d])", r"\1.0", regex=True)
    orders = (False,) if re.match(r"\d{4}", texts.iloc[0]) else (False, True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        forms = [guess_datetime_format(texts.iloc[0], dayfirst=day) for day in orders]
    return [_epoch(texts, form) for form in forms if form]


def _shortest(readings: list[Floats]) -> Floats:
    """The reading that makes the recording shortest.

    With day and month the wrong way round, it would leap by a month at midnight.
    """
    return min(readings, key=lambda s: (np.isnan(s).sum(), np.fmax.reduce(s) - np.fmin.reduce(s)))


def _epoch(texts: pd.Series, form: str) -> Floats:
    stamps = pd.to_datetime(texts, format=form, errors="coerce", utc=True)
    return (stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float)
