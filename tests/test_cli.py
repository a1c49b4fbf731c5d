import json
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl
import pptx
import pytest

from core import Study, __version__
from core.cli import main
from tests.small_study import quickly, small_frame, small_study

ROOT = Path(__file__).parents[1]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    small_frame().to_csv(tmp_path / "claims.csv", index=False)
    small_study().save(tmp_path / "study")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(("flag", "text"), [("--version", __version__), ("--help", "report")])
def test_help_and_version(flag, text):
    done = subprocess.run(
        [sys.executable, "-m", "core", flag], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0 and text in done.stdout


def test_every_output_carries_the_same_figures(folder, capsys):
    outputs = "--board b.html --pptx b.pptx --html r.html --xlsx r.xlsx --json r.json"
    assert main(shlex.split(f"report study {outputs}")) == 0
    study = Study.open("study")
    figures = json.loads((folder / "r.json").read_text())
    assert figures == study.summary()
    assert study.money(figures["capital"]) in (folder / "r.html").read_text(encoding="utf-8")
    assert study.money(figures["capital"]) in (folder / "b.html").read_text(encoding="utf-8")
    assert (
        study.money(figures["capital"]) in pptx.Presentation("b.pptx").slides[1].shapes.title.text
    )
    rows = {row[0]: row[1] for row in openpyxl.load_workbook("r.xlsx").worksheets[0].values}
    assert rows["Capital needed"] == pytest.approx(figures["capital"], rel=1e-14)
    assert "Capital" in capsys.readouterr().err


def test_new_claims_rerun_the_study_without_changing_it(folder, capsys):
    small_frame(years=5).to_csv("later.csv", index=False)
    saved = (folder / "study").read_bytes()
    assert main(shlex.split("report study --data later.csv --json - --quiet")) == 0
    fresh = quickly(Study.from_file("later.csv", line="Line"))
    assert json.loads(capsys.readouterr().out) == fresh.summary()
    assert (folder / "study").read_bytes() == saved


def test_a_claims_file_is_reported_with_its_guessed_columns(folder, capsys):
    assert main(shlex.split("report claims.csv --json -")) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out) == Study.from_file("claims.csv").summary()
    assert "amount = Amount" in printed.err


def test_the_dashboard_is_started_only_on_a_file_that_opens(folder, monkeypatch, capsys):
    started = []
    monkeypatch.setattr("core.cli.launch", lambda *arguments: started.append(arguments))
    (folder / "cut.tailwright").write_bytes((folder / "study").read_bytes()[:99])
    calls = ["", "study", "--port 8600 claims.csv", "absent.csv", "cut.tailwright"]
    assert [main(call.split()) for call in calls] == [0, 0, 0, 2, 2]
    assert started == [(None, None), (None, Path("study")), (8600, Path("claims.csv"))]
    assert "cut short" in capsys.readouterr().err


def test_help_imports_no_heavy_library():
    code = "import sys, core.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent --html r.html", "could not be read"),
        (". --html r.html", "cannot be opened"),
        ("study", "nothing to write"),
        ("study --html study", "overwritten"),
        ("study --html nowhere/r.html", "folder that exists"),
        ("study --html r.html --data absent.csv", "absent.csv"),
    ],
)
def test_bad_input_gives_a_plain_message_and_writes_nothing(folder, capsys, arguments, cause):
    assert main(["report", *arguments.split(), "--quiet"]) == 2
    assert cause in capsys.readouterr().err
    assert sorted(file.name for file in folder.iterdir()) == ["claims.csv", "study"]
