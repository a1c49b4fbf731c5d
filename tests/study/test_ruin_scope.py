"""What the ruin figures are of, and that they say so."""

import numpy as np
import pandas as pd
import pytest

from core.findings.exhibits import for_export
from core.findings.ruin import findings
from core.risk.ruin.curve import ruin_at
from core.study.next_year.edits import with_estimates_off
from core.study.ruin import remedies
from core.study.ruin.model import fit_scenario
from core.study.ruin.scenarios import pin, with_position, with_treaty
from core.study.ruin.settings import TypedClaims
from tests.study.ruin_books import quick_book, study_of


def typed(family, surplus, **parameters):
    study = quick_book().edit("ruin", scope="typed", typed=TypedClaims(family, parameters))
    return with_position(study, surplus=surplus)


def test_the_safest_retention_can_lie_below_the_smallest_claim():
    """Claims of 1 kept to r at a margin of 0.3 r - 0.05, so k is about 2 (0.3 r - 0.05) / r^2."""
    study = typed("gamma", 5.0, shape=400.0, scale=1 / 400).edit("ruin", loading=0.25)
    fitted = fit_scenario(with_treaty(study, loading=0.3))
    assert fitted.portfolio.sizes.amounts[0] > 0.4
    assert remedies.retention_scan(fitted).best == pytest.approx(1 / 3, abs=0.025)


def test_the_cheapest_retention_can_lie_far_above_the_largest_claim():
    fitted = fit_scenario(typed("pareto", 5e3, shape=1.8, scale=1.0))
    retention = remedies.cheapest_retention(fitted, 2e-3)
    assert retention > 2 * fitted.portfolio.sizes.amounts[-1]
    assert retention > remedies.retention_scan(fitted).retentions[-1]
    meets, fails = (ruin_at(fitted.risk.at_retention(f * retention), 5e3) for f in (1, 1.1))
    assert meets <= 2e-3 < fails


def test_the_headline_says_where_ruin_is_not_of_the_book_as_observed():
    book = quick_book()
    assert findings.headline(book).figures[0].label == "Chance of ruin"
    alone = findings.headline(book.edit("ruin", scope="line").viewing("Swinging"))
    assert alone.figures[0].label == "Chance of ruin (Swinging alone)"
    assert "not those in the file" in findings.headline(typed("gamma", 1e4)).sentence
    stressed = with_position(book.edit("ruin", inflation=0.05), claim_rate=500.0, surplus=1e5)
    answer = findings.headline(stressed)
    for text in (answer.sentence, answer.figures[0].detail):
        assert "inflation 5% (premium unchanged); 500 claims a year" in text
    assert findings.basis(stressed) == {
        "claims": "Whole book",
        "surplus": 1e5,
        "loading": 0.1,
        "inflation": 0.05,
        "horizon": 5,
        "reinsured": False,
        "model": "simulated",
        "surplus_source": "given",
        "resolution": 1 / 1000,
    }


def test_ruin_says_when_its_line_has_gone():
    answer = findings.answer(quick_book().edit("ruin", scope="line").viewing("Marine"))
    assert any(c.serious and "Marine, which is no longer" in c.text for c in answer.cautions)


def test_figures_before_policy_limits_say_so():
    amounts = np.random.default_rng(0).gamma(2, 1, 600).clip(max=5)
    days = pd.date_range("2011-01-01", "2020-12-31", periods=600).normalize()
    frame = pd.DataFrame({"Date": days, "Amount": amounts, "Limit": 5.0})
    study = study_of(frame, "gamma", amounts=("Amount",), date="Date", limit="Limit")
    (caution,) = findings.answer(with_estimates_off(study)).cautions
    assert caution.serious and "before policy limits" in caution.text
    limited = caution.remedies[0].apply(with_estimates_off(study))
    assert not findings.answer(limited).cautions
    assert fit_scenario(limited).risk.claim.support()[1] == 5


def test_pinned_scenarios_stand_when_the_sliders_have_no_answer():
    study = with_treaty(pin(quick_book(), "Plan"), retention=1.0, loading=5.0)
    scenarios = for_export(findings.TABLES, study)[0].frame.set_index("Scenario")["Ruin"]
    assert scenarios["Plan"] == findings.answer(quick_book()).figures[0].value
    assert "more than the whole premium" in scenarios["On the sliders"]
