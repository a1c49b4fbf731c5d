"""A book's simulated years: its lines under one shock, the same events, and a copula.

The copula joins the lines' luck, not their results. Each line's random numbers are put in order of
how bad a year they give under fixed reference parameters, and dealt out by the copula's ranks.
So a line can be drawn again on its own, and keeps its place among the others.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...conventions import Array
from ...dependence.vine import Vine
from ...forecast.events import EventModel
from ...memo import remembered
from ...progress import steps
from .line import LineYears, simulate_line
from .luck import Luck, Stream, book_luck, gamma_factor, line_luck
from .sizes import CHANCES, ClaimSizes

_COPULA_POINTS = 2**14
_NEIGHBOURS = 30


@dataclass(frozen=True, eq=False)
class Covers:
    """How a claim is shared: as a past claim of about its rank was.

    `shares` has a row for each past claim, largest first. `small` shares the small claims' sum.
    """

    names: tuple[str, ...]
    shares: Array
    small: Array

    def of_large(self, line: LineYears) -> np.ndarray:
        """The row of `shares` for each large claim."""
        uniforms, past = line.uniforms(1), len(self.shares)
        ranks = (line.luck.arrivals / line.rate).clip(max=1) * past
        rows = ranks * (0.5 + uniforms) + min(_NEIGHBOURS, past) * uniforms
        # Reflected at the smallest claim, so that it is not drawn more often than the others.
        return np.abs(past - 1 - np.abs(past - 1 - rows.astype(np.intp)))


@dataclass(frozen=True, eq=False)
class Reference:
    """A line as fitted, whatever threshold the user chose."""

    sizes: ClaimSizes
    rate: float
    shock: float


@dataclass(frozen=True, eq=False)
class Line:
    """`rate` and `shock` have one value as fitted, or one for each set of parameters.

    `rate` leaves out the claims of events, of which the line has `event_share`.
    """

    name: str
    sizes: ClaimSizes
    rate: Array
    shock: Array
    event_share: float = 0.0
    covers: Covers | None = None
    reference: Reference | None = None


@dataclass(frozen=True, eq=False)
class Shared:
    """What the lines have in common. `copula` is a vine, a correlation, or None."""

    lines: int
    sets: int
    shock: Array
    events: EventModel | None
    copula: Vine | float | None
    stream: Stream


@dataclass(frozen=True, eq=False)
class Book:
    lines: tuple[Line, ...]
    shared: Shared


@dataclass(frozen=True, eq=False)
class Years:
    """`columns` are the yearly totals of each line, or of each cover where lines have covers.

    `sets` numbers each year's parameters. In `events`, a "claim" is an event's count of claims.
    """

    book: Book
    lines: tuple[LineYears, ...]
    columns: dict[str, Array]
    sets: np.ndarray
    events: LineYears | None

    @cached_property
    def total(self) -> Array:
        return np.asarray(sum(self.columns.values()))


def simulate_years(book: Book) -> Years:
    """Each line is remembered on its own, so a change to one draws only that one again."""
    shared, lines = book.shared, []
    columns: dict[str, Array] = {}
    for position, line in enumerate(steps(book.lines, lambda line: f"Simulating {line.name}")):
        years, totals = _line_years(line, position, shared)
        lines.append(years)
        columns |= totals
    return Years(book, tuple(lines), columns, _sets(shared.stream, shared.sets), _events(shared))


@remembered
def _sets(stream: Stream, count: int) -> np.ndarray:
    return _frozen(stream.sets(count))


def _by_year(values: Array, sets: np.ndarray) -> Array:
    return values[sets] if len(values) > 1 else np.full(len(sets), values[0])


@remembered
def _book_factor(shared: Shared) -> Array:
    spread = _by_year(shared.shock, _sets(shared.stream, shared.sets))
    return gamma_factor(spread, book_luck(shared.stream))


@remembered
def _events(shared: Shared) -> LineYears | None:
    if (model := shared.events) is None:
        return None
    sizes = ClaimSizes(model.sizes(np.arange(len(model.rate))[:, None], CHANCES))
    sets, luck = _sets(shared.stream, shared.sets), line_luck(shared.stream, shared.lines)
    return simulate_line(sizes, _by_year(model.rate, sets), sets, luck.repeated(shared.stream))


@remembered
def _line_years(line: Line, position: int, shared: Shared) -> tuple[LineYears, dict[str, Array]]:
    stream, sets = shared.stream, _sets(shared.stream, shared.sets)
    luck = line_luck(stream, position)
    if shared.copula is not None and line.reference is not None:
        unrepeated = replace(stream, repeats=1)
        luck = _dealt(line.reference, position, shared.copula, shared.lines, unrepeated)
    luck = luck.repeated(stream)
    rate = _by_year(line.rate, sets) * _book_factor(shared)
    if line.shock.any():
        rate *= gamma_factor(_by_year(line.shock, sets), luck.shock)
    if (events := _events(shared)) is not None:
        rate += line.event_share * events.total
    years = simulate_line(line.sizes, np.maximum(rate, 1e-30), sets, luck)
    if (covers := line.covers) is None:
        return years, {line.name: _frozen(years.total)}
    rows = covers.of_large(years)
    return years, {
        name: _frozen((years.large * shares.take(rows)).sum(axis=0) + small * years.small)
        for name, shares, small in zip(covers.names, covers.shares.T, covers.small, strict=True)
    }


@remembered
def _dealt(
    reference: Reference, position: int, copula: Vine | float, lines: int, stream: Stream
) -> Luck:
    """The line's draws of luck, put in the order of the copula's ranks."""
    luck: Luck = line_luck(stream, position)
    rate = max(reference.rate, 1e-30) * gamma_factor(np.array([reference.shock]), luck.shock)
    years = simulate_line(reference.sizes, rate, np.zeros(stream.draws, np.intp), luck)
    return luck.taken(np.argsort(years.total)[_ranks(copula, lines, stream)[position]])


@remembered
def _ranks(copula: Vine | float, lines: int, stream: Stream) -> np.ndarray:
    """Lines by years. A vine is slow to draw from, so each of its points serves several years."""
    points = min(stream.draws, _COPULA_POINTS)
    if isinstance(copula, Vine):
        lattice = Stream(points, stream.seed)
        scores = copula.from_independent(np.array([lattice.even(line) for line in range(lines)]))
    else:
        common, *own = stream.random(2).standard_normal((lines + 1, points))
        scores = np.sqrt(copula) * common + np.sqrt(1 - copula) * np.array(own)
    ranks, copies = scores.argsort(axis=1).argsort(axis=1), stream.draws // points
    # From worst to best along a dimension of the lattice, to meet every shock and set evenly.
    ranks = ranks[:, np.argsort(-ranks.max(axis=0), kind="stable")]
    point, copy = np.divmod((stream.even(2) * stream.draws).astype(np.intp), copies)
    return np.asarray(ranks[:, point] * copies + copy)


def _frozen(values: np.ndarray) -> np.ndarray:
    values.flags.writeable = False
    return values
