"""Factors that restate each year's money in that of a base year."""

import numpy as np

from ..errors import InputError
from .preparation import Indexing


def base_year_of(indexing: Indexing, years: range) -> int:
    return years[-1] if indexing.base_year is None else indexing.base_year


def index_factors(indexing: Indexing, line: str, years: range) -> np.ndarray:
    """The factor for each of `years`."""
    base = base_year_of(indexing, years)
    if indexing.method == "rate":
        factors = (1 + indexing.line_rates.get(line, indexing.rate)) ** (
            base - np.array(years, float)
        )
    else:
        levels = indexing.tables.get(line, {})
        missing = [str(year) for year in sorted({*years, base}) if str(year) not in levels]
        if missing:
            raise InputError(
                f"The index of {line} has no level for {', '.join(missing[:5])}.",
                "Give a level for every year observed and for the base year.",
            )
        factors = np.array([levels[str(base)] / levels[str(year)] for year in years])
    if not (1e-12 < factors.min() and factors.max() < 1e12):
        raise InputError(
            f"Indexing {line} to {base} changes amounts more than a trillionfold.",
            "Check the index and the base year.",
        )
    return factors
