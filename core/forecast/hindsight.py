"""The claims and assumptions as they stood when a past year began."""

from dataclasses import replace

import numpy as np

from ..data.claims import Claims, Payments
from ..data.periods import DAY, Window
from ..data.whole_claims import WholeClaims
from .assumptions import Assumptions, LineAssumptions
from .delays import report_days

_FEWEST_CLAIMS = 3


def known_claims(book: WholeClaims, window: Window, day: np.datetime64) -> Claims:
    """The modelled lines as reported before `day`. A line with next to no claims is left out."""
    lines = {}
    for line in map(book.claims.line, book.modelled):
        is_known = np.asarray(line.dates) < day
        if line.reported is not None:
            is_known &= ~(report_days(line.reported) >= day)
        if is_known.sum() >= _FEWEST_CLAIMS:
            lines[line.name] = line.at(is_known)
    payments = {
        name: Payments(line.amounts, line.dates, np.asarray(line.rows), None)
        for name, line in lines.items()
    }
    window = replace(window, end=str(day - DAY))
    return Claims(lines, payments, None, book.claims.are_totals, False, window, window.years)


def without_hindsight(assumptions: Assumptions) -> Assumptions:
    """Exposure is planned ahead, so it stays, as do the switches. All else is estimated afresh."""

    def planned(given: LineAssumptions) -> LineAssumptions:
        # It may be left out for the years after a line's last claim.
        years = [int(year) for year in given.exposure] or [0]
        unwritten = dict.fromkeys(map(str, range(min(years), max(years))), 0.0)
        return LineAssumptions(
            exposure={**unwritten, **given.exposure},
            trend=0.0 if given.trend == 0 else None,
            inflation=0.0 if given.inflation == 0 else None,
            late_reports=given.late_reports,
        )

    lines = {name: planned(given) for name, given in assumptions.lines.items()}
    return replace(assumptions, lines=lines, other_lines=planned(assumptions.other_lines), note="")
