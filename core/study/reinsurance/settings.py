"""The choices about reinsurance."""

from dataclasses import dataclass, field

from ...risk.reinsurance import Treaty


@dataclass(frozen=True)
class ReinsuranceSettings:
    """`treaty` applies to every net figure. A pinned ruin scenario keeps its own."""

    treaty: Treaty = field(default_factory=Treaty)
