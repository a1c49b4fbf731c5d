"""The claims that a scenario covers, and the round amounts that suit them."""

from dataclasses import dataclass

import numpy as np

from ...data.claims import LineClaims
from ...errors import InputError
from ...memo import remembered
from ...risk.ruin.scales import ClaimScales, claim_scales
from ..next_year.results import claim_rate, modelled_lines
from ..severity.results import SeverityModel, family_model, severity_model
from ..study import Study
from .settings import DEFAULT_LOADING, Scenario, TypedClaims

_TYPED_QUANTILES = 2000


@dataclass(frozen=True)
class Portfolio:
    """`lines` is empty for typed claims. `claim_rate` is next year's, or None if it is unknown."""

    name: str
    lines: tuple[str, ...]
    claim_rate: float | None
    sizes: ClaimScales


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


@remembered
def _observed_sizes(lines: tuple[LineClaims, ...]) -> ClaimScales:
    return claim_scales(np.concatenate([line.amounts for line in lines]), DEFAULT_LOADING)


@remembered
def _typed_sizes(typed: TypedClaims) -> ClaimScales:
    levels = (np.arange(_TYPED_QUANTILES) + 0.5) / _TYPED_QUANTILES
    return claim_scales(typed.distribution().ppf(levels), DEFAULT_LOADING)
