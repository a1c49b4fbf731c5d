import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError
from core.data.ledger import Fate
from core.data.mapping import ColumnMapping
from core.data.periods import observed_window
from core.data.preparation import Indexing, Preparation
from core.data.prepare import build_claims
from core.data.reader import read_table
from core.data.reconciliation import reconcile, rows_set_aside
from core.data.reporting import suggest_reporting_threshold
from core.data.screening import screen
from core.data.table import Table

LISTING = read_table(
    b"""Policy,Date,Cover,Paid,Limit
p1,2020-01-01,Body,100,100
P1,2021-06-15,Body,50,
P1,2020-01-01,Glass,10,500
P2,2020-04-20,Body,200,500
P3,2021-12-31,Glass,30,500
P3,2021-12-31,Glass,30,500
P4,2020-05-05,Glass,0,500
P5,2020-05-05,Body,-40,500
P6,2020-05-05,Body,open,500
P7,2020-05-05,Body,,500
P8,,Body,700,
P9,2020-05-05,,900,
"""
)
LONG = ColumnMapping(("Paid",), date="Date", line="Cover", policy="Policy", limit="Limit")
EVENTS = read_table(
    b"""Date,Hull,Cargo,Total
2020-01-01,10,0,10
2020-07-01,30,20,50
2021-03-01,,12,12
2021-12-31,45,-5,40
"""
)
WIDE = ColumnMapping(("Hull", "Cargo"), total="Total", date="Date")


def prepare(table=LISTING, mapping=LONG, **choices):
    preparation = Preparation(**choices)
    return build_claims(table, mapping, preparation, screen(table, mapping, preparation))


def amounts(claims):
    return {name: claims.line(name).amounts.tolist() for name in claims.lines}


def test_claims_by_line_with_both_of_one_day():
    claims = prepare()
    assert amounts(claims) == {"Body": [100, 50, 200], "Glass": [10, 30, 30]}
    assert claims.line("Body").censored.tolist() == [True, False, False]
    assert claims.line("Glass").censored is None
    assert claims.line("Glass").zero_share == 0.25
    assert (claims.years, claims.pairings) == (2, ("policy", "month"))


def test_every_row_and_amount_is_accounted_for():
    tally = reconcile(LISTING, screen(LISTING, LONG, Preparation(end="2021-06-30")))
    assert {Fate(fate).name: tuple(row) for fate, row in tally.iterrows() if row.any()} == {
        "USED": (4, 360),
        "OUTSIDE_DATES": (2, 60),
        "ZERO": (1, 0),
        "NEGATIVE": (1, -40),
        "UNREADABLE": (1, 0),
        "MISSING": (1, 0),
        "NO_DATE": (1, 700),
        "NO_LINE": (1, 900),
    }


def test_rows_set_aside_are_listed_as_written():
    listed = rows_set_aside(LISTING, screen(LISTING, LONG, Preparation()))
    assert listed["Row in file"].tolist() == [8, 9, 10, 11, 12, 13]
    assert listed.iloc[2][["Set aside because", "Paid"]].tolist() == ["Amount unreadable", "open"]
    partly = rows_set_aside(EVENTS, screen(EVENTS, WIDE, Preparation()))
    assert partly.iloc[:, :2].to_numpy().tolist() == [[5, "Amount negative (Cargo only)"]]


@given(
    st.lists(
        st.tuples(*[st.sampled_from([np.nan, 0, -3, 1, 8, 50])] * 2, st.integers(0, 900)),
        max_size=25,
    ),
    st.sampled_from([None, "2020-06-30"]),
    st.sampled_from([(), ("B",)]),
    st.sampled_from([0, 5]),
)
def test_rows_and_money_always_add_up(rows, end, left_out, floor):
    frame = pd.DataFrame([(7.0, 6.0, 0), (9.0, 11.0, 1), *rows], columns=["A", "B", "Date"])
    table = Table(
        frame.assign(Date=pd.Timestamp("2020-01-01") + pd.to_timedelta(frame["Date"], "D"))
    )
    mapping = ColumnMapping(("A", "B"), date="Date")
    choices = {"end": end, "excluded_lines": left_out, "reporting_thresholds": {"A": floor}}
    tally = reconcile(table, screen(table, mapping, Preparation(**choices)))
    assert tally.sum().tolist() == [len(frame), frame[["A", "B"]].sum().sum()]
    assert tally["money"][Fate.USED] == sum(
        map(sum, amounts(prepare(table, mapping, **choices)).values())
    )


def test_summing_per_policy_keeps_money_in_its_month():
    claims = prepare(sum_per_policy=True)
    assert amounts(claims) == {"Body": [150, 200], "Glass": [10, 60]}
    assert claims.line("Body").censored.tolist() == [True, False]
    assert claims.line("Glass").zero_share == pytest.approx(1 / 3)
    assert claims.period_totals("year")["Body"].tolist() == [300, 50]
    assert claims.period_counts("year")["Body"].tolist() == [2, 0]
    assert claims.paired("Body", "Glass", "policy").to_numpy().tolist() == [
        [150, 10],
        [200, 0],
        [0, 60],
    ]


def test_a_total_column_is_a_line_but_no_part_of_the_book():
    claims = prepare(EVENTS, WIDE)
    assert (claims.lines, claims.book) == (("Total", "Hull", "Cargo"), ("Hull", "Cargo"))
    assert claims.shares_rows and claims.line("Hull").zero_share == 0.25
    assert claims.paired("Hull", "Cargo", "row").to_numpy().tolist() == [
        [10, 0],
        [30, 20],
        [0, 12],
        [45, 0],
    ]
    assert prepare(EVENTS, WIDE, excluded_lines=("Cargo",)).lines == ("Hull",)
    assert prepare(EVENTS, WIDE, excluded_lines=("Hull", "Cargo")).book == ("Total",)


def test_each_line_has_its_own_index():
    by_rate = Indexing("rate", base_year=2022, rate=0.1, line_rates={"Glass": 0.5})
    levels = {
        "Body": {"2020": 100, "2021": 110, "2022": 121},
        "Glass": {"2020": 4, "2021": 6, "2022": 9},
    }
    for indexing in (by_rate, Indexing("table", base_year=2022, tables=levels)):
        indexed = amounts(prepare(indexing=indexing))
        assert indexed["Body"] == pytest.approx([121, 55, 242])
        assert indexed["Glass"] == pytest.approx([22.5, 45, 45])


def test_indexing_lifts_a_reporting_threshold_and_the_total_follows_its_parts():
    indexing = Indexing("rate", line_rates={"Hull": 0.3, "Cargo": 0.1})
    claims = prepare(EVENTS, WIDE, indexing=indexing, reporting_thresholds={"Total": 10})
    assert claims.line("Total").truncation == pytest.approx(13)
    # The event of 12 in 2021 would not have been recorded in 2020, so it goes, with its cover.
    assert amounts(claims)["Total"] == pytest.approx([13, 39 + 22, 40])
    assert amounts(claims)["Cargo"] == pytest.approx([22])


def test_periods_without_claims_are_zero_and_incomplete_ones_are_left_out():
    claims = prepare(end="2021-08-15")
    assert claims.period_totals("quarter")["Body"].tolist() == [100, 200, 0, 0, 0, 50]
    assert claims.window.incomplete("quarter").astype(str).tolist() == ["2021-07-01"]
    assert claims.years == pytest.approx((19 + 15 / 31) / 12)
    assert (
        len(prepare(end="2021-08-15", keep_incomplete_periods=True).period_totals("quarter")) == 7
    )


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        (pd.date_range("2020-01-02", "2021-12-30", freq="B"), ("2020-01-01", "2021-12-31", "day")),
        (pd.date_range("2020-03-10", "2021-11-12"), ("2020-03-10", "2021-11-12", "day")),
        (
            pd.date_range("2020-02-29", "2021-05-31", freq="ME"),
            ("2020-02-01", "2021-05-31", "month"),
        ),
        (
            pd.date_range("2020-04-01", "2022-01-01", freq="QS"),
            ("2020-04-01", "2022-03-31", "quarter"),
        ),
        (
            pd.date_range("2001-01-01", "2009-01-01", freq="YS"),
            ("2001-01-01", "2009-12-31", "year"),
        ),
    ],
)
def test_the_time_observed_follows_the_dates(dates, expected):
    window = observed_window(dates.to_numpy().astype("datetime64[D]"))
    assert (window.start, window.end, window.resolution) == expected


@pytest.mark.parametrize("stray", ["1919-03-04", "1970-01-01", "2006-03-04", "2091-03-04"])
@pytest.mark.parametrize("step", [1, 5, 60])
def test_a_mistyped_date_does_not_stretch_the_time_observed(stray, step):
    days = np.arange("2016-01-01", "2026-01-01", step, dtype="datetime64[D]")
    assert observed_window(np.append(days, np.datetime64(stray))).years == 10


def test_rare_claims_are_not_taken_for_mistyped_dates():
    rng = np.random.default_rng(0)
    for size in (20, 40, 150) * 100:
        days = np.datetime64("1980-01-01") + rng.integers(0, 40 * 365, size)
        window = observed_window(days)
        assert window.start <= str(days.min()) and str(days.max()) <= window.end


def test_undated_claims_take_the_years_typed():
    undated = ColumnMapping(("Paid",))
    assert prepare(mapping=undated).years is None
    assert prepare(mapping=undated, years=2.5).years == 2.5
    with pytest.raises(InputError, match="no dates"):
        prepare(mapping=undated).period_totals("year")


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"start": "2030-01-01"}, "No row falls"),
        ({"start": "2021-01-01", "end": "2020-01-01"}, "ends before"),
        ({"start": "2021-12-01"}, "all the same"),
        ({"excluded_lines": ("Body", "Glass")}, "Every line"),
        ({"reporting_thresholds": {"Body": 1e6}}, "above every claim"),
        ({"indexing": Indexing("table", tables={"Body": {"2021": 1}})}, "no level for 2020"),
        ({"mapping": ColumnMapping(("Cover",))}, "does not hold numbers"),
        ({"mapping": ColumnMapping(("Paid",), censored="Limit")}, "neither yes nor no"),
        ({"mapping": ColumnMapping(("Paid",)), "sum_per_policy": True}, "needs a policy id"),
        ({"mapping": ColumnMapping(("Paid",)), "indexing": Indexing("rate")}, "needs dates"),
    ],
)
def test_choices_that_leave_nothing_usable_are_refused(choices, cause):
    with pytest.raises(InputError, match=cause):
        prepare(**choices)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e12])
def test_a_reporting_threshold_is_found_in_any_unit(unit):
    losses = np.random.default_rng(0).lognormal(9, 1.5, 3000)
    assert suggest_reporting_threshold(losses[losses > 5000] * unit) == pytest.approx(5000 * unit)


def test_a_few_claims_settled_for_less_do_not_hide_the_threshold():
    losses = 1e5 * (1 + np.random.default_rng(0).pareto(1.5, 600))
    assert suggest_reporting_threshold(np.r_[losses, 500, 31_000, 80_000]) == 1e5


def test_a_round_threshold_is_found_in_most_short_lists_of_large_claims():
    lists = 250_000 * (1 + np.random.default_rng(0).pareto(1.5, (100, 100)))
    assert sum(suggest_reporting_threshold(losses) == 250_000 for losses in lists) >= 70


def test_complete_samples_show_no_reporting_threshold():
    rng = np.random.default_rng(1)
    for size in (30, 100, 400, 5000) * 25:
        fee = np.where(rng.random(size) < 0.2, 50, rng.lognormal(8, 1, size))
        whole = (rng.lognormal(8, 1.5, size), rng.gamma(0.7, size=size), rng.pareto(2, size), fee)
        assert [suggest_reporting_threshold(losses) for losses in whole] == [0] * 4


def test_reversed_signs_rounding_residue_and_absurd_amounts():
    table = Table(pd.DataFrame({"Paid": [-900, -40, -700, 25, -2e-13, -1e300]}))
    claims = prepare(table, ColumnMapping(("Paid",), signs_reversed=True))
    assert amounts(claims) == {"Paid": [900, 40, 700]} and claims.line("Paid").zero_share == 0.25


def test_yearly_totals_listed_line_by_line_pair_by_year():
    table = read_table(b"Year,Line,Paid\n2020,A,5\n2021,A,8\n2022,A,9\n2022,B,2\n2020,B,1\n")
    claims = prepare(table, ColumnMapping(("Paid",), date="Year", line="Line", are_totals=True))
    assert claims.paired("A", "B", "row").to_numpy().tolist() == [[5, 1], [8, 0], [9, 2]]
