"""Tailwright's models, for the dashboard and for notebooks. Only the names here are public."""

# ruff: noqa: F403, F405
from typing import TYPE_CHECKING

from .version import __version__ as __version__

__all__ = [
    "GPD",
    "Exponential",
    "Gamma",
    "InputError",
    "Layer",
    "Lognormal",
    "Pareto",
    "SkewT",
    "Study",
    "SurplusProcess",
    "Weibull",
    "backtest_var",
    "chain_ladder",
    "compare_copulas",
    "fit_family",
    "fit_gpd",
    "fit_skew_t",
    "fit_spliced",
    "fit_vine",
    "price_layer",
    "read_table",
    "scan_thresholds",
    "standard_formula",
    "suggest_threshold",
]

if TYPE_CHECKING:
    from .api import Study
    from .models import *
else:
    # Imported on first use, so that `tailwright --help` does not wait for scipy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name == "Study":
            from .api import Study

            return Study
        from . import models

        return getattr(models, name)

    def __dir__() -> list[str]:
        return __all__
