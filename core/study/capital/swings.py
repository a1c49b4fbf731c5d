"""How far each assumption swings a study's gross 1-in-200 year as fitted."""

from collections.abc import Iterator
from contextlib import suppress

from ...errors import InputError
from ...memo import remembered, side_case
from ...risk.years import swings as vary
from ...risk.years.book import Book
from ...risk.years.swings import Case, LineDraws, Pair, Swing
from ..catastrophes.results import event_sets
from ..next_year.results import modelled_lines
from ..study import Study
from ..threshold.results import ordered_losses, tail_fit, with_exceedances
from ..years import sizes
from ..years.book import book_of, modelling_choices, rate_errors
from ..years.results import as_fitted, year_totals
from .effects import LOWER_PLACEHOLDER
from .results import threshold_line
from .settings import STANDARD_LEVEL
from .view import yearly_basis

_STRESS_CORRELATION = 0.5
_FEWEST_ABOVE, _MOST_SHARE_ABOVE = 15, 0.95
"""How far the number of claims above the threshold may be halved, and doubled."""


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
    with side_case():
        pairs = list(_pairs(study, book, line))
        return fitted, vary.measured_swings(book, event_sets(study), pairs, STANDARD_LEVEL, fitted)


def _pairs(study: Study, book: Book, line: str) -> Iterator[Pair]:
    uncertain, names = study.edit("model", uncertainty=True), modelled_lines(study)
    drawn = book_of(uncertain).shared
    yield from vary.parameter_pairs(book, {name: _draws(uncertain, name) for name in names})
    with suppress(InputError):  # too few claims to fit a tail at another threshold
        yield _threshold_pair(study, book, line)
    yield vary.shock_pair(book, drawn.shock)
    if len(names) > 1:
        yield _dependence_pair(study, book)
    if drawn.events is not None:
        yield vary.event_pair(book, drawn.events, STANDARD_LEVEL)
    yield _largest_claim_pair(study, book)


def _draws(study: Study, line: str) -> LineDraws:
    has_tail = sizes.tail_draws(study, line) is not None
    return LineDraws(
        rate_errors(study, line),
        sizes.price_errors(study, line),
        study.claims.line(line).truncation,
        sizes.sizes_with_uncertainty(study, line) if has_tail else None,
    )


def _threshold_pair(study: Study, book: Book, line: str) -> Pair:
    def case(above: int) -> Case:
        moved = with_exceedances(study, line, above)
        refitted = sizes.sizes_as_fitted(moved, line)
        name = f"{tail_fit(moved, line).n_exceed:,} claims above"
        return name, vary.with_sizes(book, [line], lambda _: refitted)

    above = tail_fit(study, line).n_exceed
    fewest = min(above, _FEWEST_ABOVE)
    most = max(above, int(_MOST_SHARE_ABOVE * len(ordered_losses(study, line))))
    title = f"Threshold of {line}" if len(book.lines) > 1 else "Threshold"
    return title, case(max(above // 2, fewest)), case(min(2 * above, most))


def _dependence_pair(study: Study, book: Book) -> Pair:
    """None beyond the shock, against a stress: at least halfway from the user's to the full."""
    given = study.model.correlation if study.model.dependence == "correlation" else 0.0
    correlation = max(_STRESS_CORRELATION, (1 + given) / 2)
    joined = book_of(study.edit("model", dependence="correlation", correlation=correlation))
    apart = book.sharing(copula=None)
    return "Dependence", ("None", apart), (f"Correlation {correlation:.0%}", joined)


def _largest_claim_pair(study: Study, book: Book) -> Pair:
    """Only placeholders move. A limit or a given amount is no assumption."""
    names = modelled_lines(study)
    guessed = [name for name in names if sizes.largest_claim(study, name).source == "placeholder"]
    lower = vary.with_largest_claims_scaled(book, guessed, LOWER_PLACEHOLDER)
    higher = vary.with_largest_claims_scaled(book, guessed, 1 / LOWER_PLACEHOLDER)
    return "Largest claim", ("A quarter", lower), ("Four times", higher)
