"""Margins for the joint model: the splice where there is enough data, a simple family otherwise."""

from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from ..errors import InputError
from ..severity.distribution import Distribution
from ..severity.family_fit import fit_family
from ..severity.splice_fit import fit_spliced

MIN_AMOUNTS = 10
_MIN_FOR_SPLICE = 100
_MIN_IN_TAIL = 10
_MIN_IN_BODY = 50
_FALLBACK_LEVEL = 0.85
_SIMPLE_FAMILIES = {
    "lognormal": "Lognormal",
    "gamma": "Gamma",
    "weibull": "Weibull",
    "pareto": "Pareto",
}


@dataclass(frozen=True)
class Margin:
    """`note` says why it is not the splice at the threshold asked for."""

    dist: Distribution
    label: str
    n: int
    threshold: float | None = None
    exceedances: int | None = None
    note: str = ""


@dataclass(frozen=True)
class MarginSpecification:
    """A line's threshold in force (None if it has none) and its reporting threshold."""

    threshold: float | None
    truncation: float = 0.0

    def fit(self, amounts: Array) -> Margin:
        if len(amounts) < _MIN_FOR_SPLICE:
            return self._simple(amounts, "Too few amounts for a splice.")
        threshold, note = self.threshold, ""
        if threshold is None or not _splits_well(amounts, threshold):
            threshold = float(np.quantile(amounts, _FALLBACK_LEVEL))
            note = "The line's own threshold leaves too few of these amounts on one side."
        try:
            dist = fit_spliced(amounts, threshold, truncation=self.truncation).dist
        except InputError as refusal:
            return self._simple(amounts, f"No splice: {refusal.cause}")
        above = int(np.count_nonzero(amounts > threshold))
        return Margin(dist, "Skew-t + GPD", len(amounts), threshold, above, note)

    def _simple(self, amounts: Array, why: str) -> Margin:
        fits, cause = {}, ""
        for name, label in _SIMPLE_FAMILIES.items():
            try:
                fits[label] = fit_family(amounts, name, truncation=self.truncation)
            except InputError as refusal:
                cause = cause or refusal.cause
        if not fits:
            raise InputError(
                f"No margin fits one group of {len(amounts):,} amounts. {cause}",
                "Choose other lines, or keep to the copulas on ranks, which need no margins.",
            )
        best = min(fits, key=lambda label: fits[label].aic)
        return Margin(fits[best].dist, best, len(amounts), note=why)


def probabilities(dist: Distribution, amounts: Array) -> Array:
    """The fitted CDF at the amounts, for inference for margins (IFM).

    An amount at the very end of its margin's support would give 0 or 1, and that one pair would
    decide the copula. So none lies further out than a tenth of the outermost rank.
    """
    edge = 0.1 / (len(amounts) + 1)
    return np.clip(dist.cdf(amounts), edge, 1 - edge)


def _splits_well(amounts: Array, threshold: float) -> bool:
    return bool(
        _MIN_IN_TAIL <= np.count_nonzero(amounts > threshold) <= len(amounts) - _MIN_IN_BODY
    )
