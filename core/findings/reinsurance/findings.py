"""Which cover is worth its price?"""

import numpy as np

from ...risk.cover_value import Outcome
from ...risk.sweep import moved_tower
from ...study.figures import KeyFigure
from ...study.next_year.results import modelled_lines
from ...study.reinsurance.advice import (
    CLEARLY,
    Comparison,
    Option,
    Swept,
    comparison,
    frontier,
    option,
)
from ...study.reinsurance.prices import has_placeholder_premium
from ...study.reinsurance.results import break_even_premium
from ...study.reinsurance.settings import ReinsuranceSettings
from ...study.study import Study
from ..exhibits import Exhibit
from ..values import Answer, Caution, Choice
from .cautions import programme_cautions
from .tables import (
    break_even_table,
    comparison_table,
    gross_and_net_table,
    line_cost_table,
    price_table,
    retention_table,
    shown_programme,
)
from .wording import (
    capital_words,
    price_words,
    programme_words,
    rate_words,
    rough,
    rough_range,
    term_words,
)


def answer(study: Study) -> Answer:
    """The figures are of the programme in view, and the sentence is about them all."""
    found, programme = comparison(study), study.reinsurance.shown
    if programme is None or not programme.cedes:
        return Answer(_gross_figures(study, found.gross.outcome), verdict(found))
    figures = _figures(study, option(study, programme), found.gross.outcome)
    needed = " To price a share of the book, give your premium on the Overview."
    needed *= has_placeholder_premium(study, programme)
    sentence = f"{verdict(found)}{needed} {basis_sentence(study)}"
    return Answer(figures, sentence, programme_cautions(study, programme))


def cautions(study: Study) -> tuple[Caution, ...]:
    """Of the programme in force, which the headline figures rest on."""
    programme = study.reinsurance.programme
    return programme_cautions(study, programme) if programme.cedes else ()


def basis_sentence(study: Study) -> str:
    programme = study.reinsurance.programme
    if not programme.cedes:
        return "No programme is in force, so other pages are gross."
    pages = "capital and ruin are" if study.capital.net else "ruin is"
    return f'"{programme.name}" is in force, so {pages} net of it.'


def _gross_figures(study: Study, gross: Outcome) -> tuple[KeyFigure, ...]:
    rate = study.reinsurance.cost_of_capital
    amounts = (
        ("Expected claims, gross", gross.expected, "One year, without parameter risk"),
        ("1-in-200 year, gross", gross.one_in_200, "VaR 99.5%, one year"),
        ("Capital, gross", gross.capital, capital_words(study)),
        ("Cost of holding it", rate * gross.capital, f"A year, at {rate_words(rate)}"),
    )
    return tuple(KeyFigure(label, x, study.money(x), detail) for label, x, detail in amounts)


def _figures(study: Study, shown: Option, gross: Outcome) -> tuple[KeyFigure, ...]:
    """A figure that rests on a placeholder is only in small type."""
    money, rate, net = study.money, study.reinsurance.cost_of_capital, shown.outcome
    worth, source = break_even_premium(study, net.programme), price_words(study, net.programme)
    price = KeyFigure("Price", net.up_front, money(net.up_front), source)
    before, after = (money.bare(each.capital) for each in (gross, net))
    span = f"90% range {rough_range(*shown.gain_range, money)}"
    gain = KeyFigure("Gain a year", shown.gain, rough(shown.gain, money), span)
    if shown.is_placeholder:
        price = KeyFigure(price.label, None, "Not given", f"{source}: {rough(net.up_front, money)}")
        gain = KeyFigure(gain.label, None, "Needs a price", f"At the placeholder, {gain.text}")
    return (
        KeyFigure(
            "Break-even premium",
            worth,
            money(worth),
            f"The most to pay, if capital costs {rate_words(rate)}",
        ),
        price,
        gain,
        KeyFigure(
            "Capital saved",
            net.capital_saved,
            money(net.capital_saved),
            f"From {before} gross to {after}",
        ),
    )


def option_words(found: Comparison, each: Option) -> str:
    return "no reinsurance" if each is found.gross else f'"{each.name}"'


def verdict(found: Comparison) -> str:
    if not found.ranked:
        return (
            "The book has no reinsurance. Cover is worth its price if its net cost is less than "
            "the cost of the capital that it saves."
        )
    if not found.has_verdict:
        return (
            "Without a price there is no verdict. Cover is worth buying at any price below its "
            "break-even premium."
        )
    shares, (leader, *tied) = found.shares_best, found.best
    sure = f"with a chance of {chance_words(shares[leader])}"
    if tied:
        likeliest = sorted(found.best, key=lambda each: -shares[each])
        named = [f"{option_words(found, o)} {chance_words(shares[o])}" for o in likeliest]
        said = f"It is a tie. The chances of being best are: {', '.join(named)}."
    elif leader is found.gross:
        said = f"No programme is worth its price, {sure}."
    else:
        praise = "clearly best" if len(shares) > 2 else "worth its price"
        said = f'"{leader.name}" is {praise}, {sure}.'
    if unpriced := [f'"{each.name}"' for each in found.ranked if each not in shares]:
        said += f" Not compared, because no price is given: {', '.join(unpriced)}."
    return said


def chance_words(share: float) -> str:
    """So few sets of parameters cannot show certainty."""
    return "over 95%" if share > 0.95 else "under 5%" if share < 0.05 else f"{share:.0%}"


def best_retention(study: Study) -> tuple[str, Swept | None]:
    """What the sweep says, and the retention to move to if one is better."""
    programme, money = shown_programme(study), study.money
    rate, points = study.reinsurance.cost_of_capital, frontier(study, programme)
    best, own = max(points, key=lambda each: each.outcome.gain(rate)), option(study, programme)
    gain, start = best.outcome.gain(rate), "At placeholder prices, " * own.is_placeholder
    if gain <= 0:
        said = f'{start}no retention tried makes "{programme.name}" worth its price.'
        return said[0].upper() + said[1:], None
    if gain - own.gain <= 1e-6 * gain:
        return f'{start}"{programme.name}" has the best of the retentions tried.', None
    share = float(np.mean(option(study, best.outcome.programme).gains > own.gains))
    retention = term_words(best.retention, moved_tower(programme)[0], money)
    said = (
        f"{start}a retention of {retention} gains {rough(gain - own.gain, money)} a year more than "
        f'"{programme.name}" as it stands. It is better with a chance of {chance_words(share)}'
        f"{'' if share >= CLEARLY else ', which is a tie'}."
    )
    edge = " It is at the end of the range, so try beyond it." * (
        best is points[0] and share >= CLEARLY
    )
    return said[0].upper() + said[1:] + edge, best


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
    Exhibit("break_even", break_even_table, PRICES, exported=_has_programmes),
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
