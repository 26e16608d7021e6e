"""From a batch to a paper."""

import hashlib
import io
import json
import re

import frictionless
import numpy as np
import openpyxl
import pandas as pd
import pytest

import footfall
from footfall.analysis.clinical.norms import usual_for
from footfall.model.periods import Trial
from footfall.model.tables import COLUMNS
from footfall.options import Options
from footfall.output.workbook import workbook
from footfall.report.columns import meaning
from footfall.version import version
from footfall_sim import Walk, Walker

FEET = ("left_foot", "right_foot")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """One limps on the left, and at a second visit less. Another limps on the right."""
    from concurrent.futures import ThreadPoolExecutor

    folder = tmp_path_factory.mktemp("study")
    for name, limp in (("much", 0.6), ("less", 0.3)):
        for site in FEET:
            table = Walker((Walk(14),), limp=limp).imu(site)
            table["time (s)"] += 0.4 * (name == "less" and site == "right_foot")
            table.to_csv(folder / f"{name}-{site}.csv", index=False)
    (folder / "study.csv").write_text(
        "id,participant,visit,affected_side,right_foot_offset_s,age,left_foot,right_foot\n"
        "a,P1,before,Left,,old,much-left_foot.csv,much-right_foot.csv\n"
        "b,P1,after,L,-0.4,,less-left_foot.csv,less-right_foot.csv\n"
        "c,=Zoë,before,right,,61,much-right_foot.csv,much-left_foot.csv\n",
        encoding="utf-8",
    )
    return folder, footfall.batch(
        folder / "study.csv", folder / "out", executor=ThreadPoolExecutor(1)
    )


def test_asymmetry_by_the_affected_side_does_not_cancel(study):
    a, b, c = study[1].to_dict("records")
    assert a["step_time_asymmetry_pct"] == -c["step_time_asymmetry_pct"] == pytest.approx(24, abs=2)
    assert a["step_time_asymmetry_affected_pct"] == c["step_time_asymmetry_affected_pct"] > 0
    assert b["step_time_asymmetry_affected_pct"] == pytest.approx(12, abs=2)
    assert c["affected_swing_time_s"] == c["right_foot_swing_time_s"] > c["unaffected_swing_time_s"]
    assert a["swing_time_cv_pct"] < 3  # the limp itself is no variability


def test_plain_walks_stand_side_by_side_with_their_intervals(study):
    page = (study[0] / "out/participant-P1.html").read_text("utf-8")
    row = re.search(r"affected less unaffected \(%\)</td>(.*?)</tr>", page)[1]
    assert list(map(float, re.findall(r"([\d.]+) ± ", row))) == pytest.approx([24, 12], abs=2)
    assert "not the change from one day to the next" in page


def test_an_interval_holds_the_true_mean_about_19_times_in_20():
    from footfall.analysis.measure.intervals import half_widths
    from footfall.analysis.measure.rows import Rows

    length_m = np.random.default_rng(0).normal(1.2, 0.06, 400 * 10)
    columns = dict.fromkeys(("travel_m", "length_m"), length_m) | {"steady": length_m > 0}
    rows = Rows(columns, np.arange(400).repeat(10), 400).assign(share=1.0, steps=2.0, left=True)
    rows = rows.assign(cycle_s=1.0, stride_time_s=1.0, swing_time_s=0.4, step_time_s=0.5)
    means = length_m.reshape(400, 10).mean(axis=1)
    widths = [own["length_m"] for own in half_widths(rows, [{"length_m": m} for m in means])]
    assert np.mean(np.abs(means - 1.2) < widths) == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("folder", ["out", "out/a"])
def test_the_standards_own_validator_accepts_the_data_package(study, folder):
    report = frictionless.validate(str(study[0] / folder / "datapackage.json"))
    assert report.valid, report.flatten(["fieldName", "message"])[:3]


def test_every_column_has_a_meaning(study):
    assert not [(t, c) for t, names in COLUMNS.items() for c in names.split() if not meaning(t, c)]
    fields = json.loads((study[0] / "out/datapackage.json").read_text())["resources"][0]["schema"]
    theirs = {field["name"] for field in fields["fields"] if "manifest has" in field["description"]}
    assert theirs == {
        "participant",
        "visit",
        "manifest_affected_side",
        "right_foot_offset_s",
        "age",
    }


def test_provenance_and_methods_are_true_of_this_analysis(study):
    made = json.loads((study[0] / "out/b/summary.json").read_text())["provenance"]
    digest = hashlib.sha256((study[0] / "less-left_foot.csv").read_bytes()).hexdigest()
    assert made["inputs"][0] == {"as": "left_foot", "file": "less-left_foot.csv", "sha256": digest}
    assert (made["options"]["gamma"], made["versions"]["footfall"]) == (30, version())
    text = " ".join((study[0] / "out/b/methods.txt").read_text().split())
    assert "shifted by -0.4 s" in text
    assert "affected (left) side" in text
    assert "Rehman" not in text  # no trunk was worn


def test_six_minutes_have_a_reference_value_given_height_and_weight():
    trial = Trial("6MWT", 0, 360, "walk-6min")
    person = {"age": 60, "sex": "male", "body_height": 1.75}
    assert "weight" in usual_for(trial, Options(**person))["no_usual_reason"]
    assert (
        "574 m, with a lower limit of 421"
        in usual_for(trial, Options(**person, weight=80))["usual"]
    )


def test_a_time_column_in_tenths_of_a_millisecond_is_read_and_a_rate_is_never_ignored(foot):
    ticks = foot.rename(columns={"time (s)": "time"}).assign(time=(foot["time (s)"] * 1e4).round())
    true = footfall.analyze({"left_foot": foot}).summary["speed_m_s"]
    for options in ({"rate": 104}, {"time_unit": "100us"}):
        assert footfall.analyze({"left_foot": ticks}, **options).summary["speed_m_s"] == true
    with pytest.raises(footfall.InputError, match="not the 60 of --rate"):
        footfall.analyze({"markers": Walker((Walk(4),)).markers()}, rate=60)


def test_typed_text_stays_text_in_the_workbook():
    table = pd.DataFrame({"trial": ["=1+1", "007", "Zoë"], "score": [1.5, None, 2]})
    sheet = openpyxl.load_workbook(io.BytesIO(workbook({"trials": table})))["trials"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        (t, "s") for t in table["trial"]
    ]
    assert [cell.value for cell in sheet["B"][1:]] == [1.5, None, 2]
