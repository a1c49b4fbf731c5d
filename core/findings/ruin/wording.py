"""A scenario in words."""

from ... import formats
from ...formats import Money
from ...risk.ruin.treaty import Treaty
from ...study.ruin.model import FittedScenario, Risk
from ...study.ruin.settings import Scenario, Terms
from ...study.ruin.simulated import SimulatedRisk

MODEL_NAMES = {"simulated": "Simulated years", "classical": "Classical"}


def share(value: float) -> str:
    """`20%`, `30.7%`."""
    return f"{round(100 * value, 1) + 0:g}%"


def rate_words(rate: float) -> str:
    return formats.count(rate) if rate >= 100 else f"{rate:.3g}"


def horizon_words(horizon: int | None) -> str:
    return "at any time" if horizon is None else f"within {formats.plural(horizon, 'year')}"


def ruin_words(ruin: float, risk: Risk, odds: bool = False) -> str:
    """Digits are not shown where they are not promised, and a simulation carries only two."""
    if ruin < risk.resolution:
        return _too_rare(risk) if odds else f"< {100 * risk.resolution:.1g}%"
    if not isinstance(risk, SimulatedRisk):
        return formats.probability(ruin) if odds else formats.percent(ruin)
    if odds and ruin <= 0.5:
        return f"{formats.percent(ruin, 2)} ({formats.one_in(1 / float(f'{1 / ruin:.2g}'))})"
    return formats.percent(ruin, 2)


def ruin_cell(ruin: float, risk: Risk) -> float | str:
    return _too_rare(risk) if ruin < risk.resolution else float(ruin)


def _too_rare(risk: Risk) -> str:
    return f"under {formats.one_in(risk.resolution).replace('1,000,000', 'a million')}"


def period_words(fitted: FittedScenario) -> str:
    return "a year" if fitted.is_yearly else "a claim"


def inflation_words(terms: Terms) -> str:
    premium = "follows" if terms.premium_follows_inflation else "unchanged"
    return share(terms.inflation) + (f" (premium {premium})" if terms.inflation else "")


def departure_words(fitted: FittedScenario) -> list[str]:
    """Where a scenario's claims are not the ones that the rest of the study describes."""
    scenario, found = fitted.scenario, []
    if scenario.inflation:
        found.append(f"claim inflation {inflation_words(scenario)}")
    if rate := scenario.position.claim_rate:
        found.append(f"{rate_words(rate)} claims a year")
    if scenario.family and fitted.portfolio.lines:
        found.append(f"claims modelled as {fitted.severity_label}")
    return found


def treaty_words(treaty: Treaty, money: Money) -> str:
    parts = []
    if treaty.retention is not None:
        limit = "Unlimited" if treaty.limit is None else money(treaty.limit)
        layer = f"{limit} xs {money(treaty.retention)}"
        parts.append(f"{layer} at {share(treaty.loading)} loading")
    if treaty.quota_share:
        parts.append(f"{share(treaty.quota_share)} quota share")
    return ", then ".join(parts) or "None"


def cover_words(scenario: Scenario, money: Money) -> str:
    return scenario.programme.name if scenario.programme else treaty_words(scenario.treaty, money)
