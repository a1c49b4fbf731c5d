"""Every model side by side."""

from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...formats import level
from ...memo import remembered
from ...progress import steps
from ...severity.empirical import observed_quantile
from ...severity.goodness import Goodness, bootstrap_p_values, chi_square_cells, goodness
from ...severity.tail.losses import OrderedLosses
from ...study.severity.results import (
    SeverityModel,
    family_model,
    flat_rates_in_force,
    severity_model,
)
from ...study.severity.settings import MODEL_LABELS
from ...study.study import Study
from ...study.threshold.results import ordered_losses
from ..values import ResultTable

LEVEL = 0.995

_QUANTILE = f"{level(LEVEL)} quantile"
_STATISTICS = ("KS", "AD", "Chi-square")
_FORMATS = {
    "Parameters": "count",
    **dict.fromkeys(("Log-likelihood", "AIC", "BIC", "Chi-square"), "likelihood"),
    _QUANTILE: "money",
    "Observed": "money",
}

model_goodness = remembered(goodness)


@remembered
def _p_values(model: SeverityModel, losses: OrderedLosses, resamples: int, seed: int) -> Goodness:
    return bootstrap_p_values(
        model.dist,
        losses,
        lambda sample: model.recipe.fit(sample).dist,
        resamples,
        seed,
    )


def ranked_models(study: Study, line: str) -> tuple[list[SeverityModel], dict[str, str]]:
    """The models that can be fitted, lowest AIC first, and why the others cannot."""
    models, refused = [], {}
    for name, label in steps(MODEL_LABELS.items(), lambda model: f"Fitting: {model[1]}"):
        try:
            models.append(family_model(study, line, name))
        except InputError as refusal:
            refused[label] = refusal.cause
    return sorted(models, key=lambda model: model.fit.aic), refused


def ranking_table(study: Study, line: str) -> ResultTable:
    losses, chosen = ordered_losses(study, line), severity_model(study, line).name
    models, refused = ranked_models(study, line)
    rows = []
    for model in steps(models, lambda model: f"Testing: {model.label}"):
        rows.append(_row(model, losses, chosen))
    notes = [
        "Best first, by AIC; ✓ marks the model in use. All likelihoods are on money amounts.",
        "Lower KS, AD and chi-square mean a closer fit; chi-square has "
        f"{chi_square_cells(len(losses))} equally likely cells.",
        *(f"{model.label} did not converge." for model in models if not model.fit.converged),
    ]
    if flat_rates_in_force(study, line):
        notes.append("Every model has the same point masses at the flat rates.")
    if meanless := [model.label for model in models if model.dist.tail_index() <= 1]:
        notes.append(f"No finite mean: {', '.join(meanless)}.")
    for cause in dict.fromkeys(refused.values()):
        labels = ", ".join(label for label in refused if refused[label] == cause)
        notes.append(f"Not fitted: {labels}. {cause}")
    return ResultTable(f"Severity models for {line}", pd.DataFrame(rows), _FORMATS, " ".join(notes))


def _row(model: SeverityModel, losses: OrderedLosses, chosen: str) -> dict[str, Any]:
    return {
        "Model": model.label + (" ✓" if model.name == chosen else ""),
        "Parameters": model.fit.n_parameters,
        "Log-likelihood": model.fit.loglik,
        "AIC": model.fit.aic,
        "BIC": model.fit.bic,
        **dict(zip(_STATISTICS, model_goodness(model.dist, losses), strict=True)),
        _QUANTILE: model.dist.ppf(LEVEL),
        "Observed": float(observed_quantile(losses, np.array(LEVEL))),
    }


def p_value_table(study: Study, line: str) -> ResultTable:
    asked = study.severity.of(line)
    losses, rows = ordered_losses(study, line), []
    everything = asked.p_values == "all"
    models = ranked_models(study, line)[0] if everything else [severity_model(study, line)]
    for model in steps(models, lambda model: f"Resampling: {model.label}"):
        try:
            rows.append([model.label, *_p_values(model, losses, asked.resamples, study.seed)])
        except InputError:
            rows.append([model.label, *["cannot be refitted"] * len(_STATISTICS)])
    columns = [f"{name} p-value" for name in _STATISTICS]
    return ResultTable(
        f"Bootstrap tests of fit for {line}",
        pd.DataFrame(rows, columns=["Model", *columns]),
        dict.fromkeys(columns, "p_value"),
        f"Each of {asked.resamples} samples is drawn from the model and refitted, so the least "
        f"possible p-value is {1 / (asked.resamples + 1):.3f}. At 0.05 or less the claims "
        "contradict the model. With thousands of claims, or rounded amounts, even a harmless "
        "misfit does.",
    )
