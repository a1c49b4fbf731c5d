"""The scenario on the sliders, and those pinned beside it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from ...errors import InputError
from ...risk.programme import NO_COVER
from ...risk.ruin.treaty import Treaty, as_programme, as_treaty, beyond_treaty
from ..reinsurance.edits import free_name, with_programme
from ..reinsurance.prices import priced
from ..reinsurance.settings import QUICK
from ..study import AnyStudy, Study
from .settings import Account, Position, Scenario, Terms

CURRENT = "On the sliders"
LONGEST_NAME = 40


def current_scenario(study: Study) -> Scenario:
    ruin = study.ruin
    line = study.line if ruin.scope == "line" else None
    positions = {"book": ruin.book_position, "typed": ruin.typed_position}
    position = positions[ruin.scope] if line is None else ruin.line_positions.get(line, Position())
    terms, cover = _terms(ruin) | {"loading": ruin.loading_in_force}, study.reinsurance.programme
    is_quick = not cover.cedes or (cover.name == QUICK and not beyond_treaty(cover))
    terms |= {"treaty": treaty_on_sliders(study), "programme": None if is_quick else cover}
    return Scenario(**terms, name=CURRENT, line=line, position=position)


def treaty_on_sliders(study: Study) -> Treaty:
    """The programme in force as a treaty, or one that cedes nothing if it has no such form."""
    programme, ruin = study.reinsurance.programme, study.ruin
    if beyond_treaty(programme):
        programme = NO_COVER
    elif ruin.model != "classical" and ruin.scope != "typed" and study.claims.has_dates:
        with suppress(InputError):  # the page gives the reason in place of its figures
            programme = priced(study, programme)
    return as_treaty(programme, ruin.unused_treaty())


def with_position(study: AnyStudy, **changes: float | None) -> AnyStudy:
    """Change the surplus, the premium or the claim rate of the scope in view."""
    scenario = current_scenario(study)
    position = replace(scenario.position, **changes)
    if scenario.line is None:
        return study.edit("ruin", **{f"{scenario.scope}_position": position})
    return study.edit("ruin", line_positions={**study.ruin.line_positions, scenario.line: position})


def with_loading(study: AnyStudy, loading: float) -> AnyStudy:
    """In place of a given premium or the accounts' loading."""
    study = study.edit("ruin", loading=loading, loading_from_accounts=False)
    return _without_premium(study)


def _without_premium(study: AnyStudy) -> AnyStudy:
    is_given = current_scenario(study).position.premium is not None
    return with_position(study, premium=None) if is_given else study


def with_accounts(study: Study, rows: Sequence[Sequence[float]]) -> Study:
    """Take the loading from rows of premium and claims. Wholly empty rows are no years."""
    filled = [row for row in rows if not all(map(math.isnan, row))]
    if any(math.isnan(amount) for row in filled for amount in row):
        raise InputError("A year of accounts is half filled in.", "Give its premium and claims.")
    accounts = tuple(Account(premium, claims) for premium, claims in filled)
    return _without_premium(study).edit("ruin", accounts=accounts, loading_from_accounts=True)


def with_treaty(study: Study, **changes: Any) -> Study:
    return _with_sliders_at(study, replace(treaty_on_sliders(study), **changes))


def _with_sliders_at(study: Study, treaty: Treaty) -> Study:
    """Puts the treaty in force. Every other programme stays as it was written."""
    study = study.edit("ruin", layer_limit=treaty.limit, layer_loading=treaty.loading)
    if not beyond_treaty(study.reinsurance.programme) and treaty_on_sliders(study) == treaty:
        return study
    return with_programme(study, as_programme(treaty, QUICK))


def pin(study: Study, name: str) -> Study:
    """Keep the current scenario under `name`, in place of any other of that name."""
    name = name.strip() or _free_name(study)
    if name == CURRENT or len(name) > LONGEST_NAME:
        raise InputError("That name cannot be used.", "Choose another, of up to 40 characters.")
    others = unpin(study, name).ruin.pinned
    return study.edit("ruin", pinned=(*others, replace(current_scenario(study), name=name)))


def unpin(study: Study, name: str) -> Study:
    return study.edit("ruin", pinned=tuple(s for s in study.ruin.pinned if s.name != name))


def restore(study: Study, scenario: Scenario) -> Study:
    """Put a pinned scenario back on the sliders."""
    if scenario.line is not None:
        study = study.viewing(study.claims.line(scenario.line).name)
    study = study.edit("ruin", **_terms(scenario), loading_from_accounts=False)
    if scenario.programme is None:
        study = _with_sliders_at(study, scenario.treaty)
    elif study.reinsurance.named(scenario.programme.name) in (None, scenario.programme):
        study = with_programme(study, scenario.programme)
    else:  # it has been edited since, and that work stays
        name = free_name(study, scenario.programme.name)
        study = with_programme(study, replace(scenario.programme, name=name))
    return with_position(study, **vars(scenario.position))


def _terms(source: Terms) -> dict[str, Any]:
    return {field.name: getattr(source, field.name) for field in fields(Terms)}


def _free_name(study: Study) -> str:
    taken = {scenario.name for scenario in study.ruin.pinned}
    names = (f"Scenario {n}" for n in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)
