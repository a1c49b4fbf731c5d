import math

import numpy as np
import pandas as pd
import pytest

from core import Study
from core.charts.severity import CHARTS, density_chart, qq_chart
from core.data.table import Table
from core.errors import InputError
from core.findings.exhibits import for_export
from core.findings.severity import details, findings, ranking
from core.severity.families import Lognormal
from core.severity.point_masses import point_masses
from core.study.data.loading import guessed_settings
from core.study.next_year.edits import with_estimates_off, with_estimates_on
from core.study.next_year.results import claim_rate
from core.study.severity.results import family_model, severity_model, with_severity
from core.study.severity.settings import MODEL_LABELS
from core.study.threshold.results import tail_fit, with_threshold
from core.study.years.results import year_totals
from core.study.years.sizes import largest_claim
from tests.books import BOOKS, Book, Line, Size


def study_of(amounts):
    table = Table(pd.DataFrame({"Loss": amounts}))
    return Study(table, guessed_settings(table, "claims"))


def cautions(study):
    return " ".join(caution.text for caution in findings.answer(study).cautions)


@pytest.fixture(scope="module")
def fire(danish):
    return with_threshold(study_of(danish), "Loss", 10)


def test_the_default_is_the_splice_on_the_threshold_page_s_tail(fire):
    model = severity_model(fire, "Loss")
    assert model.label == "Skew-t + GPD tail" and model.dist.support()[0] == 1
    assert model.dist.tvar(0.995) == pytest.approx(tail_fit(fire, "Loss").tvar(0.995))
    assert severity_model(with_threshold(fire, "Loss", 20), "Loss").dist.threshold == 20


def test_the_ranking_compares_every_model_on_money(fire, danish):
    table = ranking.ranking_table(fire, "Loss")
    rows = table.frame.set_index(table.frame["Model"].str.removesuffix(" ✓"))
    assert rows["AIC"].is_monotonic_increasing and rows["AIC"].iloc[0] < 6665.3
    assert (rows["Observed"] == np.quantile(danish, 0.995, method="inverted_cdf")).all()
    for name, label in MODEL_LABELS.items():
        dist = family_model(fire, "Loss", name).dist
        assert rows.loc[label, "Log-likelihood"] == pytest.approx(dist.logpdf(danish).sum())
    assert "No finite mean: Skew-t on logs" in table.note


def test_no_model_offers_a_negative_claim():
    study = study_of(Lognormal(0, 1).sample(300))
    assert {family_model(study, "Loss", name).dist.support()[0] for name in MODEL_LABELS} == {0}


def test_a_mean_that_does_not_exist_is_explained(fire):
    limited = with_severity(fire, "Loss", model="skew_t")
    assert 3 < findings.answer(limited).figures[0].value < 5
    study = with_estimates_off(limited)
    mean, var, tvar, _ = findings.answer(study).figures
    assert mean.value is None and tvar.value is None and math.isfinite(var.value)
    assert "no finite mean" in cautions(study)
    assert set(details.risk_table(study, "Loss").frame["TVaR"]) == {"no finite mean"}


def test_a_plain_family_stands_in_visibly_and_only_for_the_default(fire):
    study = with_threshold(fire, "Loss", 1.0)
    assert severity_model(study, "Loss").label.endswith("(in place of the splice)")
    assert "The splice cannot be fitted" in cautions(study)
    assert "Not fitted: Skew-t + GPD tail" in ranking.ranking_table(study, "Loss").note
    with pytest.raises(InputError, match="up to the threshold"):
        severity_model(with_severity(study, "Loss", model="spliced_gamma"), "Loss")


def test_the_published_options_show_their_consequences(fire):
    published = with_severity(fire, "Loss", weighting="as_published")
    assert "where 5.03% lies" in cautions(published)
    assert "understates the tail" in cautions(published)
    assert "rules out any claim" in cautions(with_severity(fire, "Loss", tail_scale="log"))
    weights = details.variant_table(fire, "Loss").frame["Above the threshold"]
    assert weights[0] == weights[4] == pytest.approx(109 / 2167) and weights[2] < weights[0] / 5
    assert [choice.is_default for choice in findings.choices(published)] == [False]


def test_p_values_come_only_on_request(fire):
    assert "p-value" not in " ".join(table.title for table in for_export(findings.TABLES, fire))
    asked = with_severity(fire, "Loss", model="gamma", p_values="chosen", resamples=19)
    assert ranking.p_value_table(asked, "Loss").frame.iloc[0].tolist() == [
        "Gamma",
        0.05,
        0.05,
        0.05,
    ]


def test_return_levels_are_exceeded_once_in_their_period():
    study = Study.from_frame(BOOKS["growing"].claims(1))
    line, rate = study.line, claim_rate(study, study.line)
    assert rate == pytest.approx(114 * 1.12**10, rel=0.1)
    levels = details.return_level_table(study, line).frame
    yearly = rate * severity_model(study, line).dist.sf(levels["Amount"])
    assert 1 / yearly == pytest.approx(levels["Return period (years)"].to_numpy())
    assert (levels["95% low"] < levels["Amount"]).all()


def test_the_histogram_and_its_curve_share_one_scale(sample_study):
    bars, curve, _ = density_chart(sample_study, sample_study.line).figure.data
    edges, heights = np.asarray(bars["x"])[::3], np.asarray(bars["y"])[2::3][:-1]
    assert heights.sum() == pytest.approx(1)
    width = np.log(edges[1] / edges[0])
    assert np.trapezoid(curve["y"], np.log(curve["x"])) / width == pytest.approx(1, abs=0.005)


def test_charts_are_small_and_keep_the_largest_claim(sample_study):
    line = sample_study.line
    drawn = qq_chart(sample_study, line, "whole").figure.data[1]["y"]
    assert max(drawn) == sample_study.claims.line(line).amounts.max()
    for chart in for_export(CHARTS, sample_study):
        assert sum(len(trace["x"]) for trace in chart.figure.data) < 3000


def test_point_masses_mend_the_histogram_and_the_mean(public_data):
    study = with_threshold(
        study_of(pd.read_csv(public_data("french_motor_tpl")).ClaimAmount), "Loss", 1e4
    )
    assert severity_model(study, "Loss").dist.lev(1e4) == pytest.approx(1483, rel=0.003)
    assert findings.answer(study).figures[3].value < 0.03 and not cautions(study)
    bars, curve, _ = density_chart(study, "Loss").figure.data
    assert max(curve["y"]) == pytest.approx(max(bars["y"]), rel=0.1)
    past = with_estimates_off(study)
    assert severity_model(past, "Loss").dist.lev(1e4) < 0.98 * 1483
    (flat,) = (c for c in findings.answer(past).cautions if c.cause == "flat_rates")
    assert flat.remedies[0].apply(past).model.flat_rates
    assert with_estimates_on(past).model.flat_rates


@pytest.fixture(scope="module")
def with_flat_rate():
    frame = Book((Line(200, Size(0.3)),)).claims(1)
    frame.loc[::5, "Amount"] = 1204.0
    return Study.from_frame(frame).with_assumptions(inflation=0.05)


def test_a_restated_flat_rate_has_a_point_mass_for_each_year(with_flat_rate):
    study, line = with_flat_rate, with_flat_rate.line
    amounts, masses = point_masses(severity_model(study, line).dist)
    assert amounts == pytest.approx(1204 * 1.05 ** np.arange(1, 11))
    assert masses.sum() == pytest.approx(0.2, abs=0.001)
    assert largest_claim(study, line).source == "placeholder"
    years = year_totals(study.with_uncertainty(False))
    assert years.total.mean() == pytest.approx(years.mean, rel=0.002)


def test_every_model_has_the_same_point_masses_and_so_a_comparable_likelihood(with_flat_rate):
    study = with_threshold(with_flat_rate, with_flat_rate.line, 1600)
    claims = study.claims.line(study.line).amounts
    for name in MODEL_LABELS:
        fit = family_model(study, study.line, name).fit
        assert point_masses(fit.dist)[0] == pytest.approx(1204 * 1.05 ** np.arange(1, 6))
        assert fit.loglik == pytest.approx(fit.dist.logpdf(claims).sum())


def test_a_heap_at_the_largest_amount_is_asked_about_as_a_limit():
    study = study_of(np.minimum(Lognormal(7, 1).sample(2000), 4000))
    assert (
        "policy limit" in cautions(study) and "point masses" not in findings.answer(study).sentence
    )


def test_few_claims_are_a_caution_only_where_uncertainty_is_left_out(public_data):
    study = Study.from_file(public_data("secura_motor"))
    assert "only 371 claims" in cautions(with_estimates_off(study)) and not cautions(study)


@pytest.mark.parametrize(
    "change", [{"model": "gamma"}, {"weighting": "as_published"}, {"tail_scale": "log"}]
)
def test_each_remedy_ends_its_caution(fire, change):
    study = with_severity(fire, "Loss", **change)
    raised = findings.answer(study).cautions
    assert raised
    for caution in raised:
        assert caution.cause and caution.text not in cautions(caution.remedies[0].apply(study))


@pytest.mark.parametrize("change", [{"model": "cauchy"}, {"resamples": 10**6}, {"method": ""}])
def test_unknown_settings_are_refused(fire, change):
    with pytest.raises(InputError):
        with_severity(fire, "Loss", **change)
