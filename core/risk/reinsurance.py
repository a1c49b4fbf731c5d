"""What a layer takes from one claim, and the distribution of what it leaves."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..conventions import Array
from ..severity.cumulative import CumulativeTable, log_of
from ..severity.distribution import Distribution


def layer_cost(severity: Distribution, retention: float, limit: float | None = None) -> float:
    """The expected cost of `limit` xs `retention`, per ground-up claim."""
    top = math.inf if limit is None else retention + limit
    if math.isfinite(severity.mean()):
        return severity.stop_loss(retention) - severity.stop_loss(top)
    return severity.lev(top) - severity.lev(retention)


@dataclass(frozen=True)
class NetClaim(Distribution):
    """kept * (X - the layer's part of X). Claims inside the layer make an atom at the retention."""

    gross: Distribution
    retention: float
    limit: float
    kept: float = 1.0

    @property
    def atom(self) -> float:
        return self.kept * self.retention

    def support(self) -> tuple[float, float]:
        low, high = self._net(np.array(self.gross.support()))
        return float(low), float(high)

    def tail_index(self) -> float:
        return math.inf if self._is_capped else self.gross.tail_index()

    def mgf_limit(self) -> float:
        return math.inf if self._is_capped else self.gross.mgf_limit() / self.kept

    def parameters(self) -> dict[str, float]:
        terms = {"retention": self.retention, "limit": self.limit, "kept": self.kept}
        return {**self.gross.parameters(), **terms}

    @property
    def _is_capped(self) -> bool:
        return math.isinf(self.limit) and math.isfinite(self.retention)

    @property
    def _top(self) -> float:
        return self.retention + self.limit

    def _net(self, x: Array) -> Array:
        above = np.maximum(x - self._top, 0.0) if math.isfinite(self._top) else 0.0
        return self.kept * (np.minimum(x, self.retention) + above)

    def _gross(self, x: Array) -> Array:
        """The largest claim that leaves x."""
        return np.where(x < self.atom, x / self.kept, x / self.kept + self.limit)

    def _logpdf(self, x: Array) -> Array:
        return self.gross.logpdf(self._gross(x)) - math.log(self.kept)

    def _cdf(self, x: Array) -> Array:
        return self.gross.cdf(self._gross(x))

    def _sf(self, x: Array) -> Array:
        return self.gross.sf(self._gross(x))

    def _ppf(self, p: Array) -> Array:
        return self._net(self.gross.ppf(p))

    def _isf(self, p: Array) -> Array:
        return self._net(self.gross.isf(p))

    @cached_property
    def _ceded(self) -> float:
        if math.isinf(self.retention):
            return 0.0
        return layer_cost(self.gross, self.retention, self.limit)

    def _lev(self, x: Array) -> Array:
        return self.kept * (
            self.gross.lev(self._gross(x)) - np.where(x < self.atom, 0.0, self._ceded)
        )

    def _stop_loss(self, x: Array) -> Array:
        if math.isinf(self._ceded):
            return self.mean() - self._lev(x)
        ceded = np.where(x < self.atom, self._ceded, 0.0)
        return self.kept * np.maximum(self.gross.stop_loss(self._gross(x)) - ceded, 0.0)

    @cached_property
    def _mean(self) -> float:
        above = self.gross.stop_loss(self._top)
        return self.kept * (self.gross.lev(self.retention) + above)

    def _moment(self, k: int) -> float:
        if k == 1:
            return self._mean
        low, high = self.support()
        atom = min(max(self.atom, low), high)
        scale = self.kept * (self.gross.ppf(0.75) - self.gross.support()[0])
        pieces = (
            CumulativeTable(lambda x: (k - 1) * np.log(x) + log_of(self.sf(x)), a, b, scale).total
            for a, b in ((low, atom), (atom, high))  # the survival function jumps at the atom
            if a < b
        )
        return low**k + k * sum(pieces)
