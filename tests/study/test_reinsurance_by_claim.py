"""A study's reinsurance against years in which every claim is drawn, and ceded as a slip reads.

Only the fitted parameters come from the study. The amounts compared are the mean that is ceded, and
the mean of the worst 2% of the years that are kept, which is steadier than a quantile.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from core import Layer, Study
from core.risk.years.sizes import CHANCES
from core.study.next_year.edits import with_estimates_off
from core.study.years.book import book_of
from tests.books import Book, Line, Size
from tests.study.ruin_books import QUICK_SPLICE, with_every_line

YEARS = 40_000


@dataclass(frozen=True)
class Claims:
    """Each claim's amount and event, and each event's year. A lone claim is an event of its own."""

    amounts: np.ndarray
    event: np.ndarray
    year_of_event: np.ndarray

    @cached_property
    def year(self):
        return self.year_of_event[self.event]


def fitted(frame):
    study = with_every_line(Study.from_frame(frame), QUICK_SPLICE).with_uncertainty(False)
    return study.edit("model", shock=0.0, dependence="none").edit("capital", simulations=2**16)


def paid_at(line, log_chances):
    """The fitted claims that are exceeded with these chances."""
    sizes = np.interp(log_chances, np.log(CHANCES), line.sizes.table[0])
    return np.minimum(sizes, line.sizes.limits.largest)


def drawn_claims(study, seed, years=YEARS):
    rng, book = np.random.default_rng(seed), book_of(study)
    storm_years, storm_counts = np.empty(0, int), np.empty(0)
    if (storms := book.shared.events) is not None:
        storm_years = np.arange(years).repeat(rng.poisson(storms.rate[0], years))
        counts = stats.lognorm(storms.sigma[0], scale=np.exp(storms.mu[0]))
        chances = rng.random(len(storm_years)) * counts.sf(storms.smallest)
        storm_counts = np.minimum(counts.isf(chances), storms.largest)
    amounts, events, year_of_event = [], [], storm_years
    for line in book.lines:
        spread = line.shock[0]
        factor = rng.gamma(spread**-2, spread**2, years) if spread else np.ones(years)
        alone = np.arange(years).repeat(rng.poisson(line.rate[0] * factor))
        in_storms = np.arange(len(storm_years)).repeat(rng.poisson(line.event_share * storm_counts))
        events += [in_storms, len(year_of_event) + np.arange(len(alone))]
        year_of_event = np.append(year_of_event, alone)
        log_chances = -rng.standard_exponential(len(in_storms) + len(alone))
        amounts.append(paid_at(line, log_chances))
    return Claims(np.concatenate(amounts), np.concatenate(events), year_of_event)


def recovered(layer, losses, year, years=YEARS):
    """What the layer pays of each loss. Its annual terms cut a year's losses alike."""
    parts = np.clip(losses - layer.retention, 0, layer.limit)
    in_year = np.bincount(year, parts, years)
    most = None if layer.reinstatements is None else (layer.reinstatements + 1) * layer.limit
    paid = np.clip(in_year - layer.aggregate_deductible, 0, most)
    return layer.share * parts * (paid / np.maximum(in_year, 1e-9))[year]


def kept_years(claims, amounts, layers):
    year = claims.year
    left = amounts - sum(recovered(each, amounts, year) for each in layers if each.per == "claim")
    events, year = np.bincount(claims.event, left, len(claims.year_of_event)), claims.year_of_event
    left = events - sum(recovered(each, events, year) for each in layers if each.per == "event")
    return np.bincount(year, left, YEARS)


def worst(years):
    return np.sort(years)[-len(years) // 50 :].mean()


def assert_agrees(covered, gross, kept, within=0.02):
    """Within a share `within`, beyond three standard errors of the claims that were drawn."""
    net, ceded = covered.years(net=True)["Total"].to_numpy(), gross - kept
    error = 3 * ceded.std() / np.sqrt(YEARS)
    assert error < 0.05 * ceded.mean()
    ours = covered.years()["Total"].mean() - net.mean()
    assert ours == approx(ceded.mean(), abs=within * ceded.mean() + error)
    assert worst(net) == approx(worst(kept), rel=0.03)


@cache
def stormy():
    book = Book((Line(15, Size(0.1)),) * 2, years=25, storms=1.0, storm_sigma=0.5)
    study = fitted(book.claims(1))
    assert book_of(study).shared.events is not None
    return study, drawn_claims(study, 2)


PER_CLAIM = Layer(3e4, 1e5)
PER_EVENT = Layer(3e5, 4e5, per="event")
REINSTATED_ONCE = Layer(2e5, 2e5, reinstatements=1, reinstatement_rate=1.0, per="event")


@pytest.mark.parametrize(
    "layers",
    [
        [PER_EVENT],
        [REINSTATED_ONCE],
        [PER_CLAIM, PER_EVENT],
        [Layer(2e4, 3e4, reinstatements=2, share=0.8), REINSTATED_ONCE],
        [Layer(1e4, 3e4, aggregate_deductible=3e5)],
    ],
    ids=["event", "event reinstated", "claim and event", "both reinstated", "aggregate deductible"],
)
def test_layers_on_a_book_with_storms(layers):
    study, claims = stormy()
    gross = np.bincount(claims.year, claims.amounts, YEARS)
    assert_agrees(study.with_programme(layers), gross, kept_years(claims, claims.amounts, layers))


def test_a_quota_share_before_the_layers():
    (study, claims), layers = stormy(), [Layer(2e4, 5e4), Layer(1.5e5, 2e5, None, 1, per="event")]
    covered = study.with_programme(layers, 0.4, quota_share_first=True)
    retained = 0.6 * claims.amounts
    kept = kept_years(claims, retained, layers)
    assert_agrees(covered, np.bincount(claims.year, claims.amounts, YEARS), kept)
    # The quota share would hide an error in the layers, so they are compared alone too.
    ours = 0.6 * study.years()["Total"].mean() - covered.years(net=True)["Total"].mean()
    assert ours == approx(retained.sum() / YEARS - kept.mean(), rel=0.03)


def risks(rng, count):
    """Sums insured, and claims that are a damage ratio of them."""
    sums = np.minimum(rng.lognormal(12, 1, count), 3e6).round(-3).clip(1e4)
    return sums, (sums * rng.beta(0.7, 4, count)).round(2).clip(1)


@cache
def insured():
    """Each fitted claim has the damage ratio of the generator's claim of the same rank.

    An error in the fit is then not taken for one in the treaty.
    """
    rng, rate, past_years = np.random.default_rng(3), 60, 100
    sums, amounts = risks(rng, rate * past_years)
    days = np.linspace(0, 365.24 * past_years - 1, len(sums)).astype(int)
    frame = pd.DataFrame(
        {"Date": np.datetime64("1925-01-01") + days, "Amount": amounts, "Sum insured": sums}
    )
    study, pool = with_estimates_off(fitted(frame)), 200_000
    sums, amounts = risks(rng, pool)
    ratios = (amounts / sums)[np.argsort(-amounts)]
    (line,) = book_of(study).lines
    amounts = paid_at(line, np.log((np.arange(pool) + 0.5) / pool))
    year = np.arange(YEARS).repeat(rng.poisson(line.rate[0], YEARS))
    rows = rng.integers(pool, size=len(year))
    return study, Claims(amounts[rows], np.arange(len(year)), year), (amounts / ratios)[rows]


@pytest.mark.parametrize("lines", [None, 4])
def test_a_surplus_treaty_alone_and_under_a_layer(lines):
    (study, claims, sums), retention, layer = insured(), 2e5, Layer(4e4, 6e4)
    ceded = np.clip(sums - retention, 0, lines and lines * retention)
    amounts = claims.amounts * (1 - ceded / sums)
    terms = {"surplus_retention": retention, "surplus_lines": lines}
    ours = [
        study.with_programme(layers, **terms).years(net=True)["Total"].to_numpy()
        for layers in ([], [layer])
    ]
    truth = [kept_years(claims, amounts, layers) for layers in ([], [layer])]
    for net, kept in zip(ours, truth, strict=True):
        assert net.mean() == approx(kept.mean(), rel=0.04)
        assert worst(net) == approx(worst(kept), rel=0.05)
    assert np.mean(ours[0] - ours[1]) == approx(np.mean(truth[0] - truth[1]), rel=0.08)
