"""The switches of the estimates, in words, and which of them are off."""

from collections.abc import Mapping

from ...study.study import Study

ESTIMATES_OFF = "estimates_off"

FORECAST_ESTIMATES = {
    "trend": "the trend in the number of claims",
    "inflation": "inflation",
    "late_reports": "late reports",
    "own_spans": "each line's start date and seasonality",
    "events": "catastrophe days in the file",
    "open_claims": "the final cost of open claims",
}
"""The switches of `Study.next_year`, in words. They act only on dated claims."""
MODEL_ESTIMATES = {
    "shared_shock": "the common yearly shock",
    "uncertainty": "parameter risk",
}
"""Those of `Study.model`."""
CLAIM_RULES = {
    "limits": "apply limits and a largest claim",
    "whole_claims": "add up the covers in a row as one claim",
    "flat_rates": "allow for claims settled at a flat rate",
}
"""Switches of `Study.model` that estimate nothing. They raise no caution here, but are restored."""

_FEWEST_OFF = 2


def several_estimates_off(study: Study) -> list[str]:
    """Those that are off and could matter to these claims; empty unless there are several."""
    forecast = dict(FORECAST_ESTIMATES) if study.claims.has_dates else {}
    if study.recorded.standing.maturity == "final":
        forecast.pop("open_claims", None)
    found = switched_off(study.next_year, forecast) + switched_off(study.model, MODEL_ESTIMATES)
    return found if len(found) >= _FEWEST_OFF else []


def switched_off(section: object, switches: Mapping[str, str]) -> list[str]:
    return [words for name, words in switches.items() if not getattr(section, name)]
