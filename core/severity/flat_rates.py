"""Claims settled at a flat rate: finding the amounts, and fitting a model around them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..conventions import Array
from ..data.claims import LineClaims
from .distribution import Distribution
from .empirical import exact_positions
from .estimate import Fit
from .observations import tally
from .point_masses import WithPointMasses
from .splice import Spliced
from .tail.losses import OrderedLosses

_FEWEST_CLAIMS = 10
_SHARE_OF_LINE, _SHARE_OF_YEAR = 0.01, 0.05
_NEIGHBOURS, _STANDS_OUT = 4, 8
# With less than this at one amount, or at all of them together, a smooth curve does as well.
_ONE_MATTERS, _ALL_MATTER = 0.05, 0.1


@dataclass(frozen=True)
class FlatRates:
    """Restating turns each `recorded` amount into one of `amounts` for every year that has it."""

    recorded: tuple[float, ...] = ()
    amounts: tuple[float, ...] = ()
    share: float = 0.0


def restated_flat_rates(recorded: LineClaims, factors: Array, restated: LineClaims) -> FlatRates:
    """Found among the claims as recorded, since restating by `factors` splits each by year."""
    exact = np.ones(recorded.amounts.size, bool)
    if recorded.censored is not None:
        exact = ~recorded.censored
    years = None if recorded.dates is None else recorded.dates[exact].astype("M8[Y]").astype(int)
    rates = find_flat_rates(recorded.amounts[exact], years)
    if not rates.size:
        return FlatRates()
    is_flat = exact & np.isin(recorded.amounts, rates)
    wanted = np.unique((recorded.amounts * factors)[is_flat])
    # The product may differ from the restated claim in its last digit.
    values, counts = tally(np.sort(restated.amounts))
    first, past = (np.searchsorted(wanted, values * (1 + gap)) for gap in (-1e-12, 1e-12))
    amounts = values[(past > first) & (counts > 1)]
    return FlatRates(tuple(rates.tolist()), tuple(amounts.tolist()), float(is_flat.mean()))


def find_flat_rates(amounts: Array, years: np.ndarray | None = None) -> Array:
    """The amounts that far more of these uncapped claims share than rounding would explain.

    A rate that is raised every year is small beside the whole line, but not beside its own year.
    The largest amount is never one: a heap there is a policy limit.
    """
    values, counts = tally(np.sort(amounts))
    if values.size < 2:
        return np.empty(0)
    common = counts >= _SHARE_OF_LINE * amounts.size
    for year in () if years is None else np.unique(years):
        own, times = tally(np.sort(amounts[years == year]))
        common[np.searchsorted(values, own[times >= _often(times.sum())])] = True
    found = np.flatnonzero((common & (counts >= _FEWEST_CLAIMS))[:-1])
    around = sliding_window_view(np.pad(counts, _NEIGHBOURS), 2 * _NEIGHBOURS + 1)[found]
    # The third commonest neighbour, since the first two may be flat rates themselves.
    usual = np.sort(np.delete(around, _NEIGHBOURS, axis=1), axis=1)[:, -3]
    found = found[counts[found] >= _STANDS_OUT * np.maximum(usual, 1)]
    shares = counts[found] / amounts.size
    matters = shares.max(initial=0) >= _ONE_MATTERS or shares.sum() >= _ALL_MATTER
    return values[found] if matters else np.empty(0)


def _often(claims: float) -> float:
    return max(_SHARE_OF_YEAR * claims, _FEWEST_CLAIMS)


def fit_around(
    losses: OrderedLosses, amounts: Sequence[float], fit_rest: Callable[[OrderedLosses], Fit]
) -> Fit:
    """A point mass at each amount, with its observed share, and `fit_rest` on the other claims.

    The shares are Kaplan and Meier's, so a splice's tail keeps the weight it had.
    """
    exact = exact_positions(losses)
    flat = exact[np.isin(losses.values[exact], amounts)]
    if not flat.size:
        return fit_rest(losses)
    steps, capped = -np.diff(losses.survival), np.delete(np.arange(len(losses)), exact)
    others = np.delete(np.arange(len(losses)), np.r_[flat, _capped_short(losses, flat, capped)])
    survival = np.cumsum(np.append(steps[others], losses.survival[-1])[::-1])[::-1]
    observed = None if losses.observed is None else losses.observed[others]
    fit = fit_rest(OrderedLosses(losses.values[others], observed, survival / survival[0]))

    values, group = np.unique(losses.values[flat], return_inverse=True)
    masses = np.asarray(np.bincount(group, steps[flat]), float)
    dist, share = _with_masses(fit.dist, values, masses), 1 - masses.sum()
    distinct, counts = tally(losses.values[exact])
    loglik = counts @ dist.logpdf(distinct)
    loglik += np.log(dist.sf(losses.values[capped]).clip(1e-300)).sum()
    errors = dict(fit.standard_errors)
    if "tail_weight" in errors and isinstance(dist, Spliced):
        of_share = dist.tail_weight * math.sqrt((1 / share - 1) / len(losses))
        errors["tail_weight"] = math.hypot(share * errors["tail_weight"], of_share)
    return replace(
        fit,
        dist=dist,
        loglik=float(loglik),
        n=len(losses),
        n_parameters=fit.n_parameters + values.size,
        standard_errors=errors,
    )


def _capped_short(losses: OrderedLosses, flat: np.ndarray, capped: np.ndarray) -> np.ndarray:
    """As many of the capped claims, evenly picked, as would have ended at a higher flat rate."""
    masses = losses.survival[flat] - losses.survival[flat + 1]
    beyond = np.cumsum(np.append(masses, 0.0)[::-1])[::-1][np.searchsorted(flat, capped)]
    so_far = np.cumsum(beyond / losses.survival[capped]).round()
    return np.asarray(capped[np.diff(so_far, prepend=0) > 0])


def _with_masses(rest: Distribution, amounts: Array, masses: Array) -> Distribution:
    if not isinstance(rest, Spliced):
        return WithPointMasses(rest, tuple(amounts.tolist()), tuple(masses.tolist()))
    weight = float(rest.tail_weight * (1 - masses.sum()))
    return Spliced(_with_masses(rest.body, amounts, masses / (1 - weight)), rest.tail, weight)
