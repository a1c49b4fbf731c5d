"""The pair-copula families that a vine may use."""

from collections.abc import Iterable

from ..errors import InputError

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
    names = [families] if isinstance(families, str) else list(families)
    remedy = f"Choose from {', '.join(FAMILY_LABELS)}."
    if not names:
        raise InputError("The vine has no copula family to choose from.", remedy)
    for name in names:
        if name not in FAMILY_LABELS:
            raise InputError(f'"{name}" is not a copula family.', remedy)
    return tuple(name for name in FAMILY_LABELS if name in names)
