"""Everything that the board is told. It asks only for the results that it shows."""

from dataclasses import replace

from ...errors import InputError
from ...study.capital.results import Capital, capital
from ...study.capital.total import total_view
from ...study.capital.view import standard_view
from ...study.study import Study
from ..overview.answers import year_words
from ..overview.trust import all_cautions
from . import decisions, risk
from .answer import answer, figures, scenario_of
from .basis import basis
from .record import alarm
from .values import Briefing, Section
from .warnings import plain_warnings, tally
from .wording import brief

_SOURCE_WIDTH = 50

_MOST_WORDS = 840
"""The paper's 900, less its title, the file's name and its closing note."""


def briefing(study: Study) -> Briefing:
    found = _capital(study)
    fitted = scenario_of(study)
    shown = figures(study, found, fitted)
    sections = _risk(study, found)
    if worst := risk.catastrophes(study):
        sections.append(worst)
    sections.append(decisions.reinsurance(study))
    if changed := decisions.changes(study, shown):
        sections.append(changed)
    cautions, against_record = all_cautions(study), alarm(study)
    source = brief(study.data.name, _SOURCE_WIDTH)
    told = Briefing(
        f"Claims and capital for {year_words(study)}" if found else "Claims and capital",
        "Synthetic claims, of no real insurer" if study.data.sample else source,
        shown,
        answer(study, found, fitted),
        tuple(sections),
        basis(study, found is not None),
        plain_warnings(cautions, against_record),
        tally(cautions),
        against_record,
    )
    return within_length(told)


def within_length(told: Briefing) -> Briefing:
    """A paper that is too long loses the steps to expected claims, on which no decision rests."""
    texts = [*told.warnings, *(f"{f.label} {f.text} {f.detail}" for f in told.figures)]
    for section in (told.answer, *told.sections, told.basis):
        texts += [section.topic, section.headline, *section.points]
        if chart := section.chart:
            texts += [chart.title, *(f"{bar.label} {bar.text}" for bar in chart.bars)]
        if section.table is not None:
            texts += map(str, [*section.table.columns, *section.table.to_numpy().ravel()])
    if len(" ".join(texts).split()) <= _MOST_WORDS:
        return told
    return replace(told, sections=tuple(s for s in told.sections if s.topic != risk.COST))


def _capital(study: Study) -> Capital | None:
    try:
        return capital(study, standard_view(study))
    except InputError:  # the answer says that there is no figure
        return None


def _risk(study: Study, found: Capital | None) -> list[Section]:
    if found is None:
        return list(risk.recorded(study))
    how_bad = risk.how_bad(study, found)
    if found.capital is None or found.capital.value <= 0:
        return [how_bad, risk.recorded(study)[1]]
    sections = [how_bad, risk.drivers(study, capital(study, total_view(study)))]
    return sections if study.claims.years is None else [risk.cost(study, found.view.net), *sections]
