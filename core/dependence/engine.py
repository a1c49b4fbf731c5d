"""pyvinecopulib, imported on first use: it is slow to load and not every processor runs it."""

import importlib
from types import ModuleType

from ..errors import InputError


def vinecopulib() -> ModuleType:
    """The pyvinecopulib module."""
    try:
        return importlib.import_module("pyvinecopulib")
    except (ImportError, OSError, RuntimeError) as error:
        raise InputError(
            "The vine copula library, pyvinecopulib, could not be loaded. Its ready-made build "
            "for Intel and AMD processors needs AVX2, which some older or virtual machines lack.",
            "Use a machine with AVX2, or build the library there with: "
            "pip install --force-reinstall --no-binary pyvinecopulib pyvinecopulib",
        ) from error
