"""The checks on what a caller passes: numbers, columns of them, counts and names."""

import math
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any, cast

import numpy as np

from .conventions import Array
from .errors import InputError
from .formats import count, plural

_SMALLEST, _LARGEST = 1e-150, 1e150  # between these, a square still fits a float


def as_numbers(values: Any, what: str) -> Array:
    """Floats in the same shape. Masked entries become NaN; dates are not taken for numbers."""
    try:
        array = np.asanyarray(list(values) if isinstance(values, set | frozenset) else values)
        if array.dtype.kind not in "mMc":
            return np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"The {what} must be numbers.", "Remove any text, dates or gaps.")


def loss_column(losses: Any) -> Array:
    """One column of finite amounts, in the order given."""
    values = as_numbers(losses, "losses")
    if values.ndim != 1 or not values.size or isinstance(losses, set | frozenset):
        raise InputError("The losses are empty or not one column.", "Pass one column of amounts.")
    if missing := int(np.count_nonzero(~np.isfinite(values))):
        raise InputError(
            f"The losses hold {plural(missing, 'missing or infinite value')}.",
            "Remove or correct them first.",
        )
    if (size := np.abs(values).max()) and not _SMALLEST <= size <= _LARGEST:
        extreme = "large" if size > 1 else "small"
        raise InputError(f"The losses are too {extreme} to compute with.", "Use another unit.")
    return values


def whole_number(value: object, what: str, least: int, most: float = math.inf) -> int:
    """1e3 counts as whole."""
    if not isinstance(value, Real) or isinstance(value, bool) or value % 1 != 0:
        raise InputError(f"The {what} is not a whole number.", "Give one whole number.")
    whole = int(cast(float, value))
    if not least <= whole <= most:
        span = f"from {count(least)} to {count(most)}" if most < math.inf else f"of {least} or more"
        raise InputError(f"The {what} cannot be {whole:,}.", f"Give a number {span}.")
    return whole


def generator(seed: int | np.random.Generator | None) -> np.random.Generator:
    """None asks for fresh random numbers, as it does in numpy."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole_number(seed, "seed", 0))


def known_names(given: object, known: Collection[str], what: str) -> list[str]:
    """One name or several, in the order given and without repeats."""
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    names = list(dict.fromkeys(map(str, several)))
    remedy = f"Choose from {', '.join(known)}."
    if not names:
        raise InputError(f"No {what} is chosen.", remedy)
    for name in names:
        if name not in known:
            raise InputError(f'There is no {what} called "{name}".', remedy)
    return names


def require_finite(**parameters: float) -> None:
    """Refuse a parameter that is not a finite number."""
    for name, value in parameters.items():
        if not isinstance(value, (float, Real)) or not math.isfinite(value):  # float is far quicker
            raise InputError(f"The {name} is {value!r}.", "Give a finite number.")


def require_positive(**parameters: float) -> None:
    """Refuse a parameter that is not a finite number above zero."""
    require_finite(**parameters)
    for name, value in parameters.items():
        if value <= 0:
            raise InputError(f"The {name} is {value:g}.", "Give a number above zero.")


def by_year(values: Any, what: str) -> dict[str, float]:
    """From a dict or a Series whose keys are years, dates or periods. An empty value is NaN."""
    if not hasattr(values, "items"):
        raise InputError(f"The {what} has no years.", "Give one such as {2024: 100, 2025: 110}.")
    found = {}
    for key, value in values.items():
        year = str(getattr(key, "year", key)).strip().removesuffix(".0")
        if year in found:
            raise InputError(f"The {what} has {year} twice.", "Give one value for each year.")
        if value is not None and not isinstance(value, Real):
            raise InputError(f"The {what} for {year} is {value!r}.", "Give a number.")
        found[year] = math.nan if value is None else float(value)
    return found


def filled_cells(row: Mapping[str, Any]) -> dict[str, Any]:
    """A row of an editable table, less its empty cells: None, NaN, or an empty text or list."""
    return {
        name: cell
        for name, cell in row.items()
        if cell not in (None, "", []) and not (isinstance(cell, float) and math.isnan(cell))
    }
