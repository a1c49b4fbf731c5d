"""Factors that restate each year's money in that of a base year."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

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
    if not (factors.min() > 1e-12 and factors.max() < 1e12):
        raise InputError(
            f"Indexing {line} to {base} changes amounts more than a trillionfold.",
            "Check the index and the base year.",
        )
    return factors


def with_full_tables(indexing: Indexing, lines: Iterable[str], years: range) -> Indexing:
    """Give every line a level for every year, carrying the nearest known one on at its rate."""
    base = base_year_of(indexing, years)
    tables = dict(indexing.tables)
    for line in lines:
        known = {int(year): level for year, level in tables.get(line, {}).items()} or {base: 100.0}
        growth = 1 + indexing.line_rates.get(line, indexing.rate)
        nearest = {year: _nearest(known, year) for year in sorted({*years, *known, base})}
        tables[line] = {
            str(year): known[near] * growth ** (year - near) for year, near in nearest.items()
        }
    return replace(indexing, tables=tables)


def _nearest(years: Iterable[int], target: int) -> int:
    return min(years, key=lambda year: abs(year - target))


def tables_from_frame(levels: pd.DataFrame) -> dict[str, dict[str, float]]:
    """Index tables from a frame with a row for each year and a column for each line."""
    return {
        line: {str(year).strip(): float(level) for year, level in levels[line].dropna().items()}
        for line in levels
    }
