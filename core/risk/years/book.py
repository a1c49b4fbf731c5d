"""A book's simulated years: its lines under one shock, the same events, and a copula.

The shock and the events act only on each line's expected number of claims, and the copula only on
the order of its random numbers (see joining.py). Given those, the lines are drawn one at a time. So
a change to one line draws only that line again. See docs/methods/years.md.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...conventions import Array
from ...dependence.vine import Vine
from ...forecast.events import EventModel
from ...memo import remembered_briefly
from ...progress import steps
from .joining import Reference, dealt_luck
from .line import LEAST_RATE, LineYears, simulate_line
from .luck import LARGE_CLAIMS, Luck, Stream, book_luck, gamma_factor, line_luck
from .sizes import CHANCES, ClaimSizes

_NEIGHBOURS = 30
"""Even the largest simulated claim picks its shares from so many past claims."""
_MOST_LARGE_SHARE = 0.5
"""At most this share of a line's past claims stands for its large ones."""
_FOR_COVERS = 1  # the purpose of `LineYears.uniforms`


@dataclass(frozen=True, eq=False)
class Covers:
    """How a claim is shared among covers: as a past claim of about its rank was."""

    names: tuple[str, ...]
    shares: Array
    """A row for each past claim, largest first, and a column for each cover."""
    small: Array
    """Each cover's share of the sum of the small claims."""

    def of_large(self, line: LineYears) -> np.ndarray:
        """The row of `shares` for each large claim."""
        return like_past_claims(line, len(self.shares))


def like_past_claims(line: LineYears, past_claims: int) -> np.ndarray:
    """For each large claim, a past claim of about its size, by its rank from the largest.

    A claim that is exceeded with chance p would rank p times the number of past claims. The rank
    is drawn from half that up to one and a half times it, plus `_NEIGHBOURS`.
    """
    uniforms = line.uniforms(_FOR_COVERS)
    ranks = (line.luck.arrivals / line.rate).clip(max=1) * past_claims
    rows = ranks * (0.5 + uniforms) + min(_NEIGHBOURS, past_claims) * uniforms
    # Reflected at the smallest claim, so that it is not drawn more often than the others.
    last = past_claims - 1
    return np.abs(last - np.abs(last - rows.astype(np.intp)))


def small_past_claims(count: int, rate: float) -> slice:
    """Of so many past claims, largest first, those that stand for a year's small claims."""
    return slice(int(count * min(LARGE_CLAIMS / max(rate, 1), _MOST_LARGE_SHARE)), None)


def past_covers(names: tuple[str, ...], amounts: Array, shares: Array, rate: float) -> Covers:
    """From each past claim's amount and `shares`, for a line with `rate` claims a year."""
    largest_first = np.argsort(-amounts, kind="stable")
    amounts, shares = amounts[largest_first], shares[largest_first]
    small = small_past_claims(len(amounts), rate)
    return Covers(names, shares, np.average(shares[small], axis=0, weights=amounts[small]))


@dataclass(frozen=True, eq=False)
class Line:
    """`rate` and `shock` have one value as fitted, or one for each set of parameters."""

    name: str
    sizes: ClaimSizes
    rate: Array
    """The expected number of claims a year, without those of events."""
    shock: Array
    """The standard deviation of the line's own yearly factor on that rate."""
    event_share: float = 0.0
    """The line's share of the claims of an event."""
    covers: Covers | None = None
    reference: Reference | None = None
    """Without one, the copula leaves this line alone."""
    share_kept: Array | None = None
    """Where a surplus treaty has been applied: what it leaves of each past claim, largest first."""


@dataclass(frozen=True, eq=False)
class Shared:
    """What the lines have in common."""

    lines: int
    sets: int
    """How many sets of parameters there are; 1 as fitted."""
    shock: Array
    """The standard deviation of the yearly factor on every line's rate: one, or one a set."""
    events: EventModel | None
    copula: Vine | float | None
    """A vine, the correlation of a Gaussian copula, or nothing."""
    stream: Stream


@dataclass(frozen=True, eq=False)
class Book:
    lines: tuple[Line, ...]
    shared: Shared

    def sharing(self, **changes: object) -> "Book":
        """The same lines, with some fields of `Shared` changed."""
        return replace(self, shared=replace(self.shared, **changes))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Years:
    book: Book
    lines: tuple[LineYears, ...]
    columns: dict[str, Array]
    """The yearly totals of each line, or of each cover where lines have covers."""
    sets: np.ndarray
    """The set of parameters that each year uses."""
    events: LineYears | None
    """Events are drawn as if they were a line, whose "claims" are each event's count of claims."""

    @cached_property
    def total(self) -> Array:
        return np.asarray(sum(self.columns.values()))


@remembered_briefly
def simulate_years(book: Book) -> Years:
    """Remembered whole as well as by line, so that the latest years stay however many they are."""
    shared, lines = book.shared, []
    sets = _sets(shared.stream, shared.sets)
    events = _events(shared)
    in_events = None if events is None else _read_only(events.total)
    columns: dict[str, Array] = {}
    for position, line in enumerate(steps(book.lines, lambda line: f"Simulating {line.name}")):
        years, totals = _line_years(line, position, shared, in_events)
        lines.append(years)
        columns |= totals
    return Years(book, tuple(lines), columns, sets, events)


@remembered_briefly
def _line_years(
    line: Line, position: int, shared: Shared, in_events: Array | None
) -> tuple[LineYears, dict[str, Array]]:
    """The line's years, and its columns. `in_events` is each year's count of claims in events."""
    sets, luck = _sets(shared.stream, shared.sets), _luck(line, position, shared)
    rate = _by_year(line.rate, sets) * _book_factor(shared.shock, shared.stream, shared.sets)
    if line.shock.any():
        rate *= gamma_factor(_by_year(line.shock, sets), luck.shock)
    if in_events is not None:
        rate += line.event_share * in_events
    years = simulate_line(line.sizes, np.maximum(rate, LEAST_RATE), sets, luck)
    if (covers := line.covers) is None:
        return years, {line.name: _read_only(years.total)}
    rows = covers.of_large(years)
    return years, {
        name: _read_only((years.large * shares.take(rows)).sum(axis=0) + small * years.small)
        for name, shares, small in zip(covers.names, covers.shares.T, covers.small, strict=True)
    }


def _luck(line: Line, position: int, shared: Shared) -> Luck:
    once = replace(shared.stream, repeats=1)
    if shared.copula is None or line.reference is None:
        luck = line_luck(once, position)
    else:
        luck = dealt_luck(line.reference, position, shared.copula, shared.lines, once)
    return luck.repeated(shared.stream)


@remembered_briefly
def _sets(stream: Stream, count: int) -> np.ndarray:
    return _read_only(stream.sets(count))


def _by_year(values: Array, sets: np.ndarray) -> Array:
    """From one value, or one for each set, a value for each year."""
    return values[sets] if len(values) > 1 else np.full(len(sets), values[0])


@remembered_briefly
def _book_factor(shock: Array, stream: Stream, set_count: int) -> Array:
    """Each year's factor on the claim rate of every line."""
    return gamma_factor(_by_year(shock, _sets(stream, set_count)), book_luck(stream))


def _events(shared: Shared) -> LineYears | None:
    if shared.events is None:
        return None
    # They take the luck that a further line would have.
    return _event_years(shared.events, shared.lines, shared.stream, shared.sets)


@remembered_briefly
def _event_years(model: EventModel, position: int, stream: Stream, set_count: int) -> LineYears:
    counts = ClaimSizes(model.sizes(np.arange(len(model.rate))[:, None], CHANCES))
    sets, luck = _sets(stream, set_count), line_luck(replace(stream, repeats=1), position)
    return simulate_line(counts, _by_year(model.rate, sets), sets, luck.repeated(stream))


def _read_only(values: np.ndarray) -> np.ndarray:
    """The cache hashes a read-only array only once."""
    values.flags.writeable = False
    return values
