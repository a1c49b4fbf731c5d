"""How far two open questions move the gross 1-in-200 year, read from the years already drawn.

Each effect is a share of that figure: -0.2 means a fifth lower.
"""

import math
from collections.abc import Collection

import numpy as np

from ...conventions import Array
from ...memo import remembered
from ...risk.capital.run import simulate
from ...risk.years.effects import change_in_var, paid_above, worst_years_at_rate
from ..catastrophes.results import catastrophe_years
from ..next_year.results import modelled_lines
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import own_totals
from ..years.periods import period_run
from ..years.results import claim_years, year_totals
from ..years.sizes import LargestClaim, Source, largest_claim
from .margins import largest_total, line_totals
from .settings import STANDARD_LEVEL
from .view import standard_view, yearly_basis

LOWER_PLACEHOLDER = 0.25
"""The placeholder is tested by cutting it to this share."""
DECISIVE = 0.1
"""The user is asked for the largest claim if that cut lowers the figure by more than this."""
_WEIGHTY = 0.25
"""A line is asked about if its own effect is at least this share of the largest line's."""


def largest_claims(study: Study) -> dict[str, LargestClaim]:
    """By modelled line. Where rows are period totals, each is the largest possible total."""
    if not study.claims.are_totals:
        return {line: largest_claim(study, line) for line in modelled_lines(study)}
    found = {}
    for line in study.claims.book:
        amount, given = largest_total(study, line), study.next_year.of(line).largest_claim
        source: Source = "given" if given else "placeholder" if amount < math.inf else "none"
        found[line] = LargestClaim(amount, source)
    return found


def amounts_seen(study: Study, line: str) -> Array:
    """What the largest possible amount is set against: claims, or period totals, as restated."""
    return line_totals(study, line) if study.claims.are_totals else study.claims.line(line).amounts


def largest_claim_effect(study: Study, lines: Collection[str] | None = None) -> float:
    """Of a lower largest claim in those of `lines`, by default all, that have a placeholder."""
    total, excess = _beyond_lower_placeholders(modelling_choices(study))
    cut = [years for line, years in excess.items() if lines is None or line in lines]
    return _change(total, total - sum(cut)) if cut else 0.0


def lines_to_ask(study: Study) -> list[str]:
    """Those whose placeholders decide the answer, the weightiest first."""
    total, excess = _beyond_lower_placeholders(modelling_choices(study))
    if not excess or _change(total, total - sum(excess.values())) > -DECISIVE:
        return []
    falls = {line: -_change(total, total - years) for line, years in excess.items()}
    weighty = [line for line, fall in falls.items() if fall >= _WEIGHTY * max(falls.values())]
    return sorted(weighty, key=lambda line: -falls[line])


@remembered
def _beyond_lower_placeholders(study: Study) -> tuple[Array, dict[str, Array]]:
    """The years' totals, and what each line pays in them above its lower placeholder."""
    if yearly_basis(study) == "totals" and not study.claims.are_totals:
        return np.zeros(1), {}  # margins fitted to totals know no single claims
    caps = {
        line: LOWER_PLACEHOLDER * largest.amount
        for line, largest in largest_claims(study).items()
        if largest.source == "placeholder"
    }
    if not caps:
        return np.zeros(1), {}
    if study.claims.are_totals:
        drawn = simulate(period_run(study, standard_view(study))[0])
        periods = dict(zip(study.claims.book, drawn.periods, strict=True))
        excess = {n: drawn.over_horizon((periods[n] - cap).clip(0)) for n, cap in caps.items()}
        return drawn.total([1.0] * len(periods)) + catastrophe_years(study).total, excess
    years = claim_years(study)
    lines = dict(zip(modelled_lines(study), years.lines, strict=True))
    total = year_totals(study).total
    return total, {name: paid_above(lines[name], cap) for name, cap in caps.items()}


def claim_rate_effect(study: Study, factor: float = 1.1, line: str | None = None) -> float:
    """Of `factor` times the claims in one modelled line, or in all."""
    return _claim_rate_effect(modelling_choices(study), factor, line)


@remembered
def _claim_rate_effect(study: Study, factor: float, line: str | None) -> float:
    if yearly_basis(study) == "totals":
        total, columns = year_totals(study).total, own_totals(study).by_line().items()
        added = sum((factor - 1) * column for name, column in columns if line in (None, name))
        return _change(total, total + added)
    years = claim_years(study)
    lines = zip(modelled_lines(study), years.lines, strict=True)
    changed = [drawn for name, drawn in lines if line in (None, name)]
    total = year_totals(study).total
    return _change(total, worst_years_at_rate(years, total, changed, factor))


def _change(before: Array, after: Array) -> float:
    return change_in_var(before, after, STANDARD_LEVEL)
