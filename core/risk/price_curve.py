"""The price of a layer that has no quote.

Reinsurers ask a larger multiple of the expected loss for a layer that is hit more seldom:

    rate on line = A × (loss on line) ^ B,

where both are shares of the limit, and B is below 1. The premium here includes the expected
reinstatement premiums, and is never below the expected loss.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .layer import HIGHEST_LOADING, Layer
from .years.ceding import LayerYears

_LEAST_SPREAD = 0.3
"""Quotes whose log losses on line lie closer than this say nothing of the curve's slope."""
_STEEPEST, _FLATTEST = 0.2, 1.0


@dataclass(frozen=True)
class PriceCurve:
    a: float
    b: float
    least_loading: float = 0.0
    quotes: int = 0
    """How many it was fitted to. With none it is a placeholder."""

    def loading(self, loss_on_line: float) -> float:
        if loss_on_line <= 0:
            return self.least_loading
        multiple = self.a * loss_on_line ** (self.b - 1)
        return min(max(multiple - 1, self.least_loading), HIGHEST_LOADING)


PLACEHOLDER = PriceCurve(0.87, 0.75, least_loading=0.15)
"""1.3 times the expected loss at a loss on line of 20%, and 2.75 times at 1%, which is about the
long-run multiple of catastrophe bonds."""


def fitted_curve(quotes: Sequence[tuple[float, float]]) -> PriceCurve:
    """By least squares on the logs of each quote's loss on line and rate on line."""
    if not quotes:
        return PLACEHOLDER
    losses, rates = np.log(quotes).T
    slope = PLACEHOLDER.b
    if np.ptp(losses) >= _LEAST_SPREAD:
        slope = float(np.clip(np.polyfit(losses, rates, 1)[0], _STEEPEST, _FLATTEST))
    return PriceCurve(float(np.exp(np.mean(rates - slope * losses))), slope, quotes=len(quotes))


def loss_on_line(layer: Layer, paid: LayerYears) -> float:
    """An unlimited layer has no line, so its chance of paying stands in."""
    if layer.limit is None:
        return float(np.mean(paid.total > 0))
    return float(paid.total.mean()) / layer.limit


def quoted_point(layer: Layer, paid: LayerYears) -> tuple[float, float] | None:
    """Its loss on line and rate on line. None without a quote above nil, or any expected loss."""
    if not layer.quote or not (expected := float(paid.total.mean())):
        return None
    premium = layer.quote * (1 + float(layer.reinstatement_factor(paid.total).mean()))
    height = loss_on_line(layer, paid)
    return height, height * premium / expected


def on_curve(layer: Layer, paid: LayerYears, curve: PriceCurve) -> Layer:
    """With the curve's loading, unless it has a price of its own."""
    if layer.has_price:
        return layer
    return replace(layer, loading=curve.loading(loss_on_line(layer, paid)))


def through(curve: PriceCurve, point: tuple[float, float] | None) -> PriceCurve:
    """The same slope, through one quote."""
    return curve if point is None else replace(curve, a=point[1] / point[0] ** curve.b)
