"""Each line's margin, on either basis."""

from contextlib import suppress

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered
from ...progress import Progress, silent
from ...risk.capital.margins import MarginFit, best_margin, fit_margin
from ...risk.capital.simulation import Margin
from ..annual.results import annual_loss
from ..study import Study
from ..vine.results import modelled_totals
from .view import BASIS_LABELS, View, require_time_observed

_LEAVE_OUT = 'To go on without a line, list it under "Lines to leave out" on the Data page.'

_fit_margin = remembered(fit_margin)
_best_margin = remembered(best_margin)


def line_totals(study: Study, line: str) -> Array:
    return modelled_totals(study)[line].to_numpy(dtype=float)


def family_margin(study: Study, line: str, family: str) -> MarginFit:
    return _fit_margin(line_totals(study, line), family)


def period_margin(study: Study, line: str) -> MarginFit:
    """The user's family for the line's period totals, or else the best fit."""
    totals, family = line_totals(study, line), study.capital.margins.get(line)
    try:
        return _fit_margin(totals, family) if family else _best_margin(totals)
    except InputError as refusal:
        remedy = f"{refusal.remedy} {_LEAVE_OUT}"
        raise InputError(f"No margin for {line}. {refusal.cause}", remedy) from refusal


def margins_for(study: Study, view: View, progress: Progress = silent) -> tuple[Margin, ...]:
    book = study.claims.book
    require_time_observed(study)
    margins: list[Margin] = []
    refused: dict[str, InputError] = {}
    for done, line in enumerate(book):
        progress(done / len(book), f"Fitting {line}")
        if view.basis == "totals":
            margins.append(period_margin(study, line).margin)
            continue
        try:
            margins.append(annual_loss(study, line, net=view.net))
        except InputError as refusal:
            refused[line] = refusal
    if refused:
        raise _no_annual_margin(study, refused)
    return tuple(margins)


def _no_annual_margin(study: Study, refused: dict[str, InputError]) -> InputError:
    """Names every line at once, and offers the other basis only where that would work."""
    (line, first), *others = refused.items()
    also = f" Nor is there one for {', '.join(name for name, _ in others)}." if others else ""
    remedies = [first.remedy]
    with suppress(InputError):
        for name in study.claims.book:
            period_margin(study, name)
        remedies.append(f'Or choose the basis "{BASIS_LABELS["totals"]}" on the Capital page.')
    if len(refused) < len(study.claims.book):
        remedies.append(_LEAVE_OUT)
    return InputError(f"No margin for {line}. {first.cause}{also}", " ".join(remedies))
