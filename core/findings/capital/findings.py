"""How much capital the book needs, and what diversification is worth."""

from contextlib import suppress
from dataclasses import replace

from ... import formats
from ...errors import InputError
from ...formats import Money
from ...progress import Progress, part, silent
from ...risk.capital.estimate import ZERO, Estimate
from ...study.capital import results
from ...study.capital.margins import period_margin
from ...study.capital.results import Capital
from ...study.capital.settings import STANDARD_LEVEL
from ...study.capital.view import BASIS_LABELS, View, page_view, simulations, standard_view
from ...study.figures import KeyFigure
from ...study.study import Study
from ..values import Answer, Choice, ResultTable
from . import tables as capital_tables
from .cautions import assumptions, cautions

MIX_LABELS = {"sum": "Plain sum", "premiums": "Premium-weighted", "weights": "Own weights"}


def answer(study: Study, progress: Progress = silent) -> Answer:
    """The plain sum over one year at 99.5%, whatever the page shows."""
    return _answer(study, standard_view(study), progress)


def page_answer(study: Study, progress: Progress = silent) -> Answer:
    """At the user's level, horizon and weights. Only the standard figures carry keys."""
    view = page_view(study)
    found = _answer(study, view, progress)
    if view == standard_view(study):
        return found
    return replace(found, figures=tuple(replace(figure, key="") for figure in found.figures))


def _answer(study: Study, view: View, progress: Progress) -> Answer:
    found = results.capital(study, view, part(progress, 0, 0.8))
    money = study.money
    figures = (
        _expected(found, money),
        _var(found, money),
        _capital(found, money),
        _diversification(found, money),
        _driving_line(found),
    )
    return Answer(figures, _sentence(found, money), cautions(study, found, part(progress, 0.8, 1)))


def rare_horizon(view: View) -> str:
    """`1-in-200 year`."""
    return f"{formats.one_in(1 - view.level).replace(' ', '-')} {view.horizon}"


def _error(figure: Estimate, money: Money) -> str:
    return f"; simulation ± {money.bare(figure.error)}" if figure.error else ""


def _no_mean(label: str, found: Capital, key: str) -> KeyFigure:
    why = f"The tail of {', '.join(found.lines_without_mean)} has no finite mean"
    return KeyFigure(label, None, "Does not exist", why, key)


def _expected(found: Capital, money: Money) -> KeyFigure:
    label, key = f"Expected {found.view.horizon}ly claims", "expected_yearly_claims"
    if found.lines_without_mean:
        return _no_mean(label, found, key)
    lines = found.lines[0] if len(found.lines) == 1 else f"{len(found.lines)} lines"
    weighted = "" if found.view.is_plain_sum else ", weighted"
    detail = f"{lines}{weighted}, {'net' if found.view.net else 'gross'} of reinsurance"
    return KeyFigure(label, found.mean, money(found.mean), detail, key)


def _var(found: Capital, money: Money) -> KeyFigure:
    var = found.risk.var
    detail = f"VaR at {formats.level(found.view.level)}{_error(var, money)}"
    return KeyFigure(
        rare_horizon(found.view), var.value, money(var.value), detail, "one_in_200_year"
    )


def _capital(found: Capital, money: Money) -> KeyFigure:
    label, needed = "Capital needed", found.capital
    if needed is None:
        return _no_mean(label, found, "capital")
    detail = f"VaR less the mean{_error(needed, money)}"
    return KeyFigure(label, needed.value, money(needed.value), detail, "capital")


def _diversification(found: Capital, money: Money) -> KeyFigure:
    label, key = "Diversification saves", "diversification"
    if found.no_vine:
        text = "Nothing" if len(found.lines) == 1 else "No credit"
        why = "It takes two or more lines" if len(found.lines) == 1 else found.no_vine
        return KeyFigure(label, None, text, why, key)
    saved = found.diversification
    alone = results.above_mean(found.stand_alone.var, found.mean)
    base, name = (alone, "capital") if alone and alone.value > 0 else (found.stand_alone.var, "VaR")
    share = formats.percent(saved.value / base.value if base.value else 0.0, 2)
    detail = f"{share} of stand-alone {name}{_error(saved, money)}"
    return KeyFigure(label, saved.value, money(saved.value), detail, key)


def _driving_line(found: Capital) -> KeyFigure:
    label, key = "Line that drives the risk", "driving_line"
    position = results.driving_position(found)
    line = found.lines[position]
    if found.lines_without_mean:
        return KeyFigure(label, None, line, "Its tail has no finite mean", key)
    parts, shares, _ = results.allocation(found)
    share = parts[position].value / sum(parts, ZERO).value
    detail = (
        f"{formats.percent(share, 2)} of the {formats.level(found.view.level)} TVaR, and "
        f"{_share_of_capital(shares[position])} of the capital"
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
    sentence = f"{opening}; meeting that takes {money(found.capital.value)} beyond expected claims."
    if view.is_one_line:
        return sentence
    position = results.driving_position(found)
    share = _share_of_capital(results.allocation(found)[1][position])
    return f"{sentence} {found.lines[position]} accounts for {share} of this capital."


def _share_of_capital(share: float) -> str:
    """A share can exceed 100% if other lines are below their mean in the worst years."""
    return "all" if share >= 1 else "nearly all" if share > 0.99 else formats.percent(share, 2)


def cross_check(study: Study, view: View) -> str:
    """The other basis's 1-in-200 year in a sentence, or nothing where there is none."""
    other = "totals" if view.basis == "claims" else "claims"
    found = results.both_bases(study)[other]
    if view.horizon != "year" or isinstance(found, str):
        return ""
    whose = "the" if view.is_plain_sum and not view.net else "the plain sum's gross"
    return (
        f"Cross-check: from {BASIS_LABELS[other].lower()}, {whose} 1-in-200 year is "
        f"{study.money(found.risk.var.value)}."
    )


def _reported_view(study: Study) -> tuple[View, str]:
    """The page's view; or, while its weights are unusable, the plain sum and the reason."""
    try:
        return page_view(study), ""
    except InputError as refusal:
        plain = page_view(study.edit("capital", mix="sum"))
        return plain, f"{refusal.cause} The tables show the plain sum."


def tables(study: Study, progress: Progress = silent) -> list[ResultTable]:
    view, _ = _reported_view(study)
    found = capital_tables.model_tables(study, view, progress=part(progress, 0, 0.4))
    # Each of these is left out where it cannot apply; the answer's cautions give the reason.
    if len(study.claims.book) > 1:
        with suppress(InputError):
            found.append(capital_tables.allocation_table(study, view))
    found.append(capital_tables.basis_table(study))
    with suppress(InputError):
        found.append(capital_tables.margin_table(study))
    if view.basis == "claims":
        found.append(capital_tables.annual_margin_table(study, view))
        with suppress(InputError):
            found.append(capital_tables.threshold_table(study, view, part(progress, 0.4, 1)))
    return found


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
            " ".join(assumptions(study, results.capital(study, view))),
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
    return made
