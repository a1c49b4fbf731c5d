"""Imports a library without the plotting libraries that it would load for its own charts.

pyvinecopulib imports matplotlib and networkx, which takes longer than fitting a vine. Its charts
still work: each of those names is imported when it is first used.
"""

import builtins
import importlib
import pkgutil
import sys
import threading
from types import ModuleType, SimpleNamespace
from typing import Any

_PLOTTING = ("matplotlib", "mpl_toolkits", "networkx")
_one_at_a_time = threading.Lock()


class _Deferred:
    """Stands for `module` or `module:name`."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # `typing` probes whatever an annotation names
            raise AttributeError(name)
        return getattr(pkgutil.resolve_name(self._path), name)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return pkgutil.resolve_name(self._path)(*arguments, **options)


def import_without_plotting(library: str) -> ModuleType:
    """Only the library's own import statements are affected, and only while it loads."""
    if library in sys.modules:
        return importlib.import_module(library)

    def deferring(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        top, _, part = name.partition(".")
        is_own = (globals or {}).get("__name__", "").startswith(f"{library}.")
        if level or top not in _PLOTTING or not is_own:
            return usual(name, globals, locals, fromlist, level)
        if fromlist:
            return SimpleNamespace(**{each: _Deferred(f"{name}:{each}") for each in fromlist})
        return SimpleNamespace(**{part: _Deferred(name)}) if part else _Deferred(name)

    with _one_at_a_time:
        usual, builtins.__import__ = builtins.__import__, deferring
        try:
            return importlib.import_module(library)
        finally:
            builtins.__import__ = usual
