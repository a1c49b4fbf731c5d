"""What the ruin results say."""

import math
from dataclasses import replace
from typing import Any

from ... import formats
from ...errors import InputError
from ...risk.ruin.curve import ruin_at
from ...study.capital.view import yearly_basis
from ...study.figures import KeyFigure
from ...study.ruin.model import FittedScenario, Risk, fit_scenario, other_model, under_model
from ...study.ruin.results import curve, why_certain
from ...study.ruin.settings import DEFAULT_LOADING, DEFAULT_TARGET
from ...study.ruin.simulated import SimulatedRisk
from ...study.study import Study
from ..exhibits import Exhibit
from ..reserves.risk import has_reserves
from ..values import Answer, Choice
from .cautions import cautions
from .tables import (
    accounts_table,
    approximation_table,
    remedy_table,
    scenario_table,
    surplus_table,
    threshold_table,
)
from .wording import (
    MODEL_NAMES,
    cover_words,
    departure_words,
    horizon_words,
    inflation_words,
    period_words,
    rate_words,
    ruin_words,
    share,
)

NEEDS_SURPLUS = "Needs a surplus"
_IMPRACTICAL = 5


def headline(study: Study) -> Answer:
    """The ruin probability alone. Beside the whole book's capital, it must say what it is of."""
    fitted = fit_scenario(study)
    net, gross = (ruin_at(risk, fitted.surplus) for risk in (fitted.risk, fitted.risk.gross))
    figure, sentence = _ruin(fitted, net), _sentence(fitted, net, gross)
    if not fitted.portfolio.lines:
        figure = replace(figure, label=f"{figure.label} (typed claims)")
        sentence += f" This is for typed claims ({fitted.severity_label}), not those in the file."
    elif fitted.scenario.line is not None and len(study.claims.lines) > 1:
        figure = replace(figure, label=f"{figure.label} ({fitted.scenario.line} alone)")
        sentence += f" This is for {fitted.scenario.line} alone, the line in view."
    if departures := departure_words(fitted):
        sentence += f" Ruin, unlike capital, assumes {'; '.join(departures)}."
    return Answer((figure,), sentence, cautions(fitted))


def basis(study: Study) -> dict[str, Any]:
    """What the ruin probability is of, as plain values."""
    fitted = fit_scenario(study)
    terms = fitted.scenario
    amounts = {"surplus": fitted.surplus, "loading": terms.loading, "inflation": terms.inflation}
    return {
        "claims": fitted.portfolio.name,
        **{name: float(value) for name, value in amounts.items()},
        "horizon": None if fitted.horizon is None else int(fitted.horizon),
        "reinsured": bool(terms.cover.cedes),
        "model": fitted.model,
        "surplus_source": fitted.surplus_source,
        "resolution": fitted.risk.resolution,
    }


def answer(study: Study) -> Answer:
    fitted = fit_scenario(study)
    net, gross = (
        curve(fitted, study.ruin.target, risk).at(fitted.surplus)
        for risk in (fitted.risk, fitted.risk.gross)
    )
    return Answer(figures(fitted, fitted.risk), _sentence(fitted, net, gross), cautions(fitted))


def figures(fitted: FittedScenario, risk: Risk) -> tuple[KeyFigure, ...]:
    """`risk` is the scenario's own, or that at another loading."""
    ruin = curve(fitted, fitted.study.ruin.target, risk).at(fitted.surplus)
    chance = _ruin(fitted, ruin)
    if fitted.surplus_source != "given":
        chance = as_illustration(chance)
    return chance, _capital(fitted, risk), *_earnings(fitted, risk)


def lacks_surplus(study: Study) -> bool:
    """Whether there is a chance of ruin, but from a surplus that the user did not give."""
    try:
        return fit_scenario(study).surplus_source != "given"
    except InputError:
        return False


def as_illustration(chance: KeyFigure) -> KeyFigure:
    """A chance of ruin from a stand-in surplus is no finding, so it goes into the small type."""
    if chance.value is None:
        return chance
    detail = f"For illustration, {chance.text}. {chance.detail}"
    return replace(chance, text=NEEDS_SURPLUS, detail=detail)


def _ruin(fitted: FittedScenario, ruin: float) -> KeyFigure:
    amount = fitted.study.money(fitted.surplus)
    surplus = {
        "given": f"surplus {amount}",
        "capital": f"surplus {amount} (the capital needed)",
        "placeholder": f"placeholder surplus {amount}",
    }[fitted.surplus_source]
    detail = (
        f"{fitted.portfolio.name}, {surplus}, loading {share(fitted.scenario.loading)}, "
        f"{horizon_words(fitted.horizon)}"
    )
    detail = "; ".join([detail, *departure_words(fitted)])
    label = "Chance of ruin, net" if fitted.scenario.cover.cedes else "Chance of ruin"
    return KeyFigure(label, ruin, ruin_words(ruin, fitted.risk), detail, "ruin_probability")


def _capital(fitted: FittedScenario, risk: Risk) -> KeyFigure:
    target, money = fitted.study.ruin.target, fitted.study.money
    found, label = curve(fitted, target, risk), f"Surplus for {formats.one_in(target)}"
    if isinstance(found.capital, InputError):
        if target < risk.resolution:
            return KeyFigure(
                label, None, "Too rare to measure", found.capital.cause, "ruin_capital"
            )
        return KeyFigure(label, None, "Out of reach", found.capital.remedy, "ruin_capital")
    gap = found.capital - fitted.surplus
    now = {"given": "now", "capital": "the capital needed", "placeholder": "the placeholder"}
    against = f"{money(abs(gap))} {'more' if gap > 0 else 'less'} than {now[fitted.surplus_source]}"
    if money(found.capital) == money(fitted.surplus):
        against = f"As {now[fitted.surplus_source]}"
    detail = f"For ruin {horizon_words(fitted.horizon)}. {against}"
    if found.capital > _IMPRACTICAL * found.surplus[-1] and found.is_heavy:
        detail = f"It would take {money(found.capital)}; a tail this heavy needs reinsurance"
        return KeyFigure(label, found.capital, "Out of reach", detail, "ruin_capital")
    return KeyFigure(label, found.capital, money(found.capital), detail, "ruin_capital")


def _earnings(fitted: FittedScenario, risk: Risk) -> tuple[KeyFigure, KeyFigure]:
    money, period = fitted.study.money, period_words(fitted)
    premium, profit = fitted.premium_and_profit(risk)
    expected = "Expected"
    if isinstance(risk, SimulatedRisk) and fitted.study.model.uncertainty:
        expected = f"Expected; {money(risk.average_profit())} with parameter risk"
    if fitted.scenario.cover.cedes:
        gross_premium, gross_profit = fitted.premium_and_profit(risk.gross)
        labels = f"Net profit {period}", f"Net premium {period}"
        details = (
            f"{expected}; {money(gross_profit)} gross",
            f"After {money(gross_premium - premium)} to reinsurers",
        )
    else:
        labels = f"Profit {period}", f"Premium {period}"
        details = expected, _priced_words(fitted)
    earned = KeyFigure(labels[0], profit, money(profit), details[0], "ruin_profit")
    if math.isinf(profit):
        earned = KeyFigure(labels[0], None, "None", "The mean claim is infinite", "ruin_profit")
    return earned, KeyFigure(labels[1], premium, money(premium), details[1], "ruin_premium")


def _priced_words(fitted: FittedScenario) -> str:
    study, rate = fitted.study, fitted.claim_rate
    if rate is None:
        return "After expenses" if fitted.is_yearly else "The mean claim, loaded"
    floors = (study.claims.line(line).truncation for line in fitted.portfolio.lines)
    over = f" over {study.money(floor)}" if (floor := max(floors, default=0.0)) else ""
    return f"After expenses, for {rate_words(rate)} claims{over}"


def _sentence(fitted: FittedScenario, net: float, gross: float) -> str:
    risk, cover, money = fitted.risk, fitted.scenario.cover, fitted.study.money
    certain = why_certain(risk)
    if certain and fitted.horizon is None:
        return (
            f"{'After reinsurance, ruin' if cover.cedes else 'Ruin'} is certain in the long run, "
            f"because {certain}. A finite horizon still has an answer."
        )
    amount, is_net = money(fitted.surplus), cover.cedes and fitted.study.capital.net
    start = {
        "given": f"From a surplus of {amount}",
        "capital": f"If the surplus is the capital needed{' after cover' * is_net} ({amount})",
        "placeholder": f"From a placeholder surplus of {amount}",
    }[fitted.surplus_source]
    text = f"{start}, the chance of ruin {horizon_words(fitted.horizon)} is "
    text += ruin_words(net, risk, odds=True)
    if cover.cedes:
        text += f" net of reinsurance, and {ruin_words(gross, risk, odds=True)} gross."
    else:
        text += ", gross of reinsurance."
    if isinstance(risk, SimulatedRisk) and risk.reserves is not None:
        without = ruin_at(replace(risk, reserves=None), fitted.surplus)
        text += (
            f" That includes reserve risk; premium risk alone gives {ruin_words(without, risk)}."
        )
    if fitted.model == "simulated" and net < risk.resolution:
        text += " The simulated years can measure nothing rarer."
    return f"{text} In the long run it is certain: {certain}." if certain else text


def comparison(fitted: FittedScenario) -> str:
    """What the other model gives from the same surplus, and why. Empty where it has no answer."""
    try:
        other = under_model(fitted, other_model(fitted.model))
        ruin = curve(fitted, fitted.study.ruin.target, other.risk).at(fitted.surplus)
    except InputError as refusal:
        return refusal.cause if fitted.model == "simulated" else ""
    model, several = fitted.study.model, len(fitted.portfolio.lines) > 1
    carried = {
        "parameter risk": model.uncertainty,
        "good and bad years": True,
        "the lines' dependence": several and model.dependence != "none",
    }
    if yearly_basis(fitted.study) == "totals":
        carried = {"the spread of past period totals": True}
    carried["catastrophes"] = fitted.study.catastrophes.has_events
    carried["reserve risk"] = has_reserves(fitted.study)
    *first, last = (name for name, is_carried in carried.items() if is_carried)
    gives = "The classical model gives" if other.model == "classical" else "Simulated years give"
    return (
        f"{gives} {ruin_words(ruin, other.risk)} {horizon_words(other.horizon)}. Simulated years "
        f"include {', '.join(first)}{' and ' * bool(first)}{last}, and test for ruin at year "
        "ends. The classical model is compound Poisson with known parameters, and tests at every "
        "moment."
    )


def choices(study: Study) -> list[Choice]:
    fitted, ruin, money = fit_scenario(study), study.ruin, study.money
    position, rate = fitted.scenario.position, fitted.claim_rate
    loading = share(fitted.scenario.loading)
    if position.premium is not None:
        loading += f", from a premium of {money(position.premium)}"
    elif ruin.loading_from_accounts:
        loading += f", the average of {formats.plural(len(ruin.accounts), 'year')} of accounts"
    surplus = money(fitted.surplus) + ", the capital needed" * (fitted.surplus_source == "capital")
    found = [
        Choice("Ruin model", MODEL_NAMES[fitted.model], ruin.model is None),
        Choice(
            "Claims for ruin",
            f"{fitted.portfolio.name}: {fitted.severity_label}",
            ruin.scope == "book" and not ruin.family,
        ),
        Choice("Starting surplus", surplus, position.surplus is None),
        Choice("Premium loading", loading, loading == share(DEFAULT_LOADING)),
        Choice("Ruin horizon", horizon_words(fitted.horizon).capitalize(), ruin.horizon is None),
        Choice("Ruin target", formats.probability(ruin.target), ruin.target == DEFAULT_TARGET),
    ]
    if rate is not None and (position.claim_rate or study.claims.years is None):
        found.append(Choice("Claims a year", rate_words(rate), False))
    if ruin.inflation:
        found.append(Choice("Claim inflation for ruin", inflation_words(ruin), False))
    if fitted.scenario.cover.cedes:
        found.append(Choice("Reinsurance for ruin", cover_words(fitted.scenario, money), False))
    return found


def has_answer(study: Study) -> bool:
    """Whether the scenario on the sliders has a ruin curve."""
    try:
        curve(fit_scenario(study), study.ruin.target)
    except InputError:
        return False
    return True


def has_pinned(study: Study) -> bool:
    return bool(study.ruin.pinned)


def _has_any_answer(study: Study) -> bool:
    """Pinned scenarios stand even where the one on the sliders has no answer."""
    return has_pinned(study) or has_answer(study)


def _has_accounts(study: Study) -> bool:
    return bool(study.ruin.accounts) and _has_any_answer(study)


SCENARIOS, TARGET, PATHS = "Scenarios", "Meet a target", "Paths"
BY_THRESHOLD, BY_METHOD = "By threshold", "By method"

TABLES = (
    Exhibit("ruin_scenarios", scenario_table, SCENARIOS, shown=has_pinned, exported=has_pinned),
    Exhibit("ruin", surplus_table, BY_METHOD),
    Exhibit("ruin_remedies", remedy_table, TARGET, working="Trying prices and covers"),
    Exhibit(
        "ruin_approximations",
        approximation_table,
        BY_METHOD,
        exported=_has_any_answer,
        working="Narrowing the bounds",
    ),
    Exhibit("ruin_by_threshold", threshold_table, BY_THRESHOLD, exported=_has_any_answer),
    Exhibit("accounts", accounts_table, exported=_has_accounts),
)
