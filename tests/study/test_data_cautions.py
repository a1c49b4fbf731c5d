"""What the Data page says of files that would otherwise give a plausible wrong figure."""

import numpy as np
import pandas as pd
import pytest

from core import Study
from core.data.preparation import Preparation
from core.findings.data.cautions import cautions
from tests.data.forms import load_data

SIZE = 400
rng = np.random.default_rng(2)
ROW = np.arange(SIZE)
DAYS = np.datetime64("2015-01-01") + ROW * 3652 // (SIZE - 1)
AMOUNTS = np.round(rng.lognormal(8, 1.3, SIZE), 2)
LARGE = np.round(1e5 * (1 + rng.pareto(1.5, 3 * SIZE)))


def study_of(**columns):
    frame = pd.DataFrame({"Date": DAYS, "Amount": AMOUNTS} | columns)
    return Study(*load_data(frame.to_csv(index=False).encode()))


def serious(study):
    return [caution.text for caution in cautions(study) if caution.serious]


def test_an_ordinary_file_raises_no_alarm():
    study = study_of(Line=rng.choice(["A", "B", "C"], SIZE), ClaimNo=ROW)
    assert not cautions(study)


def test_a_mistyped_date_is_named_and_can_be_let_in():
    study = study_of(Date=np.where(ROW == 7, np.datetime64("1915-03-06"), DAYS))
    assert (study.claims.years, len(study.claims.line("Amount").amounts)) == (10, SIZE - 1)
    assert "row 9 (1915-03-06)" in serious(study)[0]
    typed = study.edit("data", preparation=Preparation(start="1915-01-01"))
    assert typed.claims.years == 110 and "no claim from 1915-03-06" in serious(typed)[0]


def test_years_of_account_are_not_months():
    study = study_of(Date=[f"{year}/{year % 100 + 1:02}" for year in 2003 + ROW % 9])
    assert (study.claims.years, study.claims.periods) == (9, ("year",))


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        (
            {"Date": np.repeat(DAYS, 3), "Amount": LARGE * np.repeat([1, 2.5], SIZE * 3 // 2)},
            "recorded only from 250k",
        ),
        ({"Claim no": ROW // 2}, "Are rows with the same 'Claim no' payments"),
        ({"Claim no": ROW // 2, "Policy": ROW}, "'Claim no' repeats in 200 rows"),
        ({"Amount": np.r_[AMOUNTS[:-1], AMOUNTS.sum() * 0.9]}, "not a total"),
        ({"Status": np.where(ROW % 10, "Paid", "Rejected")}, "marks 40 rows as turned down"),
        ({"Other amount": AMOUNTS[::-1]}, "parts of one claim, or the same claim twice?"),
        ({"Amount": np.where(ROW == 5, np.nan, AMOUNTS)}, "No amount is given in 1 row"),
    ],
)
def test_doubts_are_said(columns, said):
    assert said in " ".join(caution.text for caution in cautions(study_of(**columns)))


def test_one_grouped_amount_among_whole_numbers_is_thousands():
    study = study_of(Amount=[*np.ceil(AMOUNTS[:-1]).astype(int), "12,500"])
    assert study.claims.line("Amount").amounts[-1] == 12_500
