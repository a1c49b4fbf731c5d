"""What the years near the 1-in-200 are made of, before reinsurance."""

from ...memo import remembered
from ...risk.years.effects import BadYear, bad_year_of
from ..catastrophes.results import catastrophe_years
from ..study import Study
from ..years.book import modelling_choices
from ..years.results import claim_years
from .view import yearly_basis


def bad_year(study: Study) -> BadYear | None:
    """None where years are built from period totals, or a bad one is no worse than others."""
    return None if yearly_basis(study) == "totals" else _bad_year(modelling_choices(study))


@remembered
def _bad_year(study: Study) -> BadYear | None:
    return bad_year_of(claim_years(study), catastrophe_years(study).total)
