"""The board paper: one small HTML file, without scripts, that prints on at most three pages."""

from functools import partial

from ..findings.board.values import Briefing
from ..study.study import Study
from ..version import __version__
from .look import bar_colour, templates, today


def paper_html(study: Study, told: Briefing) -> str:
    template = templates().get_template("paper.html")
    return template.render(
        **vars(told), colour=partial(bar_colour, study), version=__version__, today=today()
    )
