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
from ...risk.years.limits import NO_LIMITS, Limits, largest_sum_insured, observed_limits
from ...risk.years.sizes import (
    ClaimSizes,
    blended_sizes,
    cap_for_mean,
    drawn_sizes,
    error_of_mean_claim,
    fitted_sizes,
    mean_claim,
    repriced,
    rival_rows,
    shuffled_tails,
    sizes_with_tail_at,
)
from ...severity.distribution import Distribution
from ...severity.tail.alike import alike_groups, pooled
from ...severity.tail.losses import OrderedLosses
from ...severity.tail.posterior import TailDraws
from ...severity.tail.rivals import Outsized, Rival, lognormal_tail, outsized_claims
from ..next_year.results import modelled_lines
from ..severity.results import severity_model
from ..severity.settings import SPLICE_BODIES
from ..study import Study
from ..threshold.results import ordered_losses, suggestion, tail_fit
from .settings import PLACEHOLDER_MULTIPLE

ABOVE_RECORD = 0.1
"""Under a placeholder, claims larger than any seen can lift the mean this far above the record."""

_FOR_MEAN_CLAIM = 4  # the purpose of `even_normals`

_observed_limits = remembered(observed_limits)
_up_to = remembered(Limits.up_to)
_alike_groups = remembered(alike_groups)
_pooled = remembered(pooled)
_fitted_sizes = remembered(fitted_sizes)
_mean_claim = remembered(mean_claim)
_shuffled_tails = remembered(shuffled_tails)
_error_of_mean_claim = remembered(error_of_mean_claim)
_repriced = remembered(repriced)
_drawn_sizes = remembered(drawn_sizes)
_sizes_with_tail_at = remembered(sizes_with_tail_at)
_outsized_claims = remembered(outsized_claims)
_lognormal_tail = remembered(lognormal_tail)
_rival_rows = remembered(rival_rows)
_blended_sizes = remembered(blended_sizes)
_cap_for_mean = remembered(cap_for_mean)

Source = Literal["given", "limit", "sum insured", "placeholder", "none"]


@dataclass(frozen=True)
class LargestClaim:
    amount: float
    source: Source


def largest_claim(study: Study, line: str) -> LargestClaim:
    """The largest possible claim, from the best source that there is."""
    if (given := study.next_year.of(line).largest_claim) is not None:
        return LargestClaim(given, "given")
    if not study.model.limits:
        return LargestClaim(math.inf, "none")
    recorded = study.restated.recorded.claims.line(line)
    if (limit := _observed_limits(recorded).largest) < math.inf:
        return LargestClaim(limit, "limit")
    if (insured := largest_sum_insured(recorded)) is not None:
        return LargestClaim(insured, "sum insured")
    return LargestClaim(PLACEHOLDER_MULTIPLE * _largest_seen(study, line), "placeholder")


def _largest_seen(study: Study, line: str) -> float:
    return float(max(ordered_losses(study, other).values[-1] for other in alike_lines(study, line)))


def _policy_limits(study: Study, line: str) -> Limits:
    recorded = study.restated.recorded.claims.line(line)
    return _observed_limits(recorded) if study.model.limits else NO_LIMITS


def limits_in_force(study: Study, line: str) -> Limits:
    return _up_to(_policy_limits(study, line), largest_claim(study, line).amount)


def mean_paid(study: Study, line: str) -> float:
    """The mean claim as fitted, after limits. Expected claims are built on it."""
    limits = _up_to(_policy_limits(study, line), largest_in_mean(study, line))
    return _mean_claim(_claim_as_fitted(study, line), limits)


def largest_in_mean(study: Study, line: str) -> float:
    """The most that one claim counts for in expected claims.

    It is the largest possible claim, unless that is a placeholder and the mean would rest on it.
    """
    largest = largest_claim(study, line)
    if largest.source != "placeholder":
        return largest.amount
    most = (1 + ABOVE_RECORD) * float(ordered_losses(study, line).values.mean())
    claim, limits = _claim_as_fitted(study, line), limits_in_force(study, line)
    return _cap_for_mean(claim, limits, most, _largest_seen(study, line))


def _claim_as_fitted(study: Study, line: str) -> Distribution | ClaimSizes:
    if outsized_in_force(study, line) is None:
        return severity_model(study, line).dist
    return sizes_as_fitted(study, line)


def alike_lines(study: Study, line: str) -> tuple[str, ...]:
    """The line, and any other modelled lines whose claims cannot be told from its own."""
    lines = modelled_lines(study)
    if not study.model.pool_alike or len(lines) < 2 or line not in lines:
        return (line,)
    groups = _alike_groups({name: ordered_losses(study, name) for name in lines})
    return next(group for group in groups if line in group)


def sizes_as_fitted(study: Study, line: str) -> ClaimSizes:
    """The severity model. Outsized claims have their weight here too, since they were seen."""
    fitted = _fitted_sizes(severity_model(study, line).dist, limits_in_force(study, line))
    if (rival := outsized_in_force(study, line)) is None:
        return fitted
    tail_share = tail_fit(study, line).tail_share
    return _blended_sizes(fitted, tail_share, _alike_losses(study, line), rival)


def outsized(study: Study, line: str) -> Outsized | None:
    """The evidence of outsized claims in the line and those alike, whether or not it is used."""
    if study.claims.are_totals or line not in modelled_lines(study):
        return None
    return _outsized_claims(_alike_losses(study, line))


def outsized_in_force(study: Study, line: str) -> Outsized | None:
    """A tail from so few claims needs a largest possible claim, so it goes with the limits."""
    return outsized(study, line) if study.model.limits and _ends_in_gpd(study, line) else None


def lognormal_in_force(study: Study, line: str) -> Rival | None:
    """The lognormal tail, where it has a share of the sets of parameters."""
    is_drawn = study.model.uncertainty and line in modelled_lines(study)
    if not is_drawn or study.claims.are_totals or not _ends_in_gpd(study, line):
        return None
    return _lognormal_tail(_alike_losses(study, line))


def has_fitted_tail(study: Study, line: str) -> bool:
    """Whether the chosen severity model ends in the Threshold page's GPD. It fits nothing."""
    chosen = study.severity.of(line)
    is_plain_splice = (chosen.weighting, chosen.tail_scale) == ("observed", "money")
    return chosen.model in SPLICE_BODIES and is_plain_splice


def _ends_in_gpd(study: Study, line: str) -> bool:
    return has_fitted_tail(study, line) and not severity_model(study, line).stands_in_because


def tail_draws(study: Study, line: str) -> TailDraws | None:
    """Each set's tail. Only the Threshold page's GPD has a posterior to draw from."""
    if not _ends_in_gpd(study, line):
        return None
    # Alike lines pool their claims, and keep the line's own number of exceedances. Among more
    # claims those lie higher up, where the GPD still holds.
    above = tail_fit(study, line).n_exceed
    return _shuffled_tails(_alike_losses(study, line), above, SETS, _group_number(study, line))


def _group_number(study: Study, line: str) -> int:
    return modelled_lines(study).index(alike_lines(study, line)[0])


def _alike_losses(study: Study, line: str) -> OrderedLosses:
    return _pooled([ordered_losses(study, name) for name in alike_lines(study, line)])


def price_errors(study: Study, line: str) -> Array:
    """For each set, the log error in claim sizes: of their average, and of the trend in prices."""
    losses, floor = ordered_losses(study, line), study.claims.line(line).truncation
    normals = even_normals(_FOR_MEAN_CLAIM, modelled_lines(study).index(line))
    of_average = _error_of_mean_claim(losses, floor) * normals
    if (prices := study.restated.prices.get(line)) is None:
        return of_average
    # The forecast lists its draws of prices and of counts by kind of trend, in the same order.
    # Moving one list along keeps a set's trend in prices from following its trend in counts.
    return of_average + np.roll(prices.errors, SETS // 3)


def sizes_with_uncertainty(study: Study, line: str) -> ClaimSizes:
    """A row for each set, with its own price level and, where it can be drawn, its own tail."""
    factors, floor = np.exp(price_errors(study, line)), study.claims.line(line).truncation
    if (tails := tail_draws(study, line)) is None:
        return _repriced(sizes_as_fitted(study, line), factors, floor)
    losses = _alike_losses(study, line)
    rivals = [r for r in (outsized_in_force(study, line), lognormal_in_force(study, line)) if r]
    return _drawn_sizes(
        losses,
        tails,
        _rival_rows(losses, rivals, SETS, _group_number(study, line)),
        limits_in_force(study, line),
        severity_model(study, line).dist,
        tail_fit(study, line).tail_share,
        factors,
        floor,
    )


def reference_sizes(study: Study, line: str) -> ClaimSizes:
    """The claims with a GPD at the suggested threshold: near any fit, and moved by no choice."""
    threshold = None
    with suppress(InputError):  # too few claims for a tail, so they stand as observed
        threshold = suggestion(study, line).threshold
    return _sizes_with_tail_at(ordered_losses(study, line), threshold, _policy_limits(study, line))
