"""What a threshold costs: its line's 1-in-200 year as fitted, quickly enough for every step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered
from ...risk.quick_year import EVENT_CHANCES, YearlyCount
from ...risk.threshold_year import yearly_quantile_by_tail
from ...severity.tail.support import Support
from ..annual.frequency import expected_count
from ..capital.settings import STANDARD_LEVEL
from ..capital.view import yearly_basis
from ..next_year.results import modelled_lines
from ..study import Study
from ..years.book import book_shock, outlook_in_use, own_shock
from ..years.sizes import has_fitted_tail, limits_in_force
from .results import fit_at, sample_of, threshold_in_force, threshold_steps

_quantiles = remembered(yearly_quantile_by_tail)


def lines_that_matter(study: Study) -> tuple[str, ...]:
    """Those whose threshold and severity model reach the result."""
    return () if study.claims.are_totals else modelled_lines(study)


def one_in_200_years(study: Study, line: str, tails: Array) -> Array | None:
    """For each row of threshold, xi and sigma. None where the result has no such year."""
    is_in_years = line in lines_that_matter(study) and yearly_basis(study) == "claims"
    if not (is_in_years and has_fitted_tail(study, line)):
        return None
    try:
        count, limits = _yearly_count(study, line), limits_in_force(study, line)
    except InputError:  # the claims a year are unknown, as the Capital page says
        return None
    return _quantiles(sample_of(study, line), tails, count, limits, STANDARD_LEVEL)


@dataclass(frozen=True, eq=False)
class Cost:
    """The 1-in-200 year at some thresholds, or the VaR per claim where there is no such year."""

    values: Array
    is_yearly: bool


def cost_at(study: Study, line: str, thresholds: Sequence[float]) -> Cost:
    fits = [fit_at(study, line, threshold) for threshold in thresholds]
    tails = np.array([[fit.threshold, fit.xi, fit.sigma] for fit in fits])
    if (years := one_in_200_years(study, line, tails)) is not None:
        return Cost(years, True)
    return Cost(np.array([fit.var(study.threshold.level) for fit in fits]), False)


def cost_across_support(study: Study, line: str, support: Support) -> Cost:
    """At its ends and each slider step between, so that the slider never shows a figure beyond."""
    in_force = min(max(threshold_in_force(study, line), support.low), support.high)
    ends = cost_at(study, line, [support.low, support.high, in_force])
    steps = threshold_steps(study, line).dropna(subset="xi")
    steps = steps[steps["threshold"].between(support.low, support.high)]
    years = one_in_200_years(study, line, steps[["threshold", "xi", "sigma"]].to_numpy())
    return Cost(np.append(ends.values, steps["var"] if years is None else years), ends.is_yearly)


def _yearly_count(study: Study, line: str) -> YearlyCount:
    study = study.edit("model", uncertainty=False)
    rate, seen = expected_count(study, line), outlook_in_use(study)
    shocks = float(book_shock(study)[0]), float(own_shock(study, line)[0])
    if seen is None or seen.events is None or not (in_events := seen.lines[line].event_rate):
        return YearlyCount(rate, shocks)
    events = seen.events.fitted
    sizes = seen.event_share(line) * events.sizes(np.zeros(1, np.intp), EVENT_CHANCES)
    return YearlyCount(rate - in_events, shocks, float(events.rate[0]), sizes)
