"""The pure price of a layer with annual terms, for Poisson claim counts."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..arguments import require_finite
from ..conventions import Array
from ..errors import InputError
from ..severity.distribution import Distribution
from .layer import Layer
from .reinsurance import layer_cost

_CELLS = 2 ** np.arange(7, 18)
_TOLERANCE = 4e-5  # between two grids
_ROUNDING = 1e-13
_MANY_CLAIMS = 100
_MOST_CLAIMS = 1e9
_DAMPING = 20.0


@dataclass(frozen=True)
class LayerPrice:
    """A year's expected recoveries, and the two premiums that together pay for them."""

    expected_loss: float
    premium: float
    reinstatement_premium: float


def price_layer(layer: Layer, severity: Distribution, claim_rate: float) -> LayerPrice:
    """The `expected_loss` of a layer in a year, and its pure up-front `premium`.

    With Y the year's losses to a layer of limit m after its aggregate deductible, and K
    reinstatements at rate c, the expected loss is E min(Y, (K + 1) m). The premium is that over
    1 + c E min(Y, K m) / m, and the expected `reinstatement_premium` makes up the rest. Where
    the rates differ, each reinstatement has such a term of its own.

    Parameters
    ----------
    layer
        Figures are for its share placed. Its lines, quote and loading play no part.
    severity
        The distribution of one loss, from the ground up.
    claim_rate
        The mean of the Poisson number of losses in a year.

    >>> from core import GPD
    >>> layer = Layer(100, 100, reinstatements=1, reinstatement_rate=1)
    >>> price = price_layer(layer, GPD(1 / 1.2, 100 / 1.2, threshold=100), claim_rate=0.5)
    >>> print(f"{price.expected_loss:.2f} {price.premium:.2f}")
    31.94 24.98
    """
    if not isinstance(layer, Layer) or not isinstance(severity, Distribution):
        raise InputError(
            "A price needs a Layer and a distribution.",
            "Call it as price_layer(Layer(5, 10), Pareto(2, 1), 3). Of a fit, pass its `dist`.",
        )
    if layer.of_premium:
        raise InputError(
            "The layer's terms are ratios of a premium, which is not known here.",
            "Give them in money, or price it in a study.",
        )
    require_finite(**{"claim rate": claim_rate})
    if not 0 <= claim_rate <= _MOST_CLAIMS:
        raise InputError(f"The claim rate is {claim_rate:g}.", "Give from 0 to a billion a year.")
    per_claim = layer_cost(severity, layer.retention, layer.limit)
    if math.isinf(per_claim):
        raise no_price()
    loss = claim_rate * max(per_claim, 0.0)
    restored = [loss] * len(layer.paid_reinstatements)
    if loss and layer.has_annual_terms:
        loss, *restored = _after_annual_terms(_Year(layer, severity, float(claim_rate), loss))
    rates = [rate for *_, rate in layer.paid_reinstatements]
    factor = float(np.dot(rates, restored)) / layer.width
    premium = layer.share * loss / (1 + factor)
    return LayerPrice(layer.share * loss, premium, premium * factor)


def no_price() -> InputError:
    return InputError(
        "The mean claim is infinite, so an unlimited layer has no price.",
        "Give the layer a limit, or choose a severity with a finite mean.",
    )


def _after_annual_terms(year: "_Year") -> list[float]:
    """The expected amount paid, then that reinstated at each rate, on ever finer grids."""
    layer = year.layer
    stretches = [(0.0, layer.annual_limit), *(each[:2] for each in layer.paid_reinstatements)]
    edges = layer.aggregate_deductible + np.array(stretches)
    coarse = np.full(len(edges), np.nan)
    for cells in _CELLS:
        means = {edge: year.limited_mean(edge, int(cells)) for edge in set(edges.ravel().tolist())}
        fine = np.array([means[end] - means[start] for start, end in edges])
        found = fine + (fine - coarse) / 3  # halving the step quarters the error
        if (abs(fine - coarse) <= _TOLERANCE * fine + _ROUNDING * means[edges[0, 1]]).all():
            break
        coarse = fine
    return list(found.clip(0).tolist())


@dataclass(frozen=True)
class _Year:
    """S, the year's losses to the layer before its annual terms."""

    layer: Layer
    severity: Distribution
    rate: float
    mean: float

    def limited_mean(self, edge: float, cells: int) -> float:
        """E min(S, edge), by a damped Fourier transform on a grid that keeps each claim's mean.

        It turns only on the years under `edge`, so no tail is cut off, however heavy.
        """
        limit = self.layer.limit or math.inf
        if not edge or edge >= self.mean + 12 * math.sqrt(self.mean * limit) + 50 * limit:
            return min(edge, self.mean)  # by Bernstein's inequality, S does not get there
        is_crowded = self.rate * self.severity.sf(self.layer.retention) > _MANY_CLAIMS
        least, centre = self._least_and_mean(min(limit, edge)) if is_crowded else (0.0, 0.0)
        if edge <= least:
            return edge
        if least:
            # With very many claims, a coarse grid would lend S a skew that it does not have.
            cells *= math.ceil(math.sqrt(centre * (edge - least)) / (centre - least))
        step = (edge - least) / cells
        if step < limit < edge - least:
            step = limit / math.floor(limit / step)  # total losses must lie on the grid
        first = math.floor(least / step)
        points = math.ceil(edge / step) - first
        # A claim as wide as the grid takes the year past the edge, whatever its size.
        sizes = np.minimum(step * np.arange(points + 1), limit)
        survival = -np.diff(self._beyond(sizes)) / step
        length = fft.next_fast_len(4 * points, real=True)
        log_z = -(_DAMPING + 2j * np.pi * np.arange(length // 2 + 1)) / length
        damping = np.exp(-_DAMPING / length * np.arange(points))
        exponent = self.rate * np.expm1(log_z) * fft.rfft(survival * damping, length)
        if is_crowded:
            # Rounding each of many claims to the grid adds variance, which is taken out again.
            on_grid = survival @ (2 * np.arange(points) + 1)
            added = on_grid - self._second_moment(sizes[-1]) / step**2
            exponent -= self.rate * added * 2 * np.sinh(log_z / 2) ** 2
        short = (edge - step * np.arange(first, first + points)) / damping
        if first:
            return edge - float(
                short @ fft.irfft(np.exp(exponent - first * log_z), length)[:points]
            )
        # Less the year without claims, so that a remote layer keeps its digits.
        return -float(short @ fft.irfft(np.expm1(exponent), length)[:points])

    def _beyond(self, sizes: Array) -> Array:
        """The mean part of a claim between each rising size in the layer and the last."""
        claims = self.layer.retention + sizes
        has_mean = self.severity.tail_index() > 1
        above = self.severity.stop_loss(claims) if has_mean else -self.severity.lev(claims)
        return np.asarray(above - above[-1])

    def _second_moment(self, cap: float) -> float:
        logs = np.linspace(-30, 0, 4097)
        sizes = cap * np.exp(logs)
        from scipy.integrate import simpson  # slow to import

        return 2 * float(simpson(self._beyond(sizes) * sizes, x=logs))

    def _least_and_mean(self, cap: float) -> tuple[float, float]:
        """S is as good as never under the first: its lower tail is lighter than a normal one."""
        mean = self.rate * float(self._beyond(np.array([0.0, cap]))[0])
        return max(mean - 9 * math.sqrt(self.rate * self._second_moment(cap)), 0.0), mean
