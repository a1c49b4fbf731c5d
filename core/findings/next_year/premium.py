"""What is said and asked where the file's premium is the exposure."""

from collections.abc import Iterator

from ...formats import percent
from ...study.data.results import premiums
from ...study.next_year.premium import from_file, next_loss_ratio
from ...study.next_year.results import calendar_of
from ...study.study import Study
from ..values import Caution
from .wording import named, year_name

NEXT_PREMIUM = "next year's premium"
_ANOTHER_UNIT = 5.0
"""Next year's premium is seldom so many times last year's, or so small a part of it."""


def next_premium_words(study: Study, line: str | None = None) -> str:
    """Of a line, or with None of the book. Empty unless the file's premium is the exposure."""
    taken = from_file(study)
    if not taken.lines or (found := premiums(study.source, study.data)) is None:
        return ""
    calendar = calendar_of(study)
    year = year_name(calendar, calendar.next_year)
    said = f"The file's '{found.column}' is the exposure"
    assumed = tuple(n for n in taken.assumed if line in (None, n) or taken.is_shared_out)
    if not assumed:
        return f"{said}, so expected claims follow the premium of {year}."
    amount = sum(taken.assumptions.of(name).exposure[str(calendar.next_year)] for name in assumed)
    whose = "" if assumed == taken.lines else f" of {named(assumed)}"
    return (
        f"{said}. What is the premium{whose} for {year}? Until you give it, it is taken to be "
        f"last year's, {study.money(amount)}."
    )


def premium_cautions(study: Study) -> Iterator[Caution]:
    taken = from_file(study)
    if taken.assumed:
        yield Caution(next_premium_words(study), cause=NEXT_PREMIUM)
    if taken.lacking:
        where = named([f"{name} in {year}" for name, year in taken.lacking])
        yield Caution(
            f"The file gives no premium for {where}, so there it is not used as exposure. Give "
            "what is missing in the yearly table on the Next year page.",
            True,
            "premium lacking",
        )
    for name in taken.lines:
        *_, last, coming = (v for _, v in sorted(taken.assumptions.of(name).exposure.items()))
        if last and coming and not 1 / _ANOTHER_UNIT < coming / last < _ANOTHER_UNIT:
            yield Caution(
                f"Next year's exposure of {name} is {coming:,.0f}, but last year's premium is "
                f"{last:,.0f}. Give it in the same unit, or give every year's exposure.",
                True,
                "premium in another unit",
            )


def loss_ratio_words(study: Study, line: str | None, cost: float) -> str:
    """`a loss ratio of 65%`, or empty where exposure is not premium."""
    ratio = next_loss_ratio(study, line, cost)
    return "" if ratio is None else f"a loss ratio of {percent(ratio)}"
