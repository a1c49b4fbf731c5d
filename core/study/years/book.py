"""A study as a book to simulate: its lines' counts and sizes, and what joins them."""

import math
from contextlib import suppress
from dataclasses import dataclass, fields, replace

import numpy as np

from ...conventions import Array
from ...data.whole_claims import WholeClaims
from ...dependence.ranks import pseudo_observations
from ...dependence.vine import Vine
from ...errors import InputError
from ...forecast.outlook import Outlook
from ...forecast.trend import SETS, even_normals
from ...frozen import frozen
from ...memo import remembered
from ...progress import steps
from ...risk.years.book import Book, Covers, Line, Shared, past_covers
from ...risk.years.joining import Reference, shows_dependence
from ...risk.years.luck import Stream
from ..annual.frequency import count_dispersion, expected_count
from ..capital.margins import LEAVE_OUT, period_margin
from ..capital.settings import CapitalSettings
from ..capital.view import BASIS_LABELS, simulations
from ..catastrophes.results import replaced_lines, without_catastrophes
from ..next_year.results import modelled_lines, outlook
from ..study import AnyStudy, Study
from ..vine.results import vine_model, vine_totals
from . import sizes

SECTIONS_APART = (
    "dependence",
    "reinsurance",
    "ruin",
    "backtest",
    "line_in_view",
    "earlier",
    "revision",
    "reserves",
    "formula",
)
CAPITAL_SETTINGS_APART = ("net", "horizon", "level", "mix", "premiums", "weights", "threshold_line")
"""What cannot change the gross years. Anything not listed reaches them, so a forgotten setting
costs a needless simulation, and never gives a wrong figure."""

_FOR_RATE = 5  # the purpose of `even_normals`
_COINCIDING = 1.0  # the correlation at which the lines' bad years fall together


def modelling_choices(study: Study) -> Study:
    """The study less every setting that cannot change its gross years, to remember them by."""
    kept = {f.name: getattr(study, f.name) for f in fields(Study) if f.name not in SECTIONS_APART}
    return Study(**{**kept, **_DEFAULT_SECTIONS, "capital": _capital_choices(study.capital)})


# Made once, so that they are hashed once: a redraw asks for the choices dozens of times.
_DEFAULT_SECTIONS = {
    f.name: frozen(f.default_factory())
    for f in fields(Study)
    if f.name in SECTIONS_APART and callable(f.default_factory)
}


@remembered
def _capital_choices(settings: CapitalSettings) -> CapitalSettings:
    defaults = {name: getattr(CapitalSettings(), name) for name in CAPITAL_SETTINGS_APART}
    choices: CapitalSettings = frozen(replace(settings, **defaults))
    return choices


def as_fitted(study: AnyStudy) -> AnyStudy:
    """With every parameter taken as known."""
    return study.edit("model", uncertainty=False) if study.model.uncertainty else study


@dataclass(frozen=True)
class Joining:
    """What joins the lines besides the shock. `why_no_vine` is a refusal, where one was met."""

    copula: Vine | float | None
    why_no_vine: str = ""


def joining(study: Study) -> Joining:
    """The copula that the settings and the claims call for.

    Where a shared shock is measured, a vine is added only if dependence shows beyond it, since one
    fitted to noise would move capital by chance. Where a vine is needed and cannot be fitted, the
    lines' bad years coincide, so that dependence is not dropped for want of a model.
    """
    model = study.model
    if len(modelled_lines(study)) < 2 or model.dependence == "none":
        return Joining(None)
    if model.dependence == "correlation":
        return Joining(model.correlation)
    has_shock = model.shared_shock and study.claims.has_dates
    try:
        if has_shock and not shows_dependence(pseudo_observations(vine_totals(study))):
            return Joining(None)
    except InputError as refusal:
        return Joining(None, str(refusal))
    try:
        return Joining(vine_model(study))
    except InputError as refusal:
        return Joining(_COINCIDING, str(refusal))


def own_choices(study: Study) -> Study:
    """As `modelling_choices`, for the claims on file. Catastrophes matter if they replace some."""
    return modelling_choices(study if replaced_lines(study) else without_catastrophes(study))


def book_of(study: Study) -> Book:
    return _book_of(own_choices(study))


def replaced_rate(study: Study, name: str) -> float:
    """The claims a year of the line's own events, where the user's events take their place."""
    forecast = outlook_in_use(study) if name in replaced_lines(study) else None
    return 0.0 if forecast is None else forecast.lines[name].event_rate


@remembered
def _book_of(study: Study) -> Book:
    names, is_uncertain = modelled_lines(study), study.model.uncertainty
    copula = joining(study).copula
    lines, refused = [], {}
    for name in steps(names, "Fitting {}".format):
        try:
            lines.append(_line(study, name, copula is not None))
        except InputError as refusal:
            refused[name] = refusal
    if refused:
        raise _no_model(study, refused)
    forecast, events = outlook_in_use(study), None
    if forecast is not None and forecast.events and any(line.event_share for line in lines):
        events = forecast.events.drawn if is_uncertain else forecast.events.fitted
    shared = Shared(
        lines=len(names),
        sets=SETS if is_uncertain else 1,
        shock=book_shock(study),
        events=events,
        copula=copula,
        stream=Stream(simulations(study), study.seed),
    )
    return Book(tuple(lines), shared)


def _no_model(study: Study, refused: dict[str, InputError]) -> InputError:
    """Names every line at once, and offers the other basis only where that would work."""
    (name, first), *others = refused.items()
    remedies, is_all = [first.remedy], len(refused) == len(modelled_lines(study))
    with suppress(InputError):
        if not study.claims.are_totals and all(period_margin(study, n) for n in study.claims.book):
            remedies.append(f'Or choose the basis "{BASIS_LABELS["totals"]}" on the Capital page.')
    if is_all and len({refusal.cause for refusal in refused.values()}) == 1:
        return InputError(first.cause, " ".join(remedies))
    also = f" Nor is there one for {', '.join(other for other, _ in others)}." if others else ""
    remedy = " ".join(remedies if is_all else [*remedies, LEAVE_OUT])
    return InputError(f"There is no model of {name}. {first.cause}{also}", remedy)


def outlook_in_use(study: Study) -> Outlook | None:
    """The forecast of next year. None without dates, or where the years take nothing from it."""
    model = study.model
    is_needed = model.shared_shock or model.uncertainty or not study.next_year.is_past_average
    return outlook(study) if study.claims.has_dates and is_needed else None


def book_shock(study: Study) -> Array:
    """The standard deviation of the yearly factor on every line: as fitted, or one for each set.

    A year's prices stray from their trend too. That moves its total much as more claims would, so
    it is put into the same factor, and the two variances add.
    """
    model, forecast = study.model, outlook_in_use(study)
    if model.shock is not None:
        return np.array([model.shock])
    if forecast is None or not model.shared_shock:
        return np.zeros(1)
    in_counts = forecast.shock_draws if model.uncertainty else np.array([forecast.shock])
    in_prices = np.mean([line.prices.shock for line in forecast.lines.values()])
    return np.hypot(in_counts, in_prices)


def own_shock(study: Study, name: str) -> Array:
    """As `book_shock`, for the line alone. The user's choice of counts comes first."""
    forecast, is_chosen = outlook_in_use(study), name in study.annual.counts
    if forecast is not None and study.model.shared_shock and not is_chosen:
        line = forecast.lines[name]
        in_counts = line.shock_draws if study.model.uncertainty else np.array([line.shock])
        return np.hypot(in_counts, line.prices.own_shock)
    if study.claims.are_totals:
        return np.zeros(1)
    # A Poisson count under a gamma factor is negative binomial, and its variance over its mean is
    # 1 + mean * shock². The mean is the past one, at which that ratio was measured.
    excess_dispersion, past = count_dispersion(study, name) - 1, study.restated.recorded.claims
    return np.sqrt([excess_dispersion * (past.years or 0.0) / past.line(name).amounts.size])


def rate_errors(study: Study, name: str) -> Array:
    """For each set, the log error in the line's claim rate."""
    if (forecast := outlook_in_use(study)) is not None:
        return forecast.lines[name].errors
    if study.claims.years is None:  # the rate was typed, and is taken as known
        return np.zeros(SETS)
    # The log of a Poisson count of n has a standard error of 1 / √n.
    normals = even_normals(_FOR_RATE, modelled_lines(study).index(name))
    return normals / math.sqrt(study.claims.line(name).amounts.size)


def _line(study: Study, name: str, is_joined: bool) -> Line:
    forecast, rate = outlook_in_use(study), expected_count(study, name)
    in_events = 0.0 if forecast is None else forecast.lines[name].event_rate
    recorded, has_own_events = study.restated.recorded, name not in replaced_lines(study)
    fitted = Line(
        name,
        sizes.sizes_as_fitted(study, name),
        rate=np.array([rate - in_events]),
        shock=own_shock(study, name),
        event_share=forecast.event_share(name) if forecast and has_own_events else 0.0,
        covers=_covers(recorded, rate) if recorded.members else None,
        reference=_reference(study, name, rate) if is_joined else None,
    )
    if not study.model.uncertainty:
        return fitted
    return replace(
        fitted,
        sizes=sizes.sizes_with_uncertainty(study, name),
        rate=fitted.rate * np.exp(rate_errors(study, name)),
    )


def _reference(study: Study, name: str, rate: float) -> Reference:
    """The parameters under which the line's luck is ranked for the copula.

    A shared shock or drawn parameters differ from year to year, so a new threshold must not
    reorder the luck among the years. Without either, years differ by nothing but their luck, and
    the fit itself can rank them, which gives the copula exactly.
    """
    years_differ = study.model.uncertainty or study.model.shared_shock
    ranked_by = sizes.reference_sizes if years_differ else sizes.sizes_as_fitted
    return Reference(ranked_by(study, name), rate, float(own_shock(as_fitted(study), name)[0]))


@remembered
def _covers(whole: WholeClaims, rate: float) -> Covers:
    amounts = whole.claims.line(whole.modelled[0]).amounts
    return past_covers(tuple(whole.members), amounts, whole.shares(), rate)
