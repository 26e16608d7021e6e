import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import footfall
from footfall_sim import Happening, Scenario, Stop, Turn, Walk, Walker


@pytest.fixture
def study(tmp_path, recording):
    (tmp_path / "bad.csv").write_text("nothing here")
    (tmp_path / "study.csv").write_text(
        "id;group;left_foot\na;=cmd();walk.csv\n../b;x;bad.csv\nc;-5;walk.csv\n"
    )
    return tmp_path / "study.csv"


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_script_with_no_main_guard_works_under_spawn(tmp_path, walker):
    walker.imu("lower_back").to_csv(tmp_path / "B.csv", index=False)
    (tmp_path / "study.csv").write_text("id,lower_back,back_height_m\na,B.csv,1.0\n")
    (tmp_path / "script.py").write_text(
        "import multiprocessing, footfall\n"
        "multiprocessing.set_start_method('spawn', force=True)\n"
        "print(footfall.batch('study.csv', 'out', report=False)['speed_m_s'][0])\n"
    )
    speed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert float(speed) == pytest.approx(1.3, abs=0.15)


@pytest.mark.slow
def test_each_trial_of_a_capture_is_a_row_and_a_participant_has_a_page(tmp_path, footfall_command):
    for visit, speed in (("before", 0.8), ("after", 1.0)):
        walker = Walker(
            (Stop(2), Walk(10), Stop(5), Turn(180), Walk(6)), speed_m_s=speed, cadence=96
        )
        marks = [Happening(2, "start_trial", "10MWT"), Happening(6 + 10 / speed, "stop_trial")]
        marks += [Happening(walker.duration_s - 1, "start_trial", "TUG")]
        Scenario(walker, ["left_foot"], marks).record(tmp_path / f"{visit}.db")
    rows = "id,participant,visit,capture\na,P01,before,before.db\nb,P01,after,after.db\n"
    (tmp_path / "study.csv").write_text(rows)
    words = ("--out", tmp_path / "out", "--jobs", 1)
    status, told = footfall_command("batch", tmp_path / "study.csv", *words)
    assert (status, "no_score" in told) == (0, True)
    walks = pd.read_csv(tmp_path / "out/cohort.csv").query("trial == '10MWT'")
    assert walks["distance_m"].tolist() == pytest.approx([10, 10], abs=0.1)
    assert walks["score"].tolist() == pytest.approx([0.8, 1.0], abs=0.02)
    page = (tmp_path / "out/participant-P01.html").read_text(encoding="utf-8")
    assert page.index(">before") < page.index(">after")
    assert "Perera" in page
