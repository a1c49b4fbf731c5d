"""The user's events as the simulated years take them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...conventions import Array
from ...data.aside.events import EventTable, NamedEvent
from ...memo import remembered, remembered_briefly
from ...risk.years.catastrophes import Catastrophes, EventSet, place_events
from ...risk.years.luck import Stream
from ..capital.view import simulations
from ..next_year.results import modelled_lines
from ..study import AnyStudy, Study
from .settings import NO_CATASTROPHES, CatastropheSettings

Shares = Mapping[str, float]


def without_catastrophes(study: AnyStudy) -> AnyStudy:
    """The book as its own claims describe it."""
    return replace(study, catastrophes=NO_CATASTROPHES) if study.catastrophes.has_events else study


def book_shares(study: Study) -> dict[str, float]:
    """How an amount for the whole book is split among its lines: as their recorded claims are."""
    claims = study.restated.recorded.claims
    money = {line: float(claims.line(line).amounts.sum()) for line in claims.book}
    return {line: amount / sum(money.values()) for line, amount in money.items()}


def shares_of(study: Study, line: str | None) -> dict[str, float]:
    """The lines of the book that bear a loss to `line`. Empty if it is not among the claims."""
    if line in study.claims.book:
        return {str(line): 1.0}
    return book_shares(study) if line is None or line in study.claims.lines else {}


def missing_lines(study: Study) -> list[str]:
    """Those that have events, and are no longer among the claims."""
    return [line for line in study.catastrophes.lines if line and not shares_of(study, line)]


def replaced_lines(study: Study) -> tuple[str, ...]:
    """The modelled lines whose own events give way to the user's."""
    return struck_lines(study) if study.catastrophes.replace_own else ()


def struck_lines(study: Study) -> tuple[str, ...]:
    struck = {name for line in study.catastrophes.lines for name in shares_of(study, line)}
    modelled = modelled_lines(study)
    if struck and not struck <= set(modelled):  # they are covers of the one modelled claim
        return modelled
    return tuple(line for line in modelled if line in struck)


def event_sets(study: Study) -> tuple[EventSet, ...]:
    given = study.catastrophes
    if not given.has_events:
        return ()
    return _event_sets(given, {line: shares_of(study, line) for line in given.lines})


@remembered
def _event_sets(
    given: CatastropheSettings, shares: Mapping[str | None, Shares]
) -> tuple[EventSet, ...]:
    named = [_named_set(given.named, shares)] if given.named else []
    sets = [*named, *(_table_set(table, shares) for table in given.tables)]
    return tuple(events for events in sets if events.shares)


def _named_set(named: Sequence[NamedEvent], shares: Mapping[str | None, Shares]) -> EventSet:
    rates = {event.name: 1 / event.return_period for event in named}
    position = {name: at for at, name in enumerate(rates)}
    losses: dict[str, Array] = {}
    for event in named:
        for line, share in shares[event.line].items():
            losses.setdefault(line, np.zeros(len(rates)))[position[event.name]] += (
                share * event.loss
            )
    total, none = sum(losses.values(), np.zeros(len(rates))), np.zeros(len(rates))
    parts = {line: loss / np.where(total > 0, total, 1) for line, loss in losses.items()}
    return EventSet(total, none, none, parts, np.array(list(rates.values())))


def _table_set(table: EventTable, shares: Mapping[str | None, Shares]) -> EventSet:
    parts: dict[str, Array] = {}
    for given_line, of_event in zip(table.lines, table.shares, strict=True):
        for line, share in shares[given_line].items():
            parts[line] = parts.get(line, 0.0) + share * of_event
    sizes = table.means, table.deviations, table.exposures
    if not table.periods:
        return EventSet(*sizes, parts, table.rates)
    rates = np.full(len(table), 1 / table.periods)
    return EventSet(*sizes, parts, rates, table.period_numbers, table.periods)


def catastrophe_means(study: Study) -> dict[str, float]:
    """What the events are expected to cost each line of the book in a year."""
    by_set = [_line_means(events) for events in event_sets(study)]
    return {line: sum(means.get(line, 0.0) for means in by_set) for line in study.claims.book}


_line_means = remembered(EventSet.line_means)
_place_events = remembered_briefly(place_events)


def catastrophe_years(study: Study, stream: Stream | None = None) -> Catastrophes:
    """By default, those of the study's simulated years."""
    if not (sets := event_sets(study)):
        return Catastrophes()
    return _place_events(sets, stream or Stream(simulations(study), study.seed))
