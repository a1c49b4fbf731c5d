"""What the user says of the reserves for past claims."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...arguments import require_finite, require_positive
from ...data.aside.triangles import Triangle
from ...errors import InputError


@dataclass(frozen=True)
class GivenReserves:
    """`paid` is the total paid so far, where the triangle is of incurred amounts."""

    triangle: Triangle | None = None
    paid: float | None = None
    booked: float | None = None

    def __post_init__(self) -> None:
        if self.booked is not None and self.booked != 0:  # a new insurer has none
            require_positive(**{"booked reserve": self.booked})
        if self.paid is not None:
            require_finite(**{"total paid": self.paid})
            if self.triangle is None:
                raise InputError(
                    "A total paid belongs with a triangle of incurred amounts.",
                    "Give the triangle too, or give a booked reserve.",
                )

    def __bool__(self) -> bool:
        return self.triangle is not None or self.booked is not None


@dataclass(frozen=True)
class ReserveSettings:
    lines: Mapping[str, GivenReserves] = field(default_factory=dict)
    book: GivenReserves = field(default_factory=GivenReserves)
    """For the whole book at once. It takes the place of every line's."""
    from_file: bool = True
    """Whether a line that is given nothing takes its reserves from the file's history."""
    correlation: float = 0.5
    """Of the year's change in reserves with next year's claims."""
    reinsured: float = 0.0
    """The share of the reserves that reinsurers bear."""

    def __post_init__(self) -> None:
        if not 0 <= self.correlation <= 1:
            raise InputError("The correlation is out of range.", "Give from 0% to 100%.")
        if not 0 <= self.reinsured <= 1:
            raise InputError("The share reinsured is out of range.", "Give from 0% to 100%.")
