"""Maximum likelihood for the GPD, many samples at once.

With theta = xi / sigma, S = sum log(1 + theta y) and d uncensored excesses, the likelihood is
largest at xi = S / d. That leaves one dimension, searched by safeguarded Newton steps in
t = log(1 + theta max y). scipy's general fitter is some hundred times slower.
"""

import numpy as np

_LONGEST_STEP = 1.0
_LOWEST_T = -30.0
_MAX_STEPS = 800  # enough to cross the whole range of a float
_NEAR_ZERO = 1e-6  # the score is 0/0 at t = 0


def off_zero(t: np.ndarray) -> np.ndarray:
    return np.where(np.abs(t) < _NEAR_ZERO, np.copysign(_NEAR_ZERO, t), t)


def fit_excesses(
    rows: np.ndarray,
    observed: np.ndarray | None = None,
    start: float | None = None,
    tolerance: float = 1e-6,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """xi, sigma and the log-likelihood of each row of excesses. No row affects another.

    Zeros are padding, and each row needs a positive excess. `observed` is False where an excess is
    censored. `start` is a guess at xi / sigma. The likelihood is unbounded below xi = -1, so a row
    with no maximum above that gets xi = -1, the uniform distribution.
    """
    largest = rows.max(axis=1)
    y = rows / largest[:, None]
    exact = y > 0 if observed is None else observed & (y > 0)
    d = np.count_nonzero(exact, axis=1)
    weights = None if observed is None else exact.astype(float)

    guess = _moment_guess(y) if start is None else start * largest
    t = _newton_search(y, weights, d, np.log1p(np.maximum(guess, -0.5)), tolerance)

    theta = np.expm1(t)
    logs = np.log1p(theta[:, None] * y)
    xi = logs.sum(axis=1) / d
    sigma = xi / theta
    loglik = -d * (np.log(sigma) + 1) - (xi * d if weights is None else _dot(logs, weights))

    for row in np.flatnonzero((xi <= -1) | (t <= _LOWEST_T)):
        xi[row] = -1.0
        sigma[row], loglik[row] = _fit_uniform(y[row][~exact[row] & (y[row] > 0)], d[row])
    return xi, sigma * largest, loglik - d * np.log(largest)


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", a, b)


def _moment_guess(y: np.ndarray) -> np.ndarray:
    n = np.count_nonzero(y, axis=1)
    mean = y.sum(axis=1) / n
    variance = np.maximum(_dot(y, y) / n - mean**2, 1e-12)
    xi = (1 - mean**2 / variance) / 2
    return xi / (mean * (1 - xi))


def _newton_search(
    y: np.ndarray, weights: np.ndarray | None, d: np.ndarray, t: np.ndarray, tolerance: float
) -> np.ndarray:
    found = off_zero(t)
    t, live = found.copy(), np.arange(len(t))
    low, high = np.full(len(t), -np.inf), np.full(len(t), np.inf)
    for _ in range(_MAX_STEPS):
        xi, slope, curvature = _derivatives(y, weights, d, t)
        rising = slope > 0
        low, high = np.where(rising, t, low), np.where(rising, high, t)
        step = slope / np.maximum(-curvature, np.abs(slope) / _LONGEST_STEP + 1e-300)
        ahead = t + step
        outside = (ahead < low) | (ahead > high)
        ahead[outside] = (low[outside] + high[outside]) / 2
        ahead = off_zero(ahead)
        unbounded = (xi <= -1) & ~rising & np.isinf(low)
        found[live] = np.where(unbounded, _LOWEST_T, np.maximum(ahead, _LOWEST_T))
        going = (np.abs(ahead - t) > tolerance) & (high - low > 3 * _NEAR_ZERO)
        going &= found[live] > _LOWEST_T
        if not going.any():
            break
        t = ahead
        if not going.all():
            y, d, t, low, high, live = (a[going] for a in (y, d, t, low, high, live))
            weights = None if weights is None else weights[going]
    return found


def _derivatives(
    y: np.ndarray, weights: np.ndarray | None, d: np.ndarray, t: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """xi, and the profile log-likelihood's first two derivatives in t."""
    theta = np.expm1(t)
    work = theta[:, None] * y
    total = np.log1p(work).sum(axis=1)
    work += 1
    np.divide(y, work, out=work)
    growth = np.exp(t)
    first, second = growth * work.sum(axis=1), growth**2 * _dot(work, work)
    exact_first, exact_second = first, second
    if weights is not None:
        exact_first = growth * _dot(work, weights)
        exact_second = growth**2 * _dot(work * work, weights)
    slope = d * (growth / theta - first / total) - exact_first
    bend = d * (second / total + (first / total) ** 2 - (growth / theta) ** 2) + exact_second
    return total / d, slope, slope + bend


def _fit_uniform(censored: np.ndarray, d: int) -> tuple[float, float]:
    """Upper end and log-likelihood at xi = -1, on excesses whose largest is 1."""
    if not len(censored):
        return 1.0, 0.0
    from scipy.optimize import minimize_scalar

    best = minimize_scalar(
        lambda end: d * np.log(end) - np.log1p(-censored / end).sum(),
        bounds=(1, 2 + len(censored) / d),
        method="bounded",
    )
    return float(best.x), -float(best.fun)


def covariance(
    excesses: np.ndarray, observed: np.ndarray | None, xi: float, sigma: float
) -> np.ndarray | None:
    """Of xi and log sigma, from the observed information. There is none at xi <= -0.5."""
    if xi <= -0.5:
        return None
    z = excesses / sigma
    damped = z / (1 + xi * z)
    exact = damped if observed is None else damped[observed]
    squares, exact_squares = damped @ damped, exact @ exact
    if abs(xi) * z.max() < 1e-3:  # the closed form cancels near xi = 0
        x = xi * z
        shape = z**3 @ (2 / 3 - x * (3 / 2 - x * (12 / 5 - x * 10 / 3)))
    else:
        shape = (2 * (np.log1p(xi * z).sum() / xi - damped.sum()) / xi - squares) / xi
    cross = squares + xi * exact_squares - exact.sum()
    scale = damped.sum() - xi * squares + xi * (exact.sum() - xi * exact_squares)
    information = np.array([[shape - exact_squares, cross], [cross, scale]])
    if scale <= 0 or np.linalg.det(information) <= 0:
        return None
    return np.linalg.inv(information)
