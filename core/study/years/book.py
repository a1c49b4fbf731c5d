"""A study as a book to simulate: its lines' counts and sizes, and what joins them."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy import special

from ...conventions import SIGNIFICANCE, Array
from ...data.whole_claims import WholeClaims
from ...dependence.ranks import pseudo_observations
from ...dependence.vine import Vine
from ...errors import InputError
from ...forecast.outlook import Outlook
from ...forecast.trend import SETS, even_normals
from ...memo import remembered
from ...progress import steps
from ...risk.years.book import Book, Covers, Line, Reference, Shared
from ...risk.years.luck import LARGE_CLAIMS, Stream
from ..annual.frequency import count_dispersion, expected_count
from ..capital.margins import LEAVE_OUT, period_margin
from ..capital.view import BASIS_LABELS, simulations
from ..next_year.results import modelled_lines, outlook
from ..study import Study
from ..vine.results import vine_model, vine_totals
from . import sizes


@dataclass(frozen=True)
class Joining:
    """What joins the lines besides the shock. `why_no_vine` is a refusal, where one was met."""

    copula: Vine | float | None
    why_no_vine: str = ""


def joining(study: Study) -> Joining:
    """Where neither a shock nor a vine can be measured, the lines' bad years coincide."""
    model = study.model
    if len(modelled_lines(study)) < 2 or model.dependence == "none":
        return Joining(None)
    if model.dependence == "correlation":
        return Joining(model.correlation)
    has_shock = model.shared_shock and study.claims.has_dates
    try:
        if has_shock and not _shows_dependence(pseudo_observations(vine_totals(study))):
            return Joining(None)
    except InputError as refusal:
        return Joining(None, str(refusal))
    try:
        return Joining(vine_model(study))
    except InputError as refusal:  # dependence that shows must not be dropped for want of a vine
        return Joining(1.0, str(refusal))


def _shows_dependence(ranks: Array) -> bool:
    """Bartlett's test on normal scores. A vine fitted to noise would move capital by chance."""
    periods, lines = ranks.shape
    sign, log_determinant = np.linalg.slogdet(np.corrcoef(special.ndtri(ranks).T))
    statistic = -(periods - 1 - (2 * lines + 5) / 6) * log_determinant
    return bool(
        sign <= 0 or special.chdtrc(lines * (lines - 1) / 2, max(statistic, 0)) < SIGNIFICANCE
    )


def book_of(study: Study) -> Book:
    return _book_of(modelling_choices(study))


def modelling_choices(study: Study) -> Study:
    """The study less every setting that cannot change its gross years, to remember them by."""
    if study not in _choices:
        bare = _choices[study] = _bare(study)
        _choices[bare] = None
    return _choices[study] or study


# A redraw asks dozens of times, and each new copy would be hashed again. None marks a bare study.
_choices: WeakKeyDictionary[Study, Study | None] = WeakKeyDictionary()


def _bare(study: Study) -> Study:
    kept = ("threshold", "severity", "vine", "annual", "next_year", "model", "seed")
    bare = Study(study.source, study.data, **{name: getattr(study, name) for name in kept})
    capital = study.capital
    return bare.edit(
        "capital", basis=capital.basis, margins=capital.margins, simulations=capital.simulations
    )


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
    seen = outlook_in_use(study)
    events = None if seen is None else seen.events
    shared = Shared(
        len(names),
        SETS if is_uncertain else 1,
        book_shock(study),
        None if events is None else events.drawn if is_uncertain else events.fitted,
        copula,
        Stream(simulations(study), study.seed),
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
    model = study.model
    is_needed = model.shared_shock or model.uncertainty or not study.next_year.is_past_average
    return outlook(study) if study.claims.has_dates and is_needed else None


def book_shock(study: Study) -> Array:
    """Its standard deviation, as fitted or for each set. Noise in claim sizes is put in with it."""
    model, seen = study.model, outlook_in_use(study)
    if model.shock is not None:
        return np.array([model.shock])
    if seen is None or not model.shared_shock:
        return np.zeros(1)
    prices = np.mean([line.prices.shock for line in seen.lines.values()])
    return np.hypot(seen.shock_draws if model.uncertainty else [seen.shock], prices)


def own_shock(study: Study, name: str) -> Array:
    """As `book_shock`, for the line alone. The user's choice of counts comes first."""
    seen, is_chosen = outlook_in_use(study), name in study.annual.counts
    if seen is not None and study.model.shared_shock and not is_chosen:
        line = seen.lines[name]
        return np.hypot(
            line.shock_draws if study.model.uncertainty else [line.shock], line.prices.own_shock
        )
    if study.claims.are_totals:
        return np.zeros(1)
    extra, claims = count_dispersion(study, name) - 1, study.restated.recorded.claims
    return np.sqrt([extra * (claims.years or 0.0) / claims.line(name).amounts.size])


def rate_errors(study: Study, name: str) -> Array:
    """Draws of the log error in the line's claim rate."""
    if (seen := outlook_in_use(study)) is not None:
        return seen.lines[name].errors
    normals = even_normals(5, modelled_lines(study).index(name))
    is_counted = study.claims.years is not None
    return normals * is_counted / math.sqrt(study.claims.line(name).amounts.size)


def _line(study: Study, name: str, is_joined: bool) -> Line:
    seen, rate = outlook_in_use(study), expected_count(study, name)
    in_events = 0.0 if seen is None else seen.lines[name].event_rate
    line = Line(
        name,
        sizes.sizes_as_fitted(study, name),
        np.array([rate - in_events]),
        own_shock(study, name),
        0.0 if seen is None else seen.event_share(name),
        _covers(study.restated.recorded, rate) if study.restated.recorded.members else None,
    )
    if is_joined:
        shock = float(own_shock(study.edit("model", uncertainty=False), name)[0])
        # With no shock or draw to set years apart, the fit itself ranks them, and still smoothly.
        is_plain = not (study.model.uncertainty or study.model.shared_shock)
        reference = line.sizes if is_plain else sizes.reference_sizes(study, name)
        line = replace(line, reference=Reference(reference, rate, shock))
    if not study.model.uncertainty:
        return line
    drawn = sizes.sizes_with_uncertainty(study, name)
    return replace(line, sizes=drawn, rate=line.rate * np.exp(rate_errors(study, name)))


@remembered
def _covers(claims: WholeClaims, rate: float) -> Covers:
    amounts = claims.claims.line(claims.modelled[0]).amounts
    order = np.argsort(-amounts, kind="stable")
    shares, small = claims.shares()[order], int(len(order) * min(LARGE_CLAIMS / max(rate, 1), 0.5))
    usual = np.average(shares[small:], axis=0, weights=amounts[order][small:])
    return Covers(tuple(claims.members), shares, usual)
