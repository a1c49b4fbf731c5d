"""How far each assumption swings the gross 1-in-200 year as fitted, the others staying put.

Each case is the same book with one part replaced, on the same random numbers.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered
from ...progress import steps
from ...risk.years.book import Book, Line, simulate_years
from ...risk.years.limits import Limits
from ...risk.years.sizes import repriced
from ...risk.years.totals import quantiles_by_set
from ..next_year.results import modelled_lines
from ..study import Study
from ..threshold.results import ordered_losses, tail_fit, with_exceedances
from ..years import sizes
from ..years.book import book_of, modelling_choices, rate_errors
from ..years.results import RANGE, as_fitted, year_totals
from .effects import LOWER_PLACEHOLDER
from .results import threshold_line
from .settings import STANDARD_LEVEL
from .view import yearly_basis

_YEARS = 2**15
_STRESS_SHOCK, _STRESS_CORRELATION = 0.1, 0.5
_NO_SWING = 5e-4

Case = tuple[str, Book]
Pair = tuple[str, Case, Case]


@dataclass(frozen=True)
class Swing:
    """The 1-in-200 year in each of two cases, the lower first."""

    assumption: str
    cases: tuple[str, str]
    figures: tuple[float, float]

    @property
    def width(self) -> float:
        return self.figures[1] - self.figures[0]


def swings(study: Study) -> tuple[float, list[Swing]]:
    """The figure as fitted, and the swings, widest first."""
    if yearly_basis(study) == "totals":
        raise InputError(
            "Margins fitted to period totals have no tail, threshold or claim rate to vary.",
            "Load single claims." if study.claims.are_totals else "Base capital on single claims.",
        )
    return _swings(modelling_choices(as_fitted(study)), threshold_line(study))


@remembered
def _swings(study: Study, line: str) -> tuple[float, list[Swing]]:
    book, fitted = book_of(study), year_totals(study).var(STANDARD_LEVEL)
    # A shorter run's own error cancels from the ratio of two cases.
    scale = fitted / (_short_figure(book) or 1.0)
    pairs, found = list(_pairs(study, book, line)), []
    for assumption, *cases in steps(pairs, lambda pair: f"Varying: {pair[0]}"):
        figures = [(scale * _short_figure(case), name) for name, case in cases]
        (low, low_name), (high, high_name) = sorted(figures)
        if high - low > _NO_SWING * fitted:
            found.append(Swing(assumption, (low_name, high_name), (low, high)))
    return fitted, sorted(found, key=lambda swing: -swing.width)


def _short_figure(book: Book) -> float:
    stream = replace(book.shared.stream, draws=min(_YEARS, book.shared.stream.draws))
    years = simulate_years(replace(book, shared=replace(book.shared, stream=stream)))
    return float(quantiles_by_set(years.total, 1, STANDARD_LEVEL)[0])


def _pairs(study: Study, book: Book, line: str) -> Iterator[Pair]:
    uncertain = study.edit("model", uncertainty=True)
    drawn = book_of(uncertain)
    for assumption, names, move in (
        ("Tail shape", ("Lighter", "Heavier"), _with_tail),
        ("Claim rate and trend", ("Fewer claims", "More claims"), _with_rate),
        ("Prices", ("Lower", "Higher"), _with_prices),
    ):
        low, high = (
            replace(book, lines=tuple(move(uncertain, each, end) for each in book.lines))
            for end in RANGE
        )
        yield assumption, (names[0], low), (names[1], high)
    with suppress(InputError):  # too few claims to fit a tail at another threshold
        yield from _threshold(study, book, line)
    yield _shock(book, drawn)
    yield from _dependence(study, book)
    yield from _events(book, drawn)
    yield _largest_claim(study, book)


def _with_tail(study: Study, line: Line, end: float) -> Line:
    """Each large claim moves as its own quantile does among the draws of the tail."""
    if sizes.tail_draws(study, line.name) is None:
        return line
    factors, floor = np.exp(-sizes.price_errors(study, line.name)), _floor(study, line)
    draws = repriced(sizes.sizes_with_uncertainty(study, line.name), factors, floor).table
    moved, middle = np.quantile(draws, [end, 0.5], axis=0)
    table = line.sizes.table * np.divide(moved, middle, out=np.ones_like(moved), where=middle > 0)
    return replace(line, sizes=replace(line.sizes, table=table))


def _with_rate(study: Study, line: Line, end: float) -> Line:
    return replace(line, rate=line.rate * np.exp(np.quantile(rate_errors(study, line.name), end)))


def _with_prices(study: Study, line: Line, end: float) -> Line:
    factor = np.exp(np.quantile(sizes.price_errors(study, line.name), [end]))
    return replace(line, sizes=repriced(line.sizes, factor, _floor(study, line)))


def _floor(study: Study, line: Line) -> float:
    return study.claims.line(line.name).truncation


def _each_line(book: Book, change: Callable[[Line], Line]) -> Book:
    return replace(book, lines=tuple(map(change, book.lines)))


def _threshold(study: Study, book: Book, name: str) -> Iterator[Pair]:
    def case(above: int) -> Case:
        moved = with_exceedances(study, name, above)
        refitted = sizes.sizes_as_fitted(moved, name)
        return f"{tail_fit(moved, name).n_exceed:,} claims above", _each_line(
            book, lambda line: replace(line, sizes=refitted) if line.name == name else line
        )

    above, most = tail_fit(study, name).n_exceed, int(0.95 * len(ordered_losses(study, name)))
    title = f"Threshold of {name}" if len(modelled_lines(study)) > 1 else "Threshold"
    yield title, case(max(above // 2, min(above, 15))), case(min(2 * above, max(most, above)))


def _shock(book: Book, drawn: Book) -> Pair:
    """Over its range; a given one is halved and doubled, and none is set against a stress."""
    low, high = np.quantile(drawn.shared.shock, RANGE)
    if low == high:
        low, high = low / 2, 2 * high or _STRESS_SHOCK

    def case(shock: float) -> Case:
        shared = replace(book.shared, shock=np.array([shock]))
        return f"{shock:.0%}", replace(book, shared=shared)

    return "Yearly shock", case(low), case(high)


def _dependence(study: Study, book: Book) -> Iterator[Pair]:
    if len(book.lines) > 1:
        given = study.model.correlation if study.model.dependence == "correlation" else 0.0
        correlation = max(_STRESS_CORRELATION, (1 + given) / 2)
        joined = book_of(study.edit("model", dependence="correlation", correlation=correlation))
        apart = replace(book, shared=replace(book.shared, copula=None))
        yield "Dependence", ("None", apart), (f"Correlation {correlation:.0%}", joined)


def _events(book: Book, drawn: Book) -> Iterator[Pair]:
    """The draws of the event model are ranked by their 1-in-200 event."""
    if (model := drawn.shared.events) is None:
        return
    chances: Array = np.minimum((1 - STANDARD_LEVEL) / model.rate, 1.0)
    order = np.argsort(model.sizes(np.arange(len(chances)), chances), kind="stable")

    def case(name: str, end: float) -> Case:
        row = order[[int(end * len(order))]]
        one = replace(model, rate=model.rate[row], mu=model.mu[row], sigma=model.sigma[row])
        return name, replace(book, shared=replace(book.shared, events=one))

    yield "Events", case("Milder", RANGE[0]), case("Worse", RANGE[1])


def _largest_claim(study: Study, book: Book) -> Pair:
    def scaled(factor: float, line: Line) -> Line:
        if sizes.largest_claim(study, line.name).source != "placeholder":
            return line
        limits = line.sizes.limits
        largest = factor * limits.largest
        raised = Limits(np.append(limits.amounts[:-1], np.inf), limits.chances)
        return replace(line, sizes=replace(line.sizes, limits=raised.up_to(largest)))

    lower = _each_line(book, lambda line: scaled(LOWER_PLACEHOLDER, line))
    higher = _each_line(book, lambda line: scaled(1 / LOWER_PLACEHOLDER, line))
    return "Largest claim", ("A quarter", lower), ("Four times", higher)
