"""Where the mean-excess points leave the fit's line, and whether chance explains it.

Neighbouring points share nearly all their claims, so even a true GPD gives long runs on one side of
the line. The eye cannot judge such a run, and nor can a band drawn point by point. So the strongest
run is ranked among the strongest runs of samples drawn from the fit and refitted.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from ...conventions import Array
from ...memo import remembered
from .checks import REJECTED, completed_excesses, completed_test
from .expected import limited_excess
from .fit import GpdFit, excess_quantile, fit_tail, log_excess_survival
from .likelihood import fit_excesses, off_zero
from .losses import OrderedLosses
from .suggest import FEWEST_PREFERRED
from .support import SPARSEST, counts_between

BEYOND_CHANCE = 0.05
_TYPICAL = 0.5  # a run no stronger than in half of all samples cannot be bettered
_RESAMPLES = 399
_POINTS = 40
_FEWEST_ABOVE = 10  # a mean of fewer excesses says next to nothing
_MOST_JUDGED = 5000
_SIZE_STEP = 1.1  # samples within this ratio of sizes share their resamples


@dataclass(frozen=True)
class Departure:
    """From `low` to `high` the points lie off the line by the share `gap`, negative if under it."""

    low: float
    high: float
    gap: float
    p_value: float

    @property
    def is_beyond_chance(self) -> bool:
        return self.p_value <= BEYOND_CHANCE


def can_judge(fit: GpdFit) -> bool:
    """It takes enough claims for a run, and a fit whose likelihood is regular."""
    return fit.n_exceed >= FEWEST_PREFERRED and fit.xi_se is not None


def strongest_departure(fit: GpdFit, seed: int) -> Departure | None:
    """None if no point lies a standard deviation off the line. See `can_judge` first."""
    excesses, xi, sigma = completed_excesses(fit, seed)
    is_whole, judged = len(excesses) <= _MOST_JUDGED, excesses[-_MOST_JUDGED:]
    amounts, gaps, scores = _gaps(judged[None], np.array([xi]), np.array([sigma]))
    size = round(_SIZE_STEP ** round(np.log(len(judged)) / np.log(_SIZE_STEP)))
    centre, spread, by_chance = _null_runs(round(xi, 1), size, is_whole, seed)
    strength = _run_strengths((scores - centre) / spread, gaps)[0]
    last = int(np.abs(strength).argmax())
    if not strength[last]:
        return None
    # The eye sees the whole stretch on that side of the line, so that is the one to name.
    crossings = np.cumsum(np.diff(np.sign(gaps[0]), prepend=0) != 0)
    run = crossings == crossings[last]
    low, high = (fit.threshold + amounts[0, run][[0, -1]]).tolist()
    p_value = (1 + int((by_chance >= abs(strength[last])).sum())) / (1 + len(by_chance))
    return Departure(low, high, float(np.expm1(gaps[0, run].mean())), p_value)


def mending_threshold(fit: GpdFit, suggested: float, seed: int) -> float | None:
    """A higher threshold whose points follow the line: the suggested one, if that will do.

    Any misfit is lost in the noise of a few claims, so the search keeps a quarter of them.
    """
    losses = fit._losses
    if suggested > fit.threshold and _p_value_at(losses, suggested, seed) > BEYOND_CHANCE:
        return suggested
    start = min(fit.n_exceed, len(losses) - losses.count_up_to(suggested))
    best, best_p = None, BEYOND_CHANCE
    for above in counts_between(fit.n_exceed, max(start // SPARSEST, FEWEST_PREFERRED)):
        threshold = float(losses.values[-1 - above])
        if (p_value := _p_value_at(losses, threshold, seed)) > _TYPICAL:
            return threshold
        if p_value > best_p:
            best, best_p = threshold, p_value
    return best


def _p_value_at(losses: OrderedLosses, threshold: float, seed: int) -> float:
    """Of the strongest run; 0 where the GPD cannot be judged, or fails its test of fit."""
    if not (losses.can_fit(threshold) and can_judge(fit := fit_tail(losses, threshold))):
        return 0.0
    if completed_test(fit, seed).p_value < REJECTED:
        return 0.0
    return found.p_value if (found := strongest_departure(fit, seed)) else 1.0


def _gaps(rows: Array, xi: Array, sigma: Array) -> tuple[Array, Array, Array]:
    """Excesses at even ratios of rank, with the gap and the score of the mean excess over each.

    The gap is what the plot shows: log(observed / expected), limited at the row's largest claim.
    That one claim is most of the noise in a heavy tail, so the score takes it as given. The others
    are then a GPD truncated there, and the score is their mean's error over its standard error.
    """
    above = np.geomspace(rows.shape[1] - 1, _FEWEST_ABOVE, _POINTS).round().astype(int)
    over, xi = rows[:, -1 - above], off_zero(xi)[:, None]
    total = np.cumsum(rows[:, ::-1], axis=1)[:, above - 1] - above * over
    largest, scale = rows[:, -1:] - over, sigma[:, None] + xi * over
    with np.errstate(all="ignore"):
        depth = -log_excess_survival(xi, scale, largest)
        limited, beyond = limited_excess(xi, scale, largest), np.exp(-depth)
        limited_square = 2 * scale * (scale * depth * exprel((2 * xi - 1) * depth) - limited) / xi
        mean = (limited - beyond * largest) / (1 - beyond)
        variance = (limited_square - beyond * largest**2) / (1 - beyond) - mean**2
        scores = (total - largest - (above - 1) * mean) / np.sqrt((above - 1) * variance)
        gaps = np.log(total / above / limited)
    known = np.isfinite(gaps) & np.isfinite(scores)  # not where the top claims all tie
    return over, np.where(known, gaps, 0.0), np.where(known, scores, 0.0)


def _run_strengths(z: Array, gaps: Array) -> Array:
    """Running sums of signed squares, over points more than one deviation off on one side.

    Chance gives long, weak runs. Squares let a short, strong one outrank them.
    """
    z = np.where((np.abs(z) > 1) & (z * gaps > 0), z * np.abs(z), 0.0)
    for point in range(1, z.shape[1]):
        z[:, point] += np.where(z[:, point] * z[:, point - 1] > 0, z[:, point - 1], 0.0)
    return z


@remembered
def _null_runs(xi: float, size: int, refit: bool, seed: int) -> tuple[Array, Array, Array]:
    """Each score's mean and deviation in GPD samples, and each sample's strongest run.

    The top of a longer tail has little say in its fit, so it is not refitted, which errs on the
    quiet side.
    """
    beyond = 1 - np.sort(np.random.default_rng(seed).uniform(1e-16, 1, (_RESAMPLES, size)))
    rows = excess_quantile(xi, 1.0, beyond)
    shapes, scales = np.full(_RESAMPLES, xi), np.ones(_RESAMPLES)
    if refit:
        shapes, scales, _ = fit_excesses(rows, start=xi, tolerance=1e-2)
    _, gaps, scores = _gaps(rows, shapes, scales)
    centre, spread = scores.mean(axis=0), scores.std(axis=0)
    return centre, spread, np.abs(_run_strengths((scores - centre) / spread, gaps)).max(axis=1)
