"""From the observed yearly average to next year's expected claims, one step at a time.

Throughout, `line` is a modelled line, or None for the whole book.
"""

import numpy as np

from ...errors import InputError
from ...forecast.as_if import ADJUSTMENTS, adjustment_factors
from ..catastrophes.results import without_catastrophes
from ..study import Study
from ..years.results import year_totals
from .results import lines_in, modelled_lines, outlook

OBSERVED, FITTED, CATASTROPHES = "observed", "fitted", "catastrophes"


def line_or_book(study: Study) -> str | None:
    """The line in view if it is modelled. A cover stands for its whole claim, a total for all."""
    modelled = modelled_lines(study)
    if len(modelled) == 1:
        return modelled[0]
    return study.line if study.line in modelled else None


def bridge(study: Study, line: str | None) -> dict[str, float]:
    """The yearly claims after each step. The last is the gross mean of the simulated years."""
    levels = adjusted_levels(study, line)
    levels[FITTED] = expected_cost(without_catastrophes(study), line)
    if study.catastrophes.has_events:
        levels[CATASTROPHES] = expected_cost(study, line)
    return levels


def expected_cost(study: Study, line: str | None) -> float:
    totals = year_totals(study)
    is_whole = lines_in(study, line) == modelled_lines(study)
    return float(totals.mean if is_whole else totals.means[totals.lines.index(str(line))])


def adjusted_levels(study: Study, line: str | None) -> dict[str, float]:
    """The bridge up to the step that needs a model of claim sizes."""
    claims, names = study.restated.recorded.claims, lines_in(study, line)
    if claims.years is None:
        raise InputError(
            "The claims have no dates, so their yearly average is unknown.",
            "Type the years that the file covers, or choose a date column on the Data page.",
        )
    money = np.array([claims.line(name).amounts.sum() for name in names])
    levels = money @ [np.cumprod([1.0, *_factors(study, name)]) for name in names] / claims.years
    if names == modelled_lines(study):  # a file's total column may be a little off its parts
        levels *= sum(claims.line(name).amounts.sum() for name in claims.book) / money.sum()
    return dict(zip((OBSERVED, *ADJUSTMENTS), map(float, levels), strict=True))


def _factors(study: Study, name: str) -> list[float]:
    if not study.claims.has_dates:
        return [1.0] * len(ADJUSTMENTS)
    seen, recorded = outlook(study), study.restated.recorded.claims.line(name)
    return adjustment_factors(recorded, seen.lines[name], seen.calendar)
