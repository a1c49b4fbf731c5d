"""What the inflation of a snapshot implies for its pattern, and the other way round."""

from collections.abc import Sequence

import numpy as np

from ...formats import decimals
from ...study.next_year.results import calendar_of
from ...study.reserves.doubts import recorded_line
from ...study.reserves.methods import Method, lines_by_method
from ...study.reserves.results import ultimates
from ...study.study import Study
from ..next_year.wording import named, year_name
from .wording import in_lines

_YEARS_QUOTED = 3


def is_answered(study: Study, lines: Sequence[str]) -> bool:
    """Whether any of these lines is given prices or a pattern."""
    given = [study.next_year.of(line) for line in lines]
    return any(said.inflation is not None or said.index or said.development for said in given)


def implied(study: Study, lines: Sequence[str]) -> str:
    """For some of `snapshot_lines`. Lines that are settled in one way are told of together."""
    groups = lines_by_method(study, lines)
    return " ".join(
        _implied(study, method, group, in_lines(study, group) if len(groups) > 1 else "")
        for method, group in groups.items()
    )


def _implied(study: Study, method: Method, lines: Sequence[str], where: str) -> str:
    if method == "too few":
        return (
            f"The claims{where} are too few to show their development, so a development pattern "
            "is needed."
        )
    if method == "assumed":
        return (
            f"For now, inflation{where} is assumed to be {_rate(study, lines)} a year, which "
            f"implies {_factors(study, lines)}."
        )
    if method == "inflation":
        return f"Your inflation{where} implies {_factors(study, lines)}."
    sources = {study.restated.prices[line].source for line in lines}
    if sources == {"estimated"}:
        return f"Your pattern{where} implies inflation of {_rate(study, lines)} a year."
    prices = "is switched off" if sources == {"none"} else "is as on the Next year page"
    if sources == {"given"}:
        prices = "is as you gave it"
    return f"Your pattern{where} gives the final cost, and inflation {prices}."


def _rate(study: Study, lines: Sequence[str]) -> str:
    """The rise into next year, weighted by the lines' money."""
    prices = [study.restated.prices[line] for line in lines]
    indices = [p.index if p.developed.index is None else p.developed.index for p in prices]
    money = [recorded_line(study, line).amounts.sum() for line in lines]
    rate = np.average([index[-1] / index[-2] - 1 for index in indices], weights=money)
    return f"{decimals(100 * rate, 1)}%"


def _factors(study: Study, lines: Sequence[str]) -> str:
    years = [ultimates(study, line) for line in lines]
    covered, recorded = (sum(each[name] for each in years) for name in ("covered", "recorded"))
    factors = (covered / recorded)[recorded > 0].iloc[::-1].head(_YEARS_QUOTED)
    calendar = calendar_of(study)
    quoted = [f"{decimals(each, 2)} for {year_name(calendar, y)}" for y, each in factors.items()]
    return f"{'factors' if len(quoted) > 1 else 'a factor'} of {named(quoted)}"
