"""What every page shares: the templates, their filters, and figures as inline SVG."""

import io
import re
from pathlib import PurePath
from typing import Any

import jinja2
import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

from footfall.output.text import counted, duration, figure, printable, site_title


def rendered(template: str, **values: Any) -> str:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
    )
    pages.filters |= {"figure": figure, "duration": duration, "counted": counted}
    pages.filters |= {"site": site_title, "file": _file_names}
    return pages.get_template(template).render(**values)


def css_text(text: str) -> Markup:
    """As a CSS string, with nothing in it that could end the string or the style."""
    return Markup('"{}"').format(
        "".join(c if c.isalnum() or c in " ,-" else f"\\{ord(c):06x}" for c in text)
    )


def inline(chart: Figure | None, title: str, key: str) -> Markup:
    """`key` must differ between the figures of a page, as it keeps their ids apart."""
    if chart is None:
        return Markup()
    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": key}):
        chart.savefig(
            text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
        )
    svg = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{key}-", text.getvalue())
    return Markup('<svg role="img" aria-label="{}"').format(title) + Markup(
        svg.partition("<svg")[2]
    )


def _file_names(source: str) -> str:
    return " + ".join(PurePath(part).name for part in source.split(" + "))
