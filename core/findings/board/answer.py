"""The answer: what next year costs, how bad it could be, and whether the surplus is enough."""

from collections.abc import Iterator
from dataclasses import replace

from ... import formats
from ...errors import InputError
from ...study.capital.results import Capital
from ...study.capital.total import both_risks
from ...study.figures import KeyFigure
from ...study.ruin.model import FittedScenario, fit_scenario
from ...study.study import Study
from ..capital.formula import board_figure
from ..ruin import findings as ruin
from ..ruin.wording import departure_words, horizon_words, share
from .values import Section
from .wording import bar, brief_names, money_chart

TOPIC = "The answer"
NOT_KNOWN = "Not known"


def scenario_of(study: Study) -> FittedScenario | None:
    try:
        ruin.headline(study)
        return fit_scenario(study)
    except InputError:  # the paper says that there is no such figure
        return None


def _whose(study: Study, fitted: FittedScenario) -> str:
    if not fitted.portfolio.lines:
        return "for claims typed in, not those in the file"
    if (line := fitted.scenario.line) is not None and len(study.claims.lines) > 1:
        return f"for {brief_names(study.claims.lines)[line]} alone"
    return ""


def figures(
    study: Study, found: Capital | None, fitted: FittedScenario | None
) -> tuple[KeyFigure, ...]:
    def money_figure(label: str, value: float | None, detail: str) -> KeyFigure:
        if value is None:
            return KeyFigure(label, None, NOT_KNOWN)
        return KeyFigure(label, value, study.money(value), detail)

    needed, beyond = (
        found.capital.value if found and found.capital else None,
        "beyond expected claims",
    )
    if found and (apart := both_risks(study)):
        needed, beyond = apart.together, "for new and past claims"
    cover = "after reinsurance" if found and found.view.net else "before reinsurance"
    chance = KeyFigure("Chance of ruin", None, NOT_KNOWN)
    if fitted is not None and fitted.surplus_source != "given":
        chance = replace(chance, detail="no surplus given")
    elif fitted is not None:
        detail = horizon_words(fitted.horizon)
        chance = replace(ruin.headline(study).figures[0], label=chance.label, detail=detail)
    return (
        money_figure("Expected claims", found.mean if found and found.capital else None, cover),
        money_figure("1-in-200 year", found.risk.var.value if found else None, cover),
        money_figure("Capital needed", needed, beyond),
        chance,
    )


def answer(study: Study, found: Capital | None, fitted: FittedScenario | None) -> Section:
    money, surplus = study.money, study.ruin.book_position.surplus
    ruin_points = tuple(_ruin(study, fitted))
    if found is None:
        why = "No model could be fitted to these claims, or the study's settings do not suit them."
        if study.claims.years is None:
            why = "The claims have no dates, so the number in a year is unknown."
        return Section(TOPIC, "These claims cannot yet give a capital figure", (why, *ruin_points))
    bad_year = f"One year in 200, claims would exceed {money(found.risk.var.value)}."
    if found.capital is None:
        why = "With no limit on the size of a claim, their average cost has no bound."
        headline = "Capital cannot be set until the largest possible claim is known"
        return Section(TOPIC, headline, (f"{bad_year} {why}", *ruin_points))
    needed = found.capital.value
    if needed <= 0:
        why = "Most of the expected cost lies in years rarer still."
        headline = "The 1-in-200 year is no guide to this book's capital"
        return Section(TOPIC, headline, (f"{bad_year} {why}", *ruin_points))
    said = f"{bad_year} The capital needed is the part of that beyond expected claims."
    parts = []
    if apart := both_risks(study):
        needed = apart.together
        said = (
            f"{bad_year} The capital needed covers the part beyond expected claims, and the risk "
            f"that our {money(apart.reserves)} of reserves proves short. "
            "The two seldom peak together."
        )
        parts = [
            bar("For new claims alone", apart.premium_risk, money, "light"),
            bar("For reserves alone", apart.reserve_risk, money, "light"),
        ]
    if (formula := board_figure(study)) is not None:
        said += (
            f" For comparison, the regulator's formula gives {money(formula)}, before "
            "catastrophes and other risks."
        )
    capital = money(needed)
    if surplus is None:
        headline = f"The book needs {capital} of capital to withstand a 1-in-200 year"
        said += " The book's surplus has not been given, so we cannot say whether it is enough."
        bars = [bar("Capital needed", needed, money), *parts]
        chart = money_chart("Capital needed", bars, money) if parts else None
        return Section(TOPIC, headline, (said, *ruin_points), chart)
    if surplus >= needed:
        headline = (
            f"Our surplus of {money(surplus)} is {formats.percent(surplus / needed)} of "
            f"the {capital} of capital needed"
        )
    else:
        headline = (
            f"Our surplus of {money(surplus)} is {money(needed - surplus)} short of "
            f"the {capital} of capital needed"
        )
    bars = [
        bar("Our surplus", surplus, money),
        bar("Capital needed", needed, money, "plain"),
        *parts,
    ]
    chart = money_chart("Surplus against capital needed", bars, money)
    return Section(TOPIC, headline, (said, *ruin_points), chart)


def _ruin(study: Study, fitted: FittedScenario | None) -> Iterator[str]:
    if fitted is None:
        yield "No chance of ruin, that is of running out of surplus, can be given."
        return
    surplus, loading = study.money(fitted.surplus), fitted.scenario.loading
    start = {
        "given": f"a surplus of {surplus}",
        "capital": "a surplus equal to the capital needed",
        "placeholder": f"a stand-in surplus of {surplus}",
    }[fitted.surplus_source]
    cover = "after" if fitted.scenario.cover.cedes else "before"
    run = ", in one bad year or a run of them" if fitted.horizon != 1 else ""
    chance = "Its chance is"
    if fitted.surplus_source != "given":
        figure = ruin.headline(study).figures[0]
        chance = f"As an illustration, its chance is {figure.text} {horizon_words(fitted.horizon)},"
    text = (
        f"Ruin means running out of surplus{run}. {chance} {cover} reinsurance, with {start} "
        f"and premiums {share(abs(loading))} {'below' if loading < 0 else 'above'} expected claims."
    )
    if whose := _whose(study, fitted):
        text += f" It is {whose}."
    if departure_words(fitted):
        text += " It assumes other claims than the capital does."
    yield text
