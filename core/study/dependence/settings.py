"""The choices behind the dependence of two covers."""

from dataclasses import dataclass

from ...dependence.copula import CANDIDATES
from ...errors import InputError

PAIRINGS = ("row", "policy", "month")
METHODS = {"ranks": "Ranks", "ifm": "Fitted margins (IFM)"}
FIT_TESTS = {"off": "Off", "in_use": "The copula in use", "five": "That and the five families"}
MIN_REPLICATES, MAX_REPLICATES = 50, 2000


@dataclass(frozen=True)
class DependenceSettings:
    first: str | None = None
    second: str | None = None
    """None takes the largest line not yet chosen, by total amount."""
    pairing: str | None = None
    """By row, policy or month; None takes the closest pairing that gives enough pairs."""
    method: str = "ranks"
    copula: str | None = None
    """A family and rotation, such as `gumbel_180`; None takes the lowest AIC."""
    use_all_pairs: bool = False
    """Whether copulas are fitted to every pair of a very large file, not to a random part."""
    fit_test: str = "off"
    replicates: int = 200
    compare_skew_t: bool = False

    def __post_init__(self) -> None:
        for what, value, allowed in (
            ("pairing", self.pairing, (None, *PAIRINGS)),
            ("fitting method", self.method, METHODS),
            ("copula", self.copula, (None, *CANDIDATES)),
            ("choice of fit test", self.fit_test, FIT_TESTS),
        ):
            if value not in allowed:
                choices = ", ".join(name for name in allowed if name)
                raise InputError(f'"{value}" is not a {what}.', f"Choose from {choices}.")
        if not MIN_REPLICATES <= self.replicates <= MAX_REPLICATES:
            raise InputError(
                f"The fit test cannot use {self.replicates:,} replicates.",
                f"Choose from {MIN_REPLICATES} to {MAX_REPLICATES:,}.",
            )
        if self.first is not None and self.first == self.second:
            raise InputError(f"{self.first} cannot be paired with itself.", "Choose two lines.")
