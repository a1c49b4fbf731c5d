import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError
from core.data.guess import guess_columns
from core.data.ledger import Fate
from core.data.mapping import ColumnMapping
from core.data.periods import Window, observed_window
from core.data.preparation import Indexing, Preparation
from core.data.reader import read_table
from core.data.reconciliation import reconcile
from core.data.screening import screen
from core.data.table import Table
from tests.data.test_prepare import amounts, prepare

LEDGER = read_table(
    b"""Claim no,Policy,Loss date,Notified,Settled,Cover,Paid,Limit,Sum insured,Cat code
A,p1,2020-01-05,2020-02-01,2020-06-01,Body,60,100,900,S1
B,p2,2020-01-06,,2020-07-01,Body,30,,,S1
A,p1,2020-01-05,2020-02-01,2020-08-01,Glass,10,50,900,S1
A,p1,2020-01-05,2020-02-01,2020-09-01,Body,55,100,900,S1
A,p1,2020-01-05,2020-02-01,2020-10-01,Body,-15,100,900,S1
C,p2,2021-12-30,2022-01-20,2022-03-01,Glass,20,50,700,
D,p3,,2021-05-01,2021-06-01,Glass,40,50,800,0
"""
)
PARTS = ColumnMapping(
    ("Paid",),
    date="Loss date",
    line="Cover",
    policy="Policy",
    limit="Limit",
    reported="Notified",
    event="Cat code",
    sum_insured="Sum insured",
    claim="Claim no",
    valued="Settled",
)


def test_report_date_event_and_sum_insured_are_guessed():
    table = Table(LEDGER.frame.dropna(subset="Loss date"))
    found = guess_columns(table).mapping
    assert (found.reported, found.event, found.sum_insured) == (
        "Notified",
        "Cat code",
        "Sum insured",
    )
    assert guess_columns(Table(table.frame.drop(columns="Notified"))).mapping.reported is None


def test_terms_run_parallel_to_the_amounts_and_are_not_indexed():
    claims = prepare(LEDGER, PARTS, count_undated=True, indexing=Indexing("rate", 2021, 1.0))
    body, glass = claims.line("Body"), claims.line("Glass")
    assert (body.rows.tolist(), glass.rows.tolist()) == ([0, 1, 3], [2, 5, 6])
    assert body.reported.astype(str).tolist() == ["2020-02-01", "NaT", "2020-02-01"]
    assert body.limits.tolist() == [100, np.inf, 100]
    assert glass.sums_insured.tolist() == [900, 700, 800]
    assert (body.events.tolist(), glass.events.tolist()) == ([0, 0, 0], [0, -1, -1])
    assert glass.amounts.tolist() == [20, 20, 40 * 1.5]


def test_an_undated_claim_counts_unless_a_period_is_chosen():
    claims = prepare(LEDGER, PARTS, count_undated=True)
    assert amounts(claims)["Glass"] == [10, 20, 40]
    assert claims.period_totals("year")["Glass"].tolist() == [20]  # 2020 is incomplete
    assert amounts(prepare(LEDGER, PARTS))["Glass"] == [10, 20]
    assert amounts(prepare(LEDGER, PARTS, count_undated=True, end="2020-12-31"))["Glass"] == [10]


def test_payments_are_summed_net_of_recoveries():
    claims = prepare(LEDGER, PARTS, repeated_claims="sum")
    assert amounts(claims) == {"Body": [100, 30], "Glass": [10, 20]}
    assert claims.line("Body").censored.tolist() == [True, False]
    assert claims.line("Body").rows[0] == claims.line("Glass").rows[0] == 0
    tally = reconcile(LEDGER, screen(LEDGER, PARTS, Preparation(repeated_claims="sum")))
    assert tally.loc[Fate.USED].tolist() == [6, 160]


def test_the_latest_valuation_is_taken_whatever_the_order_of_the_rows():
    table = Table(LEDGER.frame.drop(index=4).iloc[::-1].reset_index(drop=True))
    assert sorted(amounts(prepare(table, PARTS, repeated_claims="latest"))["Body"]) == [30, 55]


def test_a_policy_has_one_row_in_every_line():
    claims = prepare(LEDGER, PARTS, sum_per_policy=True)
    assert claims.line("Body").rows.tolist() == claims.line("Glass").rows.tolist() == [0, 1]
    assert claims.line("Body").limits.tolist() == [200, np.inf]


def test_a_limit_speaks_of_one_cover():
    table = read_table(b"Loss,ALAE,Limit\n100,5,100\n30,700,200\n")
    claims = prepare(table, ColumnMapping(("Loss", "ALAE"), limit="Limit"))
    assert (claims.line("Loss").limits.tolist(), claims.line("ALAE").limits) == ([100, 200], None)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.integers(0, 6), st.sampled_from("AB"), st.integers(-50, 200)), max_size=30
    )
)
def test_sums_per_claim_agree_with_pandas(rows):
    frame = pd.DataFrame([(7, "A", 1), (8, "A", 2), *rows], columns=["No", "Line", "Paid"])
    table, mapping = Table(frame), ColumnMapping(("Paid",), line="Line", claim="No")
    net = frame.groupby(["Line", "No"], sort=False)["Paid"].sum()
    expected = {line: sums.tolist() for line, sums in net[net > 0].groupby("Line")}
    assert amounts(prepare(table, mapping, repeated_claims="sum")) == expected
    tally = reconcile(table, screen(table, mapping, Preparation(repeated_claims="sum")))
    assert tally.sum().tolist() == [len(frame), frame["Paid"].sum()]


def book(**sizes):
    lines = [name for name, size in sizes.items() for _ in range(size)]
    paid = np.random.default_rng(0).lognormal(8, 1, len(lines))
    return Table(pd.DataFrame({"Line": lines, "Paid": paid})), ColumnMapping(("Paid",), line="Line")


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ({"A": 900, "B": 300, "C": 4, "D": 2}, {"A": 900, "B": 306}),
        ({"A": 900, "B": 20, "C": 25}, {"A": 900, "Other lines": 45}),
        ({"A": 18, "B": 18}, {"A": 18, "B": 18}),
        ({"A": 5, "B": 4}, {"A": 5, "B": 4}),
    ],
)
def test_small_lines_are_pooled(sizes, expected):
    claims = prepare(*book(**sizes), pool_small_lines=True)
    assert {name: len(paid) for name, paid in amounts(claims).items()} == expected
    assert len(prepare(*book(**sizes)).lines) == len(sizes)


def test_lines_are_renamed_and_merged():
    claims = prepare(*book(A=5, B=4, C=3), line_names={"A": "Motor", "C": "Motor"})
    assert claims.line("Motor").rows.tolist() == [0, 1, 2, 3, 4, 9, 10, 11]
    table = read_table(b"A,B,C,Total\n1,2,3,6\n4,,5,9\n")
    wide = ColumnMapping(("A", "B", "C"), total="Total")
    merged = amounts(prepare(table, wide, line_names={"B": "A"}))
    assert merged == {"Total": [6, 9], "A": [3, 4], "C": [3, 5]}
    with pytest.raises(InputError, match="the total"):
        prepare(table, wide, line_names={"B": "Total"})


@pytest.mark.parametrize(
    ("first", "step", "expected"),
    [
        ("2019-07-01", "12MS", Window("2019-07-01", "2027-06-30", "year", year_start=7)),
        ("2020-03-31", "12ME", Window("2019-04-01", "2027-03-31", "year", year_start=4)),
        ("2021-01-01", "6MS", Window("2021-01-01", "2024-12-31", "half-year")),
        ("2014-02-01", "3MS", Window("2014-02-01", "2016-01-31", "quarter", year_start=2)),
        ("2014-04-30", "3ME", Window("2014-02-01", "2016-01-31", "quarter", year_start=2)),
    ],
)
def test_periods_off_the_calendar(first, step, expected):
    days = pd.date_range(first, periods=8, freq=step).to_numpy().astype("datetime64[D]")
    assert observed_window(days) == expected
    assert expected.sum_by(expected.resolution, days).tolist() == [1] * 8
    assert observed_window(days, any_calendar=False).year_start == 1


def test_years_that_start_in_july():
    window = Window("2019-07-01", "2021-06-30", year_start=7)
    days = np.array(["2019-07-01", "2020-06-30", "2020-07-01", "NaT"], "datetime64[D]")
    assert window.sum_by("year", days, np.array([1.0, 2, 4, 8])).tolist() == [3, 4]
    assert window.year_of(days[:3]).tolist() == [2019, 2019, 2020]
    assert window.name_of(np.datetime64("2020-01-01"), "half-year") == "H2 2019"
