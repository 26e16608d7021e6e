"""What results show of themselves in a notebook or at a prompt: headline figures, and warnings."""

from html import escape

from footfall.analysis.clinical.scoring import score_line
from footfall.analysis.measure.metrics import METRICS
from footfall.model.tables import COLUMNS, Tables
from footfall.output.text import duration

_HEADLINES = (
    "freezes",
    "frozen_s",
    "strides",
    "steps",
    "distance_m",
    "speed_m_s",
    "range_pct",
    "cadence_steps_min",
)
_MOST_TESTS = 20


def lines(results: Tables) -> list[str]:
    figures = [f"  {title}: {value}" for title, value in _figures(results)]
    return [_title(results), *figures, *_remarks(results), _tables(results)]


def as_html(results: Tables) -> str:
    rows = "".join(
        f"<tr><th>{escape(title)}</th><td>{escape(value)}</td></tr>"
        for title, value in _figures(results)
    )
    remarks = "".join(f"<p>{escape(text)}</p>" for text in (*_remarks(results), _tables(results)))
    return f"<p><b>{escape(_title(results))}</b></p><table>{rows}</table>{remarks}"


def _title(results: Tables) -> str:
    sites = ", ".join(results.summary.get("inputs", ()))
    return f"Footfall results: {duration(results.summary.get('duration_s', 0))} of {sites}"


def _figures(results: Tables) -> list[tuple[str, str]]:
    summary = results.summary
    walker = (
        summary
        if summary.get("measured_by") or summary.get("freezes")
        else summary.get("head_pose", {})
    )
    found = [
        (METRICS[n].title, METRICS[n].with_unit(walker[n])) for n in _HEADLINES if walker.get(n)
    ]
    tests = results.trials[results.trials["test"] != ""].head(_MOST_TESTS).to_dict("records")
    return found + [(trial["trial"], score_line(trial)) for trial in tests]


def _remarks(results: Tables) -> list[str]:
    return [f"Warning: {text}." for text in results.summary.get("warnings", ())] + [
        f"Assumed: {text}." for text in results.summary.get("assumptions", ())
    ]


def _tables(results: Tables) -> str:
    rows = {name: len(getattr(results, name)) for name in COLUMNS}
    return "Rows: " + (", ".join(f"{n:,} {name}" for name, n in rows.items() if n) or "none")
