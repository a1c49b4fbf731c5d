"""Claims at their final cost, against the synthetic truth and against sums done by hand."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError, Study
from core.forecast.development.steps import representative
from core.study.backtest.hindcast import hindcast
from core.study.next_year.bridge import adjusted_levels
from core.study.next_year.results import outlook
from core.study.reserves import results
from tests.books import Book, Line, Size
from tests.loss_runs import LIABILITY, layer_totals, loss_runs

LARGE = replace(LIABILITY, lines=(Line(1000, Size(0.2, sigma=1.0)),))
SMALL = replace(LIABILITY, lines=(Line(60, Size(0.2)),), years=7)


@cache
def runs(book=LARGE, **terms):
    return loss_runs(3, book, **terms)


@cache
def study_of(form, book=LARGE, **terms):
    return Study.from_frame(getattr(runs(book, **terms), form)())


def level(study):
    """Next year's claims from the forecast alone, without a model of their sizes."""
    return [*adjusted_levels(study, None).values()][-1]


def developed(study):
    return results.development_of(study, study.line)


def true_by_year(made):
    return made.claims.groupby(made.claims["Date"].dt.year)["Amount"].sum()


@pytest.mark.parametrize(
    ("form", "source", "slack"),
    [
        ("final", "final", 0.04),
        ("history", "history", 0.05),
        ("payments", "history", 0.08),
        ("snapshot", "assumed", 0.12),
        ("paid_only", "assumed", 0.15),
        ("closed_only", "delays", 0.12),
    ],
)
def test_each_form_finds_next_years_claims(form, source, slack):
    study = study_of(form)
    assert developed(study).source == source
    assert level(study) == pytest.approx(LARGE.mean, rel=slack)
    assert outlook(study).lines[study.line].prices.inflation >= 0
    total = results.ultimates(study, None)["ultimate"].sum()
    assert total == pytest.approx(true_by_year(runs()).sum(), rel=slack / 2)


def test_taken_as_final_the_same_snapshot_would_be_far_too_low():
    assert level(study_of("snapshot").edit("next_year", open_claims=False)) < 0.75 * LARGE.mean


def test_a_history_gets_the_layers_right_and_leaves_closed_claims_alone():
    study, truth = study_of("history"), runs().claims["Amount"].to_numpy()
    line, amounts = study.recorded.line(study.line), developed(study).amounts
    retention = np.quantile(truth, 0.95)
    ratios = layer_totals(amounts, retention) / layer_totals(truth, retention)
    assert ratios == pytest.approx(1, abs=0.1) and ratios[0] == pytest.approx(1, abs=0.02)
    assert np.array_equal(amounts[~line.is_open], line.amounts[~line.is_open])
    assert (amounts >= line.run.paid[: len(amounts)].round(2)).all()


def test_claims_that_always_double_and_close_do_so_again():
    rng = np.random.default_rng(0)
    first = pd.DataFrame(
        {
            "Claim": np.arange(400),
            "Date": rng.choice(pd.date_range("2020-01-01", "2023-12-31"), 400),
            "Incurred": rng.lognormal(8, 1, 400).round(2),
        }
    )
    ends = first["Date"] + pd.offsets.YearEnd(0)
    later = first.assign(Valued=ends + pd.offsets.YearEnd(), Status="Closed")
    later["Incurred"] *= 2
    rows = pd.concat([first.assign(Valued=ends, Status="Open"), later])
    study = Study.from_frame(rows[rows["Valued"] <= "2023-12-31"].reset_index(drop=True))
    years = results.ultimates(study, None)
    assert years["factor"].tolist() == pytest.approx([1, 1, 1, 2])
    by_year = first.groupby(first["Date"].dt.year)["Incurred"].sum()
    triangle = results.triangle(study, None)
    assert triangle[12].tolist() == pytest.approx(by_year.tolist())
    assert triangle[24].dropna().tolist() == pytest.approx((2 * by_year[:3]).tolist())


@pytest.mark.parametrize("has_report_dates", [True, False])
def test_late_reports_are_counted_once(has_report_dates):
    book = replace(LARGE, delay=0.8)
    frame = runs(book).history(runs=4)
    study = Study.from_frame(frame if has_report_dates else frame.drop(columns="Report date"))
    assert outlook(study).lines[study.line].rate == pytest.approx(1000, rel=0.04)
    years = results.ultimates(study, None)
    assert years["covered"].sum() == pytest.approx(true_by_year(runs(book)).sum(), rel=0.03)
    in_time = 1 - 0.8 * (1 - np.exp(-1 / 0.8))  # of a year's claims, with exponential delays
    expected = book.mean / 1.04 * (1 - in_time)
    assert years["ibnr"].iloc[-1] == pytest.approx(expected, rel=0.1)


def test_claims_that_close_at_nil_leave_the_count():
    study = study_of("history", nil_share=0.3)
    assert outlook(study).lines[study.line].rate == pytest.approx(1000, rel=0.04)
    assert (study.claims.line(study.line).amounts > 0).all()
    assert level(study) == pytest.approx(LARGE.mean, rel=0.06)


def test_no_claim_is_developed_past_its_limit():
    book = replace(SMALL, limits=(20_000, 50_000))
    for form in ("history", "snapshot", "paid_only"):
        study = study_of(form, book)
        line, amounts = study.recorded.line(study.line), developed(study).amounts
        assert (amounts <= line.limits * (1 + 1e-9)).all() and amounts.sum() > line.amounts.sum()
        at_limit = np.isclose(amounts, line.limits, rtol=1e-10)
        assert np.array_equal(study.claims.line(study.line).censored, at_limit)


def test_inflation_settles_the_pattern_and_the_pattern_settles_inflation():
    snapshot, truth = study_of("snapshot"), runs().true_factors()
    from_inflation = snapshot.with_assumptions(inflation=0.04)
    factors = results.ultimates(from_inflation, None)["factor"]
    assert factors.tolist() == pytest.approx(list(truth.values()), rel=0.08)
    from_pattern = snapshot.with_assumptions(development=truth)
    assert from_pattern.restated.prices[snapshot.line].inflation == pytest.approx(0.04, abs=0.01)
    for settled in (from_inflation, from_pattern):
        assert not results.lines_awaiting_an_answer(settled)
        assert developed(settled).error < developed(snapshot).error / 2


def test_high_inflation_is_seen_through_a_snapshot():
    book = replace(LARGE, inflation=0.35)
    assert level(study_of("snapshot", book)) == pytest.approx(book.mean, rel=0.2)


@settings(max_examples=15)
@given(
    st.sampled_from(["final", "history", "snapshot", "paid_only", "closed_only", "payments"]),
    st.dictionaries(st.integers(2018, 2024), st.floats(0.3, 6), min_size=1),
    st.sampled_from([None, 1.1]),
)
def test_a_factor_given_is_followed_exactly(form, factors, tail):
    study = study_of(form, SMALL).with_assumptions(development=factors, tail_factor=tail)
    years = results.ultimates(study, None)
    for year, factor in factors.items():
        assert years["factor"][year] == pytest.approx(factor * (tail or 1), rel=1e-9)
    assert np.isfinite(level(study)) and (developed(study).amounts >= 0).all()


def test_the_open_claims_bear_a_factor():
    study = study_of("snapshot").with_assumptions(development={2023: 1.5, 2024: 2})
    line, amounts = study.recorded.line(study.line), developed(study).amounts
    years = pd.DatetimeIndex(line.dates).year
    unmoved = ~line.is_open | (years < 2023)
    assert np.array_equal(amounts[unmoved], line.amounts[unmoved])
    of_2023 = years == 2023
    extra = 0.5 * line.amounts[of_2023].sum() / line.amounts[of_2023 & line.is_open].sum()
    assert (amounts / line.amounts)[of_2023 & line.is_open] == pytest.approx(1 + extra)


def test_a_share_reported_and_an_index_are_followed_exactly():
    index = {year: 1.1 ** (year - 2018) for year in range(2018, 2025)}
    study = study_of("final", SMALL).with_assumptions(share_reported={2024: 0.8}, price_index=index)
    last = results.ultimates(study, None).loc[2024]
    assert last["ibnr"] == pytest.approx(last["recorded"] / 4) and last["ibner"] == 0
    assert study.restated.prices[study.line].inflation == pytest.approx(0.1)


@pytest.mark.parametrize("factor", [0, -1.5, float("nan")])
def test_a_factor_of_zero_or_less_is_refused_by_its_year(factor):
    with pytest.raises(InputError, match="development factor for 2023"):
        study_of("snapshot", SMALL).with_assumptions(development={2023: factor})


def test_closed_claims_that_also_lack_their_first_closings_show_no_fall_in_prices():
    frame = runs().closed_only()
    study = Study.from_frame(frame[frame["Date closed"] >= "2019"], "Amount", "Date")
    assert level(study) == pytest.approx(LARGE.mean, rel=0.15)
    first_year = results.ultimates(study, None)["ultimate"].iloc[0]
    assert first_year == pytest.approx(true_by_year(runs()).iloc[0], rel=0.25)


def test_closing_dates_that_are_bare_years_give_the_same_count():
    frame = runs().closed_only()
    study = Study.from_frame(frame.assign(**{"Date closed": frame["Date closed"].dt.year}))
    assert developed(study).source == "delays"
    by_day = results.ultimates(study_of("closed_only"), None)["ultimate"]
    assert results.ultimates(study, None)["ultimate"].sum() == pytest.approx(by_day.sum(), rel=0.04)


def test_a_factor_on_one_file_of_final_amounts_scales_every_claim_of_its_year():
    plain = study_of("final", SMALL)
    line = plain.recorded.line(plain.line)
    amounts = developed(plain.with_assumptions(development={2024: 1.3})).amounts
    in_2024 = pd.DatetimeIndex(line.dates).year == 2024
    assert amounts == pytest.approx(line.amounts * np.where(in_2024, 1.3, 1))


def test_the_bridge_and_the_hindcast_use_the_developed_claims():
    study = study_of("history")
    levels, years = adjusted_levels(study, None), results.ultimates(study, None)
    expected = years["covered"].sum() / years["recorded"].sum()
    assert levels["development"] / levels["reported"] == pytest.approx(expected)
    outcomes = hindcast(study, None)
    assert outcomes["outcome"].tolist() == pytest.approx(years["covered"][outcomes.index].tolist())
    assert outcomes["forecast"].iloc[-1] == pytest.approx(LARGE.mean / 1.04, rel=0.08)
    assert 2024 not in hindcast(study_of("snapshot"), None).index


def test_a_line_with_no_open_claim_is_final_beside_one_that_has_some():
    frame = runs(SMALL).snapshot().assign(Line="Liability")
    closed = frame.assign(Line="Glass", Status="Closed", Reserve=0.0, Claim="G" + frame["Claim"])
    study = Study.from_frame(pd.concat([frame, closed], ignore_index=True))
    assert results.lines_awaiting_an_answer(study) == ("Liability",)
    assert not results.ultimates(study, "Glass")[["ibner", "open"]].any(axis=None)


def test_several_lines_are_each_developed():
    book = Book((Line(300, Size(0.2)), Line(300, Size(0.2, mu=10))), inflation=0.04)
    made = runs(book)
    study = Study.from_frame(made.history())
    for name, truth in made.claims.groupby("Line")["Amount"].sum().items():
        assert results.ultimates(study, name)["ultimate"].sum() == pytest.approx(truth, rel=0.04)


@given(st.integers(1, 20), st.integers(1, 20), st.integers(0, 99))
def test_representative_values_keep_the_total_and_the_order(claims, outcomes, seed):
    costs = np.random.default_rng(seed).lognormal(size=(claims, outcomes))
    values = representative(costs, np.zeros(claims))
    assert values.sum() == pytest.approx(costs.mean(axis=1).sum())
    assert np.array_equal(np.argsort(values), np.argsort(costs.mean(axis=1)))


def test_splice_claims_reach_their_final_cost(public_data):
    rows = pd.read_csv(public_data("books/splice_valuations.csv.gz"))
    known = rows[rows["Valued"] <= "2017-12-31"]
    truth = rows.groupby("Claim")["Incurred"].last()[known["Claim"].unique()].to_numpy()
    ratios = layer_totals(developed(Study.from_frame(known)).amounts, 5e5) / layer_totals(
        truth, 5e5
    )
    assert abs(ratios[0] - 1) <= 0.07 and abs(ratios[1] - 1) <= 0.15
