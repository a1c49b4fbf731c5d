"""Each line's margin, on either basis."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError
from ...memo import remembered
from ...progress import Progress, silent
from ...risk.capital.margins import MarginFit, best_margin, fit_margin
from ...risk.capital.simulation import Floats, Margin
from ..annual.results import annual_loss
from ..study import Study
from ..vine.results import modelled_totals
from .view import View, require_time_observed

_fit_margin = remembered(fit_margin)
_best_margin = remembered(best_margin)


def line_totals(study: Study, line: str) -> Floats:
    return modelled_totals(study)[line].to_numpy(dtype=float)


def family_margin(study: Study, line: str, family: str) -> MarginFit:
    return _fit_margin(line_totals(study, line), family)


def period_margin(study: Study, line: str) -> MarginFit:
    """The user's family for the line's period totals, or else the best fit."""
    totals, family = line_totals(study, line), study.capital.margins.get(line)
    with _naming(line):
        return _fit_margin(totals, family) if family else _best_margin(totals)


def margins_for(study: Study, view: View, progress: Progress = silent) -> tuple[Margin, ...]:
    book = study.claims.book
    require_time_observed(study)
    margins: list[Margin] = []
    for done, line in enumerate(book):
        progress(done / len(book), f"Fitting {line}")
        if view.basis == "totals":
            margins.append(period_margin(study, line).margin)
        else:
            with _naming(line):
                margins.append(annual_loss(study, line, net=view.net).dist)
    return tuple(margins)


@contextmanager
def _naming(line: str) -> Iterator[None]:
    try:
        yield
    except InputError as refusal:
        remedy = f"{refusal.remedy} A small line can be left out on the Data page."
        raise InputError(f"No margin for {line}. {refusal.cause}", remedy) from refusal
