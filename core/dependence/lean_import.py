"""Imports a library without the plotting libraries that it would load for its own charts.

pyvinecopulib imports matplotlib and networkx. That takes 0.6 s and 40 MB, against 0.03 s and 3 MB
for the library itself, and the first summary of a book would wait for it. Its charts still work:
each of those names is imported when it is first used.

Only the library's own modules are run differently, through the finder and loader that importlib
offers for the purpose. Python's `__import__` is left alone, so other code and other threads import
as usual. If some version of the library cannot load this way, it is loaded whole.
"""

import builtins
import importlib
import pkgutil
import sys
import threading
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType, SimpleNamespace
from typing import Any

_PLOTTING = ("matplotlib", "mpl_toolkits", "networkx")
_one_at_a_time = threading.Lock()


def import_without_plotting(library: str) -> ModuleType:
    if library in sys.modules:
        return importlib.import_module(library)
    finder = _Finder(library)
    with _one_at_a_time:
        # A new list each time: another thread may be looping over the present one.
        sys.meta_path = [finder, *sys.meta_path]
        try:
            return importlib.import_module(library)
        except (AttributeError, TypeError):
            pass  # It wanted the real thing while loading, say as a base class.
        finally:
            sys.meta_path = [other for other in sys.meta_path if other is not finder]
    return importlib.import_module(library)


class _Finder:
    """Finds the library's own source files as usual, and gives them to `_Loader`."""

    def __init__(self, library: str) -> None:
        self._prefix = f"{library}."

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name.startswith(self._prefix) else None
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        """An import statement calls the `__import__` among its own module's builtins."""
        own_builtins = vars(builtins) | {"__import__": _import_later}
        vars(module)["__builtins__"] = own_builtins
        try:
            super().exec_module(module)
        finally:
            own_builtins["__import__"] = builtins.__import__  # for imports inside its functions


def _import_later(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> Any:
    """As `__import__`, but for a plotting library it gives stand-ins."""
    top, _, part = name.partition(".")
    if level or top not in _PLOTTING:
        return builtins.__import__(name, globals, locals, fromlist, level)
    if fromlist:  # from matplotlib.axes import Axes
        return SimpleNamespace(**{each: _StandIn(f"{name}:{each}") for each in fromlist})
    if part:  # import matplotlib.pyplot as plt
        return SimpleNamespace(**{part: _StandIn(name)})
    return _StandIn(name)


class _StandIn:
    """Stands for `module` or `module:name`, which it imports when it is called or looked into."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # `typing` probes whatever an annotation names
            raise AttributeError(name)
        return getattr(pkgutil.resolve_name(self._path), name)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return pkgutil.resolve_name(self._path)(*arguments, **options)
