import builtins
import sys

import pytest

from core.dependence import lean_import


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads a library of one module with the given source. `drawing` is its plotting library."""
    (tmp_path / "drawing.py").write_text("class Axes:\n    sides = 2\n")
    (tmp_path / "library").mkdir()
    (tmp_path / "library" / "__init__.py").write_text("from . import plots\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(lean_import, "_PLOTTING", ("drawing",))

    def loaded(source):
        (tmp_path / "library" / "plots.py").write_text(source)
        return lean_import.import_without_plotting("library").plots

    finders = list(sys.meta_path)
    yield loaded
    for name in ("drawing", "library", "library.plots"):
        sys.modules.pop(name, None)
    assert sys.meta_path == finders


def test_plotting_waits_for_its_first_use_and_nobody_else_imports_differently(load):
    plots = load("import builtins\nfrom drawing import Axes\nof_others = builtins.__import__\n")
    assert plots.of_others is builtins.__import__
    assert "drawing" not in sys.modules
    assert plots.Axes().sides == 2 and "drawing" in sys.modules


def test_an_import_inside_a_function_is_an_ordinary_one(load):
    plots = load("def axes():\n    from drawing import Axes\n    return Axes\n")
    assert plots.axes() is sys.modules["drawing"].Axes


def test_a_library_that_needs_its_plotting_while_it_loads_is_loaded_whole(load):
    plots = load("from drawing import Axes\nclass Square(Axes):\n    pass\n")
    assert issubclass(plots.Square, sys.modules["drawing"].Axes)
