"""The models on offer: each plain family, and the splice on some of them."""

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
