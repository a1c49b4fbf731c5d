"""Tables about the chosen model: its risk measures, its parameters, and the papers' variants."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...formats import as_typed, number, one_in
from ...severity.empirical import observed_quantile
from ...severity.point_masses import point_masses
from ...severity.splice import Spliced
from ...study.next_year.results import claim_rate
from ...study.severity.results import SeverityModel, family_model, severity_model, with_severity
from ...study.severity.settings import (
    DEFAULT_MODEL,
    METHOD_LABELS,
    SPLICE_BODIES,
    TAIL_SCALE_LABELS,
    WEIGHTING_LABELS,
)
from ...study.study import Study
from ...study.threshold.results import ordered_losses, tail_fit, tail_region
from ...study.threshold.year import has_fitted_tail
from ..values import ResultTable
from .ranking import LEVEL

_LEVELS = np.array([0.5, 0.9, 0.95, 0.99, 0.995, 0.999, 0.9999])
_RETURN_YEARS = np.array([1, 2, 5, 10, 25, 50, 100, 200])
_SYMBOLS = {"mu": "μ", "delta": "δ", "beta": "β", "nu": "ν", "sigma": "σ", "xi": "ξ"}
_NO_MEAN = "no finite mean"


def noun(study: Study) -> str:
    """What one amount is called."""
    return "policy total" if study.risk_unit == "policy" else study.risk_unit


def var_interval(study: Study, line: str, level: float) -> tuple[float, float] | None:
    """The profile-likelihood interval, where the model's tail is the Threshold page's."""
    if severity_model(study, line).stands_in_because or not has_fitted_tail(study, line):
        return None
    region = tail_region(study, line)
    return None if region is None else region.var_interval(level)


def risk_table(study: Study, line: str) -> ResultTable:
    model, rate = severity_model(study, line), claim_rate(study, line)
    columns: dict[str, Any] = {
        "Level": _LEVELS,
        "Exceeded by": [one_in(1 - p) for p in _LEVELS],
        "Observed": observed_quantile(ordered_losses(study, line), _LEVELS),
        **_amount_columns(study, line, "VaR", _LEVELS),
        "TVaR": [_or_reason(tvar) for tvar in model.dist.tvar(_LEVELS)],
    }
    if rate:
        columns["Return period"] = [_duration(1 / (rate * (1 - p))) for p in _LEVELS]
    money = ("Observed", "VaR", "95% low", "95% high", "TVaR")
    return ResultTable(
        f"VaR and TVaR per {study.risk_unit} for {line}",
        pd.DataFrame(columns),
        {"Level": "level", **{name: "money" for name in money if name in columns}},
        f"{model.label}. TVaR is the mean of what exceeds VaR. An observed quantile is shown where "
        "the data reach it, and an interval in a GPD tail on amounts.",
    )


def return_level_table(study: Study, line: str) -> ResultTable | None:
    """None if it is not known how often claims arrive."""
    if not (rate := claim_rate(study, line)):
        return None
    years = _RETURN_YEARS[_RETURN_YEARS * rate > 1]
    amounts = _amount_columns(study, line, "Amount", 1 - 1 / (rate * years))
    are_dated_claims = study.claims.has_dates and not study.claims.are_totals
    pace = "next year's rate" if are_dated_claims else "the rate"
    covered = study.claims.years
    return ResultTable(
        f"Return levels for {line}",
        pd.DataFrame({"Return period (years)": years, **amounts}),
        dict.fromkeys(amounts, "money"),
        f"One {noun(study)} exceeds the amount once in so many years on average, at "
        f"{pace} of {number(rate)} a year, before any limit."
        + (f" Past the {number(covered, 2)} years seen, it is extrapolation." if covered else ""),
    )


def _duration(years: float) -> str:
    units = (("years", 1.0), ("months", 12.0), ("days", 365.25), ("hours", 8766.0))
    name, per_year = next((unit for unit in units if years * unit[1] >= 2), units[-1])
    return f"{number(years * per_year, 2)} {name}"


def _amount_columns(study: Study, line: str, title: str, levels: np.ndarray) -> dict[str, Any]:
    columns = {title: severity_model(study, line).dist.ppf(levels)}
    intervals = [var_interval(study, line, level) for level in levels]
    if any(intervals):
        low, high = np.transpose([interval or (np.nan, np.nan) for interval in intervals])
        columns |= {"95% low": low, "95% high": high}
    return columns


def _or_reason(value: float) -> float | str:
    return value if math.isfinite(value) else _NO_MEAN


def parameter_table(study: Study, line: str) -> ResultTable:
    model = severity_model(study, line)
    rows = [
        (*_describe(name, model), value, model.fit.standard_errors.get(name, np.nan))
        for name, value in model.dist.parameters().items()
    ]
    n = len(ordered_losses(study, line))
    rows += [
        ("Flat rate", f"Share at {as_typed(amount)}", share, math.sqrt(share * (1 - share) / n))
        for amount, share in zip(*point_masses(model.dist), strict=True)
    ]
    notes = [f"{model.label}.", study.money.label("Amounts are in the file's unit") + "."]
    if model.recipe.family == "two_lognormals":
        notes.append("Share is that of the larger kind of claim, whose logs lie Gap × σ higher.")
    if model.fit.at_limit:
        notes.append(
            "The best fit lies at the edge of the family, where very different parameters give "
            "almost the same curve. Read the curve; those parameters have no standard errors."
        )
    elif model.recipe.method == "em":
        notes.append("EM gives no standard errors.")
    else:
        notes.append("A standard error is left out where the likelihood is too flat to give one.")
    return ResultTable(
        f"Severity parameters for {line}",
        pd.DataFrame(rows, columns=["Part", "Parameter", "Estimate", "Standard error"]),
        note=" ".join(notes),
    )


def _describe(name: str, model: SeverityModel) -> tuple[str, str]:
    """The part of the model that a parameter belongs to, and its name in words."""
    if name in ("threshold", "tail_weight"):
        return "Splice", name.replace("_", " ").capitalize()
    part, _, bare = name.rpartition("_")
    recipe = model.recipe
    on_logs = recipe.tail_scale == "log" if part == "tail" else recipe.family == "skew_t"
    label = f"{_SYMBOLS[bare]} ({bare})" if bare in _SYMBOLS else bare.capitalize()
    return (part.capitalize() or "Whole") + (", on log amounts" if on_logs else ""), label


def estimator_table(study: Study, line: str) -> ResultTable:
    """The skew-t by each method: of the chosen model if it has one, else of the default."""
    chosen = severity_model(study, line)
    name = chosen.name if chosen.recipe.family == "skew_t" else DEFAULT_MODEL
    rows = []
    for method, label in METHOD_LABELS.items():
        fit = family_model(with_severity(study, line, method=method), line, name).fit
        values = {key.removeprefix("body_"): value for key, value in fit.dist.parameters().items()}
        rows.append(
            {
                "Method": label,
                "Log-likelihood": fit.loglik,
                "Iterations": fit.iterations,
                "Converged": fit.converged,
                **{_SYMBOLS[key]: values[key] for key in ("mu", "delta", "beta", "nu")},
            }
        )
    return ResultTable(
        f"The skew-t by two methods for {line}",
        pd.DataFrame(rows),
        {"Log-likelihood": "likelihood"},
        "Both maximise the same likelihood, so the higher one is the better fit. EM converges "
        "slowly where the likelihood is flat, and counts as converged only when little is left to "
        "gain.",
    )


def variant_table(study: Study, line: str) -> ResultTable:
    """The splice under each weighting and tail scale, above what was observed."""
    chosen, losses = severity_model(study, line).name, ordered_losses(study, line)
    name = chosen if chosen in SPLICE_BODIES else DEFAULT_MODEL
    family_model(with_severity(study, line, weighting="observed"), line, name)  # or refuse
    rows: list[list[Any]] = []
    for weighting, weight_label in WEIGHTING_LABELS.items():
        for scale, scale_label in TAIL_SCALE_LABELS.items():
            variant = with_severity(study, line, weighting=weighting, tail_scale=scale)
            rows.append([weight_label, scale_label, *_consequences(variant, line, name)])
    mean = float(losses.values.mean()) if losses.observed is None else np.nan
    quantile = float(observed_quantile(losses, np.array(LEVEL)))
    seen = [tail_fit(study, line).tail_share, quantile, mean, losses.values[-1], np.nan]
    formats = {
        "Above the threshold": "percent",
        **dict.fromkeys(("VaR 99.5%", "Mean", "Largest possible"), "money"),
        "Log-likelihood": "likelihood",
    }
    return ResultTable(
        f"The published splice beside the default for {line}",
        pd.DataFrame(
            [*rows, ["The data", "", *seen]], columns=["Tail weight", "Tail fitted to", *formats]
        ),
        formats,
        "The first row is the default. As published, the body is fitted as if no claim lay above "
        "the threshold, and the tail gets only what that fit leaves over. A GPD on log amounts "
        "has either a hard maximum or no finite mean.",
    )


def _consequences(study: Study, line: str, name: str) -> list[float | str]:
    try:
        fit = family_model(study, line, name).fit
    except InputError:
        return ["cannot be fitted", *[np.nan] * 4]
    dist = fit.dist
    assert isinstance(dist, Spliced)
    largest = dist.support()[1] if math.isfinite(dist.support()[1]) else "no limit"
    return [dist.tail_weight, dist.ppf(LEVEL), _or_reason(dist.mean()), largest, fit.loglik]
