"""What only the user can settle about next year, and what is left to doubt."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...data.reading.grid import ROWS_NAMED, name_rows
from ...data.valuations import at_period_end
from ...forecast.outlook import LineOutlook, Outlook
from ...forecast.trend import FEWEST_YEARS
from ...forecast.volume import FEWEST_TOTALS
from ...formats import percent, plural
from ...study.next_year.edits import starting_on, with_answer
from ...study.next_year.results import forecast_refusal, outlook
from ...study.study import Study
from ..values import Caution, Remedy
from .premium import premium_cautions
from .wording import named, period_name, year_name

STEP, STEEP_FALL = "step", "steep_fall"
_MATERIAL = 0.05
_MATERIAL_FALL, _DEEP_FALL = 0.1, 0.4
_MOST_ASKED = 3
_STEEP = 1.0


def cautions(study: Study) -> tuple[Caution, ...]:
    if not study.claims.has_dates:
        return ()
    if refusal := forecast_refusal(study):
        return (Caution(f"Next year cannot be forecast. {refusal}", True, "forecast refused"),)
    checks = (
        _steep_rates,
        _lost_in_events,
        _years_outside,
        _run_off,
        _last_periods,
        _steep_fall,
        _already_indexed,
        _deductibles,
        _falling_exposure,
        _step,
        _report_dates,
        _few_years,
        _filled_in,
    )
    found = (caution for check in checks for caution in check(study, outlook(study)))
    return (*premium_cautions(study), *found)


def _share(study: Study, lines: Sequence[LineOutlook]) -> float:
    """Of the book's money."""
    money = {name: each.restated.amounts.sum() for name, each in study.restated.prices.items()}
    return float(sum(money[line.name] for line in lines) / sum(money.values()))


def _answer(label: str, lines: Sequence[LineOutlook], **changes: Any) -> Remedy:
    return Remedy(label, partial(with_answer, lines=[line.name for line in lines], **changes))


def _steep_rates(study: Study, seen: Outlook) -> Iterator[Caution]:
    """Such a rate is more often a percentage written as a number than a real one."""
    for kind in ("inflation", "trend"):
        rate = max(getattr(study.next_year.of(name), kind) or 0.0 for name in seen.lines)
        if rate >= _STEEP:
            yield Caution(
                f"The {kind} given is {rate:.0%} a year, and every figure follows it. If you meant "
                f"{rate:g}%, correct it; from Python, write {rate / 100:g}.",
                serious=True,
                cause="steep rate",
            )


def _lost_in_events(study: Study, seen: Outlook) -> Iterator[Caution]:
    """Events cut across lines, so what is given for one line has nothing to act on."""
    if study.model.event_days is None:
        return
    given = [name for name, said in study.next_year.lines.items() if said.restates]
    unused = [name for name in given if name in study.recorded.book]
    if unused and not study.next_year.of(next(iter(seen.lines))).restates:
        yield Caution(
            f"The claims are summed by event, so the assumptions given for {named(unused)} are "
            "not used. Give them again for the events, on the Next year page.",
            serious=True,
            cause="unused assumptions",
        )


def _years_outside(study: Study, seen: Outlook) -> Iterator[Caution]:
    """A factor for a year after the claims is mostly a pattern typed one row too low."""
    last = int(seen.calendar.years[-1])
    later = {
        year
        for name in seen.lines
        for year, factor in study.next_year.of(name).development.items()
        if int(year) > last and factor != 1
    }
    if later:
        yield Caution(
            f"A development factor is given for {', '.join(sorted(later))}, but the claims end in "
            f"{last}, so it is not used. Give each factor under its year of loss.",
            cause="unused assumptions",
        )


def _run_off(study: Study, seen: Outlook) -> Iterator[Caution]:
    stops = {
        line: period_name(seen.calendar, line.volume.stops)
        for line in seen.lines.values()
        if line.volume.stops is not None
        and line.volume.exposure is None
        and study.next_year.of(line.name).run_off is None
    }
    if not stops:
        return
    lines = sorted(stops, key=lambda line: -_share(study, [line]))
    since = named([f"{line.name} (from {stops[line]})" for line in lines])
    answers = [
        _answer(f"{line.name} {words}", [line], run_off=run_off)
        for line in lines[:_MOST_ASKED]
        for words, run_off in (("is in run-off", True), ("is still written", False))
    ]
    yield Caution(
        f"Claims almost stop in {since}. {'Is it' if len(lines) == 1 else 'Are they'} in run-off? "
        "Until you confirm it, next year's claims are forecast at the earlier rate.",
        _share(study, lines) > _MATERIAL,
        "run-off",
        tuple(answers),
    )


def _last_periods(study: Study, seen: Outlook) -> Iterator[Caution]:
    falls = {
        line: line.volume.falls_from
        for line in seen.lines.values()
        if line.volume.falls_from is not None and study.next_year.of(line.name).complete is None
    }
    if not falls:
        return
    lines = list(falls)
    where = "" if len(lines) == len(seen.lines) else f" in {named([line.name for line in lines])}"
    yield Caution(
        f"Claims drop sharply{where} from {period_name(seen.calendar, min(falls.values()))}. Are "
        "those last periods complete? Until you confirm it, they get little or no weight in next "
        "year's forecast, because their claims may not be reported yet.",
        cause="last periods",
        remedies=(
            _answer("They are complete", lines, complete=True),
            _answer("Claims are still to come", lines, complete=False),
        ),
    )


def _steep_fall(study: Study, seen: Outlook) -> Iterator[Caution]:
    """A line whose last periods are in doubt is asked about those, which settles this too."""
    lines = [
        line
        for line in seen.lines.values()
        if line.fall_held and line.volume.falls_from is None
        if study.next_year.of(line.name).complete is None
    ]
    if not lines:
        return
    who = "" if len(lines) == len(seen.lines) else f" of {named([line.name for line in lines])}"
    yield Caution(
        f"The claims{who} fall by about {max(line.fall_held for line in lines):.0%} a year. Is "
        "the book really shrinking so fast? Until you confirm it, the fall is not projected in "
        "full, since a file that lacks its latest claims looks the same.",
        _share(study, lines) > _MATERIAL,
        STEEP_FALL,
        (
            _answer("The fall is real", lines, complete=True),
            _answer("Claims are missing from the file", lines, complete=False),
        ),
    )


def _step(study: Study, seen: Outlook) -> Iterator[Caution]:
    steps = {
        line: step
        for line in seen.lines.values()
        if (step := line.step or line.prices.step)
        if step.reach is None and study.next_year.of(line.name).lasting_step is None
    }
    if not steps:
        return
    lines = sorted(steps, key=lambda line: -_share(study, [line]))
    largest, calendar = lines[0], seen.calendar
    row = steps[largest].row
    year, start = year_name(calendar, calendar.years[row]), calendar.edges[row * calendar.shape[1]]
    changes = " and ".join(_changes_at_step(study, largest))
    where = "" if len(seen.lines) == 1 else f" in {largest.name}"
    others = [line.name for line in lines[1:]]
    also = f" There is a step in {named(others)} too." if others else ""
    later_start = Remedy(f"Use only the years from {year}", partial(starting_on, day=str(start)))
    leaves_enough = not study.claims.are_totals or calendar.observed[row:].sum() >= FEWEST_TOTALS
    yield Caution(
        f"From {year}, {changes}{where}, and stayed there.{also} Did a deductible or the way "
        "claims are recorded change? For now the earlier years are put on an as-if basis, at "
        "today's terms. If you know the deductibles, give them in the yearly table on the Next "
        "year page.",
        _share(study, lines) > _MATERIAL,
        STEP,
        (
            _answer("Yes, the terms changed", lines, lasting_step=True),
            *([later_start] if leaves_enough else []),
            _answer("No, it is chance", lines, lasting_step=False),
        ),
    )


def _changes_at_step(study: Study, line: LineOutlook) -> Iterator[str]:
    def moved(log_change: float) -> str:
        return f"{'rose' if log_change > 0 else 'fell'} by {abs(np.expm1(log_change)):.0%}"

    if (step := line.step) is not None:
        # The claims as recorded also differ by those that the earlier years were given or lost.
        shares = np.log(line.prices.recorded_share)
        change = step.size + shares[step.row :].mean() - shares[: step.row].mean()
        yield f"the {'totals' if study.claims.are_totals else 'number of claims'} {moved(change)}"
    if line.prices.step is not None:
        yield f"the typical claim {moved(line.prices.step.size)}"


def _deductibles(study: Study, seen: Outlook) -> Iterator[Caution]:
    given = {name: said for name in seen.lines if (said := study.next_year.of(name).deductible)}
    if given and study.claims.are_totals:
        yield Caution(
            "A deductible is given, but totals do not show the claims that it falls on, so it is "
            "not used. Load single claims, or give its effect as a price index.",
            True,
            "unused assumptions",
        )
        return
    for name, deductibles in given.items():
        first = seen.calendar.years[np.argmax(seen.lines[name].recorded > 0)]
        if (since := min(map(int, deductibles))) > first:
            yield Caution(
                f"The deductible of {name} is given only from {since}, so the same one is taken "
                f"for the years before. Give the deductible of {first} too; write 0 for none.",
                True,
                "earlier deductible",
            )


def _falling_exposure(study: Study, seen: Outlook) -> Iterator[Caution]:
    if not study.claims.are_totals or not study.model.uncertainty:
        return
    exposures = [line.volume.exposure for line in seen.lines.values()]
    falls = [1 - each[-1] / each[-2] for each in exposures if each is not None and each[-2:].all()]
    if (fall := max(falls, default=0.0)) > _MATERIAL_FALL:
        yield Caution(
            f"Next year's exposure is {fall:.0%} below last year's, and expected claims follow it. "
            "The 1-in-200 year falls much less, because insurers' claims often fail to follow "
            "their premium down. If the volume is sure to fall, go by the figure as fitted.",
            bool(fall > _DEEP_FALL),
            "falling exposure",
        )


def _already_indexed(study: Study, seen: Outlook) -> Iterator[Caution]:
    if any(line.prices.source == "indexed" for line in seen.lines.values()):
        yield Caution(
            f"By its heading, '{study.data.mapping.amounts[0]}' is indexed already, so no "
            "inflation is added. If next year's prices are higher than its own, give a price index "
            "on the Next year page: one level for every past year, and a higher one for next year. "
            "If it is not indexed, give the inflation there.",
            cause="already_indexed",
        )


def _report_dates(study: Study, seen: Outlook) -> Iterator[Caution]:
    early, missing, unused = [], 0, []
    for name, line in seen.lines.items():
        claims = study.restated.recorded.claims.line(name)
        is_wanted = study.next_year.late_reports and study.next_year.of(name).late_reports
        if claims.reported is None or claims.rows is None or not is_wanted:
            continue
        early.append(claims.rows[at_period_end(claims.reported) < claims.dates])
        missing += int(np.isnat(claims.reported).sum())
        if line.volume.estimated_reports is None and not study.next_year.of(name).reported:
            unused.append(line)
    said = []
    if early and len(rows := np.unique(np.concatenate(early))):
        where = name_rows(study.source.row_names(rows[:ROWS_NAMED]), len(rows))
        said.append(f"The report date is before the loss in {where}.")
    if missing:
        said.append(f"There is no report date for {plural(missing, 'claim')}.")
    if said:
        said.append("Those claims still count, and are left out of the reporting delays only.")
    if unused:
        said.append(
            f"Report dates are too few in {named([line.name for line in unused])} to show the "
            "delays, so all claims are taken as reported. Give the shares reported if they are not."
        )
    if said:
        yield Caution(" ".join(said), cause="report dates")


def _few_years(study: Study, seen: Outlook) -> Iterator[Caution]:
    lines = [line for line in seen.lines.values() if line.trend_source == "none" and line.rate]
    if not study.next_year.trend or _share(study, lines) < _MATERIAL:
        return
    years = max(int(line.weights.any(axis=1).sum()) for line in lines)
    who = "the book" if len(lines) == len(seen.lines) else named([line.name for line in lines])
    yield Caution(
        f"A trend needs {FEWEST_YEARS} years of claims, and {who} can show only {years}, so none "
        "is projected. If you expect growth or inflation, give it on the Next year page.",
        cause="short history",
    )


def _filled_in(study: Study, seen: Outlook) -> Iterator[Caution]:
    recorded = study.restated.recorded.claims
    lines = [
        line
        for line in seen.lines.values()
        if len(line.prices.restated.amounts)
        > (1 + _MATERIAL) * len(recorded.line(line.name).amounts)
    ]
    if _share(study, lines) >= _MATERIAL:
        before = sum(len(recorded.line(line.name).amounts) for line in lines)
        after = sum(len(line.prices.restated.amounts) for line in lines)
        yield Caution(
            f"At next year's prices, {percent(1 - before / after, 2)} of the claims of "
            f"{named([line.name for line in lines])} are ones that were too small to be recorded. "
            "They are filled in from the shape of the claims just above the reporting threshold.",
            cause="reporting threshold",
        )
