"""What `backtest_var` refuses, and why."""

from collections.abc import Iterable, Sequence
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...formats import count, plural
from ...severity.tail.losses import as_numbers
from .methods import METHODS
from .plan import Plan
from .windows import Floats

_LARGEST_AMOUNT = 1e150  # its square still fits a float


def checked_methods(methods: str | Iterable[str] | None) -> list[str]:
    if methods is None:
        return list(METHODS)
    several = isinstance(methods, Iterable) and not isinstance(methods, str)
    names = [str(name) for name in methods] if several else [str(methods)]
    remedy = f"Choose from {', '.join(METHODS)}."
    if not names:
        raise InputError("No method is chosen.", remedy)
    for name in names:
        if name not in METHODS:
            raise InputError(f"There is no VaR method called {name!r}.", remedy)
    return list(dict.fromkeys(names))


def checked_levels(levels: ArrayLike) -> Floats:
    values = as_numbers(levels, "levels").ravel()
    if not values.size:
        raise InputError("No level is chosen.", "Give at least one, such as 0.99.")
    if not ((values > 0) & (values < 1)).all():
        raise InputError("A VaR level must lie between 0 and 1.", "Write 99% as 0.99.")
    return np.array(list(dict.fromkeys(values)))


def checked_tail_share(share: float) -> float:
    if not (isinstance(share, Real) and 0 < share <= 0.5):
        raise InputError(
            "The top share for the GPD must be above 0 and at most a half.", "Write 10% as 0.1."
        )
    return float(share)


def whole_number(value: object, what: str, least: int, most: float = np.inf) -> int:
    if not isinstance(value, Real) or isinstance(value, bool) or not float(value).is_integer():
        raise InputError(f"The {what} is not a whole number.", "Give one whole number.")
    if not least <= float(value) <= most:
        span = f"from {count(least)} to {count(most)}" if most < np.inf else f"of {least} or more"
        raise InputError(f"The {what} cannot be {count(float(value))}.", f"Give a number {span}.")
    return int(float(value))


def check_window(window: int, methods: Sequence[str]) -> None:
    for method in (METHODS[name] for name in methods):
        if window < method.least_window:
            raise InputError(
                f"A window of {window} is too short for the {method.label} method.",
                f"Use a window of at least {method.least_window}.",
            )


def checked_plan(
    losses: ArrayLike,
    window: int,
    levels: Floats,
    methods: Sequence[str],
    expanding: bool,
    refit_every: int,
    tail_share: float,
) -> Plan:
    values = _checked_losses(losses)
    window = whole_number(window, "window", 2)
    check_window(window, methods)
    if len(values) <= window:
        raise InputError(
            f"The series has {plural(len(values), 'loss', 'losses')}, so a window of "
            f"{count(window)} leaves none to forecast.",
            "Use a shorter window or a longer series.",
        )
    every = min(
        whole_number(refit_every, "number of steps between refits", 1), len(values) - window
    )
    return Plan(values, window, levels, bool(expanding), every, checked_tail_share(tail_share))


def _checked_losses(losses: ArrayLike) -> Floats:
    values = as_numbers(losses, "losses")
    if values.ndim != 1:
        raise InputError("The losses are not one column.", "Pass one series, oldest first.")
    if missing := int(np.count_nonzero(~np.isfinite(values))):
        raise InputError(
            f"The losses hold {plural(missing, 'missing or infinite value')}.",
            "Fill or remove them before the backtest.",
        )
    if np.abs(values).max(initial=0) > _LARGEST_AMOUNT:
        raise InputError("The losses are too large to compute with.", "Use a larger unit.")
    return values
