"""Characters that XML, UTF-8 or a terminal cannot hold, wherever a user can put text."""

import io
import json
import os
import re
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core import InputError, Layer, Study
from core.cli import main
from core.findings.board.briefing import briefing
from core.findings.board.values import Bar, BarChart
from core.formats import Money
from core.memo import digest
from core.report.deck.slides import deck_bytes
from core.report.exports import EXPORTS, exported
from core.report.paper import paper_html
from core.risk.programme import Programme
from core.study.archive import study_to_bytes
from core.study.reinsurance.edits import put_in_force, saved
from core.study.ruin.scenarios import pin
from core.study.threshold.results import edit_line
from core.text import encodable, html_text, legible, markdown_text, one_line, sheet_text
from tests.studies import small_claims

ENCODABLE = "\x00\x01\x0b\x1b\x7f\x85\ufdd0\ufffe\uffff\U0010ffff"
AWKWARD = ENCODABLE + "\udcff\ud800"
UNSHOWN = re.compile(f"[{AWKWARD}]")
TEXTS = st.text(st.sampled_from(f"{AWKWARD}\t\r\n\u2028 aé火<&") | st.characters(), max_size=12)


def with_settings_text(study, text):
    study = study.edit("data", name=text, money=Money(text)).edit("next_year", note=text)
    study = edit_line(study, study.line, note=text)
    study = saved(study, Programme(f"Plan{text}", (Layer(30_000),)))
    return pin(put_in_force(study, study.reinsurance.programmes[0].name), f"Case{text}")


def awkward_study():
    """One line, so that its exports are quick."""
    claims = small_claims([f"Fi{ENCODABLE}re"], years=3).assign(Remark=f"a{ENCODABLE}b")
    amount = f"Amo{ENCODABLE}unt"
    study = Study.from_frame(claims.rename(columns={"Amount": amount}), amount, line="Line")
    return with_settings_text(study.edit("capital", simulations=2**14), f"a{AWKWARD}\nb")


@pytest.fixture(scope="module")
def study():
    return awkward_study()


@pytest.fixture(scope="module")
def told(study):
    return briefing(study)


def check_office_file(content):
    """Every part is well-formed XML, those of a chart's own workbook too."""
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        for name in parts.namelist():
            if name.endswith(".xlsx"):
                check_office_file(parts.read(name))
            elif name.endswith((".xml", ".rels")):
                assert not re.search(rb"_x[0-9A-F]{4}_", parts.read(name)), name
                ElementTree.fromstring(parts.read(name))


@given(TEXTS)
def test_any_text_can_be_shown_in_every_medium(text):
    for shown in (legible, one_line, html_text, markdown_text, sheet_text):
        assert not UNSHOWN.search(shown(text).encode().decode())
    ElementTree.fromstring(f"<a>{html_text(text)}</a>")
    assert all(new == old for new, old in zip(legible(text), text, strict=True) if old.isalnum())


@given(TEXTS)
def test_any_text_in_the_settings_is_saved_and_opens_again(study, text):
    edited = with_settings_text(Study(study.source, study.data), text)
    opened = Study.from_bytes(study_to_bytes(edited))
    assert opened.data.name == opened.money.currency == encodable(text)
    assert digest(opened.reinsurance) == digest(edited.reinsurance)
    assert opened.ruin.pinned == edited.ruin.pinned


@settings(max_examples=10)
@given(TEXTS)
@example(AWKWARD)
@example("\n")
def test_any_text_goes_on_paper_and_on_slides(study, told, text):
    chart = BarChart(f"Title{text}", (Bar(text, 1.0, "1"),))
    answer = replace(told.answer, headline=text, points=(text,), chart=chart)
    figures = (replace(told.figures[0], text=f"{text}1", detail=text),)
    told = replace(told, source=text, figures=figures, answer=answer, sections=())
    assert not UNSHOWN.search(paper_html(study, told))
    check_office_file(deck_bytes(study, told))


def test_a_study_full_of_them_gives_every_export(study):
    assert Study.from_bytes(study_to_bytes(study)).claims.lines == (f"Fi{ENCODABLE}re",)
    files = dict(exported(study, EXPORTS))
    assert files.keys() == set(EXPORTS)
    for export, content in files.items():
        if export.ending.endswith((".pptx", ".xlsx")):
            check_office_file(content)
        elif export.ending.endswith(".html"):
            assert not UNSHOWN.search(
                re.sub("<script.*?</script>", "", content.decode(), flags=re.S)
            )


def test_a_file_whose_name_is_not_utf_8_is_saved_and_reported(tmp_path, capsys):
    try:
        file = tmp_path / os.fsdecode(b"sk\xe5der.csv")
        small_claims(["Fi\x1bre"], years=1)[["Line", "Amount"]].to_csv(file, index=False)
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only Unicode names")
    assert Study.from_bytes(study_to_bytes(Study.from_file(file))).data.name == "sk\ufffdder.csv"
    outputs = ["--board", f"{file}.html", "--pptx", f"{file}.pptx", "--json", "-"]
    assert main(["report", str(file), *outputs]) == 0
    assert main(["report", f"{file}.absent", *outputs]) == 2
    printed = capsys.readouterr()
    assert json.loads(printed.out)["data"] == "sk\ufffdder.csv"
    assert not UNSHOWN.search(printed.err)


def test_a_frame_with_half_a_character_is_refused_with_a_remedy():
    claims = small_claims(["Fire"], years=1).astype({"Line": object})
    claims.iloc[0, 1] = "Fi\ud800re"
    with pytest.raises(InputError, match="right encoding"):
        Study.from_frame(claims)
