"""A threshold chosen by expected quantile discrepancy (Murphy, Tawn and Varty), with three guards.

The plain rule goes too low on heavy tails and large books, because its noise grows with the
threshold. So the candidates are confined to the top of the data, and those whose tail fails an
Anderson-Darling check are passed over. The third guard is against noise the other way: of
candidates that nearly tie, the lowest wins.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import whole_number
from ...errors import InputError
from ...formats import as_typed, plural
from .checks import POOR_FIT, anderson_darling
from .fit import fit_one
from .likelihood import fit_excesses
from .losses import MIN_CLAIMS, MIN_EXCEEDANCES, OrderedLosses, order_losses

RESAMPLES = 100
FEWEST_PREFERRED = 30
NEAR_TIE = 0.03

_CANDIDATES = 20
_LEVELS = np.arange(1, 501) / 501
_DEPTHS = -np.log1p(-_LEVELS)


@dataclass(frozen=True, eq=False)
class Suggestion:
    """`evidence` has a row per candidate: threshold, n_exceed, xi, discrepancy, ad, eligible."""

    threshold: float
    n_exceed: int
    evidence: pd.DataFrame

    def __repr__(self) -> str:
        above, tried = plural(self.n_exceed, "exceedance"), plural(len(self.evidence), "candidate")
        return f"Suggested threshold {as_typed(self.threshold)}, with {above} (of {tried})"


def suggest_threshold(
    losses: ArrayLike, seed: int = 0, censored: ArrayLike | None = None
) -> Suggestion:
    """The threshold above which a GPD is expected to match the losses' quantiles best.

    Args:
        losses, censored: As in `fit_gpd`.
        seed: For the bootstrap resamples on which each candidate is scored.
    """
    return suggest_ordered(order_losses(losses, censored), whole_number(seed, "seed", 0))


def suggest_ordered(losses: OrderedLosses, seed: int, resamples: int = RESAMPLES) -> Suggestion:
    evidence = score_candidates(losses, _candidates(losses), seed, resamples)
    eligible = ~(evidence["ad"].to_numpy() > POOR_FIT)
    if not eligible.any():
        eligible[:] = True
    score = np.where(eligible, evidence["discrepancy"], np.inf)
    best = evidence.iloc[int(np.argmax(score <= score.min() * (1 + NEAR_TIE)))]
    evidence["eligible"] = eligible
    return Suggestion(float(best["threshold"]), int(best["n_exceed"]), evidence)


def _candidates(losses: OrderedLosses) -> np.ndarray:
    n = len(losses)
    most = min(int(0.9 * n), 450 + n // 40, 5000)  # a tenth always stays for the body
    if n - MIN_CLAIMS >= FEWEST_PREFERRED:  # and enough to fit it, where the tail can spare them
        most = min(most, n - MIN_CLAIMS)
    if most < MIN_EXCEEDANCES:
        raise InputError(
            f"A threshold cannot be chosen from {plural(n, 'claim')}.",
            f"It takes at least {MIN_EXCEEDANCES + 2}, and hundreds to be reliable: load more.",
        )
    fewest = min(max(most // _CANDIDATES, FEWEST_PREFERRED), most)
    amounts = np.unique(losses.values[-1 - np.linspace(most, fewest, _CANDIDATES).astype(int)])
    if usable := [amount for amount in amounts if losses.can_fit(amount)]:
        return np.array(usable)
    # The top is all one amount, or all capped: look further down.
    deeper = np.unique(losses.quantile(np.linspace(0.1, 0.99, _CANDIDATES)))
    if usable := [amount for amount in deeper if losses.can_fit(amount)]:
        return np.array(usable[-1:])
    losses.check_tail(deeper[0])
    raise AssertionError("check_tail refuses whatever cannot be fitted")


def score_candidates(
    losses: OrderedLosses, candidates: np.ndarray, seed: int, resamples: int = RESAMPLES
) -> pd.DataFrame:
    """Each candidate's mean gap between fitted and resampled quantiles, and its fit statistic."""
    most = len(losses) - losses.count_up_to(candidates.min())
    # Running sums of exponentials are sorted uniforms: no resample needs sorting, and counting
    # from the top makes every candidate resample the same largest claims (common random numbers).
    spacings = np.random.default_rng(seed).exponential(size=(resamples, most + 1)).cumsum(axis=1)
    rows = []
    for threshold in candidates:
        excesses, observed = losses.excesses(threshold)
        k = len(excesses)
        xi, sigma, _ = fit_one(excesses, observed)
        picks = k - 1 - (spacings[:, k - 1 :: -1] * (k / spacings[:, k, None])).astype(int)
        gap = _discrepancy(
            excesses[picks], None if observed is None else observed[picks], xi / sigma
        )
        ad = np.nan
        if observed is None:
            ad = anderson_darling(excesses[None], np.array([xi]), np.array([sigma]))[0]
        rows.append((threshold, k, xi, gap, ad))
    return pd.DataFrame(rows, columns=["threshold", "n_exceed", "xi", "discrepancy", "ad"])


def _discrepancy(rows: np.ndarray, observed: np.ndarray | None, start: float) -> float:
    k = rows.shape[1]
    if observed is None:
        position = _LEVELS * (k - 1)
        below = position.astype(int)
        seen = rows[:, below] + (position - below) * (rows[:, below + 1] - rows[:, below])
    else:
        informative = observed.any(axis=1)
        rows, observed = rows[informative], observed[informative]
        reached = 1 - np.cumprod(1 - observed / np.arange(k, 0, -1), axis=1)
        seen = np.array(
            [
                np.interp(_LEVELS, shares[exact], row[exact], right=np.nan)
                for shares, row, exact in zip(reached, rows, observed, strict=True)
            ]
        )
    xi, sigma, _ = fit_excesses(rows, observed, start, tolerance=1e-2)
    with np.errstate(over="ignore"):  # a fitted xi is never 0, and expm1 is quicker than exprel
        gaps = np.abs(np.expm1(np.outer(xi, _DEPTHS)) * (sigma / xi)[:, None] - seen)
    if observed is None:
        return float(gaps.mean())
    known = ~np.isnan(gaps)
    return float(gaps[known].mean()) if known.any() else np.inf
