"""Tailwright's models, for the dashboard and for notebooks. Only the names here are public."""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

# Imported on first use, so that `tailwright --help` does not wait for scipy.
_HOMES = {
    "InputError": ".errors",
    "read_table": ".data.reader",
    "fit_gpd": ".severity.tail.fit",
    "scan_thresholds": ".severity.tail.scan",
    "suggest_threshold": ".severity.tail.suggest",
    "SkewT": ".severity.skew_t",
    "Gamma": ".severity.families",
    "Exponential": ".severity.families",
    "Pareto": ".severity.families",
    "fit_skew_t": ".severity.skew_t_fit",
    "fit_spliced": ".severity.splice_fit",
    "fit_family": ".severity.family_fit",
    "compare_copulas": ".dependence.compare",
    "fit_vine": ".dependence.vine",
    "SurplusProcess": ".risk.ruin.process",
    "backtest_var": ".risk.backtest.run",
    "Study": ".study.study",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
