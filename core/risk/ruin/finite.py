"""Ruin within a finite time, by inverting its transform in both surplus and time.

With k(s) = c s - (1 - E[exp(-sX)]) and r the root of k(r) = d right of zero, the chance of
survival has the double transform (r - s) / (r s (d - k(s))) (Gerber and Shiu). Time is counted
in claims. The cost does not grow with their number, and the loading may have either sign.
"""

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...severity.distribution import Distribution
from . import inversion
from .atoms import Atoms, Complex

SPACING = 0.01
NOISE = 1e-9
"""Rounding error shows in probabilities below this."""

_TOLERANCE, _ACCEPTABLE = 1.5e-3, 3e-3
_TIME_DAMPING = 24.0
_FEWEST_SURPLUS_TERMS, _FEWEST_TIME_TERMS = 256, 96
_MOST_SURPLUS_TERMS, _MOST_TERMS = 2**16, 2**26
_BLOCK = 2**17
_LARGEST_EXPONENT = 600


class FiniteRuin:
    """Ruin against surplus while `claims` are expected, at a `premium` per claim.

    `atoms` holds the severity's point masses by their reach, for any premium and horizon to share.
    """

    def __init__(
        self,
        severity: Distribution,
        unit: float,
        premium: float,
        claims: float,
        atoms: dict[float, Atoms],
    ) -> None:
        self._severity, self._unit = severity, unit
        self._premium, self._claims = premium / unit, claims
        self._atoms = atoms
        self._roots: dict[Atoms, Complex] = {}
        self._panels: dict[float, tuple[Array, Array, Array]] = {}

    def __call__(self, surplus: Array) -> Array:
        ruin = inversion.by_panel(surplus / self._unit, self._read)
        return np.where(ruin < NOISE, 0.0, np.where(ruin > 1 - NOISE, 1.0, ruin))

    def _read(self, top: float, surplus: Array) -> Array:
        certain, impossible = self._settled_by_bounds(self._atoms_for(top), surplus)
        ruin = certain.astype(float)
        if (unsettled := ~(certain | impossible)).any():
            ruin[unsettled] = self._inverted(top, surplus[unsettled])
        return ruin

    def _settled_by_bounds(self, atoms: Atoms, surplus: Array) -> tuple[np.ndarray, np.ndarray]:
        """Where Chernoff's bounds put survival, or ruin, under the noise.

        Many claims at a loss make ruin nearly a step, which is slow to invert; away from the
        step there is no need to.
        """
        s = np.geomspace(0.1, 10, 12) / np.sqrt(self._claims)
        s = np.concatenate([s, -s[s * atoms.amounts[-1] < _LARGEST_EXPONENT]])
        k = self._premium * s + np.expm1(-np.outer(s, atoms.amounts)) @ atoms.masses.clip(0)
        growth = self._claims * np.where(s > 0, k, np.maximum(k, 0))
        under_noise = np.outer(surplus, s) + growth < np.log(NOISE)
        return under_noise[:, s > 0].any(axis=1), under_noise[:, s < 0].any(axis=1)

    def _inverted(self, top: float, surplus: Array) -> Array:
        if top not in self._panels:
            self._panels[top] = self._solve(top)
        points, ruin, errors = self._panels[top]
        if np.interp(surplus, points, errors).max() > _ACCEPTABLE:
            raise InputError(
                "Ruin within this horizon cannot be computed to 1% at this surplus, where it "
                "changes almost in a step.",
                "Try another horizon, surplus or retention.",
            )
        return inversion.read_off(surplus, points, ruin)

    def _solve(self, top: float) -> tuple[Array, Array, Array]:
        """Doubles the terms in surplus or in time, whichever is short of them."""
        in_surplus, in_time = _FEWEST_SURPLUS_TERMS, _FEWEST_TIME_TERMS
        while True:
            full, rough_in_time = self._transforms(top, in_surplus, in_time)
            points, ruin = inversion.invert(full, top)
            surplus_gap, time_gap = (
                inversion.relative_gap(ruin, inversion.invert(transform, top, share)[1])
                for transform, share in ((full, inversion.ROUGH), (rough_in_time, 1.0))
            )
            errors = np.maximum(surplus_gap, time_gap)
            is_last = in_surplus == _MOST_SURPLUS_TERMS or 4 * in_surplus * in_time > _MOST_TERMS
            if is_last or errors.max() <= _TOLERANCE:
                return points, ruin, errors
            in_surplus *= 2 if surplus_gap.max() > _TOLERANCE else 1
            in_time *= 2 if time_gap.max() > _TOLERANCE else 1

    def _transforms(self, top: float, in_surplus: int, in_time: int) -> Complex:
        """Ruin's transform in surplus at the horizon, from all the terms in time and from fewer."""
        d = inversion.line(self._claims, in_time, _TIME_DAMPING)
        atoms = self._atoms_for(top)
        roots = self._roots_for(atoms, d)
        windows = np.array([inversion.window(in_time), inversion.window(in_time, inversion.ROUGH)])
        weights = windows * np.exp(d * self._claims) / (inversion.PERIODS * self._claims)
        # The function of time is complex, so the terms below the real axis are needed too.
        d, roots, weights = (
            np.concatenate([values, values[..., 1:].conj()], axis=-1)
            for values in (d, roots, weights)
        )
        s = inversion.line(top, in_surplus)
        margin = self._premium - atoms.masses @ atoms.amounts
        k = s * (margin + atoms.mean_lost(s, inversion.PERIODS * top))
        # Survival's transform, taken from 1 / (s d) in a form that does not cancel.
        blocks = np.array_split(np.arange(s.size), 1 + s.size * d.size // _BLOCK)
        result = np.empty((2, s.size), dtype=complex)
        for rows in blocks:
            terms = (1 / roots - np.outer(k[rows] / s[rows], 1 / d)) / (d - k[rows, None])
            result[:, rows] = weights @ terms.T
        return result

    def _atoms_for(self, top: float) -> Atoms:
        """Any claim above the surplus plus all the premium ruins, so larger ones are capped."""
        reach = inversion.reach_for(16 * top + 8 * self._premium * self._claims)
        if reach not in self._atoms:
            self._atoms[reach] = Atoms.of(self._severity, self._unit, SPACING, reach)
        return self._atoms[reach]

    def _roots_for(self, atoms: Atoms, d: Complex) -> Complex:
        """Panels share the roots, and doubling the terms keeps the first half."""
        roots = self._roots.get(atoms, d[:0])
        if roots.size < d.size:
            roots = np.concatenate([roots, lundberg_roots(atoms, self._premium, d[roots.size :])])
            self._roots[atoms] = roots
        return roots[: d.size]


def lundberg_roots(atoms: Atoms, premium: float, d: Complex) -> Complex:
    """The root of k(r) = d right of zero, for values of d with one real part."""
    on_axis = np.array([d[0].real], dtype=complex)
    real = _newton(atoms, premium, on_axis, np.asarray((on_axis + 1) / premium), 0.0)[0].real
    tilted = atoms.masses * np.exp(-real * atoms.amounts) * atoms.amounts
    slope, curvature = premium - tilted.sum(), tilted @ atoms.amounts
    # The others start from k's parabola through the real root, and lie to the right of it.
    start = real + 2j * d.imag / (slope + np.sqrt(slope**2 + 2j * curvature * d.imag))
    return _newton(atoms, premium, d, start, real)


def _newton(atoms: Atoms, premium: float, d: Complex, start: Complex, least: float) -> Complex:
    roots, moving = start.copy(), np.arange(d.size)
    for _ in range(200):
        r = roots[moving]
        shortfall, slope = atoms.shortfall(r)
        step = (premium * r - shortfall - d[moving]) / (premium - slope)
        roots[moving] = np.maximum((r - step).real, least) + 1j * (r - step).imag
        # Newton's error is the square of its last step.
        moving = moving[np.abs(step) > 1e-8 * np.abs(r)]
        if not moving.size:
            return roots
    raise InputError(
        "Ruin within this horizon cannot be computed for these claims.",
        "Try a slightly different horizon or loading.",
    )
