"""The figures that management asks for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from ...errors import InputError
from ...study.figures import KeyFigure
from ...study.study import Study
from ..capital import findings as capital
from ..ruin import findings as ruin
from ..values import Answer
from .revision import revision_caution

UNAVAILABLE = "Not available"


@dataclass(frozen=True)
class Source:
    """A page that gives headline figures. `labels` name them, by key, when it cannot."""

    page: str
    ask: Callable[[Study], Answer]
    labels: Mapping[str, str]


CAPITAL = Source(
    "capital",
    capital.answer_without_range,
    {
        "expected_yearly_claims": "Expected yearly claims",
        "one_in_200_year": "1-in-200 year",
        "capital": "Capital needed",
        "diversification": "Diversification saves",
        "driving_line": "Line that drives the risk",
    },
)
RUIN = Source("ruin", ruin.headline, {"ruin_probability": "Chance of ruin"})
SOURCES = (CAPITAL, RUIN)


def answer_of(source: Source, study: Study) -> Answer:
    """The capital's answer also cautions that the figures have changed since they were saved."""
    answer = _answer_or_refusal(source, study)
    if source is CAPITAL and (revised := revision_caution(study)):
        return replace(answer, cautions=(revised, *answer.cautions))
    return answer


def _answer_or_refusal(source: Source, study: Study) -> Answer:
    """Where the page cannot apply, its figures say so and the sentence gives the reason."""
    try:
        return source.ask(study)
    except InputError as refusal:
        figures = [
            KeyFigure(label, None, UNAVAILABLE, refusal.cause, key)
            for key, label in source.labels.items()
        ]
        return Answer(tuple(figures), str(refusal))


def headline_figures(study: Study) -> tuple[KeyFigure, ...]:
    return tuple(figure for source in SOURCES for figure in answer_of(source, study).figures)
