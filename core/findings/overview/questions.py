"""What only the user knows, in the order of how much each moves the answer.

All are measured in one way: by how much money they move what is left after a 1-in-200 year, which
is the surplus, plus the premium, less that year's claims.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from ...errors import InputError
from ...study.capital import effects
from ...study.capital.results import capital
from ...study.capital.view import standard_view, yearly_basis
from ...study.catastrophes.results import catastrophe_means
from ...study.next_year.bridge import adjusted_levels
from ...study.next_year.results import forecast_refusal, modelled_lines
from ...study.reserves.doubts import lines_to_ask_about, snapshot_lines
from ...study.reserves.risk import known_reserves, reserve_capital, reserve_lines
from ...study.ruin.model import fit_scenario
from ...study.study import Study
from ...study.years.results import year_totals
from ..capital.cautions import LARGEST_CLAIM
from ..data.column_cautions import QUESTION, question_cautions
from ..next_year import cautions as next_year
from ..next_year.catastrophes import REPLACES_OWN, catastrophe_cautions
from ..next_year.premium import NEXT_PREMIUM, next_premium_words
from ..reserves.snapshot import implied, is_answered
from ..ruin.wording import share
from ..values import Caution, Remedy

YEARS, SURPLUS, PREMIUM, EXPOSURE = "years observed", "surplus", "premium", "exposure"
OPEN_CLAIMS, RESERVES = "open claims", "reserves"
_ABOUT_THE_FORECAST = ("run-off", "last periods", "step", "steep_fall")
_MORE_BUSINESS = 0.1
_LINES_ASKED = 2
_USUAL_RESERVE_RISK = 0.15
"""Of a year's expected claims. It only gives the question its place in the list."""
_NEGLIGIBLE = 0.005
"""A share of the 1-in-200 year."""


@dataclass(frozen=True)
class Question:
    """`topic` is the cause of the caution that it stands for. Without `replies` it has an input.

    `moves` is an amount of money, and infinite where every figure depends on the answer.
    """

    topic: str
    text: str
    moves: float
    replies: tuple[Remedy, ...] = ()
    lines: tuple[str, ...] = ()


def questions(study: Study) -> list[Question]:
    """An input stays once it is filled in, to be corrected. A question with replies goes."""
    found = [*_open_claims(study), *_about_the_file(study)]
    try:
        book = capital(study, standard_view(study))
    except InputError:  # nothing can be measured, and only the surplus has a figure to move
        return [*found, Question(SURPLUS, "The chance of ruin is calculated from it.", 0.0)]
    expected = book.mean if math.isfinite(book.mean) else 0.0
    found.append(Question(SURPLUS, _surplus_words(study), max(book.risk.var.value - expected, 0)))
    for ask in (_premium, _reserves, _exposure, _largest_claim, _about_the_forecast, _own_events):
        with suppress(InputError):  # the figure that it would move says why it is missing
            found += ask(study)
    return sorted(found, key=lambda question: -question.moves)


def _asked(caution: Caution, moves: float) -> Question:
    return Question(caution.cause, caution.text, moves, caution.remedies)


def _open_claims(study: Study) -> Iterator[Question]:
    """Its topic is not its caution's cause, so that the caution is still listed and counted."""
    lines = snapshot_lines(study)
    if not lines or forecast_refusal(study):
        return
    if lines_to_ask_about(study) or is_answered(study, lines):
        yield Question(OPEN_CLAIMS, implied(study, lines), math.inf, lines=lines)


def _about_the_file(study: Study) -> Iterator[Question]:
    for caution in question_cautions(study):
        yield _asked(caution, 0.0 if caution.cause == f"{QUESTION} line" else math.inf)
    if not study.recorded.has_dates:
        yield Question(
            YEARS, "The file has no dates, so yearly figures need this number.", math.inf
        )


def _amount(study: Study, amount: float) -> str:
    return study.money(abs(amount), 2)


def _surplus_words(study: Study) -> str:
    if study.ruin.book_position.surplus is None:
        return "Give it to see whether it covers the capital needed."
    return "The funds held to pay for a worse year than expected."


def _premium(study: Study) -> Iterator[Question]:
    loading = fit_scenario(study.edit("ruin", scope="book")).scenario.loading
    margin = loading * _expected_claims(study)
    sign, result = ("plus", "profit") if loading >= 0 else ("less", "loss")
    said = f"Expected claims {sign} {share(abs(loading))}"
    if margin:
        said += f": a {result} of {study.money(abs(margin))} a year"
    yield Question(PREMIUM, f"{said}.", abs(margin))


def _reserves(study: Study) -> Iterator[Question]:
    """Asked until some are known, and then kept only if one typed amount is all that is known."""
    if not (known := known_reserves(study)):
        said = "What is still to pay on past claims. Without it, capital has no reserve risk."
        yield Question(RESERVES, said, _USUAL_RESERVE_RISK * _expected_claims(study))
        return
    is_for_book = known[0].line is None or len(reserve_lines(study)) == 1
    if is_for_book and known[0].basis == "segment" and known[0].is_booked:
        risk = reserve_capital(study) or 0.0
        said = (
            f"They could rise by {study.money(risk)} in a year. A triangle would measure this "
            "better."
        )
        yield Question(RESERVES, said, risk)


def _expected_claims(study: Study) -> float:
    return mean if math.isfinite(mean := year_totals(study).mean) else 0.0


def _own_events(study: Study) -> Iterator[Question]:
    for caution in catastrophe_cautions(study):
        if caution.cause == REPLACES_OWN:
            yield _asked(caution, sum(catastrophe_means(study).values()))


def _gross_one_in_200(study: Study) -> float:
    return year_totals(study).var(standard_view(study).level)


def _exposure(study: Study) -> Iterator[Question]:
    if study.claims.window is None:
        return
    moves = effects.claim_rate_effect(study, 1 + _MORE_BUSINESS) * _gross_one_in_200(study)
    said = f"{_MORE_BUSINESS:.0%} more business adds {_amount(study, moves)} to the 1-in-200 year."
    if about_premium := next_premium_words(study):
        yield Question(NEXT_PREMIUM, f"{about_premium} {said}", moves)
    else:
        yield Question(EXPOSURE, said, moves)


def _largest_claim(study: Study) -> Iterator[Question]:
    """Not asked where the file's limits give it, or where the figures take no account of it."""
    if yearly_basis(study) == "totals" and not study.claims.are_totals:
        return
    largest, bad_year = effects.largest_claims(study), _gross_one_in_200(study)
    falls = {
        line: -effects.largest_claim_effect(study, [line]) * bad_year
        for line, each in largest.items()
        if each.source == "placeholder"
    }
    weightiest = sorted(falls, key=lambda line: -falls[line])
    decisive = effects.lines_to_ask(study)
    for line in decisive[:_LINES_ASKED] or weightiest[:1]:
        assumed = largest[line].amount
        said = f"Assumed to be {study.money(assumed)}. At {study.money(assumed / 4)} the "
        if falls[line] < _NEGLIGIBLE * bad_year:
            said += "1-in-200 year would hardly change."
        else:
            said += f"1-in-200 year would be {_amount(study, falls[line])} lower."
        yield Question(LARGEST_CLAIM, said, falls[line], lines=(line,))
    given = [line for line in modelled_lines(study) if study.next_year.of(line).largest_claim]
    for line in given[:_LINES_ASKED]:
        yield Question(LARGEST_CLAIM, "This is the amount that you gave.", 0.0, lines=(line,))


def _about_the_forecast(study: Study) -> Iterator[Question]:
    """Each reply is tried on the forecast alone, and the bad year is taken to move in step."""

    def level(of: Study) -> float:
        return [*adjusted_levels(of, None).values()][-1]

    for caution in next_year.cautions(study):
        if caution.cause in _ABOUT_THE_FORECAST and caution.remedies:
            changes = [0.0]
            for reply in caution.remedies:
                with suppress(InputError):  # pressing it gives the refusal
                    changes.append(abs(level(reply.apply(study)) / level(study) - 1))
            yield _asked(caution, max(changes) * _gross_one_in_200(study))
