"""The pair-copula families that a vine may use."""

from collections.abc import Iterable

from ..arguments import known_names

FAMILY_LABELS = {
    "gaussian": "Gaussian",
    "t": "Student t",
    "clayton": "Clayton",
    "gumbel": "Gumbel",
    "frank": "Frank",
    "joe": "Joe",
    "bb1": "BB1",
    "independence": "Independence",
}
DEFAULT_FAMILIES = ("gaussian", "t", "clayton", "gumbel", "frank")


def checked_families(families: Iterable[str] | str) -> tuple[str, ...]:
    names = known_names(families, FAMILY_LABELS, "copula family")
    return tuple(name for name in FAMILY_LABELS if name in names)
