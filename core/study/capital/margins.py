"""The margin of each line's period totals."""

import math
from dataclasses import replace

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered
from ...progress import steps
from ...risk.capital.margins import MarginFit, best_margin, fit_margin
from ...risk.capital.simulation import Margin
from ..study import Study
from ..vine.results import line_periods
from ..years.settings import PLACEHOLDER_MULTIPLE
from .view import require_time_observed

LEAVE_OUT = 'To go on without a line, list it under "Lines to leave out" on the Data page.'

_fit_margin = remembered(fit_margin)
_best_margin = remembered(best_margin)


def line_totals(study: Study, line: str) -> Array:
    return line_periods(study, line).to_numpy(dtype=float)


def family_margin(study: Study, line: str, family: str) -> MarginFit:
    return _fit_margin(line_totals(study, line), family)


def period_margin(study: Study, line: str) -> MarginFit:
    """The user's family for the line's period totals, or else the best fit."""
    totals, family = line_totals(study, line), study.capital.margins.get(line)
    try:
        return _fit_margin(totals, family) if family else _best_margin(totals)
    except InputError as refusal:
        remedy = f"{refusal.remedy} {LEAVE_OUT}"
        raise InputError(f"No margin for {line}. {refusal.cause}", remedy) from refusal


def largest_total(study: Study, line: str) -> float:
    """Where rows are period totals, the largest possible claim is the largest possible total."""
    given = study.next_year.of(line).largest_claim
    if given is not None and study.claims.are_totals:
        return given
    return (
        PLACEHOLDER_MULTIPLE * float(line_totals(study, line).max())
        if study.model.limits
        else math.inf
    )


def period_margins(study: Study) -> tuple[Margin, ...]:
    book, margins = study.claims.book, []
    require_time_observed(study)
    for line in steps(book, "Fitting {}".format):
        margins.append(
            replace(period_margin(study, line).margin, largest=largest_total(study, line))
        )
    return tuple(margins)
