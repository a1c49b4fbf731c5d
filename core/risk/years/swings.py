"""How far each assumption swings a book's bad year, the others staying as fitted.

Each case is the same book with one part replaced, on the same random numbers. So a short run
serves: its own error cancels from the ratio of two cases. See "What moves it" in
docs/methods/capital.md.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...conventions import Array
from ...forecast.events import EventModel
from ...memo import side_case
from ...progress import steps
from .book import Book, Line, simulate_years
from .catastrophes import EventSet, place_events
from .sizes import ClaimSizes, repriced
from .totals import RANGE, quantiles_by_set

_YEARS = 2**15
_STRESS_SHOCK = 0.1
_NO_SWING = 5e-4
"""A swing narrower than this share of the figure is left out."""

Case = tuple[str, Book]
"""Its name, and the changed book."""
Pair = tuple[str, Case, Case]
"""An assumption, and its two cases."""


@dataclass(frozen=True)
class Swing:
    """The bad year in each of two cases, the lower first."""

    assumption: str
    cases: tuple[str, str]
    figures: tuple[float, float]

    @property
    def width(self) -> float:
        return self.figures[1] - self.figures[0]


@dataclass(frozen=True, eq=False)
class LineDraws:
    """What is uncertain about one line, with a value or a row for each set of parameters."""

    rate_errors: Array
    price_errors: Array
    """Both are log errors. Prices move the part of a claim above `floor`."""
    floor: float
    sizes: ClaimSizes | None
    """With each set's tail and prices. None where the tail is not drawn."""


def measured_swings(
    book: Book, events: Sequence[EventSet], pairs: Sequence[Pair], level: float, fitted: float
) -> list[Swing]:
    """Widest first. `fitted` is the unchanged book's VaR at `level`, from its full run.

    The user's `events` are in every case, and none of the assumptions moves them.
    """
    stream = replace(book.shared.stream, draws=min(_YEARS, book.shared.stream.draws))
    catastrophes = place_events(events, stream).total

    def short_run_var(case: Book) -> float:
        years = simulate_years(case.sharing(stream=stream))
        return float(quantiles_by_set(years.total + catastrophes, 1, level)[0])

    scale, found = fitted / (short_run_var(book) or 1.0), []
    for assumption, *cases in steps(pairs, lambda pair: f"Varying: {pair[0]}"):
        with side_case():
            figures = [(scale * short_run_var(case), name) for name, case in cases]
        (low, low_name), (high, high_name) = sorted(figures)
        if high - low > _NO_SWING * fitted:
            found.append(Swing(assumption, (low_name, high_name), (low, high)))
    return sorted(found, key=lambda swing: -swing.width)


def parameter_pairs(book: Book, draws: Mapping[str, LineDraws]) -> Iterator[Pair]:
    """Tail, claim rate and prices, each at the ends of its range in every line at once."""
    for assumption, names, move in (
        ("Tail shape", ("Lighter", "Heavier"), _with_tail),
        ("Claim rate and trend", ("Fewer claims", "More claims"), _with_rate),
        ("Prices", ("Lower", "Higher"), _with_prices),
    ):
        low, high = (
            replace(book, lines=tuple(move(line, draws[line.name], end) for line in book.lines))
            for end in RANGE
        )
        yield assumption, (names[0], low), (names[1], high)


def _with_tail(line: Line, draws: LineDraws, end: float) -> Line:
    """Each large claim moves as its own quantile does among the draws of the tail."""
    if draws.sizes is None:
        return line
    at_fitted_prices = repriced(draws.sizes, np.exp(-draws.price_errors), draws.floor).table
    at_end, median = np.quantile(at_fitted_prices, [end, 0.5], axis=0)
    factors = np.divide(at_end, median, out=np.ones_like(at_end), where=median > 0)
    return replace(line, sizes=replace(line.sizes, table=line.sizes.table * factors))


def _with_rate(line: Line, draws: LineDraws, end: float) -> Line:
    return replace(line, rate=line.rate * np.exp(np.quantile(draws.rate_errors, end)))


def _with_prices(line: Line, draws: LineDraws, end: float) -> Line:
    factor = np.exp(np.quantile(draws.price_errors, [end]))
    return replace(line, sizes=repriced(line.sizes, factor, draws.floor))


def with_sizes(
    book: Book, names: Collection[str], change: Callable[[ClaimSizes], ClaimSizes]
) -> Book:
    """The book with the claim sizes of some lines changed."""
    lines = (
        replace(line, sizes=change(line.sizes)) if line.name in names else line
        for line in book.lines
    )
    return replace(book, lines=tuple(lines))


def with_largest_claims_scaled(book: Book, names: Collection[str], factor: float) -> Book:
    def scaled(sizes: ClaimSizes) -> ClaimSizes:
        return replace(sizes, limits=sizes.limits.with_largest(factor * sizes.limits.largest))

    return with_sizes(book, names, scaled)


def shock_pair(book: Book, drawn_shocks: Array) -> Pair:
    """Over its range. A given one is halved and doubled, and none is set against a stress."""
    low, high = np.quantile(drawn_shocks, RANGE)
    if low == high:
        low, high = low / 2, 2 * high or _STRESS_SHOCK

    def case(shock: float) -> Case:
        return f"{shock:.0%}", book.sharing(shock=np.array([shock]))

    return "Yearly shock", case(low), case(high)


def event_pair(book: Book, drawn: EventModel, level: float) -> Pair:
    """The draws of the event model are ranked by the event that is as rare as the bad year."""
    chances = np.minimum((1 - level) / drawn.rate, 1.0)
    mildest_first = np.argsort(drawn.sizes(np.arange(len(chances)), chances), kind="stable")

    def case(name: str, end: float) -> Case:
        row = mildest_first[[int(end * len(mildest_first))]]
        one = replace(drawn, rate=drawn.rate[row], mu=drawn.mu[row], sigma=drawn.sigma[row])
        return name, book.sharing(events=one)

    return "Events", case("Milder", RANGE[0]), case("Worse", RANGE[1])
