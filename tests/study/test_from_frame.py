"""DataFrames as notebooks hold them, and columns named by keyword."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError, Study
from core.study.archive import study_to_bytes
from tests.studies import small_claims

CLAIMS = small_claims(years=3).reset_index(drop=True)
DATE, AMOUNT = CLAIMS["Date"], CLAIMS["Amount"]
EVEN = CLAIMS.index % 2 == 0
LATE = (DATE + pd.Timedelta("23h")).dt.tz_localize("America/Los_Angeles")
FORMS = {
    "numbered columns": CLAIMS.set_axis([0, 1, 2], axis=1),
    "two levels": CLAIMS.set_axis(pd.MultiIndex.from_product([["Our"], CLAIMS.columns]), axis=1),
    "a column twice": CLAIMS[["Date", "Line", "Amount", "Amount"]],
    "date index": CLAIMS.set_index("Date").rename_axis(None),
    "two indexes": CLAIMS.set_index(["Line", "Date"]),
    "index and column": CLAIMS.set_index("Date", drop=False),
    "row numbers like years": CLAIMS.set_axis(2000 + CLAIMS.index % 20),
    "categories": CLAIMS.astype("category"),
    "nullable": CLAIMS.convert_dtypes(),
    "arrow": CLAIMS.convert_dtypes(dtype_backend="pyarrow"),
    "objects": CLAIMS.astype(object),
    "text": CLAIMS.astype(str),
    "sparse": CLAIMS.astype({"Amount": "Sparse[float]"}),
    "decimals": CLAIMS.assign(Amount=AMOUNT.astype(str).map(Decimal), Date=DATE.dt.date),
    "some as text": CLAIMS.assign(
        Amount=AMOUNT.astype(object).where(EVEN, AMOUNT.map("{:,.2f}".format)),
        Date=DATE.astype(object).where(EVEN, DATE.dt.strftime("%d %b %Y")),
    ),
    "time zone": CLAIMS.assign(Date=LATE),
    "two time zones": CLAIMS.assign(
        Date=LATE.astype(object).where(EVEN, DATE.dt.tz_localize("Asia/Tokyo").astype(object))
    ),
    "daily periods": CLAIMS.assign(Date=DATE.dt.to_period("D")),
    "odd columns": CLAIMS.assign(
        Delay=DATE - DATE[0], Tags=[["a", i] for i in CLAIMS.index], Flag=EVEN, Blank=None
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_claims_and_reopens(form):
    study = Study.from_frame(FORMS[form])
    for found in (study, Study.from_bytes(study_to_bytes(study))):
        assert found.claims.lines == ("Fire", "Theft")
        for name, rows in CLAIMS.groupby("Line"):
            assert np.array_equal(found.claims.line(name).amounts, rows["Amount"])
            assert np.array_equal(found.claims.line(name).dates, rows["Date"].to_numpy("M8[D]"))


@pytest.mark.parametrize(
    "dates",
    [DATE.dt.year, DATE.dt.year.astype(float), *(DATE.dt.to_period(code) for code in "MQY")],
)
def test_years_and_periods_count_whole(dates):
    found = Study.from_frame(CLAIMS.assign(Date=dates).rename(columns={"Date": "x"}), date="x")
    assert found.describe()["years_observed"] == pytest.approx(3, abs=0.01)


@given(st.lists(st.floats(1e-9, 1e18), min_size=10, max_size=30, unique=True))
def test_amounts_keep_every_digit(amounts):
    study = Study.from_frame(pd.Series(amounts), amount="Amount")
    assert study.source.frame["Amount"].tolist() == amounts


def test_gaps_are_set_aside_and_counted():
    amounts = AMOUNT.astype("Float64").mask(CLAIMS.index < 3).mask(CLAIMS.index == 3, np.inf)
    study = Study.from_frame(CLAIMS.assign(Amount=amounts))
    assert study.describe()["rows_used"] == len(CLAIMS) - 4
    assert study.describe()["money_used"] == pytest.approx(AMOUNT[4:].sum())


def test_named_columns_win_over_the_guess(tmp_path):
    frame = CLAIMS.assign(Limit=-AMOUNT / 2, Closed=DATE + pd.Timedelta("9D"), Year=2001 + EVEN)
    frame.to_csv(tmp_path / "claims.csv", index=False)
    names = {"amount": "Limit", "date": "Closed", "line": "Year"}
    for study in (
        Study.from_frame(frame, **names),
        Study.from_file(tmp_path / "claims.csv", **names),
    ):
        found = study.describe()
        assert (found["amounts"], found["date"], found["line"]) == (["Limit"], "Closed", "Year")
        assert sorted(found["lines"]) == ["2001", "2002"] and found["rows_used"] == len(frame)
        assert study.claims.line("2002").amounts.sum() == pytest.approx(AMOUNT[EVEN].sum() / 2)


def test_several_amounts_are_lines_or_add_up_and_a_total_is_not_counted_twice():
    frame = CLAIMS.assign(Fee=AMOUNT.to_numpy()[::-1])
    both = 2 * AMOUNT.sum()
    by_line = Study.from_frame(frame, amount=["Amount", "Fee"]).describe()
    assert by_line["lines"] == ["Fire", "Theft"] and by_line["money_used"] == pytest.approx(both)
    wide = frame.drop(columns="Line").assign(Total=lambda f: f["Amount"] + f["Fee"])
    for amount in (["Fee", "Amount"], wide.columns[1:], "Total"):
        assert Study.from_frame(wide, amount=amount).describe()["money_used"] == pytest.approx(both)


def test_columns_are_named_by_their_pandas_labels():
    assert Study.from_frame(FORMS["numbered columns"], 2, 0, 1).describe()["date"] == "0"
    study = Study.from_frame(FORMS["two levels"], amount=("Our", "Amount"))
    assert study.describe()["amounts"] == ["Our Amount"]


@pytest.mark.parametrize(
    ("frame", "names", "words"),
    [
        ("claims.csv", {}, "from_file"),
        (CLAIMS.head(0), {}, "empty"),
        (CLAIMS[["Line"]], {}, "no column of numbers"),
        (CLAIMS.assign(Note=pd.Series("\udc80", CLAIMS.index, object)), {}, "Unicode"),
        (CLAIMS, {"amount": "Paid"}, "Date, Line, Amount"),
        (CLAIMS, {"amount": []}, "empty"),
        (CLAIMS, {"amount": "Line"}, "does not hold numbers"),
        (CLAIMS, {"amount": "Date"}, "does not hold numbers"),
        (CLAIMS, {"date": "Line"}, "does not hold dates"),
        (CLAIMS.assign(Fee=AMOUNT * 9), {"date": "Fee"}, "does not hold dates"),
        (CLAIMS, {"amount": "Amount", "line": "Amount"}, "named twice"),
    ],
)
def test_what_gives_no_claims_is_refused(frame, names, words):
    with pytest.raises(InputError, match=words):
        Study.from_frame(frame, **names)
