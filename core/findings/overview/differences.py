"""What differs between two studies: in a phrase for undo, and in full against a pinned study."""

from dataclasses import fields, replace

import pandas as pd

from ...formats import plural
from ...memo import digest
from ...study.figures import KeyFigure, paired
from ...study.study import Study
from ..areas import choices_table
from ..ruin.findings import lacks_surplus
from ..values import ResultTable
from .comparison import before_and_after
from .headlines import headline_figures

PARTS = {
    "source": "the claims",
    "data": "the data settings",
    "next_year": "the assumptions for next year",
    "threshold": "the threshold settings",
    "severity": "the severity model",
    "dependence": "the dependence of two covers",
    "vine": "the dependence of all lines",
    "model": "the loss model",
    "capital": "the capital settings",
    "annual": "the settings for yearly claims",
    "reinsurance": "the reinsurance",
    "ruin": "the surplus, premium or ruin settings",
    "backtest": "the backtest settings",
    "seed": "the random seed",
    "earlier": "the record of earlier figures",
    "revision": "the note on revised figures",
    "reserves": "the reserves",
    "catastrophes": "the catastrophes",
    "formula": "the standard formula",
}
_PINNED, _NOW = "Pinned", "Now"
_ABSENT = "Does not apply"


def without_view(study: Study) -> Study:
    """Viewing another line or programme is no change."""
    return replace(study, line_in_view=None).edit("reinsurance", in_view=None)


def changed_parts(one: Study, other: Study) -> list[str]:
    """In words. It fits no model, so it may be asked at every edit."""
    one, other = without_view(one), without_view(other)
    return [
        PARTS[part.name]
        for part in fields(Study)
        if digest(getattr(one, part.name)) != digest(getattr(other, part.name))
    ]


def difference_sentence(pinned: Study, study: Study) -> str:
    parts = changed_parts(pinned, study)
    if study.ruin.scope == "line" and pinned.line != study.line:
        parts.append("the line in view, which ruin follows")
    if not parts:
        return "Nothing has changed since the study was pinned."
    said = f"Changed since the study was pinned: {'; '.join(parts)}."
    if digest(pinned.recorded) != digest(study.recorded):
        said += f" Pinned data: {_data_words(pinned)}. Data now: {_data_words(study)}."
    return said


def _data_words(study: Study) -> str:
    claims = study.recorded
    amounts = [claims.line(line).amounts for line in claims.book]
    total = study.money(float(sum(each.sum() for each in amounts)), exact=True)
    return (
        f"{study.data.name}, with {plural(sum(map(len, amounts)), 'amount')} in "
        f"{plural(len(amounts), 'line')}, {total} in all"
    )


def pinned_figures_table(pinned: Study, study: Study) -> ResultTable:
    pairs = paired(_figures(pinned), _figures(study))
    note = ""
    if pinned.money != study.money:
        # The table would write both sides in one currency and unit, so each keeps its own text.
        pairs = [(replace(then, value=None), replace(now, value=None)) for then, now in pairs]
        note = "The currency or unit differs, so no change is worked out."
    return before_and_after("Headline figures", pairs, note, (_PINNED, _NOW))


def _figures(study: Study) -> list[KeyFigure]:
    return [
        replace(figure, text=f"{figure.text} (no surplus given)")
        if figure.key == "ruin_probability" and lacks_surplus(study)
        else figure
        for figure in headline_figures(study)
    ]


def pinned_choices_table(pinned: Study, study: Study) -> ResultTable | None:
    """None if every choice reads the same."""
    then, now = _choices(pinned), _choices(study)
    rows = [
        [*key, then.get(key, _ABSENT), now.get(key, _ABSENT)]
        for key in now | then
        if then.get(key) != now.get(key)
    ]
    if not rows:
        return None
    frame = pd.DataFrame(rows, columns=["Page", "Choice", _PINNED, _NOW])
    note = "A default can differ too, because it follows the claims and your other choices."
    return ResultTable("Choices that differ", frame, note=note)


def _choices(study: Study) -> dict[tuple[str, str], str]:
    rows = choices_table(study).frame.itertuples(index=False)
    return {
        (page, label): text + " (default)" * (status == "Default") + f". Note: {note}" * bool(note)
        for page, label, text, status, note in rows
    }
