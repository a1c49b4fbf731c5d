"""What a study of the average past year leaves out."""

from ...errors import InputError
from ...study.next_year.bridge import adjusted_levels
from ...study.next_year.edits import is_on_past_basis, on_next_year_basis
from ...study.study import Study
from ..overview.comparison import moved_to_next_year
from ..values import Caution, Remedy

MOVE = Remedy("Move to next year's basis", moved_to_next_year)
_MATERIAL = 0.1


def basis_caution(study: Study) -> Caution | None:
    """None unless the study is on the basis that release 1.0 had."""
    if not is_on_past_basis(study):
        return None
    text = (
        "This study models the average past year and takes its parameters as known, so it allows "
        "for no growth, late reports or late start of a line, and for no inflation but an index."
    )
    if is_serious := abs(change := _change(study)) > _MATERIAL:
        text += f" Allowing for them moves its yearly claims by about {change:+.0%}."
    return Caution(text, is_serious, "past basis", (MOVE,))


def _change(study: Study) -> float:
    try:
        before, after = (
            [*adjusted_levels(each, None).values()][-1]
            for each in (study, on_next_year_basis(study))
        )
    except InputError:  # with no yearly figure there is none to be off
        return 0.0
    return after / before - 1
