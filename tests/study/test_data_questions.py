"""Questions about the columns: where they show, and what answers them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import Study
from core.cli import main
from core.data.mapping import ColumnMapping
from core.data.preparation import Preparation
from core.findings.data.cautions import cautions
from core.findings.data.columns import numbers_table
from core.study.data.questions import open_questions, with_line_names, with_part, with_reply
from core.study.data.settings import DataSettings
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
    line = replace(study, data=with_line_names(study.source, data, {"Alfa": " Fire "})).claims
    assert (line.line("Fire").truncation, len(line.line("Fire").amounts)) == (900, (A >= 900).sum())


def test_undated_claims_count_and_break_no_result():
    study = Study.from_frame(
        pd.DataFrame({"Date": pd.Series(DAYS).where(np.arange(SIZE) % 9 != 4), "Paid": A})
    )
    assert study.describe()["rows_used"] == SIZE and any(
        "No date is given for 17" in t for t in said(study)
    )
    assert list(study.summary()["unavailable"]) == ["diversification"]
