"""The ranges, the pinned set and the commands that install them agree."""

import re
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from core.charts.template import figure

ROOT = Path(__file__).parents[1]


def lines_of(name):
    lines = (ROOT / name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


EXTRAS = tomllib.loads("\n".join(lines_of("pyproject.toml")))["project"]["optional-dependencies"]
RANGES = [
    Requirement(line)
    for lines in (lines_of("requirements.txt"), *EXTRAS.values())
    for line in lines
]


@pytest.mark.parametrize("library", RANGES, ids=lambda library: library.name)
def test_each_range_holds_its_pin_and_stops_where_a_break_may_come(library):
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)", line) for line in lines_of("constraints.txt")]
    assert all(pins)
    pin = Version({canonicalize_name(p[1]): p[2] for p in pins}[canonicalize_name(library.name)])
    assert pin in library.specifier
    if pin.major == 0 or library.name in ("streamlit", "plotly"):
        assert f"{pin.major}.{pin.minor + 1}" not in library.specifier
    assert "9999" not in library.specifier


def test_the_readme_and_the_checks_install_the_pinned_set():
    lines = [line for name in ("README.md", ".ci/run") for line in lines_of(name)]
    commands = [line for line in lines if re.search(r'(bin/|Scripts\\)pip"? install', line)]
    unpinned = [line for line in commands if "-c constraints.txt" not in line]
    assert len(commands) >= 5 and len(unpinned) == 1  # .ci/run --newest


def test_plotly_still_lets_a_figure_skip_validation():
    unchecked = figure([{"type": "scatter", "opacity": 7}], "x", "y")
    assert unchecked.to_dict()["data"][0]["opacity"] == 7
