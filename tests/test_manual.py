"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import core
from core.charts.catalogue import CHARTS
from core.cli import main
from core.findings.catalogue import TABLES
from tests.small_study import quickly
from tests.studies import small_claims

ROOT = Path(__file__).parents[1]
API = ROOT / "docs" / "api.md"


def test_the_examples_give_what_they_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = API.read_text(encoding="utf-8").replace("tailwright.core", "core")
    Path("claims.csv").write_text(re.search(r"```csv\n(.*?)```", text, re.S)[1], encoding="utf-8")
    code = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.S))
    examples = doctest.DocTestParser().get_doctest(code, {}, API.name, None, None)
    outcome = doctest.DocTestRunner(
        optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    ).run(examples)
    assert outcome.attempted > 20 and not outcome.failed

    small_claims(["Fire"], years=4).to_csv("this_year.csv", index=False)
    small_claims(["Fire"], years=5).to_csv("next_year.csv", index=False)
    quickly(core.Study.from_file("this_year.csv")).save("book.tailwright")
    commands = re.findall(r"^tailwright (report .*)$", text, re.M)
    assert commands and [main(shlex.split(command)) for command in commands] == [0] * len(commands)


def test_every_public_name_is_documented():
    assert [
        name for name in core.__all__ if f"`{name}" not in API.read_text(encoding="utf-8")
    ] == []


def test_every_chart_and_table_name_is_documented():
    listed = API.read_text(encoding="utf-8").split("| Page | Charts | Tables |")[1].split("\n\n")[0]
    rows = [row.replace("`", "").split("|") for row in listed.splitlines()[2:]]
    for column, names in ((2, CHARTS), (3, TABLES)):
        assert [name for row in rows for name in row[column].split()] == list(names)


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", prose):
        text = (page.parent / (target or page.name)).read_text(encoding="utf-8").lower()
        headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
