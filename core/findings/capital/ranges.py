"""What stands beside the 1-in-200 year on every page and export: its range, and it as fitted."""

from dataclasses import dataclass

from ...formats import Money
from ...study.capital.results import capital, is_uncertain
from ...study.capital.view import View, standard_view
from ...study.study import Study
from ...study.years.results import as_fitted, one_in_200_range
from .basis import rounded

WHY_LOWER = (
    "Allowing for parameter risk lowers the figure here, because the other fits that the claims "
    "support mostly give lower losses than the one in use."
)
_NARROW = 0.2


@dataclass(frozen=True)
class Range:
    """The 90% range for the true 1-in-200 year, widened where needed to hold the headline.

    The headline is a quantile of years under every set of parameters, so a few very severe sets can
    carry it past the range of those sets. A wider range holds the truth no less often.
    """

    headline: float
    fitted: float
    low: float
    high: float
    is_widened: bool

    def words(self, money: Money) -> str:
        return range_words(self.low, self.high, money, self.headline)

    @property
    def why_widened(self) -> str:
        """Empty unless it is."""
        if not self.is_widened:
            return ""
        if self.headline == self.high:
            return (
                "The figure used is the top of the range, because it allows for a small chance "
                "that the truth is far worse."
            )
        return "The figure used is the bottom of the range, so the truth is more likely above it."


def shown_range(study: Study) -> Range:
    view = standard_view(study)
    headline, fitted = (capital(each, view).risk.var.value for each in (study, as_fitted(study)))
    low, high = one_in_200_range(study, view.net)
    return Range(
        headline, fitted, min(low, headline), max(high, headline), not low <= headline <= high
    )


def range_words(low: float, high: float, money: Money, headline: float | None = None) -> str:
    """`24m to 31m`. Ends get a third digit if close, or if two would round past `headline`."""
    holds = headline is None or rounded(low, 2) <= rounded(headline) <= rounded(high, 2)
    digits = 2 if holds and high - low >= _NARROW * high else 3
    return " to ".join(money.bare(end, digits) for end in (low, high))


def is_lowered(headline: float, fitted: float) -> bool:
    """Whether a reader would see that allowing for uncertainty has lowered the figure."""
    return rounded(headline) < rounded(fitted)


def fitted_detail(study: Study, view: View) -> str:
    """Empty where the figure is itself as fitted."""
    if not is_uncertain(study, view):
        return ""
    headline, fitted = (capital(each, view).risk.var.value for each in (study, as_fitted(study)))
    why = " (most other fits give less)" if is_lowered(headline, fitted) else ""
    return f"{study.money.bare(fitted)} without parameter risk{why}"


def range_detail(study: Study) -> str:
    found = shown_range(study)
    widened = ", widened to include this figure" if found.is_widened else ""
    return f"90% range {found.words(study.money)}{widened}"
