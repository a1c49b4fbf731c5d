"""Next year's level of several yearly series, each the log of a claim rate or of a price.

A line's series is its own level, plus a path that the whole book shares, plus a path of its own,
plus sampling error. A path is a Gaussian process: a trend and a yearly shock. Nobody knows which
kind of path applies, so every kind is tried and weighted by its marginal likelihood, with most
prior weight on "no trend" and "no shock". scikit-learn and statsmodels fit one kind at a time.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, ndtri, softmax

from ..conventions import Array

FEWEST_YEARS = 3
"""With fewer years observed, no trend is estimated."""

SETS = 512
"""How many equally likely sets of parameters stand for the uncertainty."""

UNOBSERVED = 1e6
"""The sampling variance of a year that tells nothing."""

_FREE_LEVEL = 25.0
_FADING_IN = 0.25
_NEGLIGIBLE = 1e-5
_CANDIDATES_PER_SET = 8


class Trend(NamedTuple):
    """Standard deviations, on the log scale and a year: of a steady growth rate, of a random step
    in the level, and of a random step in the growth rate."""

    drift: float = 0.0
    walk: float = 0.0
    bend: float = 0.0


@dataclass(frozen=True)
class Prior:
    """The prior chance of each trend, and of each standard deviation of the yearly shock.

    A trend whose posterior chance is under `ignored_below` is left out of the estimate.
    """

    trends: Mapping[Trend, float]
    shocks: Mapping[float, float]
    ignored_below: float = 0.3

    def without_trend(self) -> "Prior":
        return Prior({Trend(): 1.0}, self.shocks)


NO_PATH = Prior({Trend(): 1.0}, {0.0: 1.0})


@dataclass(frozen=True, eq=False)
class TrendFit:
    """Arrays have a row for each line, and the draws a column for each of `SETS`.

    `path` is the smooth level in each year and then next year, less next year's. It is flat for a
    line whose trend is ignored. `errors` are draws of the true level next year less
    the estimate. `shock` and `own_shock` are standard deviations, at their posterior medians.
    """

    path: Array
    trend_chance: Array
    shock: float
    own_shock: Array
    errors: Array
    shock_draws: Array
    own_shock_draws: Array


@dataclass(frozen=True, eq=False)
class _Paths:
    """Every kind of path. `smooth` covers next year too; `observed` adds the shock."""

    log_prior: Array
    has_trend: np.ndarray
    shock: Array
    smooth: Array
    observed: Array

    @classmethod
    def of(cls, prior: Prior, times: Array, least_shock: float = 0.0) -> "_Paths":
        age = np.append(times, 0.0) - times[0]
        early, late = np.minimum.outer(age, age), np.maximum.outer(age, age)
        kernels = np.array([np.outer(age, age), early, early**2 * (3 * late - early) / 6])
        kinds = [(trend, shock) for trend in prior.trends for shock in prior.shocks]
        trends = np.array([trend for trend, _ in kinds])
        shock = np.hypot([shock for _, shock in kinds], least_shock)
        smooth = np.tensordot(trends**2, kernels, 1)
        return cls(
            np.log([prior.trends[trend] * prior.shocks[shock] for trend, shock in kinds]),
            trends.sum(axis=1) > 0,
            shock,
            smooth,
            smooth[:, :-1, :-1] + shock[:, None, None] ** 2 * np.eye(len(times)),
        )


def fit_trends(
    values: Array,
    variances: Array,
    times: Array,
    book: Prior,
    own: Prior,
    least_shock: float = 0.0,
) -> TrendFit:
    """`values` and their sampling `variances` are lines by years; next year is at time zero.

    The kinds of the lines' own paths are weighed one line at a time, with the other lines at
    their average covariance. Given those, the book's kinds are weighed exactly.
    """
    if (variances < UNOBSERVED).any(axis=0).sum() < FEWEST_YEARS:
        book, own = book.without_trend(), own.without_trend()
    shared = _Paths.of(book, times, least_shock)
    single = _Paths.of(own if len(values) > 1 else NO_PATH, times)
    weights = 1 / variances
    values = values - np.average(values, axis=1, weights=weights)[:, None]
    noise = _FREE_LEVEL + variances[:, :, None] * np.eye(len(times))
    precisions = np.linalg.inv(noise).astype(float)
    path = np.empty((len(values), len(times) + 1))
    chance, own_chance, own_shock = np.empty((3, len(values)))
    for line in [*range(len(values))] * min(len(values), 2):
        others = np.arange(len(values)) != line
        given = _book_given(shared, precisions[others], values[others])
        kinds, path[line], chance[line] = _line_given(given, single, noise[line], values[line])
        precisions[line] = np.linalg.inv(noise[line] + np.tensordot(kinds, single.observed, 1))
        own_shock[line], own_chance[line] = _median(single.shock, kinds), kinds @ single.has_trend
    posterior = _book_given(shared, precisions, values)
    levels, shocks, own_shocks = _draw(posterior, single, noise, values)
    # The lines count together, so that their labels do not decide whether the book has a trend.
    evidence = np.maximum(np.average(chance, weights=weights.sum(axis=1)), own_chance)
    shown = np.clip((evidence - book.ignored_below) / _FADING_IN, 0, 1)
    shown *= (variances < UNOBSERVED).sum(axis=1) >= FEWEST_YEARS
    # A trend too doubtful to show still counts in the draws, at its posterior weight.
    flat = np.average(path[:, :-1], axis=1, weights=weights)
    estimate = flat + shown * (path[:, -1] - flat)
    errors = levels - levels.mean(axis=1, keepdims=True) + (path[:, -1] - estimate)[:, None]
    badness = np.average(errors, axis=0, weights=weights.max(axis=1)) + 2.5 * shocks
    sets = _evenly(badness)
    return TrendFit(
        shown[:, None] * (path - path[:, -1:]),
        chance,
        _median(posterior.shock, np.exp(posterior.log_weight)),
        own_shock,
        errors[:, sets],
        shocks[sets],
        own_shocks[:, sets],
    )


@dataclass(frozen=True, eq=False)
class _Book:
    """For each kind, the book's path in the years observed, then its smooth part in all years."""

    log_weight: Array
    has_trend: np.ndarray
    shock: Array
    mean: Array
    covariance: Array


def _book_given(paths: _Paths, precisions: Array, values: Array) -> _Book:
    years = paths.observed.shape[1]
    precision, pull = precisions.sum(axis=0), np.einsum("lst,lt->s", precisions, values)
    across = np.concatenate([paths.observed, paths.smooth[:, :, :-1]], axis=1)
    joint = np.concatenate(
        [across, np.concatenate([paths.smooth[:, :-1], paths.smooth], axis=1)], axis=2
    )
    system = np.eye(years) + precision @ paths.observed
    gain = across @ np.linalg.inv(system)
    mean = gain @ pull
    log_weight = paths.log_prior + (mean[:, :years] @ pull - np.linalg.slogdet(system)[1]) / 2
    covariance = joint - gain @ precision @ across.mT
    log_weight -= logsumexp(log_weight)
    return _Book(log_weight, paths.has_trend, paths.shock, mean, covariance)


def _line_given(
    book: _Book, own: _Paths, noise: Array, values: Array
) -> tuple[Array, Array, float]:
    """The chance of each own kind, the line's smooth path, and the chance of any trend."""
    years = len(values)
    likely = book.log_weight > np.log(_NEGLIGIBLE)
    mean, covariance = book.mean[likely], book.covariance[likely]
    spread = covariance[:, None, :years, :years] + own.observed + noise
    gap = (values - mean[:, :years])[:, None, :, None]
    solved = np.linalg.solve(spread, gap)
    misfit = (gap * solved).sum(axis=(2, 3)) + np.linalg.slogdet(spread)[1]
    weight = softmax(book.log_weight[likely, None] + own.log_prior - misfit / 2)
    across = covariance[:, None, years:, :years] + own.smooth[:, :, :-1] + _FREE_LEVEL
    paths = mean[:, None, years:] + (across @ solved)[..., 0]
    chance = weight[book.has_trend[likely, None] | own.has_trend].sum()
    return weight.sum(axis=0), np.tensordot(weight, paths, 2), float(chance)


def _draw(book: _Book, own: _Paths, noise: Array, values: Array) -> tuple[Array, Array, Array]:
    """Next year's level of each line, the book's shock, and each line's own shock."""
    random, draws = np.random.default_rng(0), SETS * _CANDIDATES_PER_SET
    years = values.shape[1]
    kinds = _pick(np.exp(book.log_weight), (np.arange(draws) + 0.5) / draws)
    wanted = [*range(years), -1]
    shared = random.standard_normal((draws, years + 1))
    for kind in np.unique(kinds):
        sizes, axes = np.linalg.eigh(book.covariance[kind][np.ix_(wanted, wanted)])
        root = (axes * np.sqrt(sizes.clip(0))) @ axes.T
        shared[kinds == kind] = book.mean[kind, wanted] + shared[kinds == kind] @ root
    levels, shocks = np.empty((2, len(values), draws))
    for line, series in enumerate(values):
        spread = own.observed + noise[line]
        precision, gaps = np.linalg.inv(spread), series - shared[:, :-1]
        misfit = np.array([np.einsum("ds,ds->d", gaps @ each, gaps) for each in precision])
        odds = own.log_prior - (misfit.T + np.linalg.slogdet(spread)[1]) / 2
        kind = _pick(softmax(odds, axis=1), random.random((draws, 1)))
        across = own.smooth[:, -1, :-1] + _FREE_LEVEL
        gain = np.einsum("kst,kt->ks", precision, across)
        variance = own.smooth[:, -1, -1] + _FREE_LEVEL - (gain * across).sum(axis=1)
        levels[line] = shared[:, -1] + (gain[kind] * gaps).sum(axis=1)
        levels[line] += np.sqrt(variance.clip(0))[kind] * random.standard_normal(draws)
        shocks[line] = own.shock[kind]
    return levels, book.shock[kinds], shocks


def _pick(chances: Array, uniforms: Array) -> np.ndarray:
    passed = np.cumsum(chances, axis=-1)[..., :-1] < uniforms.reshape(-1, 1)
    return np.asarray(passed.sum(axis=1))


def _evenly(badness: Array) -> np.ndarray:
    """One candidate from each slice of good to bad, in no order."""
    middles = np.argsort(badness, kind="stable")[_CANDIDATES_PER_SET // 2 :: _CANDIDATES_PER_SET]
    return np.sort(middles)[np.random.default_rng(1).permutation(SETS)]


def _median(values: Array, chances: Array) -> float:
    order = np.argsort(values, kind="stable")
    return float(values[order][_pick(chances[order], np.array(0.5))[0]])


def even_normals(*purpose: int) -> Array:
    """A normal score for each set, one in every slice of probability."""
    return ndtri((np.random.default_rng(purpose).permutation(SETS) + 0.5) / SETS)
