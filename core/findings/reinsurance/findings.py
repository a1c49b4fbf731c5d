"""Which cover is worth its price?"""

import math

from ...risk.cover_value import Outcome
from ...study.figures import KeyFigure
from ...study.next_year.results import modelled_lines
from ...study.reinsurance.results import Comparison, Swept, comparison, frontier, outcome
from ...study.reinsurance.settings import ReinsuranceSettings
from ...study.study import Study
from ..exhibits import Exhibit
from ..values import Answer, Caution, Choice
from .cautions import programme_cautions
from .tables import (
    comparison_table,
    gross_and_net_table,
    line_cost_table,
    price_table,
    retention_table,
    shown_programme,
)
from .wording import capital_words, programme_words, rate_words


def answer(study: Study) -> Answer:
    """The figures are of the programme in view, and the sentence is about them all."""
    found, programme = comparison(study), study.reinsurance.shown
    if programme is None or not programme.cedes:
        return Answer(_gross_figures(study, found.gross), _verdict(study, found))
    figures = _figures(study, outcome(study, programme), found.gross)
    whose = f'Shown is "{programme.name}". ' * (found.ranked[0].programme.name != programme.name)
    sentence = f"{whose}{_verdict(study, found)} {basis_sentence(study)}"
    return Answer(figures, sentence, programme_cautions(study, programme))


def cautions(study: Study) -> tuple[Caution, ...]:
    """Of the programme in force, which the headline figures rest on."""
    programme = study.reinsurance.programme
    return programme_cautions(study, programme) if programme.cedes else ()


def basis_sentence(study: Study) -> str:
    programme = study.reinsurance.programme
    if not programme.cedes:
        return "None is in force: other pages are gross."
    pages = "capital and ruin are" if study.capital.net else "ruin is"
    return f'"{programme.name}" is in force, so {pages} net of it.'


def _gross_figures(study: Study, gross: Outcome) -> tuple[KeyFigure, ...]:
    rate = study.reinsurance.cost_of_capital
    amounts = (
        ("Expected claims, gross", gross.expected, "One year, as fitted"),
        ("1-in-200 year, gross", gross.one_in_200, "VaR 99.5%, one year"),
        ("Capital, gross", gross.capital, capital_words(study)),
        ("Cost of holding it", rate * gross.capital, f"A year, at {rate_words(rate)}"),
    )
    return tuple(KeyFigure(label, x, study.money(x), detail) for label, x, detail in amounts)


def _figures(study: Study, net: Outcome, gross: Outcome) -> tuple[KeyFigure, ...]:
    money, rate = study.money, study.reinsurance.cost_of_capital
    gain = _gain(net, rate)
    amounts = {
        "reinsurance_cost": (
            "Net cost a year",
            net.net_cost,
            f"After recoveries; {money(net.up_front)} paid up front",
        ),
        "capital_saved": (
            "Capital saved",
            net.capital_saved,
            f"From {money(gross.capital)} gross to {money(net.capital)} net",
        ),
        "reinsurance_gain": (
            "Gain a year",
            gain,
            f"With capital costing {rate_words(rate)} a year",
        ),
        "net_one_in_200_year": (
            "1-in-200 year, net",
            net.one_in_200,
            f"VaR 99.5%, one year; {money(gross.one_in_200)} gross",
        ),
    }
    return tuple(
        KeyFigure(label, x, money(x), note, key) for key, (label, x, note) in amounts.items()
    )


def _gain(found: Outcome, rate: float) -> float:
    """A small difference of large amounts has few digits of its own."""
    scale = max(abs(found.net_cost), abs(rate * found.capital_saved))
    return round(found.gain(rate), 3 - math.floor(math.log10(scale))) + 0.0 if scale else 0.0


def _verdict(study: Study, found: Comparison) -> str:
    if not found.ranked:
        return (
            "The book is gross. Cover is worth its price where it costs less a year than holding "
            "the capital that it saves."
        )
    money, rate, (best, *others) = study.money, found.cost_of_capital, found.ranked
    name, gain = f'"{best.programme.name}"', _gain(best, rate)
    if gain <= 0:
        subject = f"No programme is worth its price: the best, {name}," if others else name
        return f"{subject} costs {money(-gain)} a year more than holding the capital it saves."
    if not others:
        return f"{name} is worth its price: {money(gain)} a year better than no reinsurance."
    return (
        f"{name} is best: {money(gain)} a year better than no reinsurance, and "
        f'{money(gain - _gain(others[0], rate))} better than "{others[0].programme.name}".'
    )


def best_buy(study: Study) -> str | None:
    """What the best programme buys, in words for a board. None if there is none to compare."""
    if not any(programme.cedes for programme in study.reinsurance.programmes):
        return None
    found, money = comparison(study), study.money
    if not found.ranked:
        raise next(iter(found.refused.values()))
    best, rate, count = found.ranked[0], found.cost_of_capital, len(found.ranked)
    name, gain = f'"{best.programme.name}"', _gain(best, rate)
    subject = f"The best of the {count} programmes compared is {name}. It" if count > 1 else name
    effect = "cuts" if best.capital_saved >= 0 else "raises"
    verdict = (
        f"is worth its price, by {money(gain)} a year"
        if gain > 0
        else f"is not worth its price: holding the capital is {money(-gain)} a year cheaper"
    )
    return (
        f"{subject} costs {money(best.net_cost)} a year once expected recoveries are counted, and "
        f"{effect} the capital needed by {money(abs(best.capital_saved))}, from "
        f"{money(found.gross.capital)} to {money(best.capital)}. With capital costing "
        f"{rate_words(rate)} a year, it {verdict}."
    )


def best_retention(study: Study) -> tuple[str, Swept | None]:
    """What the sweep says, and the retention to move to if one is better."""
    programme, money = shown_programme(study), study.money
    rate, points = study.reinsurance.cost_of_capital, frontier(study, programme)
    best = max(points, key=lambda point: point.outcome.gain(rate))
    gain, own = best.outcome.gain(rate), outcome(study, programme).gain(rate)
    if gain <= 0:
        return f'At no retention tried is "{programme.name}" worth its price.', None
    if gain - own <= 1e-6 * gain:
        return f'"{programme.name}" already has the best of the retentions tried.', None
    edge = " It is at the end of the range, so try beyond it." * (best is points[0])
    return (
        f"Of the retentions tried, {money(best.retention)} is best: {money(gain - own)} a year "
        f'better than "{programme.name}" as it stands.{edge}'
    ), best


def choices(study: Study) -> list[Choice]:
    settings, money = study.reinsurance, study.money
    found = [Choice("Programme in force", settings.in_force or "None", not settings.in_force)]
    found += [
        Choice(each.name, programme_words(each, money), False) for each in settings.programmes
    ]
    if settings.programmes:
        is_default = settings.cost_of_capital == ReinsuranceSettings().cost_of_capital
        found.append(Choice("Cost of capital", rate_words(settings.cost_of_capital), is_default))
    return found


def _has_programmes(study: Study) -> bool:
    return bool(study.reinsurance.programmes)


PRICES, GROSS_AND_NET = "Prices", "Gross and net"
COMPARE, BY_LINE = "Compare and sweep", "Cost by line"

TABLES = (
    Exhibit("programmes", comparison_table, COMPARE, exported=_has_programmes),
    Exhibit("layer_prices", price_table, PRICES, exported=_has_programmes),
    Exhibit(
        "gross_and_net",
        gross_and_net_table,
        GROSS_AND_NET,
        exported=_has_programmes,
        working="Computing ruin",
    ),
    Exhibit("retentions", retention_table, COMPARE, exported=_has_programmes),
    Exhibit(
        "layers",
        line_cost_table,
        BY_LINE,
        copies=lambda study: [{"lines": modelled_lines(study)}],
    ),
)
