"""What `backtest_var` refuses."""

from collections.abc import Iterable, Sequence
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import as_numbers, known_names, loss_column, whole_number
from ...conventions import Array
from ...errors import InputError
from ...formats import count, plural
from .methods import METHODS, Plan


def checked_methods(methods: str | Iterable[str] | None) -> list[str]:
    return known_names(METHODS if methods is None else methods, METHODS, "VaR method")


def checked_levels(levels: ArrayLike) -> Array:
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
    levels: Array,
    methods: Sequence[str],
    expanding: bool,
    refit_every: int,
    tail_share: float,
) -> Plan:
    values = loss_column(losses)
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
