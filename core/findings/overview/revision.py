"""The note that a study's figures changed between saving it and opening it."""

from ...study.figures import KeyFigure, Revision
from ...study.study import Study
from ..values import Caution

REVISED = "revised"
_MAIN_FIGURES = {
    "expected_yearly_claims": "expected claims",
    "one_in_200_year": "the 1-in-200 year",
    "capital": "the capital needed",
    "total_capital": "the capital needed",
}
_OTHER_FIGURES = {
    "ruin_probability": "the chance of ruin",
    "diversification": "the saving from diversification",
    "driving_line": "the line that drives the risk",
}


def revision_in_force(study: Study) -> Revision | None:
    """None also once the user has gone back to taking every claim as final."""
    revision = study.revision
    if revision is None or not revision.is_for_open_claims:
        return revision
    is_in_force = study.next_year.open_claims or has_given_factors(study)
    return revision if is_in_force and study.recorded.standing.maturity != "final" else None


def has_given_factors(study: Study) -> bool:
    return any(study.next_year.of(line).development for line in study.claims.lines)


def revision_caution(study: Study) -> Caution | None:
    """Not a serious one: it is the earlier figures that are in doubt."""
    if (revision := revision_in_force(study)) is None:
        return None
    said = [_cause(study, revision)]
    if moves := _moves(revision, _MAIN_FIGURES) or _moves(revision, _OTHER_FIGURES):
        *first, last = moves
        listed = f"{', '.join(first)}, and {last}" if first else last
        said.append(f"When the study was opened, that moved {listed}.")
    if revision.is_for_open_claims and any(
        study.threshold.of(line).amount is not None for line in study.claims.lines
    ):
        said.append("Check the thresholds that you chose, because the claims have changed in size.")
    return Caution(" ".join(said), cause=REVISED)


def _cause(study: Study, revision: Revision) -> str:
    if not revision.is_for_open_claims:
        if revision.saved_by == revision.opened_by:
            return (
                "This study's figures differ from those saved with it, although the release is "
                "the same. The installed libraries may differ, or the file was edited."
            )
        return (
            f"This study was saved by Tailwright {revision.saved_by}, and Tailwright "
            f"{revision.opened_by} works out its figures differently."
            + ("" if revision.before else " The file holds no figures to compare them with.")
        )
    said = "This study was saved by a release that took every claim as final. "
    if study.next_year.open_claims:
        return said + "The estimates have been revised since, and now allow for open claims."
    return said + "Its development factors now apply to the open claims only."


def _moves(revision: Revision, names: dict[str, str]) -> list[str]:
    if any(now.key == "total_capital" for _, now in revision.pairs) and "capital" in names:
        names = names | {"capital": "the premium risk"}
    return [
        f"{names[now.key]} from {_words(then)} to {_words(now)}"
        for then, now in revision.pairs
        if now.key in names and _words(then) != _words(now)
    ]


def _words(figure: KeyFigure) -> str:
    return "no figure" if figure.value is None else figure.text
