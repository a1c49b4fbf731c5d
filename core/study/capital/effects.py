"""How far two open questions move the gross 1-in-200 year, read from the years already drawn.

Each effect is a share of that figure: -0.2 means a fifth lower.
"""

import math
from collections.abc import Collection

import numpy as np

from ...conventions import Array
from ...risk.years.line import simulate_line
from ...risk.years.totals import value_at_risk
from ..next_year.results import modelled_lines
from ..study import Study
from ..years.periods import period_run
from ..years.results import claim_years, year_totals
from ..years.sizes import LargestClaim, largest_claim
from .engine import simulate
from .margins import largest_total, line_totals
from .settings import STANDARD_LEVEL
from .view import standard_view, yearly_basis

LOWER_PLACEHOLDER = 0.25
"""The placeholder is tested by cutting it to this share."""
DECISIVE = 0.1
_WORST_SHARE = 0.05


def largest_claims(study: Study) -> dict[str, LargestClaim]:
    """By modelled line. Where rows are period totals, each is the largest possible total."""
    if not study.claims.are_totals:
        return {line: largest_claim(study, line) for line in modelled_lines(study)}
    found = {}
    for line in study.claims.book:
        amount, given = largest_total(study, line), study.next_year.of(line).largest_claim
        source = "given" if given else "placeholder" if amount < math.inf else "none"
        found[line] = LargestClaim(amount, source)  # type: ignore[arg-type]
    return found


def amounts_seen(study: Study, line: str) -> Array:
    """What the largest possible amount is set against: claims, or period totals, as restated."""
    return line_totals(study, line) if study.claims.are_totals else study.claims.line(line).amounts


def largest_claim_effect(study: Study, lines: Collection[str] | None = None) -> float:
    """Of a lower largest claim in those of `lines`, by default all, that have a placeholder."""
    total, excess = _beyond_lower_placeholders(study)
    cut = [years for line, years in excess.items() if lines is None or line in lines]
    return _change(total, total - sum(cut)) if cut else 0.0


def lines_to_ask(study: Study) -> list[str]:
    """Those whose placeholders decide the answer, the weightiest first."""
    total, excess = _beyond_lower_placeholders(study)
    if not excess or _change(total, total - sum(excess.values())) > -DECISIVE:
        return []
    falls = {line: -_change(total, total - years) for line, years in excess.items()}
    weighty = [line for line, fall in falls.items() if fall >= max(falls.values()) / 4]
    return sorted(weighty, key=lambda line: -falls[line])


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
        return drawn.total([1.0] * len(periods)), excess
    years, excess = claim_years(study), {}
    for name, line in zip(modelled_lines(study), years.lines, strict=True):
        if name in caps:
            over = np.flatnonzero(line.large.max(axis=0) > caps[name])
            excess[name] = np.zeros(len(line.rate))
            excess[name][over] = (line.large[:, over] - caps[name]).clip(0).sum(axis=0)
    return years.total, excess


def claim_rate_effect(study: Study, factor: float = 1.1, line: str | None = None) -> float:
    """Of `factor` times the claims in one modelled line, or in all.

    Only the worst years are drawn again, which is exact while they stay the worst.
    """
    if yearly_basis(study) == "totals":
        totals = year_totals(study)
        columns = zip(totals.lines, totals.columns, strict=True)
        added = sum((factor - 1) * column for name, column in columns if line in (None, name))
        return _change(totals.total, totals.total + added)
    years = claim_years(study)
    changed = [
        drawn
        for name, drawn in zip(modelled_lines(study), years.lines, strict=True)
        if line in (None, name)
    ]
    rough = years.total + (factor - 1) * sum(drawn.total for drawn in changed)
    count = int(_WORST_SHARE * len(rough))
    worst = np.union1d(*(np.argpartition(-total, count)[:count] for total in (years.total, rough)))
    after = np.zeros(len(rough))
    after[worst] = years.total[worst]
    for drawn in changed:
        rate, luck = factor * drawn.rate[worst], drawn.luck.taken(worst)
        again = simulate_line(drawn.sizes, rate, years.sets[worst], luck)
        after[worst] += again.total - drawn.total[worst]
    return _change(years.total, after)


def _change(before: Array, after: Array) -> float:
    base = value_at_risk(before, STANDARD_LEVEL)
    return value_at_risk(after, STANDARD_LEVEL) / base - 1 if base else 0.0
