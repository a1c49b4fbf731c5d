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
from .view import View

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
    if view.basis == "claims" and study.claims.years is None and not study.annual.claim_rates:
        raise InputError(
            "Capital is held against a year's claims, and these claims have no dates, so the "
            "number in a year is unknown.",
            "On the Data page, choose a date column or type how many years the file covers.",
        )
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
        if line in refusal.cause:
            raise
        raise InputError(f"{line}: {refusal.cause}", refusal.remedy) from refusal
