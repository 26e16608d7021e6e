import csv
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import footfall
from footfall import files
from footfall_sim import Stop, Walker

CONTRACT = {
    "strides": "site toe_off_s heel_strike_s foot_flat_start_s "
    "foot_flat_end_s stride_time_s stance_time_s swing_time_s "
    "length_m speed_m_s rise_m lift_m heading_change_deg "
    "strike_angle_deg toe_off_angle_deg in_turn flags",
    "turns": "site start_s end_s angle_deg",
    "path": "site time_s x_m y_m z_m",
    "steps": "time_s length_m",
    "straights": "start_s end_s distance_m",
}


@pytest.fixture
def recording(tmp_path, foot):
    foot.to_csv(tmp_path / "walk.csv", index=False)
    return tmp_path / "walk.csv"


@pytest.fixture
def study(tmp_path, recording):
    (tmp_path / "bad.csv").write_text("nothing here")
    (tmp_path / "study.csv").write_text(
        "id;group;left_foot\na;=cmd();walk.csv\n../b;x;bad.csv\nc;-5;walk.csv\n"
    )
    return tmp_path / "study.csv"


def test_analyze_fills_every_column_of_the_contract(tmp_path, walker, footfall_command):
    inputs = {
        "left_foot": walker.imu("left_foot"),
        "lower_back": walker.imu("lower_back"),
        "head_pose": walker.head_pose(),
    }
    for site, table in inputs.items():
        table.to_csv(tmp_path / f"{site}.csv", index=False)
    status, said = footfall_command(
        "analyze",
        *(f"{s}={tmp_path / s}.csv" for s in inputs),
        "--out",
        tmp_path / "out",
        "--no-report",
    )
    assert (status, "Cadence" in said) == (0, True)
    for name, columns in CONTRACT.items():
        assert pd.read_csv(tmp_path / "out" / f"{name}.csv")[columns.split()].notna().any().all()
    first = next(csv.DictReader((tmp_path / "out/strides.csv").read_text().splitlines()))
    assert (first["stride_time_s"], first["flags"]) == ("", "first_of_bout")
    assert json.loads((tmp_path / "out/summary.json").read_text())["strides"] == 14
    assert not (tmp_path / "out/report.html").exists()


def test_an_input_or_a_strangers_file_is_never_overwritten(tmp_path, recording, footfall_command):
    precious = shutil.copy(recording, tmp_path / "strides.csv")
    assert (
        "would overwrite the input"
        in footfall_command("analyze", f"left_foot={precious}", "--out", tmp_path)[1]
    )
    assert (
        "is not from Footfall"
        in footfall_command("analyze", f"left_foot={recording}", "--out", tmp_path)[1]
    )
    assert precious.read_bytes() == recording.read_bytes()


def test_results_are_written_whole_or_not_at_all(tmp_path, foot, monkeypatch):
    footfall.analyze({"left_foot": foot}).save(tmp_path / "out", report=False)
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    def no_room(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(files, "write_json", no_room)
    with pytest.raises(footfall.OutputError, match="No space left"):
        footfall.analyze({"right_foot": foot}).save(tmp_path / "out")
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["left_fot=x.csv"], "did you mean left_foot"),
        (["left_foot=absent.csv"], "No such file"),
        (["absent.db"], "there is no capture"),
        (["left_foot=x.csv", "--gamma", "nan"], "--gamma must be 0 to 80"),
        (["left_foot=\x1b[2Jx.csv"], r"\x1b[2Jx.csv"),
    ],
)
def test_a_wrong_command_is_explained(tmp_path, footfall_command, words, cause):
    status, said = footfall_command("analyze", *words, "--out", tmp_path / "out")
    assert (status, cause in said, "\x1b" in said) == (1, True, False)


def test_help_and_the_bare_import_load_nothing_heavy():
    code = (
        "import sys, footfall.cli, footfall_sim; footfall.cli._parser(); "
        "print({'numpy', 'bleak', 'rich'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_short_file_does_not_wait_for_numba(recording):
    code = (
        "import sys, footfall; "
        f"footfall.analyze({{'left_foot': {str(recording)!r}}}); "
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_a_report_has_only_the_sections_that_its_inputs_support(tmp_path, walker):
    footfall.analyze({"left_foot": Walker((Stop(5),)).imu("left_foot")}).save(tmp_path / "still")
    footfall.analyze({"head_pose": walker.head_pose()}).save(tmp_path / "head")
    still, head = ((tmp_path / name / "report.html").read_text() for name in ("still", "head"))
    assert "no walking was found" in still
    assert "<svg" not in still
    assert "<h2>Steps</h2>" in head
    assert "Gait cycle" not in head


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
def test_the_report_opens_offline_in_a_browser_at_any_width(tmp_path, walker):
    from playwright.sync_api import sync_playwright

    name = "<img src=x onerror=alert(1)>.csv"
    walker.imu("left_foot").to_csv(tmp_path / name, index=False)
    others = {site: walker.imu(site) for site in ("right_foot", "lower_back")}
    footfall.analyze({"left_foot": tmp_path / name, **others}).save(tmp_path / "out")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        page, fetched = (
            playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=quiet
            ).new_page(),
            [],
        )
        page.on("request", lambda request: fetched.append(request.url))
        page.goto((tmp_path / "out/report.html").as_uri())
        for width in (1200, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert min(chart.bounding_box()["width"] for chart in page.locator("svg").all()) > 300
        assert page.locator("h2").all_inner_texts()[:4] == [
            "Path from above",
            "Left against right",
            "Gait cycle",
            "Foot lift",
        ]
        assert name in page.inner_text("body")
        assert (page.locator("img").count(), len(fetched)) == (0, 1)


def test_plot_draws_the_events(tmp_path, recording, footfall_command):
    assert (
        footfall_command("plot", f"left_foot={recording}", "--out", tmp_path / "plot.svg")[0] == 0
    )
    assert "heel strike" in (tmp_path / "plot.svg").read_text()
    assert (
        "--start must be within"
        in footfall_command(
            "plot", f"left_foot={recording}", "--start", 99, "--out", tmp_path / "p.png"
        )[1]
    )


def test_compare_gives_f1_bias_and_limits_of_agreement(tmp_path, foot, footfall_command):
    results = footfall.analyze({"left_foot": foot})
    results.save(tmp_path / "out", report=False)
    kept = results.strides.drop(index=5)
    errors = np.random.default_rng(0).normal(0.02, 0.01, len(kept))
    reference = {
        "Side": "L",
        "Heel strike (ms)": kept["heel_strike_s"] * 1000,
        "Stride length (cm)": (kept["length_m"] - errors) * 100,
    }
    pd.DataFrame(reference).to_csv(tmp_path / "reference.csv", sep=";", decimal=",", index=False)
    status, said = footfall_command("compare", tmp_path / "out", tmp_path / "reference.csv")
    assert (status, f"F1 {26 / 27:.3f} (13 matched, 0 missed, 1 extra)" in said) == (0, True)
    length = pd.read_csv(tmp_path / "out/comparison/agreement.csv", index_col="measure").loc[
        "length_m"
    ]
    assert length["bias"] == pytest.approx(errors.mean(), abs=1e-5)
    assert length["upper_limit"] == pytest.approx(
        errors.mean() + 1.96 * errors.std(ddof=1), abs=1e-5
    )
    assert (tmp_path / "out/comparison/bland_altman.png").read_bytes().startswith(b"\x89PNG")


def test_a_batch_goes_on_past_a_bad_file_and_resumes(tmp_path, study, recording, footfall_command):
    command = ("batch", study, "--out", tmp_path / "out", "--no-report")
    status, said = footfall_command(*command)
    assert (status, "../b: failed" in said) == (1, True)
    cohort = pd.read_csv(tmp_path / "out/cohort.csv")
    assert cohort["status"].tolist() == ["done", "failed", "done"]
    assert cohort["group"].tolist() == ["'=cmd()", "x", "-5"]
    assert cohort["left_foot_strides"].tolist()[::2] == [14, 14]
    shutil.rmtree(tmp_path / "out/c")
    said = footfall_command(*command)[1]
    assert ("a: done before" in said, "c: done before" in said) == (True, False)
    os.utime(recording, (0, 0))
    assert "done before" not in footfall_command(*command)[1]


def test_a_batch_runs_on_any_executor_dask_included(tmp_path, study):
    from distributed import Client

    with ThreadPoolExecutor(1) as threads:
        expected = footfall.batch(study, tmp_path / "threads", executor=threads, report=False)
    with Client(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        found = footfall.batch(
            study, tmp_path / "dask", executor=client.get_executor(), report=False
        )
    pd.testing.assert_frame_equal(found, expected)
    assert found["status"].tolist() == ["done", "failed", "done"]
