from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import special

from core import InputError, Study
from core.charts import dependence as charts
from core.charts import dependence_joint as joint_charts
from core.data.mapping import ColumnMapping
from core.data.table import Table
from core.dependence.copula import Copula
from core.findings.dependence import findings
from core.findings.dependence.total_findings import (
    hits_table,
    margins_table,
    total_answer,
    total_table,
)
from core.findings.exhibits import for_export
from core.findings.vine.basis import use_sentence
from core.study.data.loading import guessed_settings
from core.study.data.settings import DataSettings
from core.study.dependence import joint
from core.study.dependence import pairs as pairing
from core.study.dependence.results import comparison, copula_in_use, ranked
from core.study.dependence.settings import DependenceSettings
from core.study.next_year.edits import with_estimates_off
from core.study.threshold.results import with_threshold
from core.study.vine.results import vine_totals
from core.study.years.book import book_of
from tests.books import BOOKS
from tests.studies import small_claims

GUMBEL = Copula("gumbel", (1.8,))


def study_of(**columns):
    table = Table(pd.DataFrame(columns))
    named = {"amounts": tuple(table.number_columns)} if "Contents" in columns else None
    return Study(table, guessed_settings(table, "Synthetic", named=named))


def amounts(n=1000, copula=GUMBEL):
    return 1000 * np.exp(special.ndtri(copula.sample(n, seed=0)))


@cache
def covers(unit=1.0):
    """700 rows hit both covers, 200 only Building and 100 only Contents."""
    building, contents = amounts() * unit
    building[:100], contents[100:300] = 0, 0
    study = study_of(Building=building, Contents=contents, Total=building + contents)
    for line in ("Building", "Contents"):
        study = with_threshold(study, line, 2000 * unit)
    return study


def cautions(study):
    return " ".join(caution.text for caution in findings.answer(study).cautions)


def test_a_total_is_never_paired_with_its_own_part():
    study = covers()
    assert study.claims.total_line == "Total"
    for stale in ({}, {"first": "Total"}, {"second": "Gone", "pairing": "month"}):
        assert pairing.pairs(study.edit("dependence", **stale)).names == ("Building", "Contents")


def test_choosing_the_other_line_swaps_the_pair():
    assert pairing.paired_lines(pairing.with_line(covers(), 0, "Contents")) == (
        "Contents",
        "Building",
    )


def test_zero_covers_are_counted_and_kept_out_of_the_copula():
    study = covers()
    assert list(hits_table(study).frame["Count"]) == [700, 200, 100]
    assert copula_in_use(study).n == 700
    assert "200 hit only Building" in cautions(study)


def test_the_total_follows_the_data_and_dependence_raises_its_tail():
    risk = joint.total(covers()).risk.loc[[0.5, 0.9, 0.99]]
    assert ((risk["low"] < risk["var"]) & (risk["var"] < risk["high"])).all()
    assert risk.loc[0.99, "var"] > 1.1 * risk.loc[0.99, "var_independent"]


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_currency_unit_does_not_matter(unit):
    base, scaled = (covers(u).edit("dependence", method="ifm") for u in (1.0, unit))
    assert copula_in_use(scaled).loglik == pytest.approx(copula_in_use(base).loglik, abs=0.01)
    risks = [joint.total(study).risk[["var", "tvar"]].to_numpy() for study in (base, scaled)]
    assert risks[1] / unit == pytest.approx(risks[0], rel=1e-3)


def test_ifm_agrees_with_ranks_and_follows_the_threshold():
    on_ranks = covers().edit("dependence", copula="gumbel")
    ifm = on_ranks.edit("dependence", method="ifm")
    moved = with_threshold(ifm, "Building", 3000)
    thetas = [copula_in_use(study).copula.values[0] for study in (on_ranks, ifm, moved)]
    (error,) = comparison(ifm).errors["gumbel"]
    assert thetas[1] == pytest.approx(1.8, abs=3 * error)
    assert thetas == pytest.approx([thetas[0]] * 3, abs=error / 2)
    assert len(set(thetas)) == 3
    assert margins_table(moved).frame["Threshold"][0] == 3000


def test_the_density_surface_integrates_to_the_distribution_surface():
    grid = joint.surfaces(covers())
    mass = np.trapezoid(np.trapezoid(grid.density, np.log10(grid.x)), np.log10(grid.y))
    corners = grid.cdf[-1, -1] - grid.cdf[0, -1] - grid.cdf[-1, 0] + grid.cdf[0, 0]
    assert mass == pytest.approx(corners, abs=0.02)


def test_no_mean_is_explained_and_not_shown_as_a_number():
    u, v = GUMBEL.sample(1500, seed=1)
    answer = total_answer(study_of(Loss=(1 - u) ** -1.5 - 1, Expense=-np.log1p(-v)))
    assert [figure.value is None for figure in answer.figures] == [True, False, True, False]
    assert "no finite mean" in answer.cautions[0].text


def test_monthly_totals_have_copulas_but_no_joint_model(sample_study):
    study = sample_study.edit("dependence", method="ifm", compare_skew_t=True)
    assert (pairing.pairs(study).by, copula_in_use(study).n) == ("month", 156)
    assert "fitted on ranks" in cautions(study)
    assert len(for_export(findings.TABLES, study)) == 1
    assert len(for_export(charts.CHARTS, study)) == 3
    with pytest.raises(InputError, match="totals by month"):
        joint.total(study)


def test_a_shared_trend_is_flagged_and_can_be_removed():
    rng = np.random.default_rng(0)
    days = rng.integers(0, 3653, 6000)
    study = study_of(
        Date=np.datetime64("2010-01-01") + days,
        Line=rng.choice(["A", "B"], 6000),
        Amount=rng.lognormal(7, 0.5, 6000) * 1.12 ** (days / 365),
    )
    assert not ranked(study).tau.is_significant and "can pass" not in cautions(study)
    assert "in 2020 money" in findings.answer(study).sentence
    assert pairing.pairs(study).joint == pytest.approx(vine_totals(study).to_numpy())
    study = with_estimates_off(study)
    assert ranked(study).tau.value > 0.4
    (shared,) = (c for c in findings.answer(study).cautions if c.cause == "trend and season")
    without = shared.remedies[0].apply(study)
    assert not ranked(without).tau.is_significant
    assert "can pass for dependence" not in cautions(without)


def test_a_line_that_starts_late_is_flagged():
    rng = np.random.default_rng(0)
    days = np.r_[rng.integers(0, 1826, 900), rng.integers(731, 1826, 900)]
    study = study_of(
        Date=np.datetime64("2012-01-01") + days,
        Line=np.repeat(["Old", "New"], 900),
        Amount=rng.lognormal(7, 0.5, 1800),
    )
    assert "New has no claims in the first 24 months" in cautions(with_estimates_off(study))
    assert len(pairing.pairs(study).joint) == 36 and "no claims" not in cautions(study)


def test_a_whole_claim_is_never_paired_with_its_parts():
    first, second = amounts()
    study = study_of(Building=first, Contents=second).edit("dependence", first="Whole claim")
    assert study.claims.lines[0] == "Whole claim"
    assert pairing.paired_lines(study) == ("Building", "Contents")


def test_the_vine_says_whether_the_years_use_it():
    study = Study.from_frame(small_claims())
    assert "do not use" in use_sentence(study.edit("model", dependence="none"))
    for each in (study, with_estimates_off(study), Study.from_frame(BOOKS["late line"].claims(0))):
        assert ("not" not in use_sentence(each)) == (book_of(each).shared.copula is not None)


def test_a_t_that_is_gaussian_shows_no_degrees_of_freedom():
    first, second = np.random.default_rng(0).uniform(1, 2, (2, 500))
    table = findings.copula_table(study_of(Building=first, Contents=first + second)).frame
    assert table.loc[
        table["Copula"].str.startswith("t = G"), "Second parameter"
    ].isna().tolist() == [True]


def test_a_very_large_file_is_sampled_openly(monkeypatch):
    monkeypatch.setattr(pairing, "MAX_PAIRS", 500)
    study = covers()
    assert "500 pairs drawn at random from 700" in cautions(study)
    assert comparison(study).best.loglik != comparison(replace(study, seed=1)).best.loglik
    assert copula_in_use(study.edit("dependence", use_all_pairs=True)).n == 700
    assert len(joint.total(study).observed) == 1000


def test_a_chosen_copula_that_misses_the_tail_is_a_serious_caution():
    answer = findings.answer(covers().edit("dependence", copula="clayton"))
    serious = " ".join(caution.text for caution in answer.cautions if caution.serious)
    assert "AIC points behind" in serious
    assert "understates how often large losses coincide" in serious


def test_few_pairs_do_not_claim_to_know_the_tail():
    loss, expense = amounts(40, Copula("gaussian", (0.5,)))
    answer = findings.answer(study_of(Loss=loss, Expense=expense))
    assert "cannot settle" in answer.sentence
    assert "fits about as well" in answer.figures[-1].detail


def test_negative_dependence_and_ties_are_put_in_words():
    loss, expense = amounts(copula=Copula("frank", (-9.0,)))
    answer = findings.answer(study_of(Loss=np.minimum(loss, 1000), Expense=expense))
    assert "strongly in opposite directions" in answer.sentence
    assert any(c.serious and "repeats the same amounts" in c.text for c in answer.cautions)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x, y: {"Loss": x}, "two lines or covers"),
        (lambda x, y: {"Loss": x, "Expense": x / 10}, "the same order"),
        (lambda x, y: {"Loss": x * (x > y), "Expense": y * (x < y)}, "only 0 claims"),
    ],
)
def test_claims_without_a_copula_say_why(change, message):
    study = study_of(**change(*amounts()))
    with pytest.raises(InputError, match=message):
        findings.answer(study)


def test_a_constant_line_is_named():
    table = Table(pd.DataFrame({"Loss": amounts()[0], "Fee": 50.0}))
    study = Study(table, DataSettings(mapping=ColumnMapping(amounts=("Loss", "Fee"))))
    with pytest.raises(InputError, match='"Fee" has the same value'):
        findings.answer(study)


def test_an_export_carries_the_totals_verdict_that_the_page_sets_above_it():
    study = covers()
    exported = {table.title: table for table in for_export(findings.TABLES, study)}
    by_name = total_table(study)
    assert len(exported) == 4 and exported[by_name.title].frame.equals(by_name.frame)
    assert exported[by_name.title].note.startswith(total_answer(study).sentence)
    assert exported[by_name.title].note.endswith(by_name.note)


def test_the_copulas_are_reported_even_if_no_margin_fits():
    loss, expense = amounts(90)
    loss[:20], expense[:20] = 0, 250
    copulas, left_out = for_export(findings.TABLES, study_of(Loss=loss, Expense=expense))
    assert "70 pairs" in copulas.note
    assert "No margin fits" in left_out.frame["Reason"][0]


@pytest.mark.parametrize(
    "change",
    [{"pairing": "day"}, {"method": "ml"}, {"copula": "t_90"}, {"replicates": 10**6}],
    ids=str,
)
def test_settings_out_of_range_are_refused(change):
    with pytest.raises(InputError):
        DependenceSettings(**change)


def test_capped_losses_are_cautioned(public_data):
    assert "34 claims capped" in cautions(Study.from_file(public_data("loss_alae")))


def test_the_danish_covers_give_the_reference_gumbel(public_data):
    study = Study.from_file(public_data("danish_fire"))
    assert list(hits_table(study).frame["Count"]) == [1502, 488, 177]
    assert comparison(study).fits["gumbel"].loglik == pytest.approx(67.406, abs=1e-3)


def test_charts_stay_small_and_keep_the_largest_claim(monkeypatch):
    monkeypatch.setattr(pairing, "MAX_PAIRS", 2100)
    loss, expense = amounts(5000)
    study = study_of(Loss=loss, Expense=expense)
    for chart in for_export(charts.CHARTS, study):
        assert sum(len(trace["x"]) for trace in chart.figure.data) < 2500
    shown = np.vstack([trace["customdata"] for trace in charts.rank_scatter(study).figure.data])
    assert list(shown.max(axis=0)) == [loss.max(), expense.max()]
    assert joint_charts.total_chart(study).figure.data[0]["x"][-1] == (loss + expense).max()
