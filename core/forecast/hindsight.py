"""The claims and assumptions as they stood when a past year began."""

from dataclasses import replace

import numpy as np

from ..data.claims import Claims, Payments
from ..data.periods import DAY, Window
from ..data.valuations import at_period_end
from .assumptions import Assumptions, LineAssumptions
from .calendar import Calendar
from .development.develop import Development
from .prices import at_final_cost
from .restating import Restated

_FEWEST_CLAIMS = 3


def known_claims(book: Restated, window: Window, day: np.datetime64) -> Claims:
    """The modelled lines as reported before `day`. A line with next to no claims is left out.

    Their amounts are the final costs as known today, so that it is the forecast that is tested.
    """
    lines = {}
    for name, prices in book.prices.items():
        line = at_final_cost(book.recorded.claims.line(name), prices.developed)
        if _lacks_claims(prices.developed):  # today's shares stand in for its report dates
            line = replace(line, reported=None)
        is_known = (
            (np.asarray(line.dates) < day) & (line.amounts >= line.truncation) & (line.amounts > 0)
        )
        if line.reported is not None:
            is_known &= ~(at_period_end(line.reported) >= day)
        if is_known.sum() >= _FEWEST_CLAIMS:
            lines[name] = line.at(is_known)
    payments = {
        name: Payments(line.amounts, line.dates, np.asarray(line.rows), None)
        for name, line in lines.items()
    }
    window = replace(window, end=str(day - DAY))
    return Claims(
        lines,
        payments,
        None,
        book.claims.are_totals,
        False,
        window,
        window.years,
        are_indexed=book.claims.are_indexed,
    )


def _lacks_claims(developed: Development) -> bool:
    return developed.missing is not None and developed.missing.kind == "unsettled"


def without_hindsight(assumptions: Assumptions, book: Restated, calendar: Calendar) -> Assumptions:
    """Exposure and deductibles are planned ahead, so they stay, as do the switches.

    A file of closed claims still lacks some of each past year's, so its shares on file stay too.
    """

    def planned(given: LineAssumptions) -> LineAssumptions:
        # It may be left out for the years after a line's last claim.
        years = [int(year) for year in given.exposure] or [0]
        unwritten = dict.fromkeys(map(str, range(min(years), max(years))), 0.0)
        return LineAssumptions(
            exposure={**unwritten, **given.exposure},
            deductible=given.deductible,
            trend=0.0 if given.trend == 0 else None,
            inflation=0.0 if given.inflation == 0 else None,
            late_reports=given.late_reports,
        )

    lines = {name: planned(given) for name, given in assumptions.lines.items()}
    for name, prices in book.prices.items():
        if (missing := prices.developed.missing) is not None and _lacks_claims(prices.developed):
            shares = zip(
                map(str, calendar.years), missing.yearly_shares(calendar).tolist(), strict=True
            )
            lines[name] = replace(planned(assumptions.of(name)), reported=dict(shares))
    return replace(assumptions, lines=lines, other_lines=planned(assumptions.other_lines), note="")
