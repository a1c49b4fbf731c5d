import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core import Gamma, InputError, Pareto, SurplusProcess
from core.risk.ruin.treaty import Treaty
from core.severity.families import Lognormal, Weibull
from core.severity.gpd import GPD
from core.severity.transforms import Scaled

ones = st.just(1.0)
heavy = st.builds(Pareto, st.floats(1.1, 8), ones) | st.builds(Lognormal, ones, st.floats(0.2, 2))
light = st.one_of(
    st.builds(Gamma, st.floats(0.2, 100), ones),
    st.builds(Weibull, st.floats(1, 6), ones),
    st.builds(GPD, st.floats(-0.9, -0.05), ones),
    st.builds(lambda claim, p: Treaty(claim.isf(p)).net_claim(claim), heavy, st.floats(1e-3, 0.3)),
)
severities, loadings = heavy | light, st.floats(0.005, 3)
MEAN_CLAIMS = np.array([0, 0.3, 1, 4, 15, 60, 1000])


@given(severities, loadings)
def test_ruin_starts_at_the_claims_share_and_falls_with_surplus_and_loading(severity, loading):
    process, surplus = SurplusProcess(severity, 1, loading), MEAN_CLAIMS * severity.mean()
    ruin = process.ruin_probability(surplus)
    assert ruin[0] == approx(1 / (1 + loading), rel=1e-12)
    assert process.ruin_probability(1e-9 * surplus[1]) == approx(ruin[0], rel=1e-5)
    assert (np.diff(ruin) <= 0).all() and ruin[1] < ruin[0]
    assert (process.with_loading(1.2 * loading).ruin_probability(surplus) <= ruin).all()


@given(light, loadings)
def test_ruin_stays_under_lundbergs_bound(severity, loading):
    process, surplus = SurplusProcess(severity, 1, loading), MEAN_CLAIMS * severity.mean()
    assert (process.ruin_probability(surplus) <= process.lundberg_bound(surplus)).all()


@given(severities, st.floats(-0.2, 0.3))
def test_ruin_rises_with_the_horizon(severity, loading):
    process, surplus = SurplusProcess(severity, 10, loading), 4 * severity.mean()
    ruin = [process.ruin_probability(surplus, years) for years in (1, 3, 10, None)]
    assert ruin == sorted(ruin) and ruin[0] < ruin[1]


@given(severities, loadings, st.sampled_from([1e-6, 0.37, 1e12]))
def test_the_currency_unit_does_not_matter(severity, loading, unit):
    if hasattr(severity, "retention"):
        scaled = Treaty(severity.retention * unit).net_claim(Scaled(severity.gross, unit))
    else:
        scaled = Scaled(severity, unit)
    plain, other = SurplusProcess(severity, 20, loading), SurplusProcess(scaled, 20, loading)
    surplus = 2.7 * severity.mean()
    for years in (None, 2):
        expected = plain.ruin_probability(surplus, years)
        assert other.ruin_probability(unit * surplus, years) == approx(expected, rel=1e-6)


def test_narrow_number_types_give_the_same_answer():
    plain = SurplusProcess(Gamma(2, 1), 100, 0.25)
    narrow = SurplusProcess(Gamma(2, 1), np.int8(100), np.float16(0.25))
    assert narrow.ruin_probability(5, np.int8(50)) == plain.ruin_probability(5, 50)
    assert narrow.ruin_bounds(5, np.int16(2**14)) == plain.ruin_bounds(5, 2**14)


@pytest.mark.parametrize(
    "ask",
    [
        lambda process: process.ruin_probability(1, np.array([1, 2])),
        lambda process: process.ruin_probability(1, 1e300),
        lambda process: process.ruin_probability(10**400),
        lambda process: process.required_loading(0.01, [1, 2]),
        lambda process: process.with_loading(1e300),
        lambda _: SurplusProcess(Pareto(0.005, 1), 1, 0.2).ruin_probability(1, 5),
    ],
)
def test_what_cannot_be_computed_is_refused(ask):
    with pytest.raises(InputError):
        ask(SurplusProcess(Gamma(2, 1), 1, 0.1))
