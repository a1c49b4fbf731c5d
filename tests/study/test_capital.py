import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from core import InputError, Study
from core.charts import capital as capital_charts
from core.charts import vine as vine_charts
from core.data.mapping import ColumnMapping
from core.data.preparation import Preparation
from core.data.table import Table
from core.findings.capital import findings, tables
from core.findings.capital.ranges import range_words
from core.findings.exhibits import for_export
from core.findings.vine import findings as vine_findings
from core.formats import Money
from core.risk.capital import run as engine
from core.study.annual.frequency import with_count_model
from core.study.capital import results
from core.study.capital.margins import period_margin
from core.study.capital.view import page_view, standard_view
from core.study.data.settings import DataSettings
from core.study.next_year.edits import with_estimates_off
from core.study.ruin.scenarios import with_treaty
from core.study.severity.results import with_severity
from core.study.threshold.results import threshold_in_force
from core.study.vine import results as vine_results
from core.study.years.results import as_fitted, one_in_200_range
from tests.books import BOOKS
from tests.compound import annual_loss
from tests.studies import small_claims, study_of

KEYS = ["expected_yearly_claims", "one_in_200_year", "capital", "diversification", "driving_line"]


def totals_study(columns, start="2010-01"):
    frame = pd.DataFrame(columns)
    names = tuple(frame)
    frame["Date"] = pd.date_range(start, periods=len(frame), freq="MS")
    mapping = ColumnMapping(amounts=names, date="Date", are_totals=True)
    return Study(Table(frame), DataSettings(mapping=mapping)).edit("capital", simulations=2**14)


def monthly(names="ABC", months=72, seed=0):
    random = np.random.default_rng(seed)
    shared = random.normal(size=months)
    return {name: np.exp(3 + 0.3 * (shared + random.normal(size=months))) for name in names}


def undated_study(names, years):
    amounts = np.random.default_rng(0).lognormal(size=(300, len(names)))
    settings = DataSettings(
        mapping=ColumnMapping(amounts=tuple(names)), preparation=Preparation(years=years)
    )
    return Study(Table(pd.DataFrame(amounts, columns=list(names))), settings)


def paper_study(columns):
    """Period totals as the paper takes them: as observed, with parameters as fitted."""
    return with_estimates_off(totals_study(columns))


@cache
def book_study(name, seed=0):
    return Study.from_frame(BOOKS[name].claims(seed)).edit("capital", simulations=2**14)


def with_quick_bodies(study):
    """A lognormal body fits far sooner than the skew-t, where a check holds for any body."""
    for line in study.claims.lines:
        study = with_severity(study, line, model="spliced_lognormal")
    return study


@pytest.fixture(scope="module")
def quick_sample(sample_study):
    return with_quick_bodies(sample_study).edit("capital", simulations=2**14)


def causes(study):
    return {caution.cause: caution for caution in findings.answer_without_range(study).cautions}


def values(answer):
    return {figure.key: figure.value for figure in answer.figures}


def warnings_of(answer):
    return " ".join(caution.text for caution in answer.cautions)


def test_the_headline_has_the_figure_as_fitted_and_the_range_beside_it():
    study = book_study("steady")
    headline = findings.answer(study).figures[1]
    fitted = findings.answer(as_fitted(study)).figures[1]
    low, high = one_in_200_range(study)
    assert low < fitted.value < headline.value < high
    assert low < BOOKS["steady"].one_in_200 < high
    in_range = f"90% range {range_words(low, high, study.money)}"
    assert headline.detail == f"{fitted.text} without parameter risk; {in_range}"
    assert fitted.detail == f"VaR at 99.5%; {in_range}"
    assert values(findings.answer_without_range(study)) == values(findings.answer(study))
    assert not causes(study) and list(causes(as_fitted(study))) == ["uncertainty"]


def test_a_range_has_two_digits_unless_its_ends_are_close():
    assert range_words(21_349e3, 30_551e3, Money()) == "21m to 31m"
    assert range_words(4.412e9, 4.587e9, Money()) == "4.41bn to 4.59bn"


def test_on_the_past_basis_the_headline_agrees_with_fft_margins_under_the_vine(sample_study):
    sample_study = with_estimates_off(with_quick_bodies(sample_study))
    found = values(findings.answer(sample_study))
    years = [annual_loss(sample_study, line) for line in sample_study.claims.book]
    uniforms = vine_results.vine_model(sample_study).sample(200_000, seed=1).to_numpy()
    total = sum(year.ppf(column) for year, column in zip(years, uniforms.T, strict=True))
    var = found["one_in_200_year"]
    assert list(found) == KEYS
    assert var == pytest.approx(np.quantile(total, 0.995), rel=0.01)
    assert found["expected_yearly_claims"] == pytest.approx(sum(year.mean() for year in years))
    assert found["capital"] == pytest.approx(var - found["expected_yearly_claims"])
    assert found["diversification"] == pytest.approx(
        sum(y.ppf(0.995) for y in years) - var, abs=0.005 * var
    )


def test_the_headline_ignores_what_the_page_shows(quick_sample):
    changes = {"level": 0.9, "horizon": "period", "mix": "weights", "weights": {"Motor": 3}}
    study = quick_sample
    edited = study.edit("capital", **changes)
    assert findings.answer(edited) == findings.answer(study)
    assert findings.page_answer(study) == findings.answer(study)
    assert findings.page_answer(edited).figures[1].label == "1-in-10 month"


def test_allocation_adds_up_and_no_line_exceeds_its_own_tvar(quick_sample):
    view = standard_view(quick_sample)
    frame = tables.allocation_table(quick_sample, view).frame.set_index("Line")
    found = results.capital(quick_sample, view)
    assert list(frame.iloc[:-1].sum()) == pytest.approx(list(frame.iloc[-1]))
    assert frame.loc["Whole book", "TVaR contribution"] == pytest.approx(found.risk.tvar.value)
    assert frame.loc["Whole book", "Allocated capital"] == pytest.approx(found.capital.value)
    assert (frame["TVaR contribution"] < frame["TVaR alone"]).all()


def test_simulated_losses_are_those_behind_the_figures(quick_sample):
    losses = results.simulated_losses(quick_sample)
    assert list(losses) == [*quick_sample.claims.book, "Total"]
    np.testing.assert_allclose(losses.iloc[:, :-1].sum(axis=1), losses["Total"])
    var = np.quantile(losses["Total"], 0.995, method="inverted_cdf")
    assert var == pytest.approx(values(findings.answer(quick_sample))["one_in_200_year"])


def test_the_threshold_and_the_treaty_reach_capital(quick_sample):
    study = quick_sample
    view, gross = standard_view(study), values(findings.answer(study))
    curve = results.capital_by_threshold(study, view, "Liability")
    assert curve[threshold_in_force(study, "Liability")].capital.value == gross["capital"]
    assert len({found.capital.value for found in curve.values()}) == len(curve)
    ceded = with_treaty(study, quota_share=0.25).edit("capital", net=False)
    assert values(findings.answer(ceded)) == gross
    net = values(findings.answer(ceded.edit("capital", net=True)))
    assert net["capital"] == pytest.approx(0.75 * gross["capital"], rel=0.002)


def test_a_level_or_a_weight_does_not_simulate_again(monkeypatch):
    study = paper_study(monthly(seed=5))
    tables.model_tables(study, page_view(study))
    for stage in ("copula_uniforms", "independent_uniforms"):
        monkeypatch.setattr(engine, stage, None)
    findings.page_answer(study.edit("capital", margins={"A": "weibull"}))
    monkeypatch.setattr(engine, "line_losses", None)
    edited = study.edit("capital", level=0.9, mix="weights", weights={"A": 2})
    findings.page_answer(edited)
    assert tables.model_tables(edited, page_view(edited))[0].frame["Level"][0] == 0.9


def test_positive_dependence_shows_as_a_positive_difference():
    study = paper_study(monthly())
    figures, gaps = (table.frame for table in tables.model_tables(study, page_view(study)))
    assert list(gaps["Independent"]) == pytest.approx(figures["D-vine"] - figures["Independent"])
    assert (gaps["Independent"] > 0).all() and (gaps["Stand-alone"] < 0).all()


def test_a_mix_of_one_line_has_nothing_to_diversify():
    study = totals_study(monthly())
    study = study.edit("capital", mix="weights", weights={"A": 0, "B": 0}, horizon="period")
    _, var, _, saved, _ = (figure.value for figure in findings.page_answer(study).figures)
    assert (var, saved) == (period_margin(study, "C").margin.ppf(0.995), 0)


def test_premium_weights_are_shares_of_the_premium():
    study = totals_study(monthly()).edit("capital", mix="premiums", premiums={"A": 5, "B": 5})
    with pytest.raises(InputError, match="needs a premium for C"):
        findings.page_answer(study)
    assert any("tables show the plain sum" in choice.note for choice in findings.choices(study))
    equal = study.edit("capital", premiums={"A": 5, "B": 5, "C": 5, "gone": 99})
    assert for_export(findings.TABLES, equal)[0].title == "VaR and TVaR per year, weighted"
    weighted, plain = findings.page_answer(equal), findings.answer(equal)
    assert weighted.figures[1].value == pytest.approx(plain.figures[1].value / 3)


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_currency_unit_does_not_matter(unit):
    plain = values(findings.answer(totals_study(monthly())))
    scaled = values(findings.answer(totals_study({k: unit * v for k, v in monthly().items()})))
    assert scaled.pop("driving_line") == pytest.approx(plain.pop("driving_line"), rel=1e-5)
    assert list(scaled.values()) == pytest.approx(unit * np.array(list(plain.values())), rel=1e-5)


def test_a_margin_without_a_mean_leaves_only_var():
    wild = np.random.default_rng(0).permutation(np.linspace(0.005, 0.995, 120) ** -1.6)
    study = paper_study(monthly("A", 120) | {"Wild": wild})
    assert np.isfinite(period_margin(study, "Wild").margin.mean())
    study = study.edit("capital", margins={"Wild": "splice"})
    answer = findings.answer(study)
    assert [key for key, value in values(answer).items() if value is None] == [
        "expected_yearly_claims",
        "capital",
        "driving_line",
    ]
    assert answer.figures[-1].text == "Wild"
    assert "no finite mean" in answer.cautions[0].text
    side_by_side = for_export(findings.TABLES, study)[0].frame
    assert set(side_by_side.query("Measure != 'VaR'")["D-vine"]) == {"no finite mean"}
    [remedy] = answer.cautions[0].remedies
    assert values(findings.answer(remedy.apply(study)))["capital"] > 0


def test_one_line_with_a_typed_length_matches_the_fft():
    study = with_estimates_off(undated_study("A", years=4))
    found, year = values(findings.answer(study)), annual_loss(study, "A")
    assert [found[key] for key in KEYS[:2]] == pytest.approx([year.mean(), year.ppf(0.995)], 0.005)
    assert found["diversification"] is None


def test_without_a_vine_no_credit_is_taken():
    study = with_estimates_off(undated_study("AB", years=4))
    answer = findings.answer(study)
    added = sum(annual_loss(study, line).ppf(0.995) for line in "AB")
    assert values(answer)["one_in_200_year"] == pytest.approx(added, 0.005)
    assert answer.cautions[0].serious and "No vine" in answer.cautions[0].text
    assumed = answer.cautions[0].remedies[0].apply(study)
    assert values(findings.answer(assumed))["diversification"] > 0
    assert "no vine" not in causes(assumed)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (lambda: undated_study("AB", years=None), "no dates"),
        (lambda: totals_study(monthly(months=8)), "needs 10 periods"),
        (lambda: totals_study(monthly() | {"Flat": np.full(72, 5.0)}), "Flat.* same"),
    ],
)
def test_what_cannot_apply_says_why(study, message):
    with pytest.raises(InputError, match=message):
        findings.answer(study())


def test_a_shared_trend_is_flagged_and_can_be_removed():
    noise = np.random.default_rng(0).lognormal(0, 0.1, (2, 96))
    study = paper_study(dict(zip("AB", noise * 1.01 ** np.arange(96), strict=True)))
    before, after = (
        vine_findings.answer(s) for s in (study, study.edit("vine", remove_trend=True))
    )
    assert before.figures[1].value > 0.6 and "a trend in A" in warnings_of(before)
    assert abs(after.figures[1].value) < 0.15 and "trend" not in warnings_of(after)
    assert "understates the risk" in warnings_of(findings.answer(study))


def test_years_wilder_than_the_model_raise_a_serious_caution():
    assert "times as widely" not in warnings_of(findings.answer(totals_study(monthly(months=144))))
    good_and_bad_years = np.repeat(np.tile([0.7, 1.3], 6), 12)
    study = totals_study({k: good_and_bad_years * v for k, v in monthly(months=144).items()})
    assert causes(with_estimates_off(study))["milder than history"].serious
    assert "milder than history" not in causes(study)  # the yearly shock allows for them


def test_independent_lines_are_not_called_dependent():
    noise = np.random.default_rng(0).lognormal(size=(4, 60))
    answer = vine_findings.answer(totals_study(dict(zip("ABCD", noise, strict=True))))
    assert "no clear dependence" in answer.sentence


def test_an_order_for_other_lines_is_set_aside():
    study = totals_study(monthly())
    assert vine_results.vine_model(study.edit("vine", order=("C", "A", "B"))).order == tuple("CAB")
    stale = study.edit("vine", order=("X", "A", "B"))
    assert vine_results.vine_model(stale) == vine_results.vine_model(study)


def test_names_stay_text_and_may_clash_with_titles():
    study = totals_study(monthly(["<b>x</b>", "Total", "Line"], months=24))
    study = replace(study, seed=3)
    assert list(results.simulated_losses(study)) == ["<b>x</b>", "Total (line)", "Line", "Total"]
    for table in (*for_export(findings.TABLES, study), *for_export(vine_findings.TABLES, study)):
        assert table.frame.columns.is_unique and len(table.written(study.money))
    for chart in (
        *for_export(capital_charts.CHARTS, study),
        *for_export(vine_charts.CHARTS, study),
    ):
        assert "<b>x</b>" not in json.dumps(json.loads(chart.figure.to_json()))
    assert all(choice.text for choice in (*findings.choices(study), *vine_findings.choices(study)))


@pytest.mark.parametrize(
    ("section", "change"),
    [
        ("capital", {"level": 1.0}),
        ("capital", {"level": float("nan")}),
        ("capital", {"simulations": 10**9}),
        ("capital", {"weights": {"A": -1}}),
        ("capital", {"premiums": {"A": float("inf")}}),
        ("capital", {"margins": {"A": "normal"}}),
        ("vine", {"period": "week"}),
        ("vine", {"families": ()}),
        ("vine", {"order": ("A", "A")}),
    ],
)
def test_settings_out_of_range_are_refused(sample_study, section, change):
    with pytest.raises(InputError):
        sample_study.edit(section, **change)


def test_the_danish_bases_are_far_apart(public_data):
    study = with_quick_bodies(Study.from_file(public_data("danish_fire")))
    table = tables.basis_table(study.edit("capital", simulations=2**14))
    assert "The two bases are far apart" in table.note
    assert table.frame["Basis"].iloc[-1] == "Each cover as a claim"


def test_every_line_too_small_to_fit_is_named_with_the_way_out(tmp_path):
    claims = small_claims(("Fire", "Hull", "Cargo"), years=2)
    kept = (claims["Line"] == "Fire") | (claims.groupby("Line").cumcount() < 8)
    study = study_of(claims[kept.to_numpy()], tmp_path)
    study = study.edit("data", preparation=Preparation(pool_small_lines=False))
    with pytest.raises(InputError, match="Lines to leave out") as refusal:
        findings.answer(study)
    assert "Hull" in refusal.value.cause and "Cargo" in refusal.value.cause
    assert "Period totals" not in refusal.value.remedy


def test_a_fixed_benefit_is_pointed_to_the_basis_that_can_model_it(tmp_path):
    claims = small_claims(("Fire", "Funeral"), years=3)
    study = study_of(
        claims.assign(Amount=claims["Amount"].where(claims["Line"] == "Fire", 5e3)), tmp_path
    )
    with pytest.raises(InputError, match="Period totals"):
        findings.answer(study)
    totals = study.edit("capital", basis="totals", simulations=2**14)
    assert results.capital(totals, standard_view(totals)).capital.value > 0


def test_a_better_margin_passed_over_for_having_no_mean_is_said():
    totals = 1 + np.random.default_rng(1).pareto(0.6, 120)
    assert "far too low" in warnings_of(findings.answer(totals_study({"A": totals})))


def test_one_ruinous_month_is_not_read_as_the_end_of_a_line():
    totals = 1 + np.random.default_rng(1).pareto(0.6, 120)
    assert values(findings.answer(totals_study({"A": totals})))[KEYS[0]] < totals.sum() / 10


def test_capital_says_when_severity_ignores_limits_or_loses_its_tail():
    claims = np.random.default_rng(0).lognormal(size=400)
    frame = pd.DataFrame({"A": np.minimum(claims, 8), "Capped": claims > 8})
    mapping = ColumnMapping(amounts=("A",), censored="Capped")
    study = Study(Table(frame), DataSettings(mapping=mapping, preparation=Preparation(years=10)))
    assert "no limits" not in causes(study)
    doubted = with_estimates_off(with_severity(study, "A", weighting="as_published"))
    for cause in ("no limits", "as published"):
        caution = causes(doubted)[cause]
        assert caution.serious and cause not in causes(caution.remedies[0].apply(doubted))


def test_a_severity_without_a_posterior_is_said():
    study = with_severity(book_study("steady"), "Amount", model="lognormal")
    assert "for this tail it is in neither" in causes(study)["no posterior"].text
    assert "no posterior" not in causes(as_fitted(study))


def test_a_chosen_count_model_reaches_capital_and_is_doubted():
    study = with_estimates_off(with_quick_bodies(book_study("shocked")))
    forced = with_count_model(study, "Line 1", "poisson")
    assert values(findings.answer(forced))["capital"] < values(findings.answer(study))["capital"]
    caution = causes(forced)["count model"]
    assert "understate" in caution.text and not caution.remedies[0].apply(forced).annual.counts


def test_the_answer_never_asks_for_the_other_basis(monkeypatch):
    monkeypatch.setattr(results, "period_run", None)
    assert values(findings.page_answer(with_quick_bodies(book_study("late line"))))["capital"] > 0


def test_no_table_has_a_column_of_zeros_or_blanks():
    for study in (book_study("steady"), paper_study(monthly()).edit("capital", horizon="period")):
        view = page_view(study)
        for table in (*tables.model_tables(study, view), tables.line_table(study, view)):
            assert table.frame.any().all()
