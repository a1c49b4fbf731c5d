"""Two rivals to the GPD, and how much weight the claims give to each.

A GPD fitted to hundreds of exceedances misses a few outsized claims from another cause, and it
takes a lognormal tail for a heavier one than it is. Each rival is a lognormal above a threshold,
and is weighed against the GPD by its Bayes factor on the largest claims. Those are chosen by rank,
so the weights do not move with the threshold in force. See "Rivals to the GPD" in
docs/methods/years.md.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import GOLDEN_RATIO, Array
from .fit import log_excess_survival
from .losses import OrderedLosses
from .posterior import XI_PRIOR

_MOST_JUDGED, _MOST_SHARE_JUDGED = 400, 0.4
"""The models are judged on so many of the largest claims."""

_SHAPES = np.arange(-0.51, 2.2, 0.06)
_SHAPE_SPREAD = 0.7
"""The prior of xi is wider than in a fit, so that a very heavy tail is no evidence against it."""
_LOG_MEDIANS = np.linspace(-1.2, 1.2, 41)
"""The grid of the GPD's median excess, about the observed one. It hardly depends on the shape."""
_SCALE_PRIOR_WIDTH = 2.0
"""A Bayes factor needs a proper prior: the GPD's log scale is flat over a range this wide."""

_MOST_OUTSIZED, _MOST_SHARE_OUTSIZED = 30, 0.25
_OUTSIZED_GAPS = np.arange(0.05, 6, 0.1)
"""The log of their median over the largest ordinary claim: equally likely from 1 to 400 times."""
_OUTSIZED_SPREAD = 0.6, 0.5
"""The prior of their sigma is lognormal: its median, and the standard deviation of its log."""
_OUTSIZED_FADE = 1.0, 8.0
"""Outsized claims have no weight up to the first Bayes factor, and all of it from the second."""

_MOST_UPPER, _MOST_SHARE_UPPER = 2000, 0.6
"""The lognormal is fitted to so many of the largest claims."""
_LOGNORMAL_FADE = 4.0, 20.0
_SIGMA_FADE = 1.15, 1.45
"""The GPD overstates a narrow lognormal very little, so the rival fades in with its sigma too."""
_MOST_LOGNORMAL = 0.65
"""Some GPDs cannot be told from a lognormal, so the GPD always keeps the rest of the weight."""


@dataclass(frozen=True, eq=False)
class LognormalTails:
    """A value for each tail: the `share` of claims above `threshold` is lognormal, cut off there.

    `start` is the threshold's normal score in that lognormal.
    """

    threshold: Array
    share: Array
    start: Array
    sigma: Array

    def quantiles(self, chances: Array) -> Array:
        """A row for each tail. Where a chance is beyond the tail's share, it has the threshold."""
        start = self.start[:, None]
        beyond = np.minimum(chances / self.share[:, None], 1) * special.ndtr(-start)
        above_start = (-special.ndtri(beyond) - start).clip(0)
        return np.asarray(self.threshold[:, None] * np.exp(self.sigma[:, None] * above_start))


@dataclass(frozen=True, eq=False)
class Rival:
    """Its `weight` against the GPD, and its posterior: a grid of `tails` with their `chances`."""

    weight: float
    tails: LognormalTails
    chances: Array

    def draws(self, count: int) -> LognormalTails:
        """Equally likely tails, spread evenly from the lightest to the heaviest."""
        rare = self.tails.quantiles(np.array([self.tails.share.min() / 100]))[:, 0]
        order = np.argsort(rare, kind="stable")
        levels = (np.arange(count) + 0.5) / count
        picked = order[np.searchsorted(np.cumsum(self.chances[order]), levels)]
        return LognormalTails(*(part[picked] for part in vars(self.tails).values()))


@dataclass(frozen=True, eq=False)
class Outsized(Rival):
    """The claims above `largest_ordinary` are the likeliest to be outsized, `among` so many."""

    largest_ordinary: float
    among: int

    def draws(self, count: int) -> LognormalTails:
        """So few claims leave their own frequency in doubt: k of them give it a gamma(k)."""
        tails = super().draws(count)
        seen = tails.share * self.among
        share = special.gammaincinv(seen, (np.arange(count) + 0.5) * GOLDEN_RATIO % 1) / self.among
        return LognormalTails(tails.threshold, share, tails.start, tails.sigma)


def outsized_claims(losses: OrderedLosses) -> Outsized | None:
    """The rival in which the k largest claims have a cause of their own. None without weight."""
    if (judged := _judged(losses)) is None:
        return None
    counts = np.arange(1, min(_MOST_OUTSIZED, int(_MOST_SHARE_OUTSIZED * judged)) + 1)
    counts = counts[losses.values[-counts] > losses.values[-counts - 1]]  # ties stay together
    if not counts.size:
        return None
    scores = np.linspace(-3, 3, 13)
    spreads = _OUTSIZED_SPREAD[0] * np.exp(_OUTSIZED_SPREAD[1] * scores)
    gap, sigma = (part.ravel() for part in np.meshgrid(_OUTSIZED_GAPS, spreads))
    prior = special.log_softmax(np.repeat(-(scores**2) / 2, len(_OUTSIZED_GAPS)))
    start = -gap / sigma
    own = np.array([_lognormal_loglik(losses, int(k), start, sigma) for k in counts]) + prior
    # The prior of k falls as 1 / k. The beta function is the chance that k of these claims come
    # from the other cause, over the number of ways to choose them.
    of_count = np.log(1 / counts / np.sum(1 / counts))
    of_count += np.log(counts) + special.betaln(counts, judged - counts)
    gpd = _GpdEvidence(losses, judged)
    evidence = own + (of_count + gpd.without(counts))[:, None] - _none_outsized(losses, judged, gpd)
    if not (weight := _faded(special.logsumexp(evidence), _OUTSIZED_FADE)):
        return None
    chances = special.softmax(evidence)
    likeliest = counts[chances.sum(axis=1).argmax()]
    tails = LognormalTails(
        np.repeat(losses.values[-counts - 1], len(sigma)),
        np.repeat(losses.survival[-counts - 1], len(sigma)),
        np.tile(start, len(counts)),
        np.tile(sigma, len(counts)),
    )
    largest_ordinary = float(losses.values[-likeliest - 1])
    return Outsized(weight, tails, chances.ravel(), largest_ordinary, len(losses))


def lognormal_tail(losses: OrderedLosses) -> Rival | None:
    """The rival in which the claims are one lognormal. None without weight.

    It is fitted to their upper part. The evidence is how well it foretells the largest claims from
    those below them.
    """
    if (judged := _judged(losses)) is None:
        return None
    upper = _count_above(losses, min(_MOST_UPPER, int(_MOST_SHARE_UPPER * len(losses))))
    threshold, join = losses.values[-upper - 1], losses.values[-judged - 1]
    if upper <= judged or threshold <= 0:
        return None
    # The grid is laid over the mean log excess, which the claims fix whatever the start.
    exact = upper if losses.observed is None else losses.observed[-upper:].sum()
    means = np.log(losses.values[-upper:] / threshold).sum() / exact
    means *= np.exp(np.linspace(-5, 5, 101) / math.sqrt(exact))
    share = losses.survival[-upper - 1]
    # The share fixes where these claims start in the lognormal, up to a sampling error, for which
    # Gauss and Hermite's three points stand. With a free start it could mimic a Pareto tail.
    error = math.sqrt(share * (1 - share) / len(losses))
    starts = -special.ndtri(share + error * math.sqrt(3) * np.array([-1, 0, 1]))
    prior = np.array([1, 4, 1]) / 6
    start, mean = (part.ravel() for part in np.meshgrid(starts, means))
    sigma = mean / (np.exp(_log_normal_density(start) - special.log_ndtr(-start)) - start)
    of_all = _lognormal_loglik(losses, upper, start, sigma) + np.tile(np.log(prior), len(means))
    chances = special.softmax(of_all)
    if not (most := _MOST_LOGNORMAL * float(np.interp(chances @ sigma, _SIGMA_FADE, (0, 1)))):
        return None
    of_largest = _lognormal_loglik(losses, judged, start + np.log(join / threshold) / sigma, sigma)
    foretold = special.logsumexp(of_all) - special.logsumexp(of_all - of_largest)
    evidence = foretold - _GpdEvidence(losses, judged).of_all()
    if not (weight := most * _faded(evidence, _LOGNORMAL_FADE)):
        return None
    tails = LognormalTails(np.full(len(start), threshold), np.full(len(start), share), start, sigma)
    return Rival(weight, tails, chances)


def _faded(log_bayes_factor: float, ends: tuple[float, float]) -> float:
    return float(np.interp(log_bayes_factor, np.log(ends), (0, 1)))


def _count_above(losses: OrderedLosses, about: int) -> int:
    """So many of the largest claims, or fewer where amounts tie."""
    return len(losses) - losses.count_up_to(losses.values[-about - 1])


def _judged(losses: OrderedLosses) -> int | None:
    """How many of the largest claims the models are judged on. None if they cannot carry a fit."""
    count = _count_above(losses, min(_MOST_JUDGED, int(_MOST_SHARE_JUDGED * len(losses))))
    threshold = losses.values[-count - 1]
    return count if threshold > 0 and losses.can_fit(threshold) else None


class _GpdEvidence:
    """Log marginal likelihoods of a GPD for the `count` largest claims."""

    def __init__(self, losses: OrderedLosses, count: int) -> None:
        excesses, observed = losses.excesses(losses.values[-count - 1])
        xi = _SHAPES[:, None, None]
        sigma = np.median(excesses) * np.exp(_LOG_MEDIANS)[:, None] * xi / (2**xi - 1)
        # The floor stands for claims beyond the end of a bounded tail.
        self._log_survival = np.maximum(log_excess_survival(xi, sigma, excesses), -1e6)
        terms = (1 + xi) * self._log_survival - np.log(sigma)
        if observed is not None:
            terms = np.where(observed, terms, self._log_survival)
        prior = special.log_softmax(-(((xi - XI_PRIOR[0]) / _SHAPE_SPREAD) ** 2) / 2)
        prior += math.log((_LOG_MEDIANS[1] - _LOG_MEDIANS[0]) / _SCALE_PRIOR_WIDTH)
        terms[..., :1] += prior
        self._up_to = np.cumsum(terms, axis=-1)

    def of_all(self) -> float:
        return float(special.logsumexp(self._up_to[..., -1]))

    def without(self, largest: np.ndarray) -> Array:
        """For each count, with so many of the largest claims left out."""
        return np.asarray(special.logsumexp(self._up_to[..., -1 - largest], axis=(0, 1)))

    def censoring(self, largest: int) -> float:
        """With so many of the largest claims known only to exceed the next."""
        at = -1 - largest
        return float(
            special.logsumexp(self._up_to[..., at] + largest * self._log_survival[..., at])
        )


def _none_outsized(losses: OrderedLosses, judged: int, gpd: _GpdEvidence) -> float:
    """The evidence for one GPD, or as likely for another over the top quarter of those claims.

    A tail that turns heavier part of the way up needs a higher threshold, and is not outsized.
    """
    top = _count_above(losses, judged // 4)
    if not losses.can_fit(losses.values[-top - 1]):
        return gpd.of_all()
    in_two_parts = gpd.censoring(top) + _GpdEvidence(losses, top).of_all()
    return float(np.logaddexp(gpd.of_all(), in_two_parts) - math.log(2))


def _lognormal_loglik(losses: OrderedLosses, count: int, start: Array, sigma: Array) -> Array:
    """Of the `count` largest claims, given that they exceed the next, whose score is `start`."""
    amounts = losses.values[-count:]
    logs = np.log(amounts / losses.values[-count - 1])
    is_exact = np.ones(count, bool) if losses.observed is None else losses.observed[-count:]
    exact = logs[is_exact]
    loglik = len(exact) * (_log_normal_density(start) - np.log(sigma))
    loglik -= start * exact.sum() / sigma + exact @ exact / (2 * sigma**2)
    loglik -= np.log(amounts[is_exact]).sum() + count * special.log_ndtr(-start)
    capped, times = np.unique(logs[~is_exact], return_counts=True)
    return np.asarray(loglik + times @ special.log_ndtr(-start - capped[:, None] / sigma))


def _log_normal_density(score: Array) -> Array:
    return -(score**2 + math.log(2 * math.pi)) / 2
