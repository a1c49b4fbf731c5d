"""The GPD fitted above a threshold, with its VaR and TVaR."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from ...arguments import as_numbers
from ...errors import InputError
from ...formats import as_typed, count, estimate
from .likelihood import covariance, fit_excesses
from .losses import MIN_EXCEEDANCES, OrderedLosses, order_losses

__all__ = ["MIN_EXCEEDANCES", "GpdFit", "fit_gpd"]


def excess_quantile(xi: Any, sigma: Any, beyond: Any) -> np.ndarray:
    """The excess that the share `beyond` of all excesses lies above."""
    depth = -np.log(beyond)
    return sigma * depth * exprel(xi * depth)


def mean_excess(xi: Any, sigma: Any, excess: Any) -> np.ndarray:
    """E[Y - y | Y > y] = (sigma + xi y) / (1 - xi); infinite at xi >= 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(xi < 1, np.divide(np.maximum(sigma + xi * excess, 0), 1 - xi), np.inf)


def log_excess_survival(xi: Any, sigma: Any, excess: Any) -> np.ndarray:
    z = excess / sigma
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(xi == 0, -z, -np.log1p(np.maximum(xi * z, -1)) / xi)


@dataclass(frozen=True, eq=False)
class GpdFit:
    """The observed losses up to the threshold, and a fitted GPD above it.

    `tail_share` is the chance of exceeding the threshold. The standard errors are None at
    xi <= -0.5, where they do not exist.
    """

    threshold: float
    xi: float
    sigma: float
    xi_se: float | None
    sigma_se: float | None
    loglik: float
    n_exceed: int
    n: int
    tail_share: float
    _losses: OrderedLosses

    def __repr__(self) -> str:
        return (
            f"GPD above {as_typed(self.threshold)}, fitted to {count(self.n_exceed)} of "
            f"{count(self.n)} losses\n  xi     {estimate(self.xi, self.xi_se)}\n"
            f"  sigma  {estimate(self.sigma, self.sigma_se)}\n  log-likelihood {self.loglik:,.1f}"
        )

    def var(self, p: ArrayLike) -> Any:
        """Value at risk of one loss; the observed quantile where `p` falls below the threshold."""
        levels = _levels(p)
        beyond = (1 - levels) / self.tail_share
        fitted = self.threshold + excess_quantile(self.xi, self.sigma, np.minimum(beyond, 1))
        return np.where(beyond <= 1 + 1e-12, fitted, self._losses.quantile(levels))[()]

    def tvar(self, p: ArrayLike) -> Any:
        """The mean of the worst 1 - p of losses; infinite at xi >= 1."""
        beyond = 1 - _levels(p)
        var = np.asarray(self.var(p))
        start = np.maximum(var, self.threshold)
        tail = mean_excess(self.xi, self.sigma, start - self.threshold)
        stop_loss = np.minimum(beyond, self.tail_share) * tail + self._body_above(var)
        return (var + stop_loss / beyond)[()]

    def _body_above(self, amounts: np.ndarray) -> np.ndarray:
        """The integral of the observed survival function from each amount up to the threshold."""
        if (amounts >= self.threshold).all():
            return np.zeros(amounts.shape)
        below = self.n - self.n_exceed
        first = max(self._losses.count_up_to(amounts.min()) - 1, 0)
        knots = np.r_[self._losses.values[first:below], self.threshold]
        areas = np.diff(knots) * self._losses.survival[first + 1 : below + 1]
        return np.interp(amounts, knots, np.r_[np.cumsum(areas[::-1])[::-1], 0.0])


def _levels(p: ArrayLike) -> np.ndarray:
    levels = as_numbers(p, "levels")
    if not ((levels > 0) & (levels < 1)).all():
        raise InputError("A level must lie between 0 and 1.", "Write 99.5% as 0.995.")
    return levels


def fit_gpd(losses: ArrayLike, threshold: float, censored: ArrayLike | None = None) -> GpdFit:
    """Fit a GPD by maximum likelihood: P(X > u + y | X > u) = (1 + xi y / sigma)^(-1 / xi).

    Args:
        losses: All the losses, so that `.var(p)` and `.tvar(p)` are of the whole distribution.
        threshold: The amount u. At least 10 losses must lie strictly above it.
        censored: True for each loss capped at a policy limit, which is then a lower bound.
    """
    amount = as_numbers(threshold, "threshold and losses")
    if amount.ndim:
        raise InputError("The threshold is not one number.", "Use scan_thresholds for several.")
    return fit_tail(order_losses(losses, censored), float(amount))


def fit_tail(losses: OrderedLosses, threshold: float) -> GpdFit:
    losses.check_tail(threshold)
    excesses, observed = losses.excesses(threshold)
    xi, sigma, loglik = fit_one(excesses, observed)
    spread = covariance(excesses, observed, xi, sigma)
    return GpdFit(
        threshold=threshold,
        xi=xi,
        sigma=sigma,
        xi_se=None if spread is None else float(np.sqrt(spread[0, 0])),
        sigma_se=None if spread is None else sigma * float(np.sqrt(spread[1, 1])),
        loglik=loglik,
        n_exceed=len(excesses),
        n=len(losses),
        tail_share=float(losses.survival[-len(excesses) - 1]),
        _losses=losses,
    )


def fit_one(
    excesses: np.ndarray, observed: np.ndarray | None, start: float | None = None
) -> tuple[float, float, float]:
    """xi, sigma and the log-likelihood of one sample."""
    xi, sigma, loglik = fit_excesses(
        excesses[None], None if observed is None else observed[None], start
    )
    return float(xi[0]), float(sigma[0]), float(loglik[0])
