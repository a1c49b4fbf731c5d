"""Whole files whose columns or periods mislead: the money, years and lines that each must give."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from core import Study
from tests.data.test_meaning import CLAIM, COUNTS, DAYS, SHARE, SIZE, YEARS, A, B, C, some

ROW = np.arange(SIZE)
LESS = np.round(A * SHARE, 2)
INDEXED = np.round(A * 1.035 ** (2024 - YEARS), 2)
WHOLE = A + 1000 * (ROW % 7 == 0)
IN_2023 = np.datetime64("2023-01-01") + ROW * 364 // (SIZE - 1)
FISCAL = (DAYS - np.timedelta64(181, "D")).astype("datetime64[Y]").astype(int) + 1970
DATED = pd.DatetimeIndex(DAYS)


def every(step, first, times):
    return pd.date_range(first, periods=times, freq=step)[ROW % times]


def dated(**columns):
    return {"Date": DAYS} | {name.replace("_", " "): values for name, values in columns.items()}


# The columns; then the amounts that are right, the years observed, and the number of lines.
FORMS = {
    "indexed and nominal": (dated(Unadjusted_Cost=A, CPI_Adjusted_Cost=INDEXED), INDEXED, 10, 1),
    "demand and settlement": (dated(Amount_of_Demand=A, Amount_of_Settlement=LESS), LESS, 10, 1),
    "part and whole": (dated(Paid_by_head_office=A, Complete_settlement=WHOLE), WHOLE, 10, 1),
    "insured and economic": (dated(Economic_Loss=A, Insured_Loss=LESS), LESS, 10, 1),
    "insured loss": (dated(Insured_Loss=A, Homes_destroyed=COUNTS * 3), A, 10, 1),
    "insured cost": (dated(Insured_Cost=A, Deaths=COUNTS), A, 10, 1),
    "casualties": (dated(Fatalities=COUNTS, Injuries=COUNTS * 9, Property_Damage=A), A, 10, 1),
    "capitals run together": (
        {"BRANCH": "North", "CLASS": some("MOTOR", "FIRE"), "LOSSDATE": DAYS}
        | {"TRANSCNT": COUNTS, "GROSSPAID": 5000 * (1 + ROW % 6)},
        5000 * (1 + ROW % 6), 10, 2,
    ),
    "payment times": (
        {"claim_no": CLAIM, "claim_size": pd.Series(A).groupby(CLAIM).transform("sum")}
        | {"payment_time": SHARE * 40, "payment_size": A, "payment_delay": B / 3000},
        A, None, 1,
    ),
    "flood": (
        {"amountPaidOnBuildingClaim": A, "amountPaidOnContentsClaim": B, "dateOfLoss": DAYS}
        | {"totalBuildingInsuranceCoverage": np.round(A + 9 * C, -3)}
        | {"buildingDamageAmount": A + 1000}
        | {"buildingReplacementCost": A + 12 * C, "netBuildingPaymentAmount": A},
        A + B, 10, 2,
    ),
    "discount and receipt date": (
        {"Original Amount": A, "Approved Discount %": some("N/A", "N/A", "0.15")}
        | {"Accident Date": pd.Series(DAYS).where(ROW % 6 != 3), "Receipt Date": IN_2023 + 731},
        A, 10, 1,
    ),
    "closed in one year": (
        {"Date of Loss": IN_2023 - (B / 15).astype(int), "Date Settled": IN_2023, "Amount": A},
        A, 1, 1,
    ),
    "july years": ({"Accident year": every("12MS", "2019-07-01", 4), "Amount": A}, A, 4, 1),
    "half-years": ({"Date": every("6MS", "2021-01-01", 4), "Amount": A}, A, 2, 1),
    "half-year totals": ({"origin": every("6MS", "1950-01-01", SIZE), "paid": A}, A, 75, 1),
    "february totals": ({"origin": every("3MS", "1980-02-01", SIZE), "paid": A}, A, 37.5, 1),
    "quarter labels": (
        {"Period": [f"Q{n % 4 + 1}{2019 + n % 8 // 4}" for n in ROW], "Amount": A}, A, 2, 1,
    ),
    "fiscal year": (
        {"FISCAL YEAR": [f"FY{y}/{y % 100 + 1}" for y in FISCAL], "INCIDENT": DAYS, "AMOUNT": A},
        A, 10, 1,
    ),
    "phase": (dated(Phase=some("Closed", "Open", "Appeal"), Total_Amount=A), A, 10, 1),
    "day missing": (
        {"Start Year": DATED.year, "Start Month": DATED.month}
        | {"Start Day": pd.Series(DATED.day).where(ROW % 3 > 0), "Total Damage": A},
        A, 10, 1,
    ),
}  # fmt: skip


def check(study, money, years, lines, are_totals=False):
    found = study.describe()
    assert money is None or found["money_used"] == pytest.approx(money)
    assert years is None or found["years_observed"] == pytest.approx(years, rel=0.05)
    assert lines is None or len(found["lines"]) == lines
    assert found["are_totals"] == are_totals


def study_of(path, columns, **form):
    pd.DataFrame(columns).to_csv(path, index=False, **form)
    return Study.from_file(path)


@pytest.mark.parametrize("form", FORMS)
def test_misleading_columns(form, tmp_path):
    columns, amounts, years, lines = FORMS[form]
    check(study_of(tmp_path / "a.csv", columns), amounts.sum(), years, lines, "totals" in form)


@pytest.mark.parametrize(
    ("names", "form"),
    [
        (("Linia", "Majątek", "Wartość szkody"), {"encoding": "cp1250"}),
        (("Sparte", "Gebäude", "Schadenhöhe"), {"encoding": "mac_roman", "lineterminator": "\r"}),
    ],
)
def test_code_pages(names, form, tmp_path):
    columns = {"Datum": DAYS, names[0]: names[1], names[2]: A}
    study = study_of(tmp_path / "a.csv", columns, sep=";", decimal=",", **form)
    check(study, A.sum(), 10, 1)
    assert study.claims.lines == names[2:]


def test_a_unit_in_the_header_or_in_comments(tmp_path):
    study = study_of(file := tmp_path / "a.csv", {"Date": DAYS, "Total Damages ('000 US$)": A})
    assert (study.describe()["unit"], study.money(1500)) == (1000, "$1.50m")
    file.write_text("\n".join(["# In units of 10^6 kr", "# synthetic", "", *map(str, A)]))
    check(study := Study.from_file(file), A.sum(), None, 1)
    assert study.describe()["unit"] == 1e6


def test_a_wide_hidden_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["Amount", *A])
        (workings := book.add_worksheet()).write_row(0, 0, range(600))
        workings.hide()
    check(Study.from_file(tmp_path / "a.xlsx"), A.sum(), None, 1)


RIGHT = Path(os.environ.get("TAILWRIGHT_DATA", ".")).parent / "inputs" / "columns" / "right.csv"
if RIGHT.exists():
    EXPECTED = pd.read_csv(RIGHT, index_col="file").drop(columns="why").replace({np.nan: None})

    @pytest.mark.parametrize("name", EXPECTED.index)
    def test_the_files_kept_beside_the_public_data(name):
        check(Study.from_file(RIGHT.with_name(name)), *EXPECTED.loc[name])
