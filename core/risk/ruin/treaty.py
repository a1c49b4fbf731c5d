"""All the cover that the classical model can take: a layer per claim, then a quota share."""

import math
from dataclasses import dataclass, replace

from ...arguments import require_positive
from ...errors import InputError
from ...severity.distribution import Distribution
from ..layer import HIGHEST_LOADING, Layer
from ..programme import Programme
from ..reinsurance import NetClaim, layer_cost

DEFAULT_LOADING = 0.4
"""The classical model has no simulated years to price a layer on, so its placeholder is flat."""

_TERM_WORDS = {
    "surplus_treaty": "a surplus treaty",
    "quota_share_first": "a quota share before the layers",
    "of_premium": "terms that are ratios of the premium",
    "stop_loss": "a stop loss",
    "commission": "a commission",
    "layers": "more than one layer",
    "lines": "a layer on chosen lines",
    "per": "a layer per event",
    "reinstatements": "limited or paid reinstatements",
    "reinstatement_rate": "limited or paid reinstatements",
    "aggregate_deductible": "an aggregate deductible",
    "share": "a layer that is placed in part",
    "quote": "a quoted price",
    "retention": "a layer with no retention",
}


@dataclass(frozen=True)
class Treaty:
    """The layer is `limit` xs `retention`; None means no layer, or no limit to it.

    The layer costs its expected claims plus `loading`. The quota share is on original terms: it
    takes the same share of the remaining premium as of the remaining claims.
    """

    retention: float | None = None
    limit: float | None = None
    loading: float = DEFAULT_LOADING
    quota_share: float = 0.0

    def __post_init__(self) -> None:
        if self.retention is not None:
            require_positive(retention=self.retention)
        if self.limit is not None:
            require_positive(limit=self.limit)
        if not 0 <= self.loading <= HIGHEST_LOADING:
            raise InputError("The reinsurer's loading is not between 0 and 10,000%.", "Change it.")
        if not 0 <= self.quota_share < 1:
            raise InputError("The quota share is not from 0 to under 100%.", "Keep some share.")

    @property
    def cedes(self) -> bool:
        return self.retention is not None or self.quota_share > 0

    def net_claim(self, gross: Distribution) -> Distribution:
        if not self.cedes:
            return gross
        return NetClaim(
            gross, self.retention or math.inf, self.limit or math.inf, 1 - self.quota_share
        )

    def net_premium(self, gross: Distribution, premium: float) -> float:
        """What is left of a premium per claim once both reinsurers are paid."""
        cost = 0.0 if self.retention is None else layer_cost(gross, self.retention, self.limit)
        if math.isinf(cost):
            raise InputError(
                "The mean claim is infinite, so an unlimited layer has no price.",
                "Give the layer a limit, or choose a severity with a finite mean.",
            )
        return (1 - self.quota_share) * (premium - (1 + self.loading) * cost)


def beyond_treaty(programme: Programme) -> str | None:
    """In words, the first of its terms that a `Treaty` cannot hold, if there is one."""
    terms = programme.terms_beyond_plain()
    named = (words for term, words in _TERM_WORDS.items() if term in terms)
    return next(named, f"the term {terms[0]}") if terms else None


def as_programme(treaty: Treaty, name: str) -> Programme:
    if treaty.retention is None:
        return Programme(name, (), treaty.quota_share)
    layer = Layer(treaty.retention, treaty.limit, loading=treaty.loading)
    return Programme(name, (layer,), treaty.quota_share)


def as_treaty(programme: Programme, unused: Treaty) -> Treaty:
    """Its classical form. With no layer, the limit and the loading are those of `unused`."""
    if term := beyond_treaty(programme):
        raise InputError(
            f'The programme "{programme.name}" has {term}, but the classical model knows only one '
            "plain layer on every claim and a quota share.",
            "Use the simulated years, or put a simpler programme in force.",
        )
    if not programme.layers:
        return replace(unused, retention=None, quota_share=programme.quota_share)
    (layer,) = programme.layers
    loading = DEFAULT_LOADING if layer.loading is None else layer.loading
    return Treaty(layer.retention, layer.limit, loading, programme.quota_share)
