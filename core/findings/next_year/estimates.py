"""The one caution for a study in which several estimates are switched off.

A single switch is a deliberate choice, and its own page says what it leaves out. Several together
can move the answer far with nothing else to show for it, as when a study of format 1 is opened.
"""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...study.figures import EarlierFigures
from ...study.next_year.bridge import adjusted_levels
from ...study.next_year.edits import reassumed, with_estimates_on
from ...study.study import AnyStudy, Study
from ..overview.headlines import headline_figures
from ..values import Caution, Remedy
from .switches import (
    CLAIM_RULES,
    ESTIMATES_OFF,
    MODEL_ESTIMATES,
    several_estimates_off,
    switched_off,
)

_MATERIAL, _NEGLIGIBLE = 0.1, 0.005
"""Changes in expected claims, as shares of them."""


def estimates_caution(study: Study) -> Caution | None:
    if not (estimates := several_estimates_off(study)):
        return None
    said = [f"These estimates are switched off: {_listed(estimates)}."]
    if (change := _change_in_expected_claims(study)) is not None:
        moves = "hardly moves expected claims"
        if abs(change) >= _NEGLIGIBLE:
            moves = f"moves expected claims by about {change:+.0%}"
        said.append(f"Switching them on {moves}, before claim sizes are fitted again.")
    if rules := switched_off(study.model, CLAIM_RULES):
        said.append(f"The defaults also {_listed(rules)}.")
    is_serious = change is not None and abs(change) > _MATERIAL
    restore = Remedy("Restore the defaults", with_defaults_restored)
    return Caution(" ".join(said), is_serious, ESTIMATES_OFF, (restore,))


def with_defaults_restored(study: AnyStudy) -> AnyStudy:
    """The study with those switches on, remembering its figures for a before and after."""
    record = EarlierFigures(study.data.name, headline_figures(study), of_past_basis=True)
    return replace(_switched_on(study), earlier=record)


def _switched_on(study: AnyStudy) -> AnyStudy:
    """What the user gave the model besides, such as a correlation or a shock, stays."""
    switches = dict.fromkeys([*MODEL_ESTIMATES, *CLAIM_RULES], True)
    model = study.edit("model", **switches).model
    restored = with_estimates_on(study)
    if model == restored.model:
        return restored
    return reassumed(restored, replace(restored, model=model))


def _listed(items: Sequence[str]) -> str:
    *first, last = items
    return f"{', '.join(first)}{',' * (len(first) > 1)} and {last}" if first else last


def _change_in_expected_claims(study: Study) -> float | None:
    """From the forecast alone, which needs no second fit. None where there is no yearly figure."""
    try:
        before, after = (
            [*adjusted_levels(each, None).values()][-1] for each in (study, _switched_on(study))
        )
    except InputError:
        return None
    return after / before - 1 if before else None
