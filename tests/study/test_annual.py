import numpy as np
import pytest
from pytest import approx

from core import InputError
from core.study.annual.frequency import claim_counts, with_claim_rate, with_count_model
from core.study.next_year.edits import on_past_basis
from tests.study.ruin_books import two_lines


def test_counts_follow_their_dispersion_unless_chosen():
    study = on_past_basis(two_lines())
    assert claim_counts(study, "Steady").label == "Poisson"
    swinging = claim_counts(study, "Swinging")
    assert swinging.mean == approx(30, rel=1e-3)
    assert swinging.dispersion == approx(np.var([10, 50] * 5, ddof=1) / 30)
    assert claim_counts(with_count_model(study, "Swinging", "poisson"), "Swinging").dispersion == 1


def test_undated_claims_need_a_rate():
    study = two_lines(dated=False)
    with pytest.raises(InputError, match="claims a year is unknown"):
        claim_counts(study, "Steady")
    typed = with_claim_rate(study, ["Steady"], 120.0)
    assert claim_counts(typed, "Swinging").mean == approx(60)
