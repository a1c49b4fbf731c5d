"""The claims that a scenario covers, and the round amounts that suit them."""

import math
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...data.claims import LineClaims
from ...errors import InputError
from ...memo import remembered
from ..next_year.results import claim_rate, modelled_lines
from ..severity.results import SeverityModel, family_model, severity_model
from ..study import Study
from .settings import DEFAULT_LOADING, Scenario, TypedClaims

STEPS = 200
_PLACEHOLDER_RUIN = 0.01
_ROUND_AMOUNTS = (1, 1.5, 2, 3, 5, 7)


@dataclass(frozen=True)
class ClaimSizes:
    """Amounts taken from the claims and not from a fit, so they stay put as a threshold moves.

    `surplus` is a placeholder, and `reach` the end of its slider. `amounts` are round claim sizes,
    from small to beyond the largest.
    """

    count: int
    mean: float
    square_over_mean: float
    large: float
    surplus: float
    reach: float
    amounts: tuple[float, ...]


@dataclass(frozen=True)
class Portfolio:
    """`lines` is empty for typed claims. `claim_rate` is next year's, or None if it is unknown."""

    name: str
    lines: tuple[str, ...]
    claim_rate: float | None
    sizes: ClaimSizes


def portfolio_of(study: Study, scenario: Scenario) -> Portfolio:
    if scenario.scope == "typed":
        return Portfolio(
            "Typed claims", (), scenario.typed.claim_rate, _typed_sizes(scenario.typed)
        )
    claims = study.claims
    lines: tuple[str, ...]
    if scenario.line is not None:
        name, lines = scenario.line, (scenario.line,)
    elif claims.shares_rows and claims.total_line is not None:
        name, lines = "Whole book", (claims.total_line,)
    else:
        name, lines = "Whole book", modelled_lines(study)
    sizes = _observed_sizes(tuple(claims.line(line) for line in lines))
    rates = [rate for line in lines if (rate := claim_rate(study, line)) is not None]
    if claims.are_totals or len(rates) < len(lines):
        return Portfolio(name, lines, None, sizes)
    if not any(rates):
        raise InputError(
            f"{name} is expected to have no claims next year, so nothing can ruin it.",
            "Choose other claims, or give its exposure on the Next year page.",
        )
    written = tuple(line for line, rate in zip(lines, rates, strict=True) if rate)
    return Portfolio(name, written, sum(rates), sizes)


def line_model(study: Study, line: str, family: str | None) -> SeverityModel:
    try:
        return severity_model(study, line) if family is None else family_model(study, line, family)
    except InputError as refusal:
        raise InputError(f"{line}: {refusal.cause}", refusal.remedy) from None


def rounded(amount: float, digits: int = 2) -> float:
    return float(f"{amount:.{digits}g}")


def round_steps(reach: float, leads: tuple[int, ...] = (1, 2, 3, 4, 6, 8, 10)) -> Array:
    """Even steps from zero to the first round amount that is at least `reach`."""
    power = math.floor(math.log10(reach))
    lead = next(lead for lead in leads if float(f"{lead}e{power}") >= rounded(reach, 12))
    return np.array([float(f"{lead * step / STEPS}e{power}") for step in range(STEPS + 1)])


@remembered
def _observed_sizes(lines: tuple[LineClaims, ...]) -> ClaimSizes:
    return _sizes(np.concatenate([line.amounts for line in lines]))


@remembered
def _typed_sizes(typed: TypedClaims) -> ClaimSizes:
    return _sizes(typed.distribution().ppf((np.arange(2000) + 0.5) / 2000))


def _sizes(amounts: Array) -> ClaimSizes:
    """The placeholder surplus is what a diffusion with the claims' own two moments would need."""
    mean = float(amounts.mean())
    square_over_mean = mean * float(np.mean((amounts / mean) ** 2))
    wanted = -math.log(_PLACEHOLDER_RUIN) * square_over_mean / (2 * DEFAULT_LOADING)
    steps = round_steps(4 * wanted, (1, 2, 4, 10))[::2]
    median, large, largest = np.quantile(amounts, [0.5, 0.99, 1.0])
    low, high = max(median, mean / 10) / 2, 10 * largest
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    ladder = (float(f"{lead}e{power}") for power in powers for lead in _ROUND_AMOUNTS)
    return ClaimSizes(
        amounts.size,
        mean,
        square_over_mean,
        float(large),
        float(steps[steps <= wanted][-1]),
        float(steps[-1]),
        tuple(amount for amount in ladder if low <= amount <= high),
    )
