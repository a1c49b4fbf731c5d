import numpy as np
import pytest
from pytest import approx

from core import InputError
from core.findings.annual import findings
from core.study.annual.frequency import claim_counts, with_claim_rate, with_count_model
from core.study.annual.layers import layer_costs
from core.study.next_year.edits import on_past_basis
from core.study.severity.results import severity_model
from tests.study.ruin_books import two_lines


def test_counts_follow_their_dispersion_unless_chosen():
    study = on_past_basis(two_lines())
    assert claim_counts(study, "Steady").label == "Poisson"
    swinging = claim_counts(study, "Swinging")
    assert swinging.mean == approx(30, rel=1e-3)
    assert swinging.dispersion == approx(np.var([10, 50] * 5, ddof=1) / 30)
    assert claim_counts(with_count_model(study, "Swinging", "poisson"), "Swinging").dispersion == 1


def test_a_layer_burns_what_it_would_have_paid():
    study = on_past_basis(two_lines())
    cost = layer_costs(study, "Steady")[0]
    paid = cost.layer.part_of(study.claims.line("Steady").amounts)
    assert cost.burning == approx(paid.sum() / 10, rel=1e-3)
    assert abs(cost.expected - cost.burning) < 2 * cost.burning_error


def test_the_tower_adds_up_to_all_above_its_foot():
    tower = layer_costs(two_lines(), "Steady")
    above = severity_model(two_lines(), "Steady").dist.stop_loss(tower[0].layer.retention)
    assert sum(cost.expected for cost in tower) == approx(60 * above, rel=1e-3)


def test_undated_claims_need_a_rate_but_still_price_layers():
    study = two_lines(dated=False)
    with pytest.raises(InputError, match="claims a year is unknown"):
        claim_counts(study, "Steady")
    assert "Expected cost a claim" in findings.layer_table(study).frame
    typed = with_claim_rate(study, ["Steady"], 120.0)
    assert claim_counts(typed, "Swinging").mean == approx(60)
