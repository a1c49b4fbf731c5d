"""What was taken out of the period totals, and whether the simulated years use their vine."""

from ...study.capital.view import yearly_basis
from ...study.next_year.results import modelled_lines
from ...study.study import Study
from ...study.vine.results import is_levelled, is_without_shock
from ...study.years.book import joining
from ..next_year.wording import money_sentence


def shock_can_be_removed(study: Study) -> bool:
    return is_without_shock(study.edit("vine", remove_shock=True))


def is_in_use(study: Study) -> bool:
    if yearly_basis(study) == "totals":
        return True
    return study.model.dependence == "fitted" and joining(study).copula is not None


def totals_sentence(study: Study) -> str:
    """Empty where the totals are as recorded."""
    said = ""
    if is_levelled(study):
        said = "Totals are adjusted for volume and seasonality"
        said += (
            ", and the book's common shock and catastrophes are removed."
            if is_without_shock(study)
            else "."
        )
    elif study.vine.remove_trend:
        said = "Trend and season are taken out."
    return f"{said} {money_sentence(study)}".strip()


def use_sentence(study: Study) -> str:
    if is_in_use(study):
        return "The simulated years use this vine."
    if len(modelled_lines(study)) < 2:
        why = f"they draw each claim of {modelled_lines(study)[0]} and share it among the lines"
    elif study.model.dependence != "fitted":
        why = "another dependence is chosen on the Capital page"
    else:
        why = "besides the shock, the lines as a whole show no more than chance would"
    return f"The simulated years do not use this vine: {why}."
