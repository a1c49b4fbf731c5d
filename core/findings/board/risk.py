"""How bad a year could be, what drives that, and what next year should cost."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ... import formats
from ...errors import InputError
from ...study.capital.bad_years import bad_year
from ...study.capital.results import Capital, allocation, capital, simulated_total
from ...study.capital.total import both_risks
from ...study.catastrophes.scenarios import event_costs
from ...study.next_year.bridge import CATASTROPHES, FITTED, OBSERVED, bridge
from ...study.next_year.yearly import next_cost
from ...study.study import Study
from ..capital.findings import share_of_capital
from ..capital.ranges import is_lowered, shown_range
from .basis import amounts_on_file
from .values import Bar, Section
from .wording import bar, brief_names, money_chart

HOW_BAD, DRIVERS, COST = "How bad it could be", "What drives it", "What next year will cost"
EVENTS = "What a catastrophe would cost"
_MOST_LINES, _MOST_STEPS, _MOST_EVENTS = 5, 4, 3
_SMALL_STEP = 0.005
_STEPS = {
    "span": "Gaps in the history",
    "reported": "Late reports",
    "development": "Open claims",
    "run_off": "Closed lines",
    "exposure": "Business volume",
    "trend": "The trend",
    "prices": "Inflation",
    "terms": "New terms",
    FITTED: "The fitted model",
    CATASTROPHES: "Catastrophes",
}
_STEPS_OF_CLOSED_CLAIMS = {"reported": "Unsettled claims", "development": "Larger slow claims"}


def how_bad(study: Study, found: Capital) -> Section:
    money, view, worst = study.money, found.view, found.risk.var.value
    shown = shown_range(study)
    low, high, ends = shown.low, shown.high, shown.words(money)
    points = [
        "This is an estimate from a limited history. We are "
        f"{'at least ' * shown.is_widened}90% confident that the true figure is in that range, "
        "if the model is of the right kind."
    ]
    if study.model.uncertainty:
        way = "being wrong, either way"
        if is_lowered(worst, shown.fitted):
            way = "being wrong. It is lower because these claims mostly point to milder estimates"
        points.append(
            f"If every estimate were exactly right it would be {money(shown.fitted)}. The "
            f"{money(worst)} used here allows for their {way}."
        )
    else:
        points.append(f"The {money(worst)} used here allows nothing for that doubt.")
    if shown.is_widened:
        points.append(shown.why_widened)
    surplus = study.ruin.book_position.surplus
    needed = apart.together if (apart := both_risks(study)) else worst - found.mean
    if surplus is not None and found.capital and needed <= surplus < needed + high - worst:
        points.append("At the top of the range, the surplus would not be enough.")
    years = np.quantile(simulated_total(study, view), [1 - 1 / 10, 1 - 1 / 50])
    bars = [bar("Expected", found.mean, money, "plain")] if found.capital else []
    bars += [
        bar("1 year in 10", years[0], money, "plain"),
        bar("1 year in 50", years[1], money, "plain"),
        bar("1 year in 200", worst, money),
    ]
    for side, end, text in zip(("Low", "High"), (low, high), ends.split(" to "), strict=True):
        bars.append(Bar(f"{side} end of its range", end * money.unit, text, "light"))
    place = "in"
    if shown.is_widened:
        place = "at the top of" if worst == high else "at the bottom of"
    return Section(
        HOW_BAD,
        f"A 1-in-200 year costs {money(worst)}, {place} a range of {ends}",
        tuple(points),
        money_chart(f"A year's claims, {_cover(found)} reinsurance", bars, money),
    )


def _cover(found: Capital) -> str:
    return "after" if found.view.net else "before"


def drivers(study: Study, found: Capital) -> Section:
    money, worst = study.money, bad_year(study)
    cause = []
    if worst is not None and worst.catastrophes > worst.largest_claim:
        part = share_of_capital(worst.catastrophes / worst.excess)
        cause = [
            f"Before reinsurance, catastrophes account for {part} of what a bad year costs beyond "
            "a typical one."
        ]
    elif worst is not None:
        part = share_of_capital(max(worst.share_of_largest, 0))
        cause = [
            f"Before reinsurance, a bad year's largest claim accounts for {part} of what it costs "
            "beyond a typical year."
        ]
    if len(found.lines) > 1:
        return _by_line(study, found, cause)
    single = "The book is one line, so no other line offsets its bad years."
    if worst is None:
        return Section(DRIVERS, "All the risk comes from one line", (single,))
    parts = {
        "one very large claim": ("Its largest claim", worst.largest_claim),
        "many claims": ("All other claims", worst.other_claims),
    }
    if study.catastrophes.has_events:
        parts["a catastrophe"] = "Catastrophes", worst.catastrophes
    main = max(parts, key=lambda cause: parts[cause][1])
    bars = [bar(*part, money, "main" if name == main else "plain") for name, part in parts.items()]
    return Section(
        DRIVERS,
        f"A bad year comes mostly from {main}",
        (*cause, single),
        money_chart("What a bad year adds to a typical one", bars, money),
    )


def _by_line(study: Study, found: Capital, cause: list[str]) -> Section:
    _, by_line, needed = allocation(found)
    shares = dict(zip(found.lines, by_line, strict=True))
    top = max(shares, key=lambda line: shares[line])
    saved = capital(study, replace(found.view, reserves=False)).diversification.value
    together = "No credit is taken for the lines' bad years falling apart."
    if saved > 0 and not found.no_vine:
        together = (
            f"The lines seldom have their worst years together, which saves "
            f"{study.money(saved)} of capital{' on new claims' * found.view.reserves}."
        )
    bars = line_bars(study, {line: share * needed.value for line, share in shares.items()})
    return Section(
        DRIVERS,
        f"{bars[0].label} accounts for {share_of_capital(shares[top])} of the capital needed",
        (*cause, together),
        money_chart(f"Capital needed by line, {_cover(found)} reinsurance", bars, study.money),
    )


def line_bars(study: Study, amounts: dict[str, float]) -> list[Bar]:
    """The largest first, with the smallest lines of a long book as one."""
    names, lines = brief_names(amounts), sorted(amounts, key=lambda line: -amounts[line])
    rest = lines[_MOST_LINES:] if len(lines) > _MOST_LINES + 1 else []
    bars = [bar(names[n], amounts[n], study.money, line=n) for n in lines if n not in rest]
    if rest:
        others = sum(amounts[line] for line in rest)
        bars.append(bar(f"{len(rest)} other lines", others, study.money, "plain"))
    return bars


def catastrophes(study: Study) -> Section | None:
    """The worst three after reinsurance. None where there are none, or they cannot be netted."""
    try:
        costs = event_costs(study)[:_MOST_EVENTS]
    except InputError:  # the programme does not fit the claims, as its own section says
        return None
    if not costs:
        return None
    money, surplus, worst = study.money, study.ruin.book_position.surplus, costs[0]
    names = brief_names(cost.name for cost in costs)
    table = pd.DataFrame(
        {
            "Event": names[cost.name],
            "Chance a year": formats.one_in(min(1 / cost.return_period, 1)),
            "Cost": money.bare(cost.gross),
            "After reinsurance": money.bare(cost.net),
            **({} if surplus is None else {"Surplus left": money.bare(surplus - cost.net)}),
        }
        for cost in costs
    )
    headline = f"The worst event listed would cost us {money(worst.net)}"
    if surplus is not None:
        headline += (
            ", more than our surplus" if worst.net > surplus else ", which the surplus covers"
        )
    said = "The capital allows for their chances, so it need not cover the rarest."
    return Section(EVENTS, headline, (said,), table=table)


def cost(study: Study, is_net: bool) -> Section:
    money, levels, year = study.money, bridge(study, None), next_cost(study, None)
    past, expected = levels[OBSERVED], year.expected
    changes = dict(zip(list(levels)[1:], np.diff(list(levels.values())), strict=True))
    largest = sorted(changes, key=lambda step: -abs(changes[step]))[:_MOST_STEPS]
    is_closed_only = study.recorded.standing.maturity == "closed"
    titles = _STEPS | _STEPS_OF_CLOSED_CLAIMS if is_closed_only else _STEPS
    steps = {
        titles[step]: change
        for step, change in changes.items()
        if step in largest and abs(change) > _SMALL_STEP * past
    }
    change = expected / past - 1
    against, points = "about the past average", []
    if abs(change) >= _SMALL_STEP:
        against = f"{abs(change):.0%} {'above' if change > 0 else 'below'} the past average"
    if steps:
        main = max(steps, key=lambda step: abs(steps[step]))
        effect = f"{'adds' if steps[main] > 0 else 'takes off'} {money(abs(steps[main]))}"
        points.append(f"The largest step from the past is {main.lower()}, which {effect}.")
    points.append(
        f"Nine years in ten, claims before reinsurance should be between "
        f"{money(year.low)} and {money(year.high)}."
    )
    rest = expected - past - sum(steps.values())
    if not math.isclose(past + rest, past, rel_tol=1e-3):
        steps["Other"] = rest
    bars, level = [bar("Past yearly average", past, money, "plain")], past
    for label, step in steps.items():
        drawn = bar(label, step, money, "bad" if step > 0 else "good")
        signed = f"+{drawn.text}" if step > 0 else drawn.text
        bars.append(replace(drawn, text=signed, base=level * money.unit))
        level += step
    bars.append(bar("Expected", expected, money))
    gross = " before reinsurance" if is_net else ""
    whose = "Next year's claims" if study.claims.has_dates else "An average year"
    return Section(
        COST,
        f"{whose} should cost {money(expected)}{gross}, {against}",
        tuple(points),
        money_chart("Yearly claims, before reinsurance", bars, money),
    )


def recorded(study: Study) -> tuple[Section, Section]:
    """What can be said of the claims on file where nothing can be said of a year."""
    money, claims = study.money, study.recorded
    noun = "period total" if claims.are_totals else "claim"
    amounts = np.sort(amounts_on_file(study))[::-1]
    places = zip(("Largest", "Second", "Third", "Fourth", "Fifth"), amounts, strict=False)
    bars = [bar(place, size, money) for place, size in places]
    largest = Section(
        HOW_BAD,
        f"The largest {noun} on file is {money(amounts[0])}",
        (
            f"The average is {money(amounts.mean())}. A future {noun} could exceed any "
            "seen. No range can be given for a year's claims.",
        ),
        money_chart(
            f"The largest {noun}s", [*bars, bar("Average", amounts.mean(), money, "plain")], money
        ),
    )
    top = math.ceil(len(amounts) / 100)
    head, total = amounts[:top].sum(), amounts.sum()
    if len(claims.book) > 1:
        bars = line_bars(study, {line: claims.line(line).amounts.sum() for line in claims.book})
    else:
        bars = [bar("The largest", head, money), bar("All others", total - head, money, "plain")]
    shared = Section(
        DRIVERS,
        f"{formats.percent(head / total, 2)} of the cost came from the largest "
        + (noun if top == 1 else formats.plural(top, noun)),
        (f"The {formats.plural(len(amounts), noun)} on file cost {money(total)} in all.",),
        money_chart("The cost of the claims on file", bars, money),
    )
    return largest, shared
