"""The headline against the claims as recorded, and the step that took it away from them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

from ... import formats
from ...errors import InputError
from ...study.capital.effects import amounts_seen, largest_claims
from ...study.capital.record import Record, record_of
from ...study.capital.results import Capital, capital
from ...study.capital.view import standard_view
from ...study.catastrophes.results import without_catastrophes
from ...study.next_year.bridge import FITTED, adjusted_levels
from ...study.next_year.edits import with_answer, with_line_assumptions, with_switch
from ...study.next_year.results import calendar_of, modelled_lines, outlook
from ...study.study import Study
from ..next_year.wording import year_name
from ..values import Caution, Remedy

AGAINST_RECORD = "against_record"
_MATERIAL = 1.15
"""A step that moves expected claims by a smaller factor is not named as the cause."""


@dataclass(frozen=True)
class Gap:
    """`expected` and `recent` are of the same lines. `beyond` is 1 at the edge of belief."""

    expected: float
    recent: float
    years: int
    beyond: float


@dataclass(frozen=True)
class Disagreement:
    """Gross. `passing` has the recorded years above the 1-in-200 year, the worst first."""

    book: Capital
    gap: Gap | None
    passing: dict[str, float]
    is_adjusted: bool

    @property
    def is_too_high(self) -> bool:
        return self.gap is not None and self.gap.beyond > 1


@dataclass(frozen=True)
class _Step:
    name: str
    remedy: Remedy | None = None
    is_given: bool = False


def disagreement(study: Study) -> Disagreement | None:
    """The user's catastrophes are not on record, so they are left out of what is checked."""
    try:
        book = capital(without_catastrophes(study), replace(standard_view(study), net=False))
    except InputError:  # there is no headline to check
        return None
    if (record := record_of(study)) is None:
        return None
    years = record.years[record.years["shrunk"] > book.risk.var.value]
    passing = {
        year_name(calendar_of(study), year): float(total)
        for year, total in years["total"].sort_values(ascending=False).items()
    }
    gap = _gap(study, book, record)
    return Disagreement(book, gap, passing, record.is_adjusted) if gap or passing else None


def _gap(study: Study, book: Capital, record: Record) -> Gap | None:
    expected, lines = book.mean, record.lines.values()
    if len(modelled_lines(study)) > 1:
        means = dict(zip(book.lines, book.line_means, strict=True))
        expected = sum(means[name] for name in record.lines)
    recent, years = sum(line.recent for line in lines), max(line.years for line in lines)
    # A figure close to the recorded average is never called far from it, whatever the span.
    least = min(sum(line.span.low / line.span.room for line in lines), recent / _MATERIAL)
    most = max(sum(line.span.high * line.span.room for line in lines), recent * _MATERIAL)
    if least <= expected <= most or not math.isfinite(expected):
        return None
    edge = most if expected > most else least
    return Gap(expected, recent, years, expected / edge if edge else math.inf)


def against_record(study: Study) -> Iterator[Caution]:
    if (found := disagreement(study)) is None:
        return
    cause, remedies = _cause(study, found)
    yield Caution(f"{in_words(study, found)} {cause}", True, AGAINST_RECORD, remedies)


def in_words(study: Study, found: Disagreement, whose: str = "your") -> str:
    """It has no term of the trade, so the board can be told the same."""

    def money(amount: float) -> str:
        return study.money(amount)

    basis = f"as recorded, with {whose} assumptions" if found.is_adjusted else "as recorded"
    left_out = {
        "reinsurance": standard_view(study).net,
        "catastrophes": study.catastrophes.has_events,
    }
    gross, said = " and ".join(what for what, is_left_out in left_out.items() if is_left_out), []
    gross = gross and f" before {gross}"
    if gap := found.gap:
        past = {0: "the average year cost", 1: "the last year cost"}.get(
            gap.years, f"the last {gap.years} years averaged"
        )
        said.append(
            f"Expected claims of {money(gap.expected)}{gross} are far "
            f"{'above' if found.is_too_high else 'below'} the record: {past} {money(gap.recent)} "
            f"{basis}."
        )
    if found.passing:
        (year, worst), count = next(iter(found.passing.items())), len(found.passing)
        said.append(
            f"The 1-in-200 year of {money(found.book.risk.var.value)}{gross} has already been "
            f"passed{f' {count} times' if count > 1 else ''}: {year} cost {money(worst)}"
            f"{'' if gap else f' {basis}'}."
        )
    return " ".join(said)


def likeliest_step(study: Study, found: Disagreement) -> tuple[str, float] | None:
    """The bridge's step that moves expected claims furthest from the record, and its factor."""
    levels = adjusted_levels(study, None) | {FITTED: found.book.mean}
    factors = {
        step: after / before
        for (_, before), (step, after) in pairwise(levels.items())
        if before > 0 and 0 < after < math.inf
    }
    way = 1 if found.is_too_high else -1
    steps = _steps(study, found.is_too_high)
    suspects = [step for step in steps if factors.get(step, 1.0) ** way > _MATERIAL]

    def suspicion(step: str) -> tuple[bool, bool, float]:
        # Growth may be real, but a fit should keep the mean of the claims that it is fitted to.
        closes_gap = found.gap is not None and (factors[step] / found.gap.beyond) ** way > 1
        is_misfit = step == FITTED and closes_gap and factors[step] ** way > _MATERIAL**3
        return is_misfit, not steps[step].is_given, factors[step] ** way

    worst = max(suspects, key=suspicion, default=None)
    return None if worst is None else (worst, factors[worst])


def _cause(study: Study, found: Disagreement) -> tuple[str, tuple[Remedy, ...]]:
    if (likeliest := likeliest_step(study, found)) is None:
        return _no_step(study, found)
    step, factor = _steps(study, found.is_too_high)[likeliest[0]], likeliest[1]
    effect = f"multiplies expected claims by {formats.number(factor, 2)}"
    if factor < 1:
        effect = f"cuts expected claims to {formats.percent(factor, 2)} of what they would be"
    remedies = (step.remedy,) if step.remedy else ()
    return f"The likeliest cause is {step.name}, which {effect}.", remedies


def _switch(label: str, name: str, is_on: bool = False) -> Remedy:
    return Remedy(label, partial(with_switch, name=name, is_on=is_on))


def _removal(label: str, **cleared: Any) -> Remedy:
    return Remedy(label, partial(with_line_assumptions, line=None, **cleared))


def _steps(study: Study, is_too_high: bool) -> dict[str, _Step]:
    """Exposure and run-off are not among them, as they move the record by just as much."""
    steps = {FITTED: _fitted_step(study, is_too_high)}
    if not study.claims.has_dates:
        return steps
    lines = outlook(study).lines
    said = [study.next_year.of(name) for name in lines]
    open_claims = _switch("Take open claims as recorded", "open_claims")
    steps |= {
        "span": _Step("leaving out some periods", _switch("Count every period", "own_spans")),
        "reported": _Step(
            "the estimate of late reports (IBNR)",
            _switch("Switch off late reports", "late_reports"),
        ),
        "development": _Step("the estimated growth of open claims (IBNER)", open_claims),
        "trend": _Step(
            f"the estimated trend in the {'totals' if study.claims.are_totals else 'claim count'}",
            _switch("Switch off the trend", "trend"),
        ),
        "prices": _Step("the estimated inflation", _switch("Switch off inflation", "inflation")),
        "terms": _Step(
            "the deductibles that you gave", _removal("Remove them", deductible={}), True
        ),
    }
    if not any(each.deductible for each in said):
        by_chance = partial(with_answer, lines=list(lines), lasting_step=False)
        steps["terms"] = _Step("the change of terms", Remedy("Treat it as chance", by_chance))
    falling = [name for name, line in lines.items() if line.volume.falls_from is not None]
    if left_out := [name for name in falling if not study.next_year.of(name).complete]:
        counted = Remedy("Count those periods", partial(with_answer, lines=left_out, complete=True))
        steps["span"] = _Step("leaving out the last periods as incomplete", counted)
    missing = [line.volume.missing for line in lines.values()]
    if any(each and each.kind != "unreported" for each in missing):
        steps["reported"] = _Step("the estimate of claims not yet paid or settled", open_claims)
    if all(each.trend is not None for each in said):
        remedy = _removal("Remove that trend", trend=None)
        steps["trend"] = _Step("the trend that you gave", remedy, True)
    if all(each.inflation is not None or each.index for each in said):
        remedy = _removal("Remove that inflation", inflation=None, index={})
        steps["prices"] = _Step("the inflation that you gave", remedy, True)
    if all(each.reported for each in said):
        remedy = _removal("Remove those shares", reported={})
        steps["reported"] = _Step("the table of shares reported that you gave", remedy, True)
    if all(each.development or each.tail_factor for each in said):
        remedy = _removal("Remove those factors", development={}, tail_factor=None)
        steps["development"] = _Step("the development that you gave", remedy, True)
    return steps


def _fitted_step(study: Study, is_too_high: bool) -> _Step:
    what = "total" if study.claims.are_totals else "claim"
    sources = {largest.source for largest in largest_claims(study).values()}
    if is_too_high:
        name = "the fitted tail"
        if "placeholder" in sources:
            name += f", up to the placeholder for the largest possible {what}"
        return _Step(name, Remedy(f"Allow no {what} above the largest seen", _held_to_the_seen))
    if "given" in sources:
        remedy = _removal(f"Remove that largest {what}", largest_claim=None)
        return _Step(f"the largest possible {what} that you gave", remedy)
    return _Step(f"the model fitted to the size of each {what}")


def _held_to_the_seen(study: Study) -> Study:
    for line in modelled_lines(study):
        largest = float(amounts_seen(study, line).max())
        study = with_line_assumptions(study, line, largest_claim=largest)
    return study


def _no_step(study: Study, found: Disagreement) -> tuple[str, tuple[Remedy, ...]]:
    switches = {"trend": "the trend", "inflation": "inflation"}
    if found.book.mean < math.inf and study.claims.has_dates:
        off = {
            name: words for name, words in switches.items() if not getattr(study.next_year, name)
        }
        if off:
            remedies = tuple(
                _switch(f"Estimate {words}", name, True) for name, words in off.items()
            )
            return f"Nothing is estimated for {' or '.join(off.values())}.", remedies
    lines = outlook(study).lines if study.claims.has_dates else {}
    if found.is_too_high and (held := [name for name, line in lines.items() if line.fall_held]):
        projected = Remedy("Project the fall", partial(with_answer, lines=held, complete=True))
        return "The claims fall steeply, and that fall is not projected in full.", (projected,)
    if found.gap is None:
        return (
            "No step of the forecast explains it. If the book was larger then, give its exposure "
            "by year. If not, the model understates the risk: check the tail on the Threshold "
            "page.",
            (),
        )
    return (
        "No step of the forecast explains it: the recent years differ from the earlier ones. Give "
        "the exposure by year, or start from a later year on the Data page.",
        (),
    )
