"""A programme to start from, scaled to the book."""

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...risk.programme import Layer, Programme
from ...risk.years.book import Years
from ..capital.view import require_time_observed, yearly_basis
from ..next_year.results import modelled_lines
from ..study import Study
from ..years.gross import claim_years, gross_totals
from ..years.sizes import mean_paid
from .edits import free_name
from .line_costs import round_tower, standard_layers

RETURN_PERIODS = (3, 10, 40, 250)
"""The edges of the tower are the losses that are exceeded once in so many years."""
_LEVELS = 1 - 1 / np.array(RETURN_PERIODS)
_REINSTATEMENTS = (2, 1, 1)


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
        edges = np.quantile(gross_totals(study).total, _LEVELS[[1, -1]])
        cover = Layer(*_tower(edges, digits=2)[0])
        return Programme(free_name(study, "Suggested stop loss"), stop_loss=cover)
    years = claim_years(study)
    claims = np.quantile(np.max([line.large.max(axis=0) for line in years.lines], axis=0), _LEVELS)
    events = np.quantile(_largest_event(study, years), _LEVELS)
    by_event = events[-1] > claims[-1]
    layers = (
        Layer(*terms, None, times, 1.0, per="event" if by_event else "claim")
        for terms, times in zip(
            _tower(events if by_event else claims), _REINSTATEMENTS, strict=False
        )
    )
    return Programme(free_name(study, "Suggested tower"), tuple(layers))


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


def _tower(edges: Array, digits: int = 1) -> list[tuple[float, float]]:
    """Under policy limits the edges can all be the limit. The tower is then its upper half."""
    if not edges[-1] > 0:
        raise InputError("No claims are expected next year.", "Check the Next year page.")
    return round_tower(edges[edges > 0], digits) or round_tower(edges[-1] * np.array([0.5, 1]), 2)
