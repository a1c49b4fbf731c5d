"""No term of a layer or a programme is ignored in silence.

A new field fails the first test until it has a value here, and the others until it takes effect.
"""

from dataclasses import fields, replace
from functools import cache

import numpy as np
import pytest

from core import InputError, Layer
from core.risk.burning import PastLosses, burn
from core.risk.programme import Programme, SurplusTreaty
from core.risk.ruin.treaty import Treaty, as_programme, as_treaty, beyond_treaty
from core.risk.years.exposed import Exposed, Insured
from core.risk.years.netting import cede
from tests.risk.test_ceding import line, simulated, storms

LAYER = Layer(3, 5, loading=0.4)
PROGRAMME = Programme("Plain", (LAYER,), quota_share=0.2)
OF_LAYER = {
    "retention": 4,
    "limit": 6,
    "lines": "A",
    "reinstatements": 0,
    "reinstatement_rate": 1.0,
    "aggregate_deductible": 2,
    "per": "event",
    "share": 0.5,
    "quote": 1.0,
    "loading": 0.1,
}
OF_PROGRAMME = {
    "layers": (LAYER, Layer(8)),
    "quota_share": 0.3,
    "commission": 0.1,
    "stop_loss": Layer(50),
    "quota_share_first": True,
    "surplus_treaty": SurplusTreaty(10, 2),
}
PRICES = {"reinstatement_rate", "quote", "loading", "commission"}
CHANGED = {
    **{t: replace(PROGRAMME, layers=(replace(LAYER, **{t: x}),)) for t, x in OF_LAYER.items()},
    **{term: replace(PROGRAMME, **{term: value}) for term, value in OF_PROGRAMME.items()},
}


@cache
def years():
    lines = line("A", event_share=0.5), line("B", event_share=0.5)
    return simulated(*lines, events=storms(1), draws=2**10)


def kept_and_cost(programme):
    insured = Insured(np.geomspace(30, 1, 100), np.full(100, 40.0))
    net = cede(Exposed(years(), insured={"A": insured}), programme)
    return sum(net.columns.values()), programme.up_front_cost(net.premiums, 100)


def test_every_term_has_a_value_here():
    # A study turns ratios of the premium into money, which test_reinsurance_advice.py checks.
    assert OF_LAYER.keys() | {"of_premium"} == {field.name for field in fields(Layer)}
    assert OF_PROGRAMME.keys() | {"name"} == {field.name for field in fields(Programme)}


@pytest.mark.parametrize("term", CHANGED)
def test_a_price_moves_only_the_cost_and_any_other_term_the_recoveries_too(term):
    (kept, cost), (usual, usual_cost) = kept_and_cost(CHANGED[term]), kept_and_cost(PROGRAMME)
    assert cost != usual_cost
    assert np.array_equal(kept, usual) == (term in PRICES)
    assert (CHANGED[term].without_prices() == PROGRAMME.without_prices()) == (term in PRICES)


@pytest.mark.parametrize("term", sorted(OF_LAYER.keys() - PRICES - {"share"}))
def test_the_burning_cost_reads_every_term_of_the_whole_layer(term):
    claims, same = np.arange(3), np.zeros(3, int)
    past = PastLosses(
        ("A", "B"), np.array([5.0, 9, 12]), claims % 2, claims, same, same + 2020, np.ones(3)
    )
    assert burn(past, CHANGED[term].layers[0]).paid.sum() != burn(past, LAYER).paid.sum()


@pytest.mark.parametrize("term", CHANGED)
def test_the_classical_model_holds_a_term_or_refuses_it_by_name(term):
    programme = CHANGED[term]
    if words := beyond_treaty(programme):
        assert not words.startswith("the term"), "give the new term its words"
        with pytest.raises(InputError, match=words):
            as_treaty(programme, Treaty())
    else:
        assert as_programme(as_treaty(programme, Treaty()), programme.name) == programme


def test_terms_with_no_effect_leave_a_programme_plain():
    assert beyond_treaty(Programme(layers=(Layer(3, reinstatements=0),), commission=0.1)) is None
    assert beyond_treaty(Programme(layers=(Layer(0),))) == "a layer with no retention"


def test_a_treaty_comes_back_whole():
    treaty = Treaty(5.0, 10.0, 0.3, 0.2)
    assert as_treaty(as_programme(treaty, "T"), Treaty()) == treaty
