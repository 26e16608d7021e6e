"""What an app on a hub sent: its own records, and the fault that stopped it."""

import pandas as pd

from footfall.model.doubts import Code
from footfall.model.notes import Notes
from footfall.model.records import Run
from footfall_edge.link import layout


def app_records(run: Run, notes: Notes) -> pd.DataFrame:
    for line, error in app_faults(run)[["line", "error"]].itertuples(index=False):
        cause = f"its app raised {error} at line {line}, and was stopped. The hub went on recording"
        notes.doubt(Code.HUB_FAULT, cause, site=run.config.site)
    records = run.records(layout.APP)
    values = {name: records[name] for name in ("code", "value_0", "value_1", "value_2")}
    times_s = run.timeline(records["sample"])
    return pd.DataFrame({"site": run.config.site, "time_s": times_s, **values, "flags": 0})


def app_faults(run: Run) -> pd.DataFrame:
    faults = run.records(layout.APP_FAULT)
    errors = [bytes(letters).rstrip(b"\0").decode() for letters in faults["error"].tolist()]
    times_s = run.timeline(faults["sample"])
    return pd.DataFrame({"time_s": times_s, "line": faults["line"], "error": errors})
