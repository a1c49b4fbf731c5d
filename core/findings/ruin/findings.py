"""What the ruin results say."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ... import formats
from ...errors import InputError
from ...progress import Progress, part, silent
from ...study.figures import KeyFigure
from ...study.ruin.model import FittedScenario, fit_scenario
from ...study.ruin.results import curve, ruin_now
from ...study.ruin.settings import DEFAULT_LOADING, DEFAULT_TARGET
from ...study.study import Study
from ..values import Answer, Choice, ResultTable
from . import tables as ruin_tables
from .cautions import cautions
from .wording import (
    departure_words,
    horizon_words,
    inflation_words,
    period_words,
    rate_words,
    ruin_words,
    share,
    treaty_words,
)

_IMPRACTICAL = 5


def headline(study: Study, progress: Progress = silent) -> Answer:
    """The ruin probability alone. Beside the whole book's capital, it must say what it is of."""
    full, fitted = answer(study, progress), fit_scenario(study)
    figure, sentence = full.figures[0], full.sentence
    if not fitted.portfolio.lines:
        figure = replace(figure, label=f"{figure.label} (typed claims)")
        sentence += f" This is for typed claims ({fitted.model}), not those in the file."
    elif fitted.scenario.line is not None and len(study.claims.lines) > 1:
        figure = replace(figure, label=f"{figure.label} ({fitted.scenario.line} alone)")
        sentence += f" This is for {fitted.scenario.line} alone, the line in view."
    if departures := departure_words(fitted):
        sentence += f" Ruin, unlike capital, assumes {'; '.join(departures)}."
    return Answer((figure,), sentence, full.cautions)


def basis(study: Study) -> dict[str, Any]:
    """What the ruin probability is of, as plain values."""
    fitted = fit_scenario(study)
    terms = fitted.scenario
    amounts = {"surplus": fitted.surplus, "loading": terms.loading, "inflation": terms.inflation}
    return {
        "claims": fitted.portfolio.name,
        **{name: float(value) for name, value in amounts.items()},
        "horizon": None if fitted.horizon is None else int(fitted.horizon),
        "reinsured": bool(terms.treaty.cedes),
    }


def answer(study: Study, progress: Progress = silent) -> Answer:
    progress(0.0, "Fitting the claims")
    fitted = fit_scenario(study)
    progress(0.8, "Computing ruin")
    figures = (_ruin(study, fitted), _capital(study, fitted), *_earnings(study, fitted))
    return Answer(figures, _sentence(study, fitted), cautions(study, fitted))


def _ruin(study: Study, fitted: FittedScenario) -> KeyFigure:
    ruin = ruin_now(fitted, study.ruin.target)
    kind = "placeholder surplus" if fitted.scenario.position.surplus is None else "surplus"
    detail = (
        f"{fitted.portfolio.name}, {kind} {study.money(fitted.surplus)}, "
        f"loading {share(fitted.scenario.loading)}, {horizon_words(fitted.horizon)}"
    )
    detail = "; ".join([detail, *departure_words(fitted)])
    label = "Chance of ruin, net" if fitted.scenario.treaty.cedes else "Chance of ruin"
    return KeyFigure(label, ruin, ruin_words(ruin), detail, "ruin_probability")


def _capital(study: Study, fitted: FittedScenario) -> KeyFigure:
    target = study.ruin.target
    found, label = curve(fitted, target), f"Surplus for {formats.one_in(target)}"
    if isinstance(found.capital, InputError):
        return KeyFigure(label, None, "Out of reach", found.capital.remedy, "ruin_capital")
    gap = found.capital - fitted.surplus
    detail = (
        f"{study.money(abs(gap))} {'more' if gap > 0 else 'less'} than now, "
        f"for ruin {horizon_words(fitted.horizon)}"
    )
    if found.capital > _IMPRACTICAL * found.surplus[-1] and found.is_heavy:
        detail = f"It would take {study.money(found.capital)}; so heavy a tail calls for cover"
        return KeyFigure(label, found.capital, "Out of reach", detail, "ruin_capital")
    return KeyFigure(label, found.capital, study.money(found.capital), detail, "ruin_capital")


def _earnings(study: Study, fitted: FittedScenario) -> tuple[KeyFigure, KeyFigure]:
    money, period = study.money, period_words(fitted)
    premium, profit = fitted.premium_and_profit()
    gross_premium, gross_profit = fitted.premium_and_profit(fitted.risk.gross)
    if fitted.scenario.treaty.cedes:
        labels = f"Net profit {period}", f"Net premium {period}"
        details = (
            f"Expected; {money(gross_profit)} without reinsurance",
            f"After {money(gross_premium - premium)} to reinsurers",
        )
    else:
        labels = f"Profit {period}", f"Premium {period}"
        rate = fitted.claim_rate
        priced = "The mean claim, loaded" if rate is None else f"For {rate_words(rate)} claims"
        details = "Expected, before expenses and interest", priced
    earned = KeyFigure(labels[0], profit, money(profit), details[0], "ruin_profit")
    if math.isinf(profit):
        earned = KeyFigure(labels[0], None, "None", "The mean claim is infinite", "ruin_profit")
    return earned, KeyFigure(labels[1], premium, money(premium), details[1], "ruin_premium")


def _sentence(study: Study, fitted: FittedScenario) -> str:
    target, reinsured = study.ruin.target, fitted.scenario.treaty.cedes
    why_certain = curve(fitted, target).why_certain
    if why_certain and fitted.horizon is None:
        return (
            f"{'After reinsurance, ruin' if reinsured else 'Ruin'} is certain in the long run, "
            f"because {why_certain}. A finite horizon still has an answer."
        )
    text = (
        f"From a surplus of {study.money(fitted.surplus)}, the chance that claims exhaust it "
        f"{horizon_words(fitted.horizon)} is {ruin_words(ruin_now(fitted, target), odds=True)}"
    )
    if reinsured:
        gross = ruin_now(fitted, target, fitted.risk.gross)
        text += f", against {ruin_words(gross, odds=True)} without reinsurance"
    return f"{text}. In the long run it is certain: {why_certain}." if why_certain else f"{text}."


def tables(study: Study, progress: Progress = silent) -> list[ResultTable]:
    """Pinned scenarios stand even where the one on the sliders has no answer."""
    found = [ruin_tables.scenario_table(study)] if study.ruin.pinned else []
    try:
        found.append(ruin_tables.surplus_table(study))
        found.append(ruin_tables.remedy_table(study, part(progress, 0, 0.4)))
        found.append(ruin_tables.approximation_table(study))
    except InputError:
        if not found:
            raise
    with suppress(InputError):  # a model without a threshold
        found.append(ruin_tables.threshold_table(study, part(progress, 0.4, 1)))
    if study.ruin.accounts:
        found.append(ruin_tables.accounts_table(study))
    return found


def choices(study: Study) -> list[Choice]:
    fitted, ruin, money = fit_scenario(study), study.ruin, study.money
    position, treaty, rate = fitted.scenario.position, fitted.scenario.treaty, fitted.claim_rate
    loading = share(fitted.scenario.loading)
    if ruin.loading_from_accounts:
        loading += f", the average of {formats.plural(len(ruin.accounts), 'year')} of accounts"
    typed_rate = position.claim_rate is not None or (
        rate is not None and study.claims.years is None
    )
    return [
        Choice(
            "Claims for ruin",
            f"{fitted.portfolio.name}: {fitted.model}",
            ruin.scope == "book" and not ruin.family,
        ),
        Choice("Starting surplus", money(fitted.surplus), position.surplus is None),
        Choice(
            "Premium loading",
            loading,
            ruin.loading == DEFAULT_LOADING and not ruin.loading_from_accounts,
        ),
        Choice("Claims a year", "Unknown" if rate is None else rate_words(rate), not typed_rate),
        Choice("Claim inflation", inflation_words(ruin), not ruin.inflation),
        Choice("Ruin horizon", horizon_words(fitted.horizon).capitalize(), ruin.horizon is None),
        Choice("Ruin target", formats.probability(ruin.target), ruin.target == DEFAULT_TARGET),
        Choice("Reinsurance", treaty_words(treaty, money), not treaty.cedes),
    ]
