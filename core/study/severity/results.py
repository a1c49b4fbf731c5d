"""The fitted severity models of a line."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError
from ...memo import remembered
from ...severity.distribution import Distribution
from ...severity.estimate import Fit
from ...severity.family_fit import FAMILIES
from ...severity.flat_rates import FlatRates, restated_flat_rates
from ...severity.splice_fit import Recipe
from ...severity.tail.losses import OrderedLosses
from ..study import Study
from ..threshold.results import ordered_losses, tail_fit, threshold_in_force
from .settings import DEFAULT_MODEL, MODEL_LABELS, SPLICE_BODIES

_flat_rates = remembered(restated_flat_rates)


@dataclass(frozen=True)
class SeverityModel:
    """A model of positive amounts. `stands_in_because` says why it replaces the default."""

    name: str
    recipe: Recipe
    fit: Fit
    stands_in_because: str = ""

    @property
    def dist(self) -> Distribution:
        return self.fit.dist

    @property
    def label(self) -> str:
        remarks = {
            "weighted as published": self.recipe.weighting == "as_published",
            "tail on logs": self.recipe.tail_scale == "log",
            "by EM": self.recipe.method == "em",
            "in place of the splice": bool(self.stands_in_because),
        }
        noted = ", ".join(remark for remark, applies in remarks.items() if applies)
        return MODEL_LABELS[self.name] + (f" ({noted})" if noted else "")


def severity_model(study: Study, line: str) -> SeverityModel:
    """The model that later pages use.

    Where the default splice cannot be fitted, the best plain family stands in and is labelled so.
    """
    name = study.severity.of(line).model
    try:
        return family_model(study, line, name)
    except InputError as refusal:
        if name != DEFAULT_MODEL:
            raise
        return replace(_best_plain_model(study, line), stands_in_because=refusal.cause)


def family_model(study: Study, line: str, name: str) -> SeverityModel:
    """Any model of `MODEL_LABELS`, under the line's options and the threshold in force."""
    chosen = replace(study.severity.of(line), model=name)
    claims, family = study.claims.line(line), SPLICE_BODIES.get(name, name)
    recipe = Recipe(family, claims.truncation, chosen.method if family == "skew_t" else "direct")
    recipe = replace(recipe, flat_rates=flat_rates_in_force(study, line))
    if name in SPLICE_BODIES:
        threshold = tail_fit(study, line).threshold
        recipe = replace(
            recipe, threshold=threshold, weighting=chosen.weighting, tail_scale=chosen.tail_scale
        )
    return SeverityModel(name, recipe, _fitted(ordered_losses(study, line), recipe))


def flat_rates(study: Study, line: str) -> FlatRates:
    """Whether or not the study gives them point masses."""
    restated = study.restated
    if restated.claims.are_totals:
        return FlatRates()
    recorded = restated.recorded.claims.line(line)
    return _flat_rates(recorded, restated.factors[line], restated.claims.line(line))


def flat_rates_in_force(study: Study, line: str) -> tuple[float, ...]:
    """Those up to the threshold. Every model has the same, so that likelihoods can be compared."""
    amounts = flat_rates(study, line).amounts if study.model.flat_rates else ()
    if amounts:
        with suppress(InputError):  # a plain family needs no threshold
            threshold = threshold_in_force(study, line)
            return tuple(amount for amount in amounts if amount <= threshold)
    return amounts


def with_severity(study: Study, line: str, **changes: Any) -> Study:
    """A copy with some of one line's severity choices changed."""
    changed = replace(study.severity.of(line), **changes)
    return study.edit("severity", lines={**study.severity.lines, line: changed})


@remembered
def _fitted(losses: OrderedLosses, recipe: Recipe) -> Fit:
    return recipe.fit(losses)


def _best_plain_model(study: Study, line: str) -> SeverityModel:
    models = [family_model(study, line, "lognormal")]  # if it fails, every family would
    for name in [name for name in FAMILIES if name != "skew_t"]:  # its mean is seldom finite
        with suppress(InputError):
            models.append(family_model(study, line, name))
    # Later pages need a mean, so a model without one must win by a clear margin.
    return min(models, key=lambda model: model.fit.aic + 2 * (model.dist.tail_index() <= 1))
