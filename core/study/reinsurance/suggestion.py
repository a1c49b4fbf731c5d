"""A programme to start from, scaled to the book."""

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...risk.programme import Programme
from ...risk.towers import standard_layers, suggested_stop_loss, suggested_tower
from ...risk.years.book import Years
from ..capital.view import require_time_observed, yearly_basis
from ..catastrophes.results import catastrophe_years
from ..next_year.results import modelled_lines
from ..study import Study
from ..years.gross import claim_years, gross_totals
from ..years.sizes import mean_paid
from .edits import free_name


def suggested_programme(study: Study) -> Programme:
    """A tower on every line, per event where events outweigh claims; for totals, a stop loss."""
    try:
        require_time_observed(study)
    except InputError:
        if study.claims.are_totals:
            raise
        amounts = np.concatenate([study.claims.line(n).amounts for n in modelled_lines(study)])
        return Programme(free_name(study, "Suggested tower"), standard_layers(amounts)[:-1])
    if yearly_basis(study) == "totals":
        cover = suggested_stop_loss(gross_totals(study).total)
        return Programme(free_name(study, "Suggested stop loss"), stop_loss=cover)
    years = claim_years(study)
    largest_claims = np.max([line.large.max(axis=0) for line in years.lines], axis=0)
    largest_events = np.maximum(_largest_event(study, years), catastrophe_years(study).largest)
    layers = suggested_tower(largest_claims, largest_events)
    return Programme(free_name(study, "Suggested tower"), layers)


def _largest_event(study: Study, years: Years) -> Array:
    """Each year's, roughly: its count of claims at their mean size."""
    if years.events is None:
        return np.zeros(1)
    mean = sum(
        line.event_share * mean_paid(study, line.name)
        for line in years.book.lines
        if line.event_share
    )
    return np.asarray(years.events.large[0] * (mean if np.isfinite(mean) else 0.0))
