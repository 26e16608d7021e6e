import ast
import asyncio
import inspect
from dataclasses import fields
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall import keywords
from footfall.options import Options
from footfall_sim import Happening, Scenario, Simulation, Walk, Walker

SITE = "left_foot"
BERLIN = ZoneInfo("Europe/Berlin")


def test_the_typed_keywords_are_the_options_with_their_meanings():
    body = ast.parse(inspect.getsource(keywords.AnalysisOptions)).body[0].body
    typed = {
        declared.target.id: (ast.unparse(declared.annotation), " ".join(about.value.value.split()))
        for declared, about in zip(body[::2], body[1::2], strict=True)
    }
    assert list(typed) == [option.name for option in fields(Options)]
    for option in fields(Options):
        written, about = typed[option.name]
        assert about == option.metadata["about"]
        assert written.endswith("| None") == (option.default is None)
        if choices := option.metadata["choices"]:
            assert written.startswith(f"Literal{list(choices)}")


@pytest.mark.parametrize("function", [footfall.analyze, footfall.batch])
def test_help_shows_each_option_with_its_type_and_meaning(function):
    assert "back_height: 'Number | None' = None" in str(inspect.signature(function))
    assert "back_height: metres from the floor" in function.__doc__


@pytest.mark.parametrize(
    "options",
    [
        {"started_at": pd.Timestamp("2026-03-02 09:15"), "time_zone": BERLIN},
        {"started_at": pd.Timestamp("2026-03-02 09:15", tz="Europe/Berlin")},
        {"started_at": datetime(2026, 3, 2, 8, 15, tzinfo=UTC), "time_zone": BERLIN},
        {"started_at": np.datetime64("2026-03-02T09:15", "ns"), "time_zone": "Europe/Berlin"},
    ],
)
def test_dates_and_zones_are_taken_as_a_notebook_has_them(foot, options):
    summary = footfall.analyze({SITE: foot}, **options).summary
    assert (summary["start_local"], summary["time_zone"]) == ("2026-03-02 09:15:00", BERLIN.key)


def test_numpy_numbers_and_durations_are_taken(foot, tmp_path):
    trials = pd.DataFrame({"trial": ["a"], "start": [timedelta(0)], "end": [timedelta(seconds=9)]})
    results = footfall.analyze(
        {SITE: foot},
        start=np.int64(1),
        end=pd.Timedelta(seconds=12),
        least_rise=np.float32(0.5),
        participant=np.int64(7),
        trials=trials,
    )
    results.save(tmp_path, report=False)
    assert (results.summary["duration_s"], results.summary["participant"]) == (11, "7")
    assert results.trials["end_s"].tolist() == [9]
    with pytest.raises(footfall.InputError, match="started_at must be text"):
        footfall.analyze({SITE: foot}, started_at=[2026])


def test_results_compare_with_results_and_show_their_headlines(foot):
    results = footfall.analyze({SITE: foot[200:]}, participant="<b>")
    assert footfall.compare(results, results).f1 == 1
    for shown in (repr(results), results._repr_html_()):
        assert f"{results.summary['speed_m_s']:.2f} m/s" in shown
        assert "Warning: left_foot: it has under a second of rest" in shown
    with pytest.raises(footfall.InputError, match="compare takes results"):
        footfall.compare(results, [1, 2])


def test_a_simulation_records_inside_a_running_loop(tmp_path):
    walker = Walker((Walk(5),))

    async def cell():
        Simulation({SITE: walker}).record(tmp_path / "a.db")
        trial = [Happening(np.int64(1), "start_trial")]
        Scenario(walker, [SITE], trial, link="serial").record(tmp_path / "b.db")

    asyncio.run(cell())
    true = (walker.strides["site"] == SITE).sum()
    assert [len(footfall.analyze(tmp_path / n).strides) for n in ("a.db", "b.db")] == [true] * 2
