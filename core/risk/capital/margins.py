"""The distribution of one line's period totals."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...conventions import Array
from ...errors import InputError
from ...forecast.volume import FEWEST_TOTALS
from ...severity.distribution import Distribution
from ...severity.family_fit import fit_family
from ...severity.goodness import ad_statistic, ks_statistic
from ...severity.splice_fit import fit_spliced
from ..bands import band_costs

MARGIN_LABELS = {
    "lognormal": "Lognormal",
    "gamma": "Gamma",
    "weibull": "Weibull",
    "logistic": "Logistic",
    "splice": "Splice",
}
MIN_TOTALS = FEWEST_TOTALS
MIN_TOTALS_FOR_SPLICE = 60
SPLICE_TAIL_SHARE = 0.25
# Anderson-Darling's 5% points with both parameters estimated. The gamma's rises slowly as its
# shape falls. The splice has none.
_AD_LIMITS = {"lognormal": 0.752, "gamma": 0.76, "weibull": 0.757, "logistic": 0.66}


@dataclass(frozen=True)
class PeriodMargin:
    """No claims with chance `zero_share`, otherwise `positive`, of which negatives count as nil."""

    positive: Distribution
    zero_share: float = 0.0
    largest: float = math.inf

    def ppf(self, p: ArrayLike) -> Array:
        within = (np.asarray(p, dtype=np.float64) - self.zero_share) / (1 - self.zero_share)
        amounts = self.positive.ppf(np.maximum(within, 0.0))
        return np.where(within > 0, np.clip(amounts, 0.0, self.largest), 0.0)

    def stop_loss(self, d: float) -> float:
        """E[(X - d)+], for d from zero up."""
        if self.largest < math.inf:
            amounts = np.minimum([d, self.largest], self.largest)
            return (1 - self.zero_share) * float(band_costs(self.positive, amounts)[0])
        floored = d > 0 or self.positive.support()[0] < 0
        excess = self.positive.stop_loss(float(d)) if floored else self.positive.mean()
        return (1 - self.zero_share) * excess

    def mean(self) -> float:
        return self.stop_loss(0.0)


@dataclass(frozen=True)
class MarginFit:
    """`ks`, `ad` and `aic` are taken on the periods with claims.

    `hides_no_mean` says that the splice fitted better, and was passed over for having no mean.
    """

    family: str
    margin: PeriodMargin
    ks: float
    ad: float
    aic: float
    hides_no_mean: bool = False

    @property
    def label(self) -> str:
        return MARGIN_LABELS[self.family]

    @property
    def rejected(self) -> bool | None:
        """Whether Anderson-Darling rejects the family at 5%; None if that is not known."""
        return self.ad > _AD_LIMITS[self.family] if self.family in _AD_LIMITS else None


def fit_margin(totals: Array, family: str) -> MarginFit:
    positive = totals[totals > 0]
    least = MIN_TOTALS_FOR_SPLICE if family == "splice" else MIN_TOTALS
    if len(positive) < least:
        raise InputError(
            f"A {MARGIN_LABELS[family].lower()} margin needs {least} periods with claims, and "
            f"there are {len(positive)}.",
            "Use a longer history, or give the line another's name in the file to merge them."
            if least == MIN_TOTALS
            else "Choose another family.",
        )
    if np.ptp(positive) == 0:
        raise InputError("Every period with claims has the same total.", "Check the amounts.")
    fit = (
        fit_spliced(positive, float(np.quantile(positive, 1 - SPLICE_TAIL_SHARE)))
        if family == "splice"
        else fit_family(positive, family)
    )
    margin = PeriodMargin(fit.dist, 1 - len(positive) / len(totals))
    return MarginFit(
        family, margin, ks_statistic(fit.dist, positive), ad_statistic(fit.dist, positive), fit.aic
    )


def best_margin(totals: Array) -> MarginFit:
    """The two-parameter family with the lowest Anderson-Darling statistic.

    The splice would nearly always fit closest, having more parameters. So it is taken only if
    that family is rejected, and the splice has a lower AIC and a finite mean.
    """
    best = min((fit_margin(totals, family) for family in _AD_LIMITS), key=lambda fit: fit.ad)
    if not best.rejected:
        return best
    try:
        splice = fit_margin(totals, "splice")
    except InputError:
        return best
    if splice.aic >= best.aic:
        return best
    return splice if math.isfinite(splice.margin.mean()) else replace(best, hides_no_mean=True)
