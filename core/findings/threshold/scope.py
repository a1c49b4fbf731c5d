"""Which money a line's claims are in, and how its fit reaches the result."""

from ...formats import percent
from ...study.study import Study
from ...study.threshold.year import has_fitted_tail, lines_that_matter
from ...study.years.sizes import alike_lines, lognormal_in_force, outsized_in_force
from ..next_year.wording import money_sentence


def money_basis(study: Study) -> list[str]:
    """A sentence, or none for undated claims."""
    if said := money_sentence(study):
        return [said]
    return ["Amounts are as recorded, with no inflation."] if study.claims.has_dates else []


def scope_of(study: Study, line: str, choice: str) -> list[str]:
    """Sentences about the line's `choice`, such as its threshold."""
    return [*money_basis(study), *_part_in_result(study, line, choice)]


def _part_in_result(study: Study, line: str, choice: str) -> list[str]:
    lines, idle = lines_that_matter(study), f"This {choice} does not move the result"
    if not lines:
        return [f"{idle}, which is built from period totals."]
    if line not in lines and study.restated.recorded.members:
        return [
            f"{idle}: only that of {lines[0]} does, because the covers in a row are added up as "
            "one claim."
        ]
    if line not in lines:
        return [f"{idle}: only those of the separate lines do."]
    said = []
    if study.restated.recorded.members:
        said.append(
            f"Only this {choice} moves the result, because the covers in a row are added up as "
            "one claim."
        )
    is_drawn = study.model.uncertainty and has_fitted_tail(study, line)
    if is_drawn and (others := [name for name in alike_lines(study, line) if name != line]):
        alike = ", ".join(others)
        said.append(f"Its tail's parameter risk is pooled with {alike}, whose claims look alike.")
    if outsized := outsized_in_force(study, line):
        said.append(
            f"In {percent(outsized.weight, 2)} of the simulated years, claims above "
            f"{study.money(outsized.largest_ordinary)} follow a separate tail, and not this GPD."
        )
    lognormal, left = lognormal_in_force(study, line), 1 - outsized.weight if outsized else 1
    if lognormal and (share := lognormal.weight * left):
        said.append(
            f"The claims also fit a lognormal, so {percent(share, 2)} of the simulated years use "
            "its lighter tail."
        )
    return said
