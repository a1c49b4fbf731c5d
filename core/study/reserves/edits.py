"""Changes to how open claims are taken to their final cost."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..next_year.edits import reassumed, with_line_assumptions
from ..next_year.results import calendar_of
from ..next_year.table import with_table
from ..study import AnyStudy, Study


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
