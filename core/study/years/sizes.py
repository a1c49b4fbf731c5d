"""Each modelled line's claim sizes: the most that is paid, the fit, and its uncertainty."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...forecast.trend import SETS, even_normals
from ...memo import remembered
from ...risk.years.limits import NO_LIMITS, Limits, observed_limits
from ...risk.years.sizes import (
    ClaimSizes,
    fitted_sizes,
    mean_claim,
    observed_sizes,
    repriced,
    with_body,
)
from ...severity.distribution import Distribution
from ...severity.tail.alike import alike_groups, pooled
from ...severity.tail.fit import fit_tail
from ...severity.tail.losses import OrderedLosses
from ...severity.tail.posterior import TailDraws, draw_tails
from ..next_year.results import modelled_lines
from ..severity.results import severity_model
from ..study import Study
from ..threshold.results import ordered_losses, suggestion, tail_fit
from .settings import PLACEHOLDER_MULTIPLE

_MOSTLY = 0.95

_observed_limits = remembered(observed_limits)
_up_to = remembered(Limits.up_to)
_alike_groups = remembered(alike_groups)
_pooled = remembered(pooled)
_fitted_sizes = remembered(fitted_sizes)
_mean_claim = remembered(mean_claim)


@dataclass(frozen=True)
class LargestClaim:
    amount: float
    source: Literal["given", "limit", "sum insured", "placeholder", "none"]


def largest_claim(study: Study, line: str) -> LargestClaim:
    if (given := study.next_year.of(line).largest_claim) is not None:
        return LargestClaim(given, "given")
    if not study.model.limits:
        return LargestClaim(math.inf, "none")
    recorded = study.restated.recorded.claims.line(line)
    if (limit := _observed_limits(recorded).largest) < math.inf:
        return LargestClaim(limit, "limit")
    if recorded.sums_insured is not None:
        known = recorded.sums_insured[recorded.sums_insured < math.inf]
        if len(known) >= _MOSTLY * len(recorded.amounts):
            return LargestClaim(float(max(known.max(), recorded.amounts.max())), "sum insured")
    seen = max(ordered_losses(study, other).values[-1] for other in alike_lines(study, line))
    return LargestClaim(PLACEHOLDER_MULTIPLE * float(seen), "placeholder")


def _policy_limits(study: Study, line: str) -> Limits:
    recorded = study.restated.recorded.claims.line(line)
    return _observed_limits(recorded) if study.model.limits else NO_LIMITS


def limits_in_force(study: Study, line: str) -> Limits:
    return _up_to(_policy_limits(study, line), largest_claim(study, line).amount)


def mean_paid(study: Study, line: str) -> float:
    """The mean claim as fitted, after limits."""
    return _mean_claim(severity_model(study, line).dist, limits_in_force(study, line))


def alike_lines(study: Study, line: str) -> tuple[str, ...]:
    """The line, and any other modelled lines whose claims cannot be told from its own."""
    lines = modelled_lines(study)
    if not study.model.pool_alike or len(lines) < 2 or line not in lines:
        return (line,)
    groups = _alike_groups({name: ordered_losses(study, name) for name in lines})
    return next(group for group in groups if line in group)


def sizes_as_fitted(study: Study, line: str) -> ClaimSizes:
    return _fitted_sizes(severity_model(study, line).dist, limits_in_force(study, line))


def tail_draws(study: Study, line: str) -> TailDraws | None:
    """None for a severity model whose tail is not the Threshold page's GPD."""
    recipe = severity_model(study, line).recipe
    if recipe.threshold is None or (recipe.weighting, recipe.tail_scale) != ("observed", "money"):
        return None
    # Among more claims the same number of exceedances lie higher up, where the GPD still holds.
    shuffle = modelled_lines(study).index(alike_lines(study, line)[0])
    return _tail_draws(_alike_losses(study, line), tail_fit(study, line).n_exceed, shuffle)


def _alike_losses(study: Study, line: str) -> OrderedLosses:
    return _pooled([ordered_losses(study, name) for name in alike_lines(study, line)])


@remembered
def _tail_draws(losses: OrderedLosses, above: int, shuffle: int) -> TailDraws:
    order = np.random.default_rng([3, shuffle]).permutation(SETS)
    return TailDraws(*(part[order] for part in vars(draw_tails(losses, above, SETS)).values()))


def price_errors(study: Study, line: str) -> Array:
    """Draws of the log error in claim sizes: of the trend in prices, and of their average."""
    losses, prices = ordered_losses(study, line), study.restated.prices.get(line)
    normals = even_normals(4, modelled_lines(study).index(line))
    errors = _sampling_error(losses, study.claims.line(line).truncation) * normals
    # Rolled, since the draws of prices and of counts come in the same order of their kinds.
    return errors if prices is None else errors + np.roll(prices.errors, SETS // 3)


@remembered
def _sampling_error(losses: OrderedLosses, floor: float) -> float:
    """Of the mean of ordinary claims. The tail's draws carry that of the large ones."""
    ordinary = np.minimum(losses.values, losses.quantile(np.asarray(0.95))) - floor
    return float(ordinary.std() / max(ordinary.mean(), 1e-300) / math.sqrt(len(losses)))


def sizes_with_uncertainty(study: Study, line: str) -> ClaimSizes:
    factors, floor = np.exp(price_errors(study, line)), study.claims.line(line).truncation
    if (tails := tail_draws(study, line)) is None:
        return _repriced(sizes_as_fitted(study, line), factors, floor)
    body = severity_model(study, line).dist, tail_fit(study, line).tail_share
    limits = limits_in_force(study, line)
    return _drawn_sizes(_alike_losses(study, line), tails, limits, *body, factors, floor)


_repriced = remembered(repriced)


@remembered
def _drawn_sizes(
    losses: OrderedLosses,
    tails: TailDraws,
    limits: Limits,
    severity: Distribution,
    share: float,
    factors: Array,
    floor: float,
) -> ClaimSizes:
    return repriced(
        with_body(observed_sizes(losses, tails, limits), severity, share), factors, floor
    )


def reference_sizes(study: Study, line: str) -> ClaimSizes:
    """The claims with a GPD at the suggested threshold: near any fit, and moved by no choice."""
    threshold = None
    with suppress(InputError):
        threshold = suggestion(study, line).threshold
    return _reference_sizes(ordered_losses(study, line), threshold, _policy_limits(study, line))


@remembered
def _reference_sizes(losses: OrderedLosses, threshold: float | None, limits: Limits) -> ClaimSizes:
    tail = (losses.values[-1], 1e-12, 0.0, 0.0)
    if threshold is not None:
        fit = fit_tail(losses, threshold)
        tail = (threshold, fit.tail_share, fit.xi, fit.sigma)
    return observed_sizes(losses, TailDraws(*np.array(tail)[:, None]), limits)
