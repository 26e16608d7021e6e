import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from write_reference import reference

from footfall.analysis.measure.metrics import METRICS
from footfall.cli import main, make_parser
from footfall.model.doubts import KINDS
from footfall.model.flags import MEANINGS, Flag
from footfall.model.tables import COLUMNS
from footfall.version import RELEASE, version

ROOT = Path(__file__).parent.parent
PAGES = {
    path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
TUTORIALS = ["tutorial-files.md", "tutorial-firmware.md"]


def blocks(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    return [
        block for name in sorted(PAGES.keys() - TUTORIALS) for block in pattern.findall(PAGES[name])
    ]


@pytest.fixture
def with_examples(tmp_path, monkeypatch, walker):
    for name, site in (("L", "left_foot"), ("R", "right_foot"), ("B", "lower_back")):
        walker.imu(site).to_csv(tmp_path / f"{name}.csv", index=False)
    walker.strides.to_csv(tmp_path / "reference.csv", index=False)
    (tmp_path / "study.csv").write_text(blocks("csv")[0])
    (tmp_path / "morning.toml").write_text(blocks("toml")[0])
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("number", range(len(blocks("python"))))
def test_python_examples_run(with_examples, capsys, number):
    exec(blocks("python")[number], {})
    assert capsys.readouterr().out


def test_commands_parse_and_those_that_need_no_hub_run(with_examples, footfall_command):
    lines = [line for block in blocks("sh") for line in block.splitlines()]
    commands = [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("footfall")
    ]
    for words in commands:
        if "--help" not in words:
            make_parser().parse_args(words)
    offline = [w for w in commands if re.search(r"L\.csv|\.toml|^compare", " ".join(w))]
    for words in [*offline, ["analyze", "walk.db", "--out", "live"]]:
        status, said = footfall_command(*words)
        assert status == 0, said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "results"),
    [
        (
            TUTORIALS[0],
            [
                "0.90 m/s",
                "1 hesitation",
                r"left_foot +0\.5[34]",
                r"right_foot +0\.4[34]",
                r"before +0\.70? +\S+ +2[234]\.",
                r"after +0\.88 +\S+ +1[012]\.",
            ],
        ),
        (TUTORIALS[1], [r"\n7\d steps", "has .. modules", "1 passed"]),
    ],
)
def test_a_tutorial_gives_what_it_promises(tmp_path, monkeypatch, capsys, name, results):
    """Commands from the emulated board on are only parsed here. tests/board runs their like."""
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    steps = re.findall(r"(?:Save this as `(\S+)`[^`]*)?```(\w+)\n(.*?)```", PAGES[name], re.DOTALL)
    needs_a_board = False
    for file, language, text in steps:
        if file:
            Path(file).write_text(text)
        elif language == "python":
            exec(text, names)
        for program, *words in map(shlex.split, text.splitlines() if language == "sh" else []):
            needs_a_board |= "--firmware" in words
            if program == "pytest":
                print(subprocess.check_output([sys.executable, "-m", program, *words], text=True))
            elif needs_a_board:
                make_parser().parse_args(words)
            else:
                assert main(words) == 0
    printed = capsys.readouterr().out
    assert [result for result in results if not re.search(result, printed)] == [], printed


def table_under(heading):
    section = PAGES["results.md"].partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    return [
        line.strip("| ").split(" | ") for line in section.splitlines() if line.startswith("| `")
    ]


@pytest.mark.parametrize("name", sorted(COLUMNS.keys() - {"path", "steps", "straights", "gaps"}))
def test_the_documented_columns_are_the_tables_own(name):
    documented = re.findall(r"`(\w+)`", " ".join(row[0] for row in table_under(f"{name}.csv")))
    assert sorted(documented) == sorted(COLUMNS[name].split())


def test_the_documented_metrics_and_flags_are_the_codes_own():
    assert table_under("Metrics") == [[f"`{n}`", m.rows, m.meaning] for n, m in METRICS.items()]
    assert table_under("Flags") == [[f"`{flag.word}`", MEANINGS[flag]] for flag in Flag]
    doubts = [[row[0], row[1].strip(" |")] for row in table_under("Doubts")]
    assert doubts == [[f"`{code}`", kind.meaning] for code, kind in KINDS.items()]


def test_every_link_leads_to_a_page_and_a_heading():
    for name, page in PAGES.items():
        folder = ROOT if name == "README.md" else ROOT / "docs"
        for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page):
            assert (folder / target).exists(), (name, target)
            headings = re.findall(
                r"^#+ (.*)", PAGES.get(Path(target).name or name, ""), re.MULTILINE
            )
            anchors = [re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings]
            assert not anchor or anchor in anchors, (name, anchor)


def test_the_reference_is_made_from_todays_docstrings():
    assert PAGES["api.md"] == reference(), "run python docs/write_reference.py"


def test_the_citation_names_this_version():
    assert f"\nversion: {RELEASE}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.slow
def test_the_demo_runs_from_a_wheel_outside_the_checkout(tmp_path):
    subprocess.check_call(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT
    )
    assert next(tmp_path.glob("*.whl")).name.startswith(f"footfall-{version()}-")
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path / "site", "zip")
    code = (
        "import sys; sys.path.insert(0, 'site'); import footfall.cli, footfall_edge; "
        "assert 'site' in footfall_edge.__file__; sys.exit(footfall.cli.main(['demo']))"
    )
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    estimated, true = re.search(r"Left distance \(m\) +(\S+) +(\S+)", said).groups()
    assert float(estimated) == pytest.approx(float(true), abs=0.1)
    assert (tmp_path / "results/demo/report.html").exists()
