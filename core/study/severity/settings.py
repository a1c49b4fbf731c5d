"""The models on offer, and the choices made on the Severity page."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ...errors import InputError
from ...severity.family_fit import FAMILIES

SPLICE_BODIES = {
    "spliced_skew_t": "skew_t",
    "spliced_lognormal": "lognormal",
    "spliced_gamma": "gamma",
    "spliced_weibull": "weibull",
    "spliced_two_lognormals": "two_lognormals",
}
DEFAULT_MODEL = "spliced_skew_t"

MODEL_LABELS = {
    **{name: f"{FAMILIES[body].label} + GPD tail" for name, body in SPLICE_BODIES.items()},
    **{name: family.label for name, family in FAMILIES.items()},
    DEFAULT_MODEL: "Skew-t + GPD tail",
    "logistic": "Logistic, cut at zero",
}

WEIGHTING_LABELS = {"observed": "Observed share", "as_published": "As published"}
TAIL_SCALE_LABELS = {"money": "Amounts", "log": "Log amounts"}
METHOD_LABELS = {"direct": "Direct maximum likelihood", "em": "EM algorithm"}
P_VALUE_LABELS = {"none": "None", "chosen": "Chosen model", "all": "All models"}


@dataclass(frozen=True)
class LineSeverity:
    """`model` is the one that later pages use; the next three are as in `fit_spliced`.

    `p_values` says which rows of the ranking get a bootstrap of `resamples` samples.
    """

    model: str = DEFAULT_MODEL
    weighting: Literal["observed", "as_published"] = "observed"
    tail_scale: Literal["money", "log"] = "money"
    method: Literal["direct", "em"] = "direct"
    p_values: Literal["none", "chosen", "all"] = "none"
    resamples: int = 99

    def __post_init__(self) -> None:
        for given, known in (
            (self.model, MODEL_LABELS),
            (self.weighting, WEIGHTING_LABELS),
            (self.tail_scale, TAIL_SCALE_LABELS),
            (self.method, METHOD_LABELS),
            (self.p_values, P_VALUE_LABELS),
        ):
            if given not in known:
                raise InputError(
                    f"There is no severity option {given!r}.", f"Choose from {', '.join(known)}."
                )
        if not 19 <= self.resamples <= 999:
            raise InputError("The number of resamples is out of range.", "Choose 19 to 999.")


@dataclass(frozen=True)
class SeveritySettings:
    lines: Mapping[str, LineSeverity] = field(default_factory=dict)

    def of(self, line: str) -> LineSeverity:
        return self.lines.get(line, LineSeverity())
