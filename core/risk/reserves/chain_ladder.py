"""The chain ladder, its textbook errors, and a one-year charge that holds on real triangles.

Mack's model takes the link ratios as independent, so next year's change in the ultimate is a sum
of one surprise for each link, and both his error and Merz and Wuthrich's are sums over the links.
Real link ratios are not independent: inflation and changes in claims handling move a whole
diagonal, and a bad diagonal tends to follow a bad one. The charge therefore widens the textbook
error, and widens it more where the latest diagonal ran above the factors.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ...arguments import require_finite
from ...conventions import Array
from ...data.vocabulary import Words
from ...errors import InputError
from ...formats import as_typed, number, plural

FEWEST_ORIGINS = 4

# These five were chosen on Schedule P. The benchmark `reserves.schedule_p` measures them.
WIDENING = 1.38
"""On the one-year error, for variances taken from few link ratios and for shared calendar years."""
DRIFT_WEIGHT, MOST_DRIFT = 4.0, 0.5
"""On an adverse latest diagonal, which counts up to that share of the one-year error."""
ENOUGH_RATIOS = 7
"""A triangle with fewer at every link is widened further, by its degrees of freedom."""
LEAST_ERROR = 0.06
"""As a share of the reserve. Link ratios that never varied do not make a reserve certain."""

_SCORE = float(special.ndtri(0.995))
_MOST_PAID = 1.25  # over the incurred amounts: expected recoveries make some case reserves negative
_SMALLEST, _LARGEST = 1e-30, 1e30
_ORIGIN_WORDS = Words("origin* accident underwriting year* period cohort ay uy uwy index")


@dataclass(frozen=True, eq=False, repr=False)
class ChainLadder:
    """A triangle's projection. The amounts are totals over its origins."""

    factors: Array
    """From each age to the next, starting at the first age that has an amount."""
    ultimate: float
    reserve: float
    """The ultimate less what is paid."""
    mack_error: float
    """The standard error of the reserve, until all is settled."""
    one_year_error: float
    """Merz and Wuthrich's standard error of next year's change in the ultimate."""
    drift: float
    """To first order, that change if the latest diagonal's link ratios came again."""
    most_ratios: int
    """The number of link ratios behind the best-known factor."""
    by_origin: pd.DataFrame
    """Its reserve is the ultimate less the latest amount, whether paid or incurred."""

    def error_on(self, reserve: float) -> float:
        """The calibrated standard error of next year's change, when `reserve` is held."""
        require_finite(reserve=reserve)
        adverse = min(max(self.drift, 0.0), MOST_DRIFT * self.one_year_error)
        widened = math.hypot(WIDENING * self.one_year_error, DRIFT_WEIGHT * adverse)
        shortness = math.sqrt(max((ENOUGH_RATIOS - 1) / (self.most_ratios - 1), 1.0))
        return max(shortness * widened, LEAST_ERROR * float(reserve))

    @property
    def is_drifting(self) -> bool:
        """Whether an adverse latest diagonal adds noticeably to the error."""
        return DRIFT_WEIGHT * self.drift > WIDENING * self.one_year_error / 2

    @property
    def capital(self) -> float:
        """The 1-in-200 rise of the estimate in one year, on the calibrated error."""
        return float(reserve_change(self.reserve, self.error_on(self.reserve), np.array(_SCORE)))

    @property
    def textbook_capital(self) -> float:
        """A lognormal reserve's 99.5% point less its mean, on the one-year error.

        A reserve of zero or less has no lognormal, so the error stands in for it.
        """
        mean = self.reserve if self.reserve > 0 else self.one_year_error
        return max(float(_lognormal_change(mean, self.one_year_error, np.array(_SCORE))), 0.0)

    def __repr__(self) -> str:
        figures = {
            "Ultimate": self.ultimate,
            "Reserve": self.reserve,
            "Mack's error": self.mack_error,
            "One-year error": self.one_year_error,
            "Textbook capital, 99.5% over one year": self.textbook_capital,
            "Calibrated capital, 99.5% over one year": self.capital,
        }
        rows = (f"  {name:<40}{number(value, 4):>16}" for name, value in figures.items())
        return "\n".join([f"Chain ladder of {plural(len(self.by_origin), 'origin')}", *rows])


def reserve_change(reserve: float, error: float, scores: Array) -> Array:
    """The year's change in the estimate at standard normal scores: mean 0, deviation `error`.

    The estimate is lognormal around the reserve. Around a reserve far smaller than its error, a
    lognormal would hide the variance beyond the 1-in-200, and the charge would fall as the error
    grew. So a reserve under its error takes the shape of one that equals it.
    """
    require_finite(reserve=reserve, error=error)
    if error < 0:
        raise InputError(f"The standard error is {error:g}.", "Give zero or more.")
    return _lognormal_change(max(reserve, error), error, np.asarray(scores, dtype=float))


def _lognormal_change(mean: float, error: float, scores: Array) -> Array:
    if not error:
        return np.zeros_like(scores)
    log_variance = math.log1p((error / mean) ** 2)
    return mean * np.expm1(math.sqrt(log_variance) * scores - log_variance / 2)


def chain_ladder(triangle: pd.DataFrame | Array, paid: float | None = None) -> ChainLadder:
    """The chain ladder's `reserve`, its errors, and the `capital` for one year at 99.5%.

    With C(i, j) origin i's amount at age j, the factor f(j) is the sum of C(i, j + 1) over the sum
    of C(i, j), among the origins that have both. There is no tail beyond the last age.

    `mack_error` and `one_year_error` are Mack's and Merz and Wuthrich's. With e the second, R the
    reserve, and d the `drift` of the latest diagonal held between 0 and 0.5 e, the calibrated error
    is the larger of sqrt((1.38 e)^2 + (4 d)^2) and 0.06 R. If no factor rests on more than m < 7
    link ratios, the root is multiplied by sqrt(6 / (m - 1)). The `capital` is the 99.5% point, less
    the mean, of a lognormal with that deviation and a mean of R, or of the error if that is larger.

    Parameters
    ----------
    triangle
        Cumulative amounts, with a row for each origin from the oldest, and a column for each age.
        The future is empty, and the earliest diagonals may be. The origins are the index or the
        first column. Origins and ages are the same time apart, which is a year for the charge.
    paid
        The total paid so far on these origins, if the triangle is of incurred amounts.

    >>> rows = [[100, 150, 165, 170], [110, 170, 185], [120, 175], [130]]
    >>> ladder = chain_ladder(pd.DataFrame(map(pd.Series, rows), index=range(2021, 2025)))
    >>> print(ladder.factors.round(3), f"{ladder.reserve:.1f}")
    [1.5   1.094 1.03 ] 117.6
    """
    frame = _with_origins(triangle)
    origins, ages = ([_label(name) for name in axis] for axis in frame.axes)
    cells = np.empty(frame.shape)
    for (row, column), cell in np.ndenumerate(frame.to_numpy(object)):
        cells[row, column] = _amount(cell, origins[row], ages[column])
    return ladder_of(cells, origins, paid, ages)


def ladder_of(
    cells: Array,
    origins: Sequence[str],
    paid: float | None = None,
    ages: Sequence[str] | None = None,
) -> ChainLadder:
    """From cumulative amounts with NaN for the unknown. Refusals count `ages` from 1 by default."""
    if ages is None:
        ages = [str(age + 1) for age in range(cells.shape[1])]
    _check_size(cells, origins)
    _check_amounts(cells, origins, ages)
    _check_outline(~np.isnan(cells), origins, ages)
    cells = cells[:, ~np.isnan(cells).all(axis=0)]
    links = np.arange(cells.shape[1] - 1)
    latest_age = len(links) - np.isnan(cells)[:, ::-1].argmin(axis=1)
    latest = cells[np.arange(len(cells)), latest_age]
    if paid is not None:
        _check_paid(paid, float(latest.sum()))

    volumes, factors, variances, last_surprises = _links(cells)
    to_ultimate = np.append(np.cumprod(factors[::-1])[::-1], 1.0)
    ultimates = latest * to_ultimate[latest_age]

    # An exposure is the part of an origin's ultimate that moves with a link's ratio. Next year an
    # origin meets its next link in full, and later links only as the new ratio moves the factor.
    is_next, is_later = latest_age[:, None] == links, latest_age[:, None] < links
    diagonal = latest @ is_next
    credibility = diagonal / (volumes + diagonal)
    in_all = ultimates[:, None] * (is_next | is_later)
    next_year = ultimates[:, None] * (is_next + credibility * is_later)
    per_diagonal = np.divide(1, diagonal, out=np.zeros(len(links)), where=diagonal > 0)

    def mack_error(exposure: Array) -> Array:
        return np.sqrt((exposure * to_ultimate[:-1] + exposure**2 / volumes) @ variances)

    def one_year_error(exposure: Array) -> Array:
        return np.sqrt((exposure**2 * (per_diagonal + 1 / volumes)) @ variances)

    return ChainLadder(
        factors=factors,
        ultimate=float(ultimates.sum()),
        reserve=float(ultimates.sum() - (latest.sum() if paid is None else float(paid))),
        mack_error=float(mack_error(in_all.sum(axis=0))),
        one_year_error=float(one_year_error(next_year.sum(axis=0))),
        drift=float(next_year.sum(axis=0) @ last_surprises),
        most_ratios=int(np.isfinite(np.diff(cells)).sum(axis=0).max()),
        by_origin=pd.DataFrame(
            {
                "latest": latest,
                "ultimate": ultimates,
                "reserve": ultimates - latest,
                "mack_error": mack_error(in_all),
                "one_year_error": one_year_error(next_year),
            },
            index=pd.Index(list(origins), name="origin"),
        ),
    )


def _links(cells: Array) -> tuple[Array, Array, Array, Array]:
    """Each link's volume S, factor f, variance s2 / f^2, and newest ratio over f, less one."""
    ratios = cells[:, 1:] / cells[:, :-1]
    is_pair = ~np.isnan(ratios)
    counts = is_pair.sum(axis=0)
    if counts.max() < 2:
        raise InputError(
            "No step from one age to the next is known for two origins, so its error is unknown.",
            "Give at least three diagonals, or give a booked reserve instead.",
        )
    weights = np.where(is_pair, cells[:, :-1], 0.0)
    volumes = weights.sum(axis=0)
    factors = np.where(is_pair, cells[:, 1:], 0.0).sum(axis=0) / volumes
    gaps = np.where(is_pair, ratios - factors, 0.0)
    s2 = (weights * gaps**2).sum(axis=0) / np.maximum(counts - 1, 1)
    for link in np.flatnonzero(counts == 1):
        # Mack's rule carries on the fall of the two links before. A first link has only the next.
        before = s2[max(link - 2, 0) : link] if link else s2[counts > 1][:1]
        s2[link] = min(before.min(), before[-1] ** 2 / before[0]) if before[0] else 0.0
    newest = len(cells) - 1 - is_pair[::-1].argmax(axis=0)
    return volumes, factors, s2 / factors**2, gaps[newest, np.arange(len(factors))] / factors


def _with_origins(triangle: Any) -> pd.DataFrame:
    """The amounts alone, indexed by origin."""
    if isinstance(triangle, np.ndarray) and triangle.ndim == 2:
        rows, columns = triangle.shape
        triangle = pd.DataFrame(triangle, range(1, rows + 1), range(1, columns + 1))
    if not isinstance(triangle, pd.DataFrame):
        raise InputError(
            "The triangle is not a table.",
            "Give a DataFrame with a row for each origin and a column for each age.",
        )
    if triangle.empty or not _starts_with_origins(triangle):
        return triangle
    return triangle.iloc[:, 1:].set_axis(list(triangle.iloc[:, 0]))


def _starts_with_origins(frame: pd.DataFrame) -> bool:
    header, *others = (_label(name) for name in frame.columns)
    if not re.search(r"\d", header) and (
        header in _ORIGIN_WORDS or all(re.search(r"\d", other) for other in others)
    ):
        return True
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.start > 1:
        return False
    # With no origins in the index or the header, the column's own values must tell.
    values = pd.to_numeric(frame.iloc[:, 0].map(_label), errors="coerce")
    are_years = values.between(1300, 2200).all() and values.diff().iloc[1:].abs().eq(1).all()
    are_names = values.isna().all() and frame.iloc[:, 0].notna().all()
    return bool(are_years or are_names or header == "Unnamed: 0")


def _label(name: object) -> str:
    return str(name).strip().removesuffix(".0").removesuffix(" 00:00:00")


def _amount(cell: Any, origin: str, age: str) -> float:
    """One word in a file makes its whole column text, so text that is a plain number passes."""
    if cell is None or cell is pd.NA or (isinstance(cell, str) and not cell.strip()):
        return math.nan
    if not isinstance(cell, bool | np.bool_):
        try:
            return float(cell)
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(
        f'Origin {origin} has "{cell}" at age {age}, which is not an amount.',
        "Give a plain number, or leave the cell empty if it is in the future.",
    )


def _check_size(cells: Array, origins: Sequence[str]) -> None:
    if len(cells) < FEWEST_ORIGINS:
        raise InputError(
            f"The triangle has {plural(len(cells), 'origin')}, too few to estimate its error.",
            f"Give at least {FEWEST_ORIGINS}, or give a booked reserve instead.",
        )
    if np.count_nonzero(~np.isnan(cells).all(axis=0)) < 2:
        raise InputError(
            "The triangle has amounts at fewer than two ages.", "Give a column for each age."
        )
    for row, origin in enumerate(origins):
        if origin in origins[:row]:
            raise InputError(f"Origin {origin} comes twice.", "Give one row for each origin.")


def _check_amounts(cells: Array, origins: Sequence[str], ages: Sequence[str]) -> None:
    wrong = np.argwhere((cells < _SMALLEST) | (cells > _LARGEST))
    if not len(wrong):
        return
    row, column = wrong[0]
    amount = float(cells[row, column])
    if math.isinf(amount):
        what, remedy = "an infinite amount", "Correct the cell."
    elif amount > 0:
        what, remedy = f"{amount:g}", "Correct the cell, or use another unit."
    else:
        what = as_typed(amount) if amount else "0"
        remedy = (
            "The chain ladder needs cumulative amounts above zero. Leave future cells empty, "
            "correct the cell, or give a booked reserve instead."
        )
    raise InputError(f"Origin {origins[row]} has {what} at age {ages[column]}.", remedy)


def _check_outline(known: np.ndarray, origins: Sequence[str], ages: Sequence[str]) -> None:
    """The known cells must be all of those between two diagonals."""
    for row in np.flatnonzero(~known.any(axis=1)).tolist():
        raise InputError(
            f"Origin {origins[row]} has no amount at any age.", "Fill in its row, or remove it."
        )
    diagonals = np.add(*np.indices(known.shape))
    # The outline is the one that most cells agree with, so that the odd cell is the one named.
    gains = np.bincount(diagonals.ravel(), np.where(known, 1, -1).ravel()).cumsum()
    before = np.append(0, gains[:-1])
    last = len(gains) - 1 - (gains - np.minimum.accumulate(before))[::-1].argmax()
    first = before[: last + 1].argmin()
    odd = np.argwhere(known != ((first <= diagonals) & (diagonals <= last)))
    if not len(odd):
        return
    row, column = odd[0]
    origin, age = origins[row], ages[column]
    layout = (
        "Value all origins at the same date, put the oldest first, and keep the ages as far apart "
        "as the origins."
    )
    if known[row, column]:
        side = "beyond the latest" if row + column > last else "before the first full"
        raise InputError(f"Origin {origin} has an amount at age {age}, {side} diagonal.", layout)
    is_hole = known[row, column:].any()
    raise InputError(
        f"Origin {origin} has no amount at age {age}"
        + (", though it has one later." if is_hole else ", so it ends before the latest diagonal."),
        "Fill in the cumulative amount." + ("" if is_hole else f" {layout}"),
    )


def _check_paid(paid: object, incurred: float) -> None:
    remedy = "Give the total paid so far on the triangle's origins, in the triangle's unit."
    if isinstance(paid, bool) or not isinstance(paid, Real) or not math.isfinite(paid):
        raise InputError("The amount paid is not one finite number.", remedy)
    if paid < 0:
        raise InputError(f"The amount paid is negative: {as_typed(float(paid))}.", remedy)
    if float(paid) > _MOST_PAID * incurred:
        raise InputError(
            f"The amount paid, {as_typed(float(paid))}, is far above the {as_typed(incurred)} "
            "incurred on the latest diagonal.",
            remedy,
        )
