"""Spliced margins and a copula, against a multivariate skew-t on the logs."""

import time
from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from ..errors import InputError
from ..progress import steps
from .copula import Copula
from .fit import PairSample, fit_copula
from .joint import JointLoss, TotalLoss, observed_var
from .margins import MarginSpecification, probabilities
from .multi_skew_t import MultiSkewT, MultiSkewTFit, fit_multi_skew_t
from .ranks import pseudo_observations

LEVELS = np.arange(1, 200) / 200
FOLDS = 5
DRAWS = 1_000_000
_MIN_PAIRS = 50


@dataclass(frozen=True)
class JointSpecification:
    """How to fit the copula model afresh, as each fold must."""

    margins: tuple[MarginSpecification, MarginSpecification]
    form: Copula
    on_ranks: bool

    def fit(self, pairs: Array) -> JointLoss:
        x, y = pairs.T
        first, second = self.margins[0].fit(x).dist, self.margins[1].fit(y).dist
        if self.on_ranks:
            sample = PairSample(pseudo_observations(x), pseudo_observations(y))
        else:
            sample = PairSample(probabilities(first, x), probabilities(second, y))
        return JointLoss(first, second, fit_copula(self.form, sample).copula)


@dataclass(frozen=True, eq=False)
class Score:
    """`quantiles` of the total are at `LEVELS`; `held_out` sums over the pairs compared."""

    quantiles: Array
    rmse: float
    held_out: float
    seconds: float


@dataclass(frozen=True, eq=False)
class ModelComparison:
    """`impossible` held-out pairs lay beyond a bounded margin, and count for neither model."""

    observed: Array
    copula_model: Score
    skew_t: Score
    skew_t_fit: MultiSkewTFit
    difference_se: float
    impossible: int


def compare_with_skew_t(pairs: Array, spec: JointSpecification, seed: int) -> ModelComparison:
    """Score both models on rows of two positive amounts."""
    if len(pairs) < _MIN_PAIRS:
        raise InputError(
            f"Comparing the two models takes {_MIN_PAIRS} pairs; there are {len(pairs)}.",
            "Choose covers that are hit together more often.",
        )
    start = time.perf_counter()
    joint = spec.fit(pairs)
    between = time.perf_counter()
    skew_t = fit_multi_skew_t(np.log(pairs))
    seconds = between - start, time.perf_counter() - between

    observed = observed_var(np.sort(pairs.sum(axis=1)), LEVELS)
    quantiles = TotalLoss(joint).var(LEVELS), _simulated_quantiles(skew_t.dist, seed)
    held_out = _held_out(pairs, spec, seed)
    possible = held_out[:, np.isfinite(held_out[0])]
    ours, theirs = (
        Score(fitted, float(np.sqrt(np.mean((fitted - observed) ** 2))), float(held.sum()), took)
        for fitted, held, took in zip(quantiles, possible, seconds, strict=True)
    )
    difference_se = float(np.std(possible[0] - possible[1]) * np.sqrt(possible.shape[1]))
    return ModelComparison(
        observed, ours, theirs, skew_t, difference_se, len(pairs) - possible.shape[1]
    )


def _simulated_quantiles(dist: MultiSkewT, seed: int) -> Array:
    logs = dist.sample(DRAWS, seed)
    return np.exp(np.quantile(np.logaddexp(logs[:, 0], logs[:, 1]), LEVELS))


def _held_out(pairs: Array, spec: JointSpecification, seed: int) -> Array:
    """Each pair's log-density, on money amounts, under each model fitted without its fold."""
    folds = np.random.default_rng(seed).permutation(len(pairs)) % FOLDS
    densities = np.empty((2, len(pairs)))
    for fold in steps(range(FOLDS), "Refitting both models without each fold in turn"):
        held = folds == fold
        densities[0, held] = spec.fit(pairs[~held]).logpdf(*pairs[held].T)
        logs = np.log(pairs[held])
        skew_t = fit_multi_skew_t(np.log(pairs[~held])).dist
        densities[1, held] = skew_t.logpdf(logs) - logs.sum(axis=1)
    return densities
