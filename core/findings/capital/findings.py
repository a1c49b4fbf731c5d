"""How much capital the book needs, and what diversification is worth."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from ... import formats
from ...errors import InputError
from ...formats import Money
from ...risk.capital.estimate import ZERO
from ...study.capital import results
from ...study.capital.effects import largest_claims
from ...study.capital.margins import period_margin
from ...study.capital.results import Capital
from ...study.capital.settings import STANDARD_LEVEL
from ...study.capital.total import BothRisks, both_risks, total_view
from ...study.capital.view import BASIS_LABELS, View, page_view, simulations, standard_view
from ...study.figures import KeyFigure
from ...study.next_year.results import modelled_lines
from ...study.study import Study
from ...study.years.settings import ModelSettings
from ..exhibits import Exhibit, nth
from ..reserves.risk import has_reserves
from ..values import Answer, Choice, ResultTable
from . import basis, drivers
from . import tables as capital_tables
from .basis import rounded
from .cautions import cautions
from .formula import formula_choices, formula_table
from .ranges import fitted_detail, range_detail

MIX_LABELS = {"sum": "Plain sum", "premiums": "Premium-weighted", "weights": "Own weights"}
COUNT_LABELS = {"poisson": "Poisson", "negative_binomial": "Negative binomial"}


def answer(study: Study) -> Answer:
    """The plain sum over one year at 99.5%, whatever the page shows."""
    return _answer(study, standard_view(study))


def answer_without_range(study: Study) -> Answer:
    """The same figures and cautions, for a caller that shows no details. It simulates less."""
    return _answer(study, standard_view(study), with_range=False)


def page_answer(study: Study) -> Answer:
    """At the user's level, horizon and weights. Only the standard figures carry keys."""
    view = page_view(study)
    if view == standard_view(study):
        return _answer(study, view)
    found = _answer(study, view, with_range=False)
    return replace(found, figures=tuple(replace(figure, key="") for figure in found.figures))


def _answer(study: Study, view: View, with_range: bool = True) -> Answer:
    found = results.capital(study, view)
    # The cautions read the large claims of these years, which the runs below may displace.
    money, doubts = study.money, cautions(study, found)
    details = [fitted_detail(study, view) or f"VaR at {formats.level(view.level)}"]
    if with_range:
        details.append(range_detail(study))
    figures = (
        _expected(study, found),
        _amount(
            rare_horizon(view), found.risk.var.value, money, "; ".join(details), "one_in_200_year"
        ),
        _capital(found, money),
        _diversification(found, money),
        _driving_line(results.capital(study, total_view(study, view))),
    )
    if (apart := both_risks(study, view)) is None:
        return Answer(figures, _sentence(found, money), doubts)
    expected, bad_year, premium, *others = figures
    risks = replace(premium, label="Premium risk"), *_with_reserves(apart, view, money)
    return Answer(
        (expected, bad_year, *risks, *others), _both_sentence(found, apart, money), doubts
    )


def _with_reserves(apart: BothRisks, view: View, money: Money) -> tuple[KeyFigure, KeyFigure]:
    level = formats.level(view.level)
    rise = f"One-year VaR at {level}, on reserves of {money.bare(apart.reserves)}"
    return (
        _amount("Reserve risk", apart.reserve_risk, money, rise, "reserve_capital"),
        _amount("Capital needed", apart.together, money, "Both risks together", "total_capital"),
    )


def _both_sentence(found: Capital, apart: BothRisks, money: Money) -> str:
    premium, reserve, both = (
        money(amount) for amount in (apart.premium_risk, apart.reserve_risk, apart.together)
    )
    said = (
        f"Next year's {'net ' * found.view.net}claims need {premium} of capital, and the reserves "
        f"for past claims {reserve}. Together they need {both}"
    )
    is_less = rounded(apart.together) < rounded(apart.premium_risk + apart.reserve_risk)
    return said + (", because their worst years do not always coincide." if is_less else ".")


def rare_horizon(view: View) -> str:
    """`1-in-200 year`."""
    return f"{formats.one_in(1 - view.level).replace(' ', '-')} {view.horizon}"


def _amount(label: str, value: float, money: Money, detail: str, key: str) -> KeyFigure:
    return KeyFigure(label, value, money(value), detail, key)


def _no_mean(label: str, found: Capital, key: str) -> KeyFigure:
    why = f"The tail of {', '.join(found.lines_without_mean)} has no finite mean"
    return KeyFigure(label, None, "Does not exist", why, key)


def _expected(study: Study, found: Capital) -> KeyFigure:
    label, key = f"Expected {found.view.horizon}ly claims", "expected_yearly_claims"
    if found.lines_without_mean:
        return _no_mean(label, found, key)
    lines = found.lines[0] if len(found.lines) == 1 else f"{len(found.lines)} lines"
    weighted = "" if found.view.is_plain_sum else ", weighted"
    detail = f"{lines}{weighted}, {'net' if found.view.net else 'gross'} of reinsurance"
    return _amount(label, found.mean, study.money, detail, key)


def _capital(found: Capital, money: Money) -> KeyFigure:
    label, needed = "Capital needed", found.capital
    if needed is None:
        return _no_mean(label, found, "capital")
    detail = f"VaR at {formats.level(found.view.level)} less expected claims"
    return _amount(label, needed.value, money, detail, "capital")


def _diversification(found: Capital, money: Money) -> KeyFigure:
    label, key = "Diversification saves", "diversification"
    if found.no_vine:
        text = "Nothing" if len(found.lines) == 1 else "No credit"
        why = "It takes two or more lines" if len(found.lines) == 1 else "No vine could be fitted"
        return KeyFigure(label, None, text, why, key)
    saved = found.diversification.value
    alone = results.above_mean(found.stand_alone.var, found.mean)
    base, name = (alone, "capital") if alone and alone.value > 0 else (found.stand_alone.var, "VaR")
    detail = (
        f"{formats.percent(saved / base.value if base.value else 0.0, 2)} of stand-alone {name}"
    )
    if saved < 0:
        detail = "Very heavy tails can make VaR exceed the sum of the lines'"
    return _amount(label, saved, money, detail, key)


def _driving_line(found: Capital) -> KeyFigure:
    label, key = "Line that drives the risk", "driving_line"
    position = results.driving_position(found)
    line = found.lines[position]
    if found.lines_without_mean:
        return KeyFigure(label, None, line, "Its tail has no finite mean", key)
    parts, shares, _ = results.allocation(found)
    share = parts[position].value / (sum(parts, ZERO).value or 1.0)
    detail = (
        f"{formats.percent(share, 2)} of the {formats.level(found.view.level)} TVaR, and "
        f"{share_of_capital(shares[position])} of the capital"
    )
    return KeyFigure(label, share, line, detail if len(parts) > 1 else "The only line", key)


def _sentence(found: Capital, money: Money) -> str:
    view, var = found.view, money(found.risk.var.value)
    whose = ("Net" if view.net else "Total") if view.is_plain_sum else "Weighted"
    odds = formats.one_in(1 - view.level).removeprefix("1 in ")
    opening = f"{whose} claims exceed {var} in one {view.horizon} in {odds}"
    if found.capital is None:
        return f"{opening}. The tail is too heavy for an expected amount to exist."
    if found.capital.value <= 0:
        return f"{opening}, which is no more than the expected {money(found.mean)}."
    needed = money(found.capital.value)
    sentence = f"{opening}, which is {needed} more than expected."
    if view.is_one_line:
        return sentence
    position = results.driving_position(found)
    share = share_of_capital(results.allocation(found)[1][position])
    return f"{sentence} {found.lines[position]} accounts for {share} of the capital."


def share_of_capital(share: float) -> str:
    """A share can exceed 100% if other lines are below their mean in the worst years."""
    return "all" if share >= 1 else "nearly all" if share > 0.99 else formats.percent(share, 2)


def _reported_view(study: Study) -> tuple[View, str]:
    """The page's view; or, while its weights are unusable, the plain sum and the reason."""
    try:
        return page_view(study), ""
    except InputError as refusal:
        plain = page_view(study.edit("capital", mix="sum"))
        return plain, f"{refusal.cause} The tables show the plain sum."


def choices(study: Study) -> list[Choice]:
    settings = study.capital
    view, unusable = _reported_view(study)
    weights = zip(study.claims.book, view.weights, strict=True)
    mix = ", ".join(f"{line} {formats.number(weight)}" for line, weight in weights)
    made = [
        Choice(
            "Basis of capital",
            f"{BASIS_LABELS[view.basis]}, {'net' if view.net else 'gross'}",
            settings.basis is None and not view.net,
            " ".join(
                [basis.scope(study, view)]
                + (basis.period_model(study, view) if view.basis == "totals" else [])
            ),
        ),
        Choice(
            "Level and horizon of capital",
            f"{formats.level(view.level)} per {view.horizon}",
            view.level == STANDARD_LEVEL and view.horizon == "year",
        ),
        Choice(
            "Total for capital",
            MIX_LABELS[settings.mix] + ("" if view.is_plain_sum else f": {mix}"),
            settings.mix == "sum",
            unusable,
        ),
        Choice("Simulations", formats.count(simulations(study)), settings.simulations is None),
    ]
    if view.basis == "totals":
        made += [
            Choice(
                f"Margin of {line}", period_margin(study, line).label, line not in settings.margins
            )
            for line in study.claims.book
        ]
    return made + _model_choices(study, view) + formula_choices(study)


def _model_choices(study: Study, view: View) -> list[Choice]:
    model, usual = study.model, ModelSettings()
    allowed = "Allowed for" if model.uncertainty else "Left out"
    made = [Choice("Uncertainty", allowed, model.uncertainty, basis.uncertainty(study, view))]
    if view.basis == "totals" and not study.claims.are_totals:
        return made
    what = "total" if study.claims.are_totals else "claim"
    for line, largest in largest_claims(study).items():
        amount = study.money(largest.amount) if largest.amount < math.inf else "No limit"
        is_default, source = (
            largest.source not in ("given", "none"),
            drivers.SOURCES[largest.source],
        )
        made.append(Choice(f"Largest possible {what} of {line}", amount, is_default, source))
    if view.basis == "totals":
        return made

    def are_usual(*fields: str) -> bool:
        return all(getattr(model, field) == getattr(usual, field) for field in fields)

    claim, joins = basis.claim_definition(study), " ".join(basis.what_joins(study))
    return [
        *made,
        Choice("Definition of a claim", claim, are_usual("whole_claims", "event_days")),
        Choice(
            "Shock and dependence",
            joins,
            are_usual("shared_shock", "shock", "persistence", "dependence", "pool_alike"),
        ),
        *(
            Choice(f"Claim counts of {line}", COUNT_LABELS[chosen], False)
            for line, chosen in study.annual.counts.items()
            if line in modelled_lines(study)
        ),
    ]


def book_line(study: Study) -> str:
    """The line in view, unless it is the total of the others, which has no margin of its own."""
    book = study.claims.book
    if study.line_in_view is None:
        return book[0]
    if study.line not in book:
        raise InputError(f"{study.line} sums the other lines.", f"Name one of {', '.join(book)}.")
    return study.line


def has_several_lines(study: Study) -> bool:
    return len(study.claims.book) > 1


def has_parts(study: Study) -> bool:
    """Whether there is anything to allocate among: several lines, or two risks."""
    return has_several_lines(study) or has_reserves(study)


def _can_allocate(study: Study) -> bool:
    if not has_parts(study):
        return False
    return not results.capital(study, page_view(study)).lines_without_mean


def _has_capital(study: Study) -> bool:
    """Where there is no capital the exports give that refusal, and none of the tables around it."""
    results.capital(study, _reported_view(study)[0])
    return True


def _unless_refused(make: Callable[[Study], ResultTable]) -> Callable[[Study], bool]:
    """For a table under a chart of the same figures, which has given the reason already."""

    def can_be_made(study: Study) -> bool:
        try:
            make(study)
        except InputError:
            return False
        return True

    return can_be_made


def _in_reported_view(study: Study) -> list[dict[str, View]]:
    return [{"view": _reported_view(study)[0]}]


def _in_page_view(make: Callable[..., ResultTable]) -> Callable[..., ResultTable]:
    """For a function of the study and a view: unless given another, it gets the page's."""
    return lambda study, view=None, **options: make(study, view or page_view(study), **options)


def _models(
    study: Study, view: View, measures: Iterable[str] = capital_tables.MEASURES
) -> ResultTable:
    return capital_tables.model_tables(study, view, measures)[0]


def _differences(
    study: Study, view: View, measures: Iterable[str] = capital_tables.MEASURES
) -> ResultTable:
    found = capital_tables.model_tables(study, view, measures)
    return nth(found, 1, "There is only one line.", "Give two or more.")


def _families(study: Study, line: str | None = None) -> ResultTable:
    return capital_tables.family_table(study, line or book_line(study))


BY_LINE, DRIVERS, ASSUMPTIONS = "By line", "What moves it", "Assumptions"
FORMULA, MODELS = "Standard formula", "Levels and models"

TABLES = (
    Exhibit(
        "capital",
        _in_page_view(_models),
        MODELS,
        copies=_in_reported_view,
        working="Simulating the other models",
    ),
    Exhibit(
        "capital_differences",
        _in_page_view(_differences),
        MODELS,
        shown=lambda study: not page_view(study).is_one_line,
        copies=_in_reported_view,
    ),
    Exhibit("one_in_200_range", drivers.range_table, exported=_has_capital),
    Exhibit(
        "annual_margins",
        _in_page_view(capital_tables.line_table),
        BY_LINE,
        copies=_in_reported_view,
    ),
    Exhibit(
        "annual_loss", lambda s: capital_tables.line_table(s, standard_view(s)), exported=False
    ),
    Exhibit(
        "allocation",
        _in_page_view(capital_tables.allocation_table),
        BY_LINE,
        shown=_can_allocate,
        exported=has_parts,
        copies=_in_reported_view,
    ),
    Exhibit(
        "capital_bridge",
        drivers.bridge_table,
        DRIVERS,
        shown=_unless_refused(drivers.bridge_table),
        exported=_has_capital,
    ),
    Exhibit(
        "tornado",
        drivers.swing_table,
        DRIVERS,
        shown=_unless_refused(drivers.swing_table),
        exported=_has_capital,
    ),
    Exhibit("largest_claims", drivers.largest_claim_table, ASSUMPTIONS, exported=_has_capital),
    Exhibit(
        "capital_by_threshold",
        _in_page_view(capital_tables.threshold_table),
        DRIVERS,
        copies=_in_reported_view,
    ),
    Exhibit(
        "capital_bases",
        capital_tables.basis_table,
        MODELS,
        shown=lambda study: not study.claims.are_totals,
        exported=_has_capital,
        working="Simulating the other basis",
    ),
    Exhibit("margin_families", _families, MODELS, exported=False),
    Exhibit("period_margins", capital_tables.margin_table, MODELS, exported=_has_capital),
    Exhibit("standard_formula", formula_table, FORMULA, exported=_has_capital),
)
