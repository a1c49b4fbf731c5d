"""The answers that only the user has, and the choice of model. Each is for the claims in view."""

import math
from typing import cast

from ...arguments import known_names, require_finite, whole_number
from ...errors import InputError
from ..capital.view import require_time_observed
from ..study import AnyStudy
from .model import fit_scenario, model_in_force
from .scenarios import with_position
from .settings import LONGEST_HORIZON, MODELS, Model


def with_surplus(study: AnyStudy, surplus: float | None) -> AnyStudy:
    """None goes back to the capital needed."""
    if surplus is not None:
        require_finite(surplus=surplus)
    return with_position(study, surplus=None if surplus is None else float(surplus))


def with_premium(study: AnyStudy, premium: float | None) -> AnyStudy:
    """A year's gross premium after expenses. It stays as the fit moves, and the loading follows.

    None goes back to the loading.
    """
    if premium is None:
        return with_position(study, premium=None)
    require_finite(premium=premium)
    priced = with_position(study, premium=float(premium))
    fit_scenario(priced)  # refuses one that implies no sensible loading
    return priced


def with_model(study: AnyStudy, model: str) -> AnyStudy:
    chosen = cast(Model, known_names(str(model), MODELS, "ruin model")[0])
    if chosen == "simulated" and study.ruin.scope == "typed":
        raise InputError("Typed claims have no simulated years.", "Choose the book or a line.")
    if chosen == "simulated":
        require_time_observed(study)
    return study.edit("ruin", model=chosen)


def with_horizon(study: AnyStudy, years: float) -> AnyStudy:
    """`math.inf` is for ever."""
    if not (isinstance(years, float) and years == math.inf):
        return study.edit("ruin", horizon=whole_number(years, "horizon", 1, LONGEST_HORIZON))
    if model_in_force(study) == "simulated":
        raise InputError(
            "The simulated years cannot run for ever.",
            f"Give a horizon of 1 to {LONGEST_HORIZON} years, or choose the classical model.",
        )
    return study.edit("ruin", horizon=None)
