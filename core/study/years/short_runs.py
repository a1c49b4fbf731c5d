"""One short run of years, repeated under each of many sets of parameters and once as fitted.

The sets then differ by their parameters alone, and the run as fitted shows the run's own error.
"""

from dataclasses import replace

import numpy as np

from ...conventions import Array
from ...memo import side_case
from ...risk.years.book import Years, simulate_years
from ...risk.years.exposed import Exposed
from ...risk.years.luck import Stream
from ..capital.view import yearly_basis
from ..catastrophes.results import catastrophe_years
from ..study import Study
from . import periods
from .book import as_fitted, book_of
from .gross import own_totals, sums_insured

_YEARS = 1024
_YEARS_FROM_PERIODS = 4 * _YEARS
_PICKING_DIMENSION = 20
"""A dimension of the lattice that no line's shock uses, up to 18 lines. In a larger book one line's
shock goes with the pick, which can only move a range a little."""

Own = Years | dict[str, Array]


@side_case()
def short_runs(study: Study, sets: int) -> tuple[Exposed, Exposed]:
    """Under every set in turn, whether the study allows for uncertainty or not; and as fitted."""
    study, on_totals = study.edit("model", uncertainty=True), yearly_basis(study) == "totals"
    stream = Stream(_YEARS_FROM_PERIODS if on_totals else _YEARS, study.seed, sets)
    drawn, fitted = (_of_periods if on_totals else _of_claims)(study, stream)
    once, insured = replace(stream, repeats=1), sums_insured(study)
    return (
        Exposed(drawn, catastrophe_years(study, stream), insured),
        Exposed(fitted, catastrophe_years(study, once), insured),
    )


def _of_claims(study: Study, stream: Stream) -> tuple[Own, Own]:
    fitted = book_of(as_fitted(study)).sharing(stream=replace(stream, repeats=1))
    return simulate_years(book_of(study).sharing(stream=stream)), simulate_years(fitted)


def _of_periods(study: Study, stream: Stream) -> tuple[Own, Own]:
    """The short run picks evenly from the ranked years, to be a fair one."""
    fitted = own_totals(as_fitted(study))
    ranks = (stream.even(_PICKING_DIMENSION) * len(fitted.total)).astype(np.intp)
    picked = np.argsort(fitted.total)[ranks]
    short = {line: column[picked] for line, column in fitted.by_line().items()}
    drawn = periods.with_uncertainty(study, list(short.values()), stream)
    return dict(zip(short, drawn, strict=True)), short
