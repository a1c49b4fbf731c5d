"""The past years at their final cost.

Throughout, `line` is a modelled line, or None for the whole book.
"""

from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from ...forecast import ultimates as model
from ...forecast.development.develop import Development, share_open
from ..next_year.results import calendar_of, lines_in, modelled_lines, outlook
from ..study import Study


def development_of(study: Study, line: str) -> Development | None:
    """None for undated claims, which cannot be developed."""
    prices = study.restated.prices.get(line)
    return None if prices is None else prices.developed


def is_developed(study: Study) -> bool:
    """Whether any claim that the models see has been taken to a final cost other than its own."""
    return any((prices.development != 1).any() for prices in study.restated.prices.values())


def ultimates(study: Study, line: str | None) -> pd.DataFrame:
    """As `forecast.ultimates.ultimates`, with `factor`: what takes `recorded` to `covered`."""
    seen, claims = outlook(study), study.restated.recorded.claims
    years = sum(
        model.ultimates(
            claims.line(name), seen.lines[name], seen.calendar, study.next_year.of(name)
        )
        for name in lines_in(study, line)
    )
    assert isinstance(years, pd.DataFrame)
    return years.assign(factor=(years["covered"] / years["recorded"]).where(years["recorded"] > 0))


def estimated_factors(study: Study, line: str) -> pd.Series:
    """The development factors that would be in force if the user gave none, and no tail."""
    said = replace(study.next_year.of(line), development={}, tail_factor=None)
    unaided = study.edit("next_year", lines={**study.next_year.lines, line: said})
    return ultimates(unaided, line)["factor"]


def triangle(study: Study, line: str | None) -> pd.DataFrame | None:
    claims, calendar = study.restated.recorded.claims, calendar_of(study)
    found = [model.amounts_triangle(claims.line(name), calendar) for name in lines_in(study, line)]
    known = [each for each in found if each is not None]
    return reduce(pd.DataFrame.add, known) if len(known) == len(found) else None


def open_shares(study: Study, line: str) -> np.ndarray | None:
    """For each year, the share of its claims or of its money that is open, whichever is more."""
    return share_open(study.restated.recorded.claims.line(line), calendar_of(study))


def lines_awaiting_an_answer(study: Study) -> tuple[str, ...]:
    """Those whose final cost rests on ordinary inflation, for want of a pattern or a rate."""
    found = {line: development_of(study, line) for line in modelled_lines(study)}
    return tuple(line for line, each in found.items() if each and each.source == "assumed")
