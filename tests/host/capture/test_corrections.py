from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import footfall
from footfall.capture.database import Capture
from footfall_sim import Happening, Scenario, Walk, Walker


def test_a_correction_is_added_takes_effect_and_shows_in_the_report(tmp_path, footfall_command):
    capture = tmp_path / "c.db"
    marks = [(1, "start_trial", "q"), (12, "stop_trial", ""), (13, "start_trial", "rest")]
    Scenario(
        Walker((Walk(10),)), ["left_foot"], [Happening(*m) for m in marks], link="serial"
    ).record(capture)
    with closing(Capture(capture)) as opened:
        before = opened.marks()
    for words, cause in (
        (["--trial", "x", "--practice"], "Its trials are: q, rest"),
        (["--trial", "q", "--start", 12.5], "must end after it starts"),
        (["--trial", "q", "--test", "jump"], "is not one of"),
        (["--practice"], "give both --trial"),
        (["--age", 300], "--age must be"),
    ):
        status, told = footfall_command("correct", capture, *words)
        assert (status, cause in told) == (1, True), told
    words = ["--trial", "q", "--name", "10 m", "--start", 1.5, "--practice", "--swap-sides"]
    assert footfall_command("correct", capture, *words, "--age", 70)[0] == 0
    with closing(Capture(capture)) as opened:
        assert opened.marks()[: len(before)] == before
    results = footfall.analyze(capture)
    row = results.trials.iloc[0]
    assert (row["test"], row["start_s"], row["practice"]) == ("walk-10m", 1.5, True)
    assert row["score"] == pytest.approx(1.3, abs=0.03)
    assert (set(results.strides["site"]), results.summary["age"]) == ({"right_foot"}, 70)
    results.save(tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert ("trial q: renamed “10 m”" in page, "Simulated" in page) == (True, True)


@pytest.fixture
def visit(tmp_path):
    marks = [Happening(time_s, "start_trial", "10MWT") for time_s in (1, 12, 13)]
    scenario = Scenario(Walker((Walk(10),)), ["left_foot", "lower_back"], marks, participant="P01")
    scenario.record(tmp_path / "c.db")
    return tmp_path / "c.db"


def test_a_rename_changes_only_the_name_and_the_log_names_the_right_trial(visit, footfall_command):
    footfall_command("correct", visit, "--trial", "10MWT", "--name", "10MWT corridor B")
    footfall_command("correct", visit, "--trial", "10MWT (3)", "--condition", "Left AFO")
    for words, cause in (
        (["--end", 999], "outside the visit"),
        (["--name", "10MWT (2)"], "no other"),
    ):
        assert cause in footfall_command("correct", visit, "--trial", "10MWT (3)", *words)[1]
    results = footfall.analyze(visit)
    assert results.trials["trial"].tolist() == ["10MWT corridor B", "10MWT (2)", "10MWT (3)"]
    assert results.trials["condition"].tolist() == ["", "", "Left AFO"]
    assert "trial 10MWT (3): its condition" in results.summary["corrections"][1]


def test_a_record_is_reassigned_or_withdrawn_and_teaches_only_its_own_person(
    visit, tmp_path, footfall_command
):
    with pytest.raises(footfall.InputError, match="is of the participant P01, not P02"):
        footfall.analyze(visit, participant="P02")
    footfall.analyze(visit).save(tmp_path / "taught", report=False)
    model = tmp_path / "taught/step_model.json"
    with pytest.raises(footfall.InputError, match="taught by a simulation"):
        footfall.analyze({"lower_back": Walker().imu("lower_back")}, step_model=model)
    footfall_command("correct", visit, "--participant", "P02")
    assert set(footfall.analyze(visit).trials["participant"]) == {"P02"}
    with pytest.raises(footfall.InputError, match="step model is of P01"):
        footfall.analyze(visit, step_model=model)
    (tmp_path / "study.csv").write_text("id,capture\nfirst,c.db\n")
    for word, status in (("--withdraw", "withdrawn"), ("--no-withdraw", "done")):
        footfall_command("correct", visit, word)
        with ThreadPoolExecutor(1) as pool:
            cohort = footfall.batch(
                tmp_path / "study.csv", tmp_path / "all", executor=pool, report=False
            )
        assert (set(cohort["status"]), "score" in cohort) == ({status}, status == "done")
