import math

import numpy as np
import pandas as pd
import pytest

from core.charts.severity import density_chart, qq_chart, report_charts
from core.data.table import Table
from core.errors import InputError
from core.findings.severity import details, findings, ranking
from core.severity.families import Lognormal
from core.study.data.loading import guessed_settings
from core.study.severity.results import MODEL_LABELS, family_model, severity_model, with_severity
from core.study.study import Study
from core.study.threshold.results import tail_fit, with_threshold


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
    study = with_severity(fire, "Loss", model="skew_t")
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
    assert ranking.p_value_table(fire, "Loss") is None
    asked = with_severity(fire, "Loss", model="gamma", p_values="chosen", resamples=19)
    assert ranking.p_value_table(asked, "Loss").frame.iloc[0].tolist() == [
        "Gamma",
        0.05,
        0.05,
        0.05,
    ]


def test_return_levels_are_exceeded_once_in_their_period(sample_study):
    line = sample_study.line
    levels = details.return_level_table(sample_study, line).frame
    rate = sample_study.claims.line(line).amounts.size / sample_study.claims.years
    yearly = rate * severity_model(sample_study, line).dist.sf(levels["Amount"])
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
    for chart in report_charts(sample_study):
        assert sum(len(trace["x"]) for trace in chart.figure.data) < 3000


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("french_motor_tpl", ["18% of ClaimAmount is exactly 1,204", "against 2,266 observed"]),
        ("french_motor_tpl", ["misses the attritional cost", "against 1,483 observed"]),
        ("secura_motor", ["only 371 claims"]),
    ],
)
def test_awkward_portfolios_get_their_cautions(public_data, name, expected):
    study = Study.from_file(public_data(name))
    study = with_threshold(study, study.line, {"secura_motor": 2.5e6}.get(name, 1e4))
    assert all(text in cautions(study) for text in expected)


@pytest.mark.parametrize("change", [{"model": "cauchy"}, {"resamples": 10**6}, {"method": ""}])
def test_unknown_settings_are_refused(fire, change):
    with pytest.raises(InputError):
        with_severity(fire, "Loss", **change)
