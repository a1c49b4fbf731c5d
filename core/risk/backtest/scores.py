"""How well one run of VaR forecasts held."""

import numpy as np
from scipy import special

from ...conventions import Array

_AMBER, _RED = 0.95, 0.9999


def score(losses: Array, var: Array, level: float) -> dict[str, float | str]:
    """Over the steps that have a forecast; the others are counted as `failed`."""
    made = np.isfinite(var)
    breached = losses > var
    forecasts, breaches = int(made.sum()), int(breached.sum())
    counts: dict[str, float | str] = {
        "forecasts": forecasts,
        "failed": len(var) - forecasts,
        "breaches": breaches,
        "expected": forecasts * (1 - level),
    }
    if not forecasts:
        return counts | {"traffic_light": "no forecasts"}
    coverage = kupiec_statistic(breaches, forecasts, level)
    clustering = independence_statistic(breached, made)
    return counts | {
        "violation_ratio": breaches / forecasts,
        "kupiec_p": special.chdtrc(1, coverage),
        "independence_p": special.chdtrc(1, clustering),
        "christoffersen_p": special.chdtrc(2, coverage + clustering),
        "traffic_light": traffic_light(breaches, forecasts, level),
        "quantile_loss": quantile_loss(losses[made], var[made], level),
        "mean_var": float(var[made].mean()),
        "jumpiness": jumpiness(var[made]),
    }


def _best_loglik(hits: int, trials: int) -> float:
    rate = hits / max(trials, 1)
    return special.xlogy(hits, rate) + special.xlog1py(trials - hits, -rate)


def kupiec_statistic(breaches: int, forecasts: int, level: float) -> float:
    """The likelihood ratio for "breaches come at the rate 1 - level"."""
    promised = breaches * np.log1p(-level) + (forecasts - breaches) * np.log(level)
    return max(2 * (_best_loglik(breaches, forecasts) - promised), 0.0)


def independence_statistic(breached: np.ndarray, made: np.ndarray) -> float:
    """Christoffersen's likelihood ratio for "a breach does not change the chance of the next"."""
    adjacent = made[:-1] & made[1:]
    before, after = breached[:-1][adjacent], breached[1:][adjacent]
    apart = sum(
        _best_loglik(int(part.sum()), len(part)) for part in (after[before], after[~before])
    )
    return max(2 * (apart - _best_loglik(int(after.sum()), len(after))), 0.0)


def traffic_light(breaches: int, forecasts: int, level: float) -> str:
    """The Basel zones, by the chance of so many breaches or fewer. None at all is always green."""
    chance = special.bdtr(breaches, forecasts, 1 - level)
    if not breaches or chance < _AMBER:
        return "green"
    return "amber" if chance < _RED else "red"


def quantile_loss(losses: Array, var: Array, level: float) -> float:
    """The mean pinball loss, which the true quantile makes smallest."""
    return float(np.mean((level - (losses < var)) * (losses - var)))


def jumpiness(var: Array) -> float:
    """The mean change from one forecast to the next, as a share of the mean forecast."""
    change = np.abs(np.diff(var)).sum()
    return float(change / (len(var) - 1) / np.abs(var).mean()) if change else 0.0


def breach_interval(breaches: int, forecasts: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for the chance of a breach."""
    others = forecasts - breaches
    low = special.betaincinv(breaches, others + 1, 0.025) if breaches else 0.0
    high = special.betaincinv(breaches + 1, others, 0.975) if others else 1.0
    return float(low), float(high)
