"""The GPD fit and its companions at many thresholds."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import as_numbers
from ...errors import InputError
from .fit import GpdFit, excess_quantile, fit_one, fit_tail, mean_excess
from .likelihood import covariance
from .losses import OrderedLosses, order_losses

Z_95 = 1.959963984540054

_BANDED = ("mean_excess", "xi", "sigma", "modified_scale", "hill")
_FITTED = ("xi", "sigma", "xi_variance", "cross", "log_sigma_variance")

# The thresholds around the one in force, by their count of exceedances.
_AROUND_STEPS, _AROUND_FACTOR = 11, 4
_AROUND_FEWEST, _AROUND_MOST_SHARE = 25, 0.9
_ALIKE = 0.03  # a count within this share of the one in force would only repeat it


def scan_thresholds(
    losses: ArrayLike, thresholds: ArrayLike, censored: ArrayLike | None = None
) -> pd.DataFrame:
    """Fit the GPD at each of `thresholds`, with `losses` and `censored` as in `fit_gpd`.

    Returns a row per threshold, in the order given: `threshold` and `n_exceed`, then
    `mean_excess`, `xi`, `sigma`, `modified_scale` (sigma - xi u) and `hill`, each with a 95% band
    in `..._low` and `..._high`. Where a value does not exist it is NaN and `note` says why.
    """
    ordered = order_losses(losses, censored)
    scan = scan_ordered(ordered, thresholds)
    if scan["xi"].isna().all():
        ordered.check_tail(scan["threshold"].min())
    bands = [f"{name}{end}" for name in _BANDED for end in ("_low", "_high")]
    return scan[["threshold", "n_exceed", *_BANDED, *bands, "note"]]


def scan_ordered(losses: OrderedLosses, thresholds: ArrayLike) -> pd.DataFrame:
    u = np.atleast_1d(as_numbers(thresholds, "thresholds"))
    if u.ndim != 1 or not u.size or not np.isfinite(u).all():
        raise InputError("The thresholds are empty or not all finite.", "Give a list of amounts.")
    above = len(losses) - np.searchsorted(losses.values, u, side="right")
    fitted, notes = _fit_each(losses, u)
    xi, sigma, xi_variance, cross, log_sigma_variance = fitted.T
    scale_variance = sigma**2 * log_sigma_variance - 2 * u * sigma * cross + u**2 * xi_variance
    estimates = {
        "mean_excess": _mean_excess(losses, u, above),
        "xi": (xi, np.sqrt(xi_variance)),
        "sigma": (sigma, sigma * np.sqrt(log_sigma_variance)),
        "modified_scale": (sigma - xi * u, np.sqrt(scale_variance)),
        "hill": _hill(losses, u, above),
    }
    columns = {"threshold": u, "n_exceed": above, "tail_share": losses.survival[-above - 1]}
    columns |= dict(zip(_FITTED, fitted.T, strict=True))
    for name, (value, error) in estimates.items():
        columns[name] = value
        columns[f"{name}_low"], columns[f"{name}_high"] = value - Z_95 * error, value + Z_95 * error
    return pd.DataFrame(columns | {"note": notes})


def _fit_each(losses: OrderedLosses, thresholds: np.ndarray) -> tuple[np.ndarray, list[str]]:
    fitted = np.full((len(thresholds), len(_FITTED)), np.nan)
    notes = [""] * len(thresholds)
    last: tuple[float, float, float] | None = None
    for row in np.argsort(thresholds):
        u = float(thresholds[row])
        try:
            losses.check_tail(u)
        except InputError as refusal:
            notes[row] = str(refusal)
            continue
        excesses, observed = losses.excesses(u)
        # A GPD keeps its shape above a higher threshold, so the last fit is a good start.
        start = last[1] / (last[2] + last[1] * (u - last[0])) if last and last[1] > 0 else None
        xi, sigma, _ = fit_one(excesses, observed, start)
        last = (u, xi, sigma)
        fitted[row, :2] = xi, sigma
        if (spread := covariance(excesses, observed, xi, sigma)) is None:
            notes[row] = "The fit has no standard errors: xi is -0.5 or less."
        else:
            fitted[row, 2:] = spread[0, 0], spread[0, 1], spread[1, 1]
    return fitted, notes


def _top_sums(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return np.r_[0.0, np.cumsum(values[::-1][: counts.max()])][counts]


def _mean_excess(
    losses: OrderedLosses, u: np.ndarray, above: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    centre = losses.values[len(losses) // 2]  # keeps the sum of squares from cancelling
    centred = losses.values - centre
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = _top_sums(centred, above) / above
        variance = np.maximum(_top_sums(centred**2, above) / above - mean**2, 0)
        return mean + centre - u, np.where(above > 1, np.sqrt(variance / (above - 1)), np.nan)


def _hill(losses: OrderedLosses, u: np.ndarray, above: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean of log(x / u) over the uncensored count; it needs a positive threshold."""
    exact = above if losses.observed is None else _top_sums(losses.observed, above)
    with np.errstate(divide="ignore", invalid="ignore"):
        total = _top_sums(np.log(losses.values), above) - above * np.log(u)
        hill = np.where((u > 0) & (exact > 0), total / exact, np.nan)
        return hill, hill / np.sqrt(exact)


def var_by_threshold(losses: OrderedLosses, scan: pd.DataFrame, level: float) -> pd.DataFrame:
    """TVaR, and VaR with a 95% band (delta method on the log excess), at each row of a scan.

    Above the level's own quantile the threshold plays no part, and VaR is the observed one.
    """
    u, xi, sigma, share = (scan[n].to_numpy() for n in ("threshold", "xi", "sigma", "tail_share"))
    with np.errstate(divide="ignore", invalid="ignore"):
        beyond = np.where(1 - level < share, (1 - level) / share, np.nan)
    excess, nudge = excess_quantile(xi, sigma, beyond), 1e-5
    by_xi = np.log(excess_quantile(xi + nudge, sigma, beyond) / excess) / nudge
    by_log_share = sigma * beyond**-xi / excess
    variance = (
        by_xi**2 * scan["xi_variance"]
        + 2 * by_xi * scan["cross"]
        + scan["log_sigma_variance"]
        + by_log_share**2 * (1 - share) / scan["n_exceed"].clip(lower=1)
    )
    # Just above the threshold the excess is small beside its error, and logs no longer help.
    factor = np.exp(Z_95 * np.sqrt(variance.where(variance < 0.5)))
    var = np.where(np.isnan(beyond), losses.quantile(np.asarray(level)), u + excess)
    tvar = var + mean_excess(xi, sigma, excess)
    for row in np.flatnonzero(np.isnan(beyond) & ~np.isnan(xi)):
        tvar[row] = fit_tail(losses, u[row]).tvar(level)
    return pd.DataFrame(
        {"var": var, "var_low": u + excess / factor, "var_high": u + excess * factor, "tvar": tvar}
    )


def tail_dense_thresholds(losses: OrderedLosses, steps: int = 260) -> np.ndarray:
    """Round amounts from the smallest loss to the second largest, ever closer in rank."""
    above = np.geomspace(max(len(losses) - 1, 1), 1, steps).round().astype(int)
    amounts = np.unique(losses.values[np.maximum(len(losses) - 1 - above, 0)])
    for digits in range(3, 16):
        rounded = np.unique([float(f"{amount:.{digits - 1}e}") for amount in amounts])
        if len(rounded) >= 0.8 * len(amounts):
            break
    return rounded[(rounded >= losses.values[0]) & (rounded < losses.values[-1])]


def thresholds_around(losses: OrderedLosses, fit: GpdFit) -> np.ndarray:
    """The fit's threshold, and others with a quarter to four times as many claims above."""
    most = max(min(_AROUND_FACTOR * fit.n_exceed, int(_AROUND_MOST_SHARE * fit.n)), 1)
    fewest = min(max(fit.n_exceed / _AROUND_FACTOR, _AROUND_FEWEST), most)
    counts = np.geomspace(fewest, most, _AROUND_STEPS).astype(int)
    others = [u for u in losses.values[np.maximum(fit.n - 1 - counts, 0)] if losses.can_fit(u)]
    apart = [u for u in others if abs((fit.n - losses.count_up_to(u)) / fit.n_exceed - 1) > _ALIKE]
    return np.unique([fit.threshold, *apart])


def halved_and_doubled(losses: OrderedLosses, fit: GpdFit) -> list[float]:
    """The thresholds with half and twice the fit's exceedances, where a tail can be fitted."""
    counts = (fit.n_exceed // 2, min(2 * fit.n_exceed, fit.n - 1))
    thresholds = [float(losses.values[-1 - above]) for above in counts]
    return [threshold for threshold in thresholds if losses.can_fit(threshold)]
