"""A scenario in words."""

from ... import formats
from ...formats import Money
from ...risk.reinsurance import Treaty
from ...risk.ruin.inversion import ACCURATE_DOWN_TO
from ...study.ruin.model import FittedScenario
from ...study.ruin.settings import Terms


def share(value: float) -> str:
    """`20%`, `30.7%`."""
    return f"{round(100 * value, 1) + 0:g}%"


def rate_words(rate: float) -> str:
    return formats.count(rate) if rate >= 100 else f"{rate:.3g}"


def horizon_words(horizon: int | None) -> str:
    return "at any time" if horizon is None else f"within {formats.plural(horizon, 'year')}"


def ruin_words(ruin: float, odds: bool = False) -> str:
    if ruin < ACCURATE_DOWN_TO:
        return "under 1 in a million" if odds else "< 0.0001%"
    return formats.probability(ruin) if odds else formats.percent(ruin)


def ruin_cell(ruin: float) -> float | str:
    """For a table: digits are not shown where they are not promised."""
    return "under 1 in a million" if ruin < ACCURATE_DOWN_TO else float(ruin)


def period_words(fitted: FittedScenario) -> str:
    return "a claim" if fitted.claim_rate is None else "a year"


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
        found.append(f"claims modelled as {fitted.model}")
    return found


def layer_words(retention: float, limit: float | None, money: Money) -> str:
    return f"{'Unlimited' if limit is None else money(limit)} xs {money(retention)}"


def treaty_words(treaty: Treaty, money: Money) -> str:
    parts = []
    if treaty.retention is not None:
        layer = layer_words(treaty.retention, treaty.limit, money)
        parts.append(f"{layer} at {share(treaty.loading)} loading")
    if treaty.quota_share:
        parts.append(f"{share(treaty.quota_share)} quota share")
    return ", then ".join(parts) or "None"
