"""What the board is told where the figures disagree with the claims as recorded."""

from ...study.next_year.bridge import FITTED
from ...study.study import Study
from ..capital.record import disagreement, in_words, likeliest_step

_ALLOWED_FOR = {
    "span": "gaps in the history",
    "reported": "claims that are not yet on file",
    "development": "the growth of unsettled claims",
    "trend": "the trend in how often claims occur",
    "prices": "changing prices",
    "terms": "a change of terms",
    FITTED: "the size of the largest claims",
}


def alarm(study: Study) -> str:
    """Empty where they agree."""
    if (found := disagreement(study)) is None:
        return ""
    said = [in_words(study, found, "the actuary's")]
    if step := likeliest_step(study, found):
        said.append(f"The likeliest cause is the allowance for {_ALLOWED_FOR[step[0]]}.")
    return " ".join([*said, "Do not rely on these figures until that is explained."])
