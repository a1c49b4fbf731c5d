"""Questions about the columns: where they show, and what answers them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError, Study
from core.cli import main
from core.data.mapping import ColumnMapping
from core.data.preparation import Preparation
from core.findings.data.cautions import cautions
from core.findings.data.columns import numbers_table
from core.study.data.questions import open_questions, with_part, with_reply
from core.study.data.settings import DataSettings
from core.study.renaming import with_line_names
from tests.data.test_meaning import COUNTS, DAYS, SIZE, A, B

TWO = pd.DataFrame({"Date": DAYS, "Alfa": A, "Beta": B, "Uhrit": COUNTS})


def said(study):
    return [caution.text for caution in cautions(study)]


@pytest.mark.parametrize(("reply", "money"), [(0, A.sum()), (1, B.sum()), (2, (A + B).sum())])
def test_a_question_is_a_caution_until_it_is_answered(reply, money):
    study = Study.from_frame(TWO)
    (text,) = study.describe()["questions"]
    assert "'Alfa' and 'Beta' parts of one claim" in text and said(study).count(text) == 1
    (question,) = open_questions(study.source, study.data)
    data = with_reply(study.source, study.data, question.topic, question.replies[reply])
    study = replace(study, data=data)
    assert study.describe()["money_used"] == pytest.approx(money)
    assert study.describe()["questions"] == [] and text not in said(study)


def test_a_named_amount_raises_no_question_even_after_saving(tmp_path):
    Study.from_frame(TWO, amount="Alfa").save(tmp_path / "a.tailwright")
    assert Study.open(tmp_path / "a.tailwright").describe()["questions"] == []


def test_the_command_line_prints_open_questions(tmp_path, capsys):
    TWO.to_csv(tmp_path / "a.csv", index=False)
    assert main(["report", str(tmp_path / "a.csv"), "--json", "-", "--quiet"]) == 0
    assert capsys.readouterr().err.count("Question: Are 'Alfa' and 'Beta'") == 1


def test_every_column_of_numbers_is_listed_with_its_fate():
    study = Study.from_frame(TWO)
    listed = numbers_table(study.source, study.data).frame.set_index("Column")
    assert listed["Sum"].tolist() == pytest.approx(TWO.iloc[:, 1:].sum().tolist())
    assert listed["Taken"].tolist() == [True, False, False]
    assert "count" in listed.loc["Uhrit", "Why not"]


def test_adding_a_claim_to_itself_is_obeyed_and_warned_of():
    study = Study.from_frame(TWO.assign(Beta=A * 1.1), amount=["Alfa", "Beta"])
    assert study.describe()["money_used"] == pytest.approx(2.1 * A.sum())
    assert "the same claim twice" in next(c.text for c in cautions(study) if c.serious)


def test_the_unit_follows_the_amount_column():
    study = Study.from_frame(pd.DataFrame({"Paid (EUR '000)": A / 1000, "Paid (USD)": A * 1.1}))
    for column, money in (("Paid (USD)", "USD"), ("Paid (EUR '000)", "thousand EUR")):
        assert with_part(study.source, study.data, "amounts", (column,)).money.unit_name == money


def test_small_lines_are_pooled_aloud_but_not_in_an_older_study():
    lines = ["Hull"] * 4 + [None] * 2 + ["Fire"] * (SIZE - 6)
    study = Study.from_frame(pd.DataFrame({"Date": DAYS, "Line": lines, "Amount": A}))
    assert study.claims.line("Fire").amounts.tolist() == A.tolist()
    assert any("pooled with Fire: Hull, rows with no line (6 claims)" in t for t in said(study))
    older = DataSettings(mapping=ColumnMapping(("Amount",), date="Date", line="Line"))
    assert replace(study, data=older).claims.lines == ("Fire", "Hull")


def test_a_renamed_line_keeps_its_reporting_threshold():
    study = Study.from_frame(TWO, amount="Alfa")
    data = replace(study.data, preparation=Preparation(reporting_thresholds={"Alfa": 900.0}))
    line = with_line_names(replace(study, data=data), {"Alfa": " Fire "})[0].claims
    assert (line.line("Fire").truncation, len(line.line("Fire").amounts)) == (900, (A >= 900).sum())


def test_undated_claims_count_and_break_no_result():
    study = Study.from_frame(
        pd.DataFrame({"Date": pd.Series(DAYS).where(np.arange(SIZE) % 9 != 4), "Paid": A})
    )
    assert study.describe()["rows_used"] == SIZE and any(
        "No date is given for 17" in t for t in said(study)
    )
    assert list(study.summary()["unavailable"]) == ["diversification"]


NAMES = [
    "Claim no",
    "Paid",
    "Total",
    "Line",
    "Loss date",
    "Closed",
    "Year",
    "Dev",
    "Limit",
    "x",
    "Event",
]
CELLS = [
    st.integers(0, 3),
    st.integers(-50, 9000),
    st.sampled_from([None, 0.0, 2.5, 1e9]),
    st.sampled_from([None, "Fire", "Open", "K1"]),
    st.sampled_from([None, "2020-01-01", "2020-07-01", "2021-01-01", "2023-05-17"]),
    st.integers(2018, 2022),
]


@st.composite
def odd_frames(draw):
    size = draw(st.sampled_from([1, 2, 5, 25]))
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=6, unique=True))
    columns = (st.lists(draw(st.sampled_from(CELLS)), min_size=size, max_size=size) for _ in names)
    return pd.DataFrame(dict(zip(names, map(draw, columns), strict=True)))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(odd_frames())
def test_any_table_is_read_or_refused_and_so_is_each_reply(frame):
    with suppress(InputError):
        study = Study.from_frame(frame)
        assert set(study.describe()["questions"]) <= set(said(study))
        for question in open_questions(study.source, study.data):
            for reply in question.replies:
                data = with_reply(study.source, study.data, question.topic, reply)
                assert question.text not in replace(study, data=data).describe()["questions"]
