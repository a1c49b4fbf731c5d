"""Estimates that must not run away: steps, falling prices, steep falls and cliffs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Study
from core.findings.next_year.cautions import cautions
from core.forecast.belief import belief
from core.forecast.late_fall import doubt_by_cell
from core.study.capital.record import record_of
from core.study.next_year.bridge import adjusted_levels
from core.study.next_year.edits import with_answer
from core.study.next_year.results import outlook
from core.study.years.results import year_totals
from tests.books import BOOKS, STEADY, Book, Line, Size, with_deductibles

LARGE = Book((Line(1500, Size(0.2)),))
CHANGES = [{2015: 500, 2022: 5000}, {2015: 5000, 2022: 500}]


def only_line(study):
    [line] = outlook(study).lines.values()
    return line


def level(study):
    return [*adjusted_levels(study, None).values()][-1]


def raised(study, cause):
    return next((caution for caution in cautions(study) if caution.cause == cause), None)


@pytest.mark.parametrize("deductibles", CHANGES, ids=["rose", "fell"])
def test_a_new_deductible_is_asked_about_and_is_no_yearly_noise(deductibles):
    book = with_deductibles(LARGE, deductibles)
    study = Study.from_frame(book.claims(1))
    question = raised(study, "step")
    counts = study.source.frame.groupby(study.source.frame["Date"].dt.year).size()
    change = counts[counts.index >= 2022].mean() / counts[counts.index < 2022].mean() - 1
    said = question.text.split("the number of claims ")[1].split("%")[0].split(" by ")
    assert question.serious and question.text.startswith("From 2022")
    assert float(said[1]) / 100 * (1 if said[0] == "rose" else -1) == pytest.approx(
        change, abs=0.06
    )
    assert level(study) == pytest.approx(book.truth[0], rel=0.07)
    assert outlook(study).shock < 0.05 and only_line(study).errors.std() < 0.08
    changed, later, chance = (remedy.apply(study) for remedy in question.remedies)
    assert not any(raised(each, "step") for each in (changed, later, chance))
    assert level(changed) == level(study) and later.claims.years == pytest.approx(3, abs=0.01)
    assert only_line(chance).step is None


@pytest.mark.parametrize("deductibles", [*CHANGES, {2015: 500, 2025: 5000}])
def test_deductibles_given_restate_each_claim(deductibles):
    book = with_deductibles(LARGE, deductibles)
    frame = book.claims(1)
    study = Study.from_frame(frame).with_assumptions(deductible=deductibles, inflation=0)
    then = np.where(frame["Date"].dt.year < 2022, deductibles[2015], deductibles.get(2022, 500))
    restated = (frame["Amount"] + then - [*deductibles.values()][-1]).clip(lower=0)
    assert frame["Amount"].to_numpy() * study.restated.factors["Amount"] == pytest.approx(restated)
    assert level(study) == pytest.approx(book.truth[0], rel=0.06) and not raised(study, "step")


def test_a_deductible_that_only_keeps_claims_off_the_file_is_not_added_back():
    frame = LARGE.claims(1)
    floors = np.where(frame["Date"].dt.year < 2022, 500, 5000)
    study = Study.from_frame(frame[frame["Amount"] >= floors])
    study = study.with_assumptions(deductible=CHANGES[0], inflation=0)
    expected = frame["Amount"][frame["Amount"] >= 5000]
    assert sorted(study.claims.line("Amount").amounts) == pytest.approx(sorted(expected))


def test_a_count_that_doubles_for_good_is_a_step_too():
    frame = replace(LARGE, lines=LARGE.lines * 2).claims(2)
    frame = frame[(frame["Line"] == "Line 1") | (frame["Date"] >= "2021")].drop(columns="Line")
    study = Study.from_frame(frame)
    assert raised(study, "step").text.startswith("From 2021")
    assert only_line(study).rate == pytest.approx(3000, rel=0.03) and outlook(study).shock < 0.05


def test_ordinary_books_seldom_show_a_step():
    books = [BOOKS[name] for name in ("steady", "growing", "listing")] + [
        replace(STEADY, shock=0.2)
    ]
    steps = [
        raised(Study.from_frame(book.claims(seed)), "step") for book in books for seed in range(8)
    ]
    assert sum(map(bool, steps)) <= 1


def test_prices_that_fall_are_not_projected_unless_they_are_given():
    frame = replace(LARGE, inflation=-0.1).claims(1)
    study = Study.from_frame(frame)
    assert (only_line(study).prices.index == 1).all()
    given_fall = study.with_assumptions(inflation=-0.1)
    assert level(given_fall) == pytest.approx(replace(LARGE, inflation=-0.1).mean, rel=0.04)


def test_inflation_of_35_percent_is_still_found():
    book = replace(LARGE, inflation=0.35)
    study = Study.from_frame(book.claims(1))
    assert level(study) == pytest.approx(book.mean, rel=0.06) and not cautions(study)


def test_ever_more_small_claims_are_neither_deflation_nor_growth_of_the_book():
    large = STEADY.claims(1)
    small = Book((Line(40, Size(0.1, mu=4)),), growth=0.4).claims(2)
    study = Study.from_frame(pd.concat([large, small], ignore_index=True))
    assert only_line(study).prices.inflation == 0
    assert level(study) == pytest.approx(STEADY.mean, rel=0.15)


def test_a_steep_fall_is_asked_about_and_followed_only_then():
    book = replace(LARGE, growth=-0.3)
    study = Study.from_frame(book.claims(1))
    question = raised(study, "steep_fall")
    assert question.serious and "about 30% a year" in question.text
    assert only_line(study).growth == 0
    assert level(question.remedies[0].apply(study)) == pytest.approx(book.mean, rel=0.15)


@pytest.mark.parametrize("heading", ["CPI-adjusted cost", "Loss at 2020 prices", "schaden_index"])
def test_amounts_that_are_indexed_already_are_not_inflated_again(heading):
    frame = replace(STEADY, inflation=0.06).claims(1)
    study = Study.from_frame(frame.rename(columns={"Amount": heading}), amount=heading)
    assert study.claims.line(heading).amounts == pytest.approx(frame["Amount"].to_numpy())
    assert raised(study, "already_indexed")
    asked = study.with_assumptions(inflation=0.02)
    assert only_line(asked).prices.inflation == pytest.approx(0.02)
    plain = Study.from_frame(frame.rename(columns={"Amount": "Adjusted loss"}))
    assert only_line(plain).prices.inflation > 0.04


def test_the_doubt_in_a_late_fall_has_no_cliff():
    counts, weights = np.full((10, 1), 400.0), np.ones((10, 1))
    doubts = []
    for last in range(400, 150, -2):
        counts[-1] = last
        doubts.append(doubt_by_cell(counts, weights)[-1, 0])
    assert doubts[0] == 0 and doubts[-1] == 1 and np.diff(doubts).min() >= 0
    assert np.diff(doubts).max() < 0.2


@given(st.floats(0, 1), st.floats(0, 1))
def test_belief_never_rises_with_the_p_value(first, second):
    low, high = sorted((first, second))
    assert 1 >= belief(low, 0.01, 0.001) >= belief(high, 0.01, 0.001) >= 0


@pytest.mark.slow
def test_calm_yearly_totals_do_not_rule_out_a_bad_year_or_claims_that_outlast_premium():
    totals = 1e6 * np.random.default_rng(0).lognormal(0, 0.02, 15)
    study = Study.from_frame(pd.DataFrame({"Year": range(2010, 2025), "Losses": totals.round()}))
    study = study.edit("capital", simulations=2**14)

    def margin(next_premium):
        exposure = dict.fromkeys(range(2010, 2025), 100) | {2025: next_premium}
        years = year_totals(study.with_assumptions(exposure=exposure))
        assert years.mean == pytest.approx(totals.mean() * next_premium / 100, rel=0.03)
        return years.var(0.995) / years.mean

    assert 1.25 < margin(100) == pytest.approx(margin(150)) and margin(100) < 1.6
    assert margin(50) > 2


def test_a_few_claims_in_the_last_days_do_not_make_a_trickle_of_ten_years():
    book = BOOKS["reported late"]
    study = Study.from_frame(book.claims(6))
    (line,) = outlook(study).lines.values()
    assert line.volume.starts is None
    assert year_totals(study).mean == pytest.approx(book.mean, rel=0.15)


def causes(study):
    quick = study.edit("capital", simulations=2**14)
    return {each["cause"] for each in quick.summary()["cautions"] if each["serious"]}


@pytest.mark.parametrize("seed", range(4))
def test_a_trivial_change_of_deductible_changes_next_to_nothing(seed):
    given = {2015: 500, 2024: 510}
    claims = with_deductibles(Book((Line(60, Size(0.2)),)), given).claims(seed)
    study = Study.from_frame(claims)
    assert level(study.with_assumptions(deductible=given)) == pytest.approx(level(study), rel=0.02)


def test_a_change_of_terms_is_its_own_step_of_the_bridge_and_no_alarm_once_confirmed():
    study = Study.from_frame(with_deductibles(LARGE, CHANGES[0]).claims(0))
    levels = adjusted_levels(study, None)
    assert levels["trend"] == pytest.approx(levels["exposure"], rel=0.03)
    assert levels["terms"] < 0.8 * levels["prices"]
    confirmed = with_answer(study, [study.line], lasting_step=True)
    given = study.with_assumptions(deductible=CHANGES[0])
    assert not (causes(confirmed) | causes(given)) & {"against_record", "milder_than_history"}


def test_a_deductible_without_the_one_before_is_asked_about():
    study = Study.from_frame(STEADY.claims(0))
    assert "earlier_deductible" in causes(study.with_assumptions(deductible={2025: 5000}))


def test_a_deductible_for_next_year_leaves_the_record_to_check_against():
    claims = STEADY.claims(0)
    study = Study.from_frame(claims).with_assumptions(deductible={2015: 0, 2025: 2000})
    by_hand = (claims["Amount"] - 2000).clip(lower=0).groupby(claims["Date"].dt.year).sum()
    assert record_of(study).years["total"].to_numpy() == pytest.approx(by_hand.to_numpy())


def test_less_business_never_gives_a_worse_year_of_totals():
    years = range(2012, 2025)
    totals = pd.DataFrame({"Year": years, "Losses": np.random.default_rng(0).gamma(50, 2e4, 13)})
    study = Study.from_frame(totals, "Losses", "Year").edit("capital", simulations=2**14)
    level_volume, *cuts = (
        study.with_assumptions(exposure=dict.fromkeys(years, 100) | {2025: coming})
        for coming in (100, 70, 50, 10, 1)
    )
    assert max(year_totals(cut).var(0.995) for cut in cuts) < year_totals(level_volume).var(0.995)
    assert year_totals(cuts[-2]).mean == pytest.approx(
        year_totals(level_volume).mean / 10, rel=0.01
    )
    assert raised(cuts[-2], "falling exposure").serious
    assert not raised(level_volume, "falling exposure")


@pytest.mark.parametrize(
    ("heading", "is_indexed"),
    [("Indexed amount", True), ("Amount excl inflation", False), ("Repair prices", False)],
)
def test_a_heading_that_denies_indexing_is_not_taken_as_indexed(heading, is_indexed):
    claims = STEADY.claims(0).rename(columns={"Amount": heading})
    assert Study.from_frame(claims, heading).recorded.are_indexed == is_indexed


def test_a_dip_in_falling_prices_lifts_no_danish_fire(public_data):
    study = Study.from_file(public_data("danish_fire"))
    assert (only_line(study).prices.index == 1).all()
