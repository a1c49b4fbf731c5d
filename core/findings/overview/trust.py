"""How far to trust the headline figures: their cautions, and the data that is missing."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from ...errors import InputError
from ...progress import steps
from ...study.ruin.model import fit_scenario
from ...study.study import Study
from ...study.threshold.year import lines_that_matter
from ..backtest import findings as backtest
from ..data.cautions import cautions as data_cautions
from ..next_year import cautions as next_year
from ..next_year.catastrophes import catastrophe_cautions
from ..next_year.estimates import estimates_caution
from ..reinsurance import findings as reinsurance
from ..reserves import cautions as reserves
from ..reserves.risk import risk_cautions
from ..severity.cautions import severity_cautions
from ..threshold import cautions as threshold
from ..values import Caution
from .headlines import SOURCES, answer_of
from .merging import PageCaution as PageCaution
from .merging import merged
from .questions import SURPLUS


def all_cautions(study: Study) -> list[PageCaution]:
    """One for each cause: the serious ones first, then in the order of the work."""
    found = _no_surplus(study) + [PageCaution("data", c) for c in data_cautions(study)]
    found += [
        PageCaution("reserves", c) for c in (*reserves.cautions(study), *risk_cautions(study))
    ]
    found += [
        PageCaution("next-year", c)
        for c in (
            estimates_caution(study),
            *next_year.cautions(study),
            *catastrophe_cautions(study),
        )
        if c
    ]
    lines = lines_that_matter(study)
    for line in steps(lines, "Checking the fit of {}".format):
        tail = _line_cautions("threshold", partial(threshold.cautions, study, line), line)
        found += tail + _line_cautions("severity", partial(severity_cautions, study, line), line)
    for source in SOURCES:
        found += [
            PageCaution(source.page, caution) for caution in answer_of(source, study).cautions
        ]
    found += [PageCaution("reinsurance", c) for c in reinsurance.cautions(study)]
    found += [PageCaution("backtest", c) for c in backtest.cautions(study)]
    return merged(found)


def _line_cautions(page: str, ask: Callable[[], Iterable[Caution]], line: str) -> list[PageCaution]:
    try:
        cautions = list(ask())
    except InputError as refusal:
        cautions = [Caution(str(refusal), True, "no fit")]
    return [
        PageCaution(page, c if line in c.text else replace(c, text=f"{line}: {c.text}"), line)
        for c in cautions
    ]


def _no_surplus(study: Study) -> list[PageCaution]:
    try:
        source = fit_scenario(study).surplus_source
    except InputError:  # there is no ruin figure to warn of
        return []
    if source == "given":
        return []
    is_placeholder = source == "placeholder"
    start = "a placeholder surplus scaled to the claims" if is_placeholder else "the capital needed"
    text = f"The chance of ruin starts from {start}. Enter your own surplus and premium."
    return [PageCaution("ruin", Caution(text, is_placeholder and not study.data.sample, SURPLUS))]


def missing_data(study: Study) -> list[str]:
    """What more data would unlock."""
    claims, missing = study.claims, []
    if claims.are_totals:
        missing.append(
            "Single claims in place of period totals would allow layers to be priced, and give "
            "the classical chance of ruin."
        )
    if not claims.has_dates:
        missing.append(
            "A date on each claim would give the yearly figures and capital, and put the backtest "
            "in time order. For yearly figures alone, type the years observed on the Data page."
            if claims.years is None
            else "A date on each claim would show runs of bad months, and how lines move together."
        )
    elif "month" not in claims.periods:
        missing.append(
            "Full dates, not just years, would give twelve times the periods to learn from."
        )
    if len(claims.book) == 1:
        missing.append("A second line, with dates, would give diversification and allocation.")
    return missing
