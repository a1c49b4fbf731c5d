"""What the paper, the slides and the appendix share: colours, the date and the templates."""

import datetime
from pathlib import Path

import jinja2

from ..charts.template import ACCENT, BAD, GOOD, NEUTRAL, line_colour
from ..findings.board.values import Bar
from ..study.study import Study
from ..text import legible

INK, MUTED, PANEL, HEADING = "#1D2430", "#59616E", "#F2F5F8", "#0B6BA8"
_ROLES = {"main": ACCENT, "light": "#A5CDE7", "plain": NEUTRAL, "good": GOOD, "bad": BAD}


def bar_colour(study: Study, bar: Bar) -> str:
    return _ROLES[bar.role] if bar.line is None else line_colour(study, bar.line)


def today() -> str:
    day = datetime.date.today()
    return f"{day.day} {day:%B %Y}"


def _shown(value: object) -> object:
    """Markup, a subclass of `str`, is our own: a macro's output, a figure or a script."""
    return legible(value) if type(value) is str else value


def templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        finalize=_shown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
