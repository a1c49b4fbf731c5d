import numpy as np
import pytest
from pytest import approx
from scipy import stats

from core import InputError
from core.study.annual.frequency import (
    count_dispersion,
    count_evidence,
    expected_count,
    with_claim_rate,
    with_count_model,
)
from core.study.next_year.edits import with_estimates_off
from tests.study.ruin_books import two_lines


def test_counts_follow_their_dispersion_unless_chosen():
    study = with_estimates_off(two_lines())
    assert count_dispersion(study, "Steady") == 1
    assert expected_count(study, "Swinging") == approx(30, rel=1e-3)
    assert count_dispersion(study, "Swinging") == approx(np.var([10, 50] * 5, ddof=1) / 30)
    fishers = stats.chisquare([10, 50] * 5).pvalue
    assert count_evidence(study.claims, ("Swinging",)).p_value == approx(fishers, abs=0, rel=1e-6)
    assert count_dispersion(with_count_model(study, "Swinging", "poisson"), "Swinging") == 1


def test_undated_claims_need_a_rate():
    study = two_lines(dated=False)
    with pytest.raises(InputError, match="claims a year is unknown"):
        expected_count(study, "Steady")
    typed = with_claim_rate(study, ["Steady"], 120.0)
    assert expected_count(typed, "Swinging") == approx(60)
