"""Changes to how open claims are taken to their final cost, and to the reserves given."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ..next_year.edits import reassumed, with_line_assumptions
from ..next_year.results import calendar_of
from ..next_year.table import with_table
from ..study import AnyStudy, Study
from .risk import given_for, known_reserves, reserve_lines
from .settings import GivenReserves


def with_estimate(study: AnyStudy, is_on: bool = True) -> AnyStudy:
    return reassumed(study, study.edit("next_year", open_claims=is_on))


def with_detected_maturity(study: AnyStudy) -> AnyStudy:
    """The study without the user's correction of how mature the file is."""
    preparation = replace(study.data.preparation, maturity=None)
    return reassumed(study, study.edit("data", preparation=preparation))


def with_inflation(study: AnyStudy, lines: Sequence[str], rate: float | None) -> AnyStudy:
    for line in lines:
        study = with_line_assumptions(study, line, inflation=rate)
    return study


def given_patterns(study: Study, lines: Sequence[str]) -> pd.DataFrame:
    """Years of loss by lines; NaN where no factor is given. It has every year that has a factor."""
    given = [int(year) for line in lines for year in study.next_year.of(line).development]
    years = np.union1d(calendar_of(study).years, given).astype(int)
    factors = {line: study.next_year.of(line).column("development", years) for line in lines}
    return pd.DataFrame(factors, index=years)


def with_patterns(study: AnyStudy, patterns: pd.DataFrame) -> AnyStudy:
    """Each column, as in `given_patterns`, replaces its line's pattern."""
    for line in patterns:
        study = with_table(study, str(line), patterns[line].to_frame("development"))
    return study


def reserve_line(study: Study, line: str | None) -> str | None:
    """Whose reserves the user means: a book of one line is that line, and a total is the book."""
    lines = reserve_lines(study)
    if line is None or line == study.claims.total_line or line in lines:
        return lines[0] if len(lines) == 1 else line if line in lines else None
    raise InputError(
        f"{study.claims.line(line).name} is a share of each claim, and has no reserves of its own.",
        "Give the reserves for the whole book.",
    )


def with_given_reserves(study: AnyStudy, line: str | None, **changes: Any) -> AnyStudy:
    """Change fields of `GivenReserves`, for one of `reserve_lines` or with None for the book."""
    given, settings = replace(given_for(study, line), **changes), study.reserves
    others = [name for name in settings.lines if name in reserve_lines(study)]
    if given and (others if line is None else settings.book):
        whose = ", ".join(others) if line is None else "the whole book"
        raise InputError(
            f"Reserves are already given for {whose}, and would be counted twice.",
            "Give them either for each line or for the whole book. Remove the others first.",
        )
    if line is None:
        edited = study.edit("reserves", book=given)
    else:
        lines = {**settings.lines, line: given}
        edited = study.edit("reserves", lines={name: each for name, each in lines.items() if each})
    known_reserves(edited)  # refuses a triangle that the chain ladder cannot take
    return edited


def without_given_reserves(study: AnyStudy, line: str | None) -> AnyStudy:
    return with_given_reserves(study, line, **vars(GivenReserves()))
