import numpy as np
import pytest
from pytest import approx

from core import InputError
from core.charts.annual import report_charts
from core.findings.annual import findings
from core.findings.annual.cautions import annual_cautions
from core.study.annual.frequency import with_claim_rate, with_count_model
from core.study.annual.layers import layer_costs
from core.study.annual.results import annual_loss
from core.study.ruin.scenarios import with_treaty
from core.study.severity.results import severity_model
from tests.study.ruin_books import one_line, two_lines


def test_counts_follow_their_dispersion_unless_chosen():
    study = two_lines()
    assert annual_loss(study, "Steady").counts.label == "Poisson"
    swinging = annual_loss(study, "Swinging")
    assert swinging.counts.mean == approx(30, rel=1e-3)
    assert swinging.counts.dispersion == approx(np.var([10, 50] * 5, ddof=1) / 30)
    forced = with_count_model(study, "Swinging", "poisson")
    assert annual_loss(forced, "Swinging").ppf(0.995) < 0.6 * swinging.ppf(0.995)
    assert "understate" in annual_cautions(forced, "Swinging")[0].text
    impossible = annual_cautions(with_count_model(study, "Steady", "negative_binomial"), "Steady")
    assert "no negative binomial fits" in impossible[0].text


def test_gross_less_net_is_the_cost_of_the_layer():
    cost = layer_costs(two_lines(), "Steady")[0]
    study = with_treaty(two_lines(), retention=cost.layer.retention, limit=cost.layer.limit)
    gross, net = (annual_loss(study, "Steady", net) for net in (False, True))
    assert gross.mean() - net.mean() == approx(cost.expected)
    paid = cost.layer.part_of(study.claims.line("Steady").amounts)
    assert cost.burning == approx(paid.sum() / 10, rel=1e-3)
    assert abs(cost.expected - cost.burning) < 2 * cost.burning_error
    assert findings.annual_table(study).frame["Basis"].tolist() == ["Gross", "Net"] * 2


def test_the_tower_adds_up_to_all_above_its_foot():
    tower = layer_costs(two_lines(), "Steady")
    above = severity_model(two_lines(), "Steady").dist.stop_loss(tower[0].layer.retention)
    assert sum(cost.expected for cost in tower) == approx(60 * above, rel=1e-3)


def test_undated_claims_need_a_rate_but_still_price_layers():
    study = two_lines(dated=False)
    with pytest.raises(InputError, match="claims a year is unknown"):
        annual_loss(study, "Steady")
    assert "Expected cost a claim" in findings.tables(study)[0].frame
    assert len(report_charts(study)) == 1
    typed = with_claim_rate(study, ["Steady"], 120.0)
    assert annual_loss(typed, "Swinging").counts.mean == approx(60)
    assert any("typed" in caution.text for caution in annual_cautions(typed, "Swinging"))


def test_a_past_year_that_the_model_rules_out_is_a_serious_caution():
    amounts = np.random.default_rng(0).gamma(2, 1, 2000)
    assert not annual_cautions(one_line(amounts, "gamma"), "Amount")
    shocked = amounts * np.where(np.arange(2000) < 200, 1.6, 1)
    (caution,) = annual_cautions(one_line(shocked, "gamma"), "Amount")
    assert caution.serious and "worst of 10 past years" in caution.text


def test_no_mean_leaves_var_alone():
    study = one_line(np.random.default_rng(0).pareto(0.7, 600), "pareto")
    mean, var, tvar = findings.answer(study).figures
    assert mean.value is None and tvar.value is None and 0 < var.value < np.inf
