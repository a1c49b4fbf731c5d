"""The events that the file never met: how likely they are, and what each would cost."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from ...errors import InputError
from ...formats import number, percent, plural
from ...study.capital.view import simulations
from ...study.catastrophes.results import catastrophe_means, missing_lines, struck_lines
from ...study.catastrophes.scenarios import EventCost, event_costs, exceedance
from ...study.next_year.results import forecast_refusal, outlook
from ...study.study import Study
from ..values import Caution, Choice, Remedy, ResultTable
from .wording import named

REPLACES_OWN, CLIFF = "catastrophes counted twice", "catastrophe near 200 years"
RETURN_PERIODS = np.array([10, 25, 50, 100, 200, 250, 500, 1000.0])
_IMPLAUSIBLE = 100
"""Events that cost so many times the claims on file, on average, may be in another unit."""
_AROUND_200 = np.array([180.0, 220.0])


def has_catastrophes(study: Study) -> bool:
    return bool(struck_lines(study))


def require_catastrophes(study: Study) -> None:
    if not has_catastrophes(study):
        raise InputError(
            "No catastrophes have been added to the claims on file.",
            "Enter them on the Next year page, or call with_events.",
        )


def catastrophe_sentence(study: Study) -> str:
    require_catastrophes(study)
    money, mean = study.money, sum(catastrophe_means(study).values())
    largest, total = (each[0] for each in exceedance(study, np.array([200.0])))
    said = f"These events add {money(mean)} a year to expected claims."
    if not total:
        return f"{said} Fewer than one year in 200 has any of them."
    return (
        f"{said} One year in 200, the largest reaches {money(largest)} (OEP) and all together "
        f"{money(total)} (AEP), before reinsurance."
    )


def exceedance_table(study: Study) -> ResultTable:
    require_catastrophes(study)
    largest, total = exceedance(study, RETURN_PERIODS)
    columns = {"Return period": RETURN_PERIODS, "OEP": largest, "AEP": total}
    return ResultTable(
        "Catastrophe losses by return period",
        pd.DataFrame(columns),
        {"Return period": "count", "OEP": "money", "AEP": "money"},
        "The OEP (occurrence exceedance) is a year's largest event, and the AEP (aggregate "
        f"exceedance) all its events together. Both are gross, from {simulations(study):,} "
        "simulated years."
        + (
            " An event with a return period of 100 comes in just under 1 year in 100, so it shows "
            "only at longer return periods."
        )
        * bool(study.catastrophes.named),
    )


def event_title(cost: EventCost) -> str:
    return cost.name if cost.is_named else f"{cost.name}, 1-in-200 event"


def cost_table(study: Study) -> ResultTable:
    require_catastrophes(study)
    surplus, programme = study.ruin.book_position.surplus, study.reinsurance.programme
    rows = [
        {
            "Event": event_title(cost),
            "Return period": cost.return_period,
            "Gross": cost.gross,
            "Net": cost.net,
            "Surplus left": "No surplus given" if surplus is None else surplus - cost.net,
        }
        for cost in event_costs(study)
    ]
    if not rows:
        raise InputError(
            "No event of these tables comes as often as one year in 200.",
            "Name an event to see what it would cost.",
        )
    net = "No programme is in force, so net equals gross."
    if programme.cedes:
        net = f'Net is after "{programme.name}", and includes reinstatement premiums.'
    return ResultTable(
        "What each event would cost",
        pd.DataFrame(rows),
        dict.fromkeys(("Gross", "Net", "Surplus left"), "money") | {"Return period": "in_full"},
        f"Each event is taken alone, in an otherwise average year, before its profit. {net}",
    )


def own_event_lines(study: Study) -> list[str]:
    """The lines that the user's events strike, and in which the file has events too."""
    lines = struck_lines(study)
    if not (lines and study.claims.has_dates) or forecast_refusal(study):
        return []
    return [line for line in lines if outlook(study).lines[line].event_rate]


def _answer(study: Study, replace_own: bool) -> Study:
    return study.edit("catastrophes", replace_own=replace_own)


def catastrophe_cautions(study: Study) -> tuple[Caution, ...]:
    if not study.catastrophes.has_events:
        return ()
    return (*_about_the_lines(study), *_about_the_sizes(study), *_about_a_cliff(study))


def _about_the_lines(study: Study) -> Iterator[Caution]:
    if gone := missing_lines(study):
        yield Caution(
            f"Catastrophes were given for {named(gone)}, which the book no longer has as a line. "
            "They are in no figure. Give them a line on the Next year page.",
            True,
            "catastrophes of a missing line",
        )
    if study.catastrophes.replace_own is None and (lines := own_event_lines(study)):
        seen = [outlook(study).lines[line] for line in lines]
        share = sum(each.event_rate for each in seen) / sum(each.rate for each in seen)
        yield Caution(
            f"The file has events of its own, which bring {percent(share, 2)} of the claims of "
            f"{named(lines)}. Do your catastrophes describe the same peril? Both are counted now.",
            cause=REPLACES_OWN,
            remedies=(
                Remedy("Yes: replace the file's events", partial(_answer, replace_own=True)),
                Remedy("No: keep both", partial(_answer, replace_own=False)),
            ),
        )


def _about_the_sizes(study: Study) -> Iterator[Caution]:
    money, claims = study.money, study.recorded
    mean = sum(catastrophe_means(study).values())
    recorded = sum(float(claims.line(line).amounts.sum()) for line in claims.book)
    if claims.years and mean > _IMPLAUSIBLE * recorded / claims.years:
        yield Caution(
            f"The catastrophes cost {money(mean)} a year on average, against "
            f"{money(recorded / claims.years)} for the claims on file. Check that both "
            "are in the same unit.",
            True,
            "unit of catastrophes",
        )


def _about_a_cliff(study: Study) -> Iterator[Caution]:
    """A quantile takes an event whole or not at all, and no return period is known so closely."""
    money, claims = study.money, study.recorded
    if not (study.catastrophes.named and has_catastrophes(study) and claims.years):
        return
    inside, beyond = exceedance(study, _AROUND_200)[1]
    yearly = sum(float(claims.line(line).amounts.sum()) for line in claims.book) / claims.years
    if beyond - inside > max(inside, yearly / 2):
        yield Caution(
            f"The catastrophes cost {money(inside)} one year in 180, but "
            f"{money(beyond)} one year in 220. So a small change in a return period would "
            "move the capital greatly. An event of exactly 200 years falls just outside the "
            "1-in-200 year: give it 190 to hold capital for it.",
            True,
            CLIFF,
        )


def catastrophe_choices(study: Study) -> list[Choice]:
    given, money = study.catastrophes, study.money

    def where(line: str | None) -> str:
        return "the whole book" if line is None else line

    made = [
        Choice(
            f"Catastrophe: {event.name}, on {where(event.line)}",
            f"{money(event.loss)}, once in {number(event.return_period)} years",
            False,
        )
        for event in given.named
    ]
    made += [
        Choice(
            f"Catastrophe table: {table.name}",
            f"{plural(len(table), 'row')} on {', '.join(map(where, table.lines))}, costing "
            f"{money(table.yearly_mean)} a year",
            False,
            " ".join(table.notes),
        )
        for table in given.tables
    ]
    if own_event_lines(study):
        text = "Replaced by the catastrophes" if given.replace_own else "Kept beside them"
        made.append(Choice("The file's own events", text, given.replace_own is None))
    return made
