"""Next year's level of several yearly series, each the log of a claim rate or of a price.

    a line's series = its own level + the book's path + its own path + sampling error

A path is a Gaussian process: a smooth trend, plus a shock that is new each year. Nobody knows which
kind of path applies, so every kind is fitted and weighted by its marginal likelihood, with most
prior weight on "no trend" and "no shock". Given the kinds, every term is normal, so each fit is the
conditioning of one normal vector on another, and needs no search. The formulas are in
docs/methods/next-year.md, under "Trend".

scikit-learn and statsmodels fit one kind at a time, which is why this is written by hand.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, ndtri, softmax

from ..conventions import GOLDEN_RATIO, Array

FEWEST_YEARS = 3
"""With fewer years observed, no trend is estimated."""

SETS = 512
"""How many equally likely sets of parameters stand for the uncertainty."""

UNOBSERVED = 1e6
"""The sampling variance of a year that tells nothing."""

_LEVEL_VARIANCE = 25.0
"""The prior variance of a line's own level: so wide, on the log scale, that the data decide it."""
_FADING_IN = 0.25
"""A trend is shown in full once its chance is this far above `Prior.ignored_below`."""
_NEGLIGIBLE_CHANCE = 1e-5
_CANDIDATES_PER_SET = 8
_SHOCKS_IN_A_BAD_YEAR = 2.5
"""A 1-in-200 year lies about so many standard deviations above the level."""


class Trend(NamedTuple):
    """Standard deviations, on the log scale and for one year."""

    drift: float = 0.0
    """Of a growth rate that stays the same."""
    walk: float = 0.0
    """Of a random step in the level."""
    bend: float = 0.0
    """Of a random step in the growth rate."""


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
    """Arrays have a row for each line, and the draws a column for each of `SETS`."""

    path: Array
    """The smooth level in each year and then next year, less next year's. Flat if it is ignored."""
    trend_chance: Array
    shock: float
    """The posterior median of the standard deviation of the book's yearly shock."""
    own_shock: Array
    errors: Array
    """Draws of next year's true level, less the estimate."""
    shock_draws: Array
    own_shock_draws: Array


@dataclass(frozen=True, eq=False)
class _Kinds:
    """Every kind of path that a prior allows: each trend with each size of shock."""

    log_prior: Array
    has_trend: np.ndarray
    shock: Array
    smooth: Array
    """For each kind, the covariance of its trend over the years observed and next year."""
    observed: Array
    """For each kind, the covariance of trend plus shock over the years observed."""

    @classmethod
    def of(cls, prior: Prior, times: Array, least_shock: float = 0.0) -> "_Kinds":
        elapsed = np.append(times, 0.0) - times[0]
        earlier, later = np.minimum.outer(elapsed, elapsed), np.maximum.outer(elapsed, elapsed)
        # The covariances of a straight line, of Brownian motion and of its integral.
        drift = np.outer(elapsed, elapsed)
        walk = earlier
        bend = earlier**2 * (3 * later - earlier) / 6
        kinds = [(trend, shock) for trend in prior.trends for shock in prior.shocks]
        trends = np.array([trend for trend, _ in kinds])
        shock = np.hypot([shock for _, shock in kinds], least_shock)
        smooth = np.tensordot(trends**2, np.array([drift, walk, bend]), 1)
        return cls(
            log_prior=np.log([prior.trends[trend] * prior.shocks[size] for trend, size in kinds]),
            has_trend=trends.sum(axis=1) > 0,
            shock=shock,
            smooth=smooth,
            observed=smooth[:, :-1, :-1] + shock[:, None, None] ** 2 * np.eye(len(times)),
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

    To weigh every line's kinds together would take a time that is exponential in the lines. So
    each line's kinds are weighed in turn, with the other lines at their average covariance. Given
    those, the book's kinds are weighed exactly.
    """
    lines, years = values.shape
    is_seen = variances < UNOBSERVED
    if is_seen.any(axis=0).sum() < FEWEST_YEARS:
        book, own = book.without_trend(), own.without_trend()
    book_kinds = _Kinds.of(book, times, least_shock)
    own_kinds = _Kinds.of(own if lines > 1 else NO_PATH, times)
    weights = 1 / variances
    values = values - np.average(values, axis=1, weights=weights)[:, None]
    # A line's level is the same in every year, so its variance adds to every cell.
    noise = _LEVEL_VARIANCE + variances[:, :, None] * np.eye(years)
    precisions = np.linalg.inv(noise).astype(float)
    path = np.empty((lines, years + 1))
    trend_chance, own_trend_chance, own_shock = np.empty((3, lines))
    # On the first pass the later lines have no path of their own yet, hence the second.
    for _ in range(min(lines, 2)):
        for line in range(lines):
            others = np.arange(lines) != line
            from_others = _book_given(book_kinds, precisions[others], values[others])
            chances, path[line], trend_chance[line] = _line_given(
                from_others, own_kinds, noise[line], values[line]
            )
            average_own_path = np.tensordot(chances, own_kinds.observed, 1)
            precisions[line] = np.linalg.inv(noise[line] + average_own_path)
            own_shock[line] = _median(own_kinds.shock, chances)
            own_trend_chance[line] = chances @ own_kinds.has_trend
    posterior = _book_given(book_kinds, precisions, values)
    levels, shocks, own_shocks = _draw(posterior, own_kinds, noise, values)

    # The lines count together, so that their labels do not decide whether the book has a trend.
    book_trend_chance = np.average(trend_chance, weights=weights.sum(axis=1))
    evidence = np.maximum(book_trend_chance, own_trend_chance)
    share_shown = np.clip((evidence - book.ignored_below) / _FADING_IN, 0, 1)
    share_shown *= is_seen.sum(axis=1) >= FEWEST_YEARS
    # The part of a trend that is too doubtful to show still moves the draws.
    without_trend = np.average(path[:, :-1], axis=1, weights=weights)
    estimate = without_trend + share_shown * (path[:, -1] - without_trend)
    errors = levels - levels.mean(axis=1, keepdims=True) + (path[:, -1] - estimate)[:, None]

    book_error = np.average(errors, axis=0, weights=weights.max(axis=1))
    sets = _stratified(book_error + _SHOCKS_IN_A_BAD_YEAR * shocks)
    return TrendFit(
        path=share_shown[:, None] * (path - path[:, -1:]),
        trend_chance=trend_chance,
        shock=_median(posterior.shock, np.exp(posterior.log_chance)),
        own_shock=own_shock,
        errors=errors[:, sets],
        shock_draws=shocks[sets],
        own_shock_draws=own_shocks[:, sets],
    )


@dataclass(frozen=True, eq=False)
class _BookPosterior:
    """For each kind, a normal vector: the book's path in the years observed, and after those its
    trend alone in the same years and next year."""

    log_chance: Array
    has_trend: np.ndarray
    shock: Array
    mean: Array
    covariance: Array


def _book_given(kinds: _Kinds, precisions: Array, values: Array) -> _BookPosterior:
    """The book's path, given lines that each show it through noise of the given precision.

    Independent sightings add their precisions P, and their precision-weighted values b. With K the
    prior covariance of the path in the years observed, and C that of the whole vector with it,

        mean = C (I + P K)^-1 b,     covariance = prior - C (I + P K)^-1 P C'.

    This form needs no inverse of K, which is singular for a kind without shocks.
    """
    years = kinds.observed.shape[1]
    precision = precisions.sum(axis=0)
    weighted_values = np.einsum("lst,lt->s", precisions, values)
    with_path = np.concatenate([kinds.observed, kinds.smooth[:, :, :-1]], axis=1)
    with_trend = np.concatenate([kinds.smooth[:, :-1], kinds.smooth], axis=1)
    prior = np.concatenate([with_path, with_trend], axis=2)
    system = np.eye(years) + precision @ kinds.observed
    gain = with_path @ np.linalg.inv(system)
    mean = gain @ weighted_values
    # Twice the log marginal likelihood, up to terms that are the same for every kind.
    fit = mean[:, :years] @ weighted_values - np.linalg.slogdet(system)[1]
    log_chance = kinds.log_prior + fit / 2
    covariance = prior - gain @ precision @ with_path.mT
    return _BookPosterior(
        log_chance - logsumexp(log_chance), kinds.has_trend, kinds.shock, mean, covariance
    )


def _line_given(
    book: _BookPosterior, own: _Kinds, noise: Array, values: Array
) -> tuple[Array, Array, float]:
    """The chance of each own kind, the line's smooth path, and the chance of any trend.

    `book` is what the other lines show. Arrays here are book kinds by own kinds, then years.
    """
    years = len(values)
    likely = book.log_chance > np.log(_NEGLIGIBLE_CHANCE)
    mean, covariance = book.mean[likely], book.covariance[likely]
    of_values = covariance[:, None, :years, :years] + own.observed + noise
    residual = (values - mean[:, :years])[:, None, :, None]
    whitened = np.linalg.solve(of_values, residual)
    deviance = (residual * whitened).sum(axis=(2, 3)) + np.linalg.slogdet(of_values)[1]
    chances = softmax(book.log_chance[likely, None] + own.log_prior - deviance / 2)
    # The smooth path is the book's trend, plus the line's own trend, plus its level.
    path_with_values = covariance[:, None, years:, :years] + own.smooth[:, :, :-1] + _LEVEL_VARIANCE
    paths = mean[:, None, years:] + (path_with_values @ whitened)[..., 0]
    trend_chance = chances[book.has_trend[likely, None] | own.has_trend].sum()
    return chances.sum(axis=0), np.tensordot(chances, paths, 2), float(trend_chance)


def _draw(
    book: _BookPosterior, own: _Kinds, noise: Array, values: Array
) -> tuple[Array, Array, Array]:
    """Candidates for next year's level of each line, the book's shock, and each line's own shock.

    The book's path is drawn first. Given that, the lines are independent.
    """
    random, draws = np.random.default_rng(0), SETS * _CANDIDATES_PER_SET
    years = values.shape[1]
    book_kinds = _pick(np.exp(book.log_chance), even_chances(draws))
    path_then_next_year = [*range(years), -1]
    book_paths = _with_even_last_column(random.standard_normal((draws, years + 1)))
    for kind in np.unique(book_kinds):
        covariance = book.covariance[kind][np.ix_(path_then_next_year, path_then_next_year)]
        of_kind = book_kinds == kind
        scatter = book_paths[of_kind] @ _square_root(covariance)
        book_paths[of_kind] = book.mean[kind, path_then_next_year] + scatter
    levels, shocks = np.empty((2, len(values), draws))
    for line, series in enumerate(values):
        residuals = series - book_paths[:, :-1]
        of_residuals = own.observed + noise[line]
        precisions = np.linalg.inv(of_residuals)
        distances = np.array([np.einsum("ds,ds->d", residuals @ p, residuals) for p in precisions])
        log_odds = own.log_prior - (distances.T + np.linalg.slogdet(of_residuals)[1]) / 2
        kind = _pick(softmax(log_odds, axis=1), random.random((draws, 1)))
        # The line's own part of next year's level, regressed on its residuals.
        next_with_residuals = own.smooth[:, -1, :-1] + _LEVEL_VARIANCE
        slopes = np.einsum("kst,kt->ks", precisions, next_with_residuals)
        explained = (slopes * next_with_residuals).sum(axis=1)
        unexplained = own.smooth[:, -1, -1] + _LEVEL_VARIANCE - explained
        levels[line] = book_paths[:, -1] + (slopes[kind] * residuals).sum(axis=1)
        levels[line] += np.sqrt(unexplained.clip(0))[kind] * random.standard_normal(draws)
        shocks[line] = own.shock[kind]
    return levels, book.shock[book_kinds], shocks


def _with_even_last_column(scores: Array) -> Array:
    """Next year's scores cover every run of rows evenly, as multiples of the golden ratio do.

    A rare kind has few draws, and at random its worst would move the 1-in-200 year by chance.
    """
    scores[:, -1] = ndtri((np.arange(len(scores)) + 0.5) * GOLDEN_RATIO % 1)
    return scores


def _square_root(covariance: Array) -> Array:
    """By eigenvalues, since a Cholesky factor does not exist where the covariance is singular."""
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray((axes * np.sqrt(variances.clip(0))) @ axes.T)


def _pick(chances: Array, uniforms: Array) -> np.ndarray:
    """The outcome on which each uniform number falls."""
    passed = np.cumsum(chances, axis=-1)[..., :-1] < uniforms.reshape(-1, 1)
    return np.asarray(passed.sum(axis=1))


def _stratified(bad_year: Array) -> np.ndarray:
    """The candidates to keep: sorted by their bad year and cut into slices, the middle of each.

    The sets then cover good to bad evenly, so that few of them give a steady 1-in-200 year. They
    are shuffled, so that they can be paired with other draws.
    """
    middles = np.argsort(bad_year, kind="stable")[_CANDIDATES_PER_SET // 2 :: _CANDIDATES_PER_SET]
    return np.sort(middles)[np.random.default_rng(1).permutation(SETS)]


def _median(values: Array, chances: Array) -> float:
    order = np.argsort(values, kind="stable")
    return float(values[order][_pick(chances[order], np.array(0.5))[0]])


def even_chances(count: int) -> Array:
    """The middles of so many equal slices of probability."""
    return (np.arange(count) + 0.5) / max(count, 1)


def even_normals(*purpose: int) -> Array:
    """A normal score for each set, one in every slice of probability. `purpose` seeds the order."""
    return ndtri(even_chances(SETS)[np.random.default_rng(purpose).permutation(SETS)])
