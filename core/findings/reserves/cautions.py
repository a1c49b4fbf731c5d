"""Where the claims may not be at their final cost, and what the user can do about it."""

from collections.abc import Iterator

import numpy as np

from ...formats import number, percent
from ...study.next_year.results import calendar_of, forecast_refusal, modelled_lines
from ...study.reserves import doubts
from ...study.reserves.doubts import MATERIAL, recorded_line, share_of_book
from ...study.reserves.edits import with_detected_maturity, with_estimate
from ...study.reserves.methods import has_own_factors, method_of
from ...study.reserves.results import development_of, ultimates
from ...study.study import Study
from ..values import Caution, Remedy
from .wording import in_lines, shows_payments_only, years_named

IMMATURE = "immature"

_MUCH_STILL_OPEN = 0.1
"""A share of the oldest year's recorded cost."""
_MANY_STILL_OPEN = 0.3
"""A share of the oldest year's claims."""
_NEARLY_ALL, _YEARS_TO_CLOSE_SOME = 0.95, 3
_NEARLY_ONE = 0.02
"""A factor this close to 1 changes little, whichever claims bear it."""
_MOST_GROWTH = {False: 10.0, True: 50.0}
"""The largest plausible multiple of open claims' incurred (False) and paid (True) amounts."""
_LEAST_GROWTH = 0.2
_SHOWN_BY_THE_FILE = {
    "history": "claims that change from one valuation to the next",
    "snapshot": "claims that are still open",
    "paid": "only what has been paid so far",
    "closed": "only the claims that have closed",
}


def cautions(study: Study) -> tuple[Caution, ...]:
    if study.recorded.standing.maturity == "final":
        return tuple(_marked_as_final(study))
    if not study.claims.has_dates:
        return tuple(_undated(study))
    if forecast_refusal(study):  # that has a serious caution of its own, and no figure to doubt
        return ()
    checks = (
        _open_claims_only,
        _unanswered,
        _switched_off,
        _unsettled,
        _short_pattern,
        _no_tail,
        _strained_factors,
    )
    return tuple(caution for check in checks for caution in check(study))


def _open_claims_only(study: Study) -> Iterator[Caution]:
    years = ultimates(study, None)
    is_long = (years["claims"] > 0).sum() >= _YEARS_TO_CLOSE_SOME
    if is_long and years["open"].sum() >= _NEARLY_ALL * years["claims"].sum():
        yield Caution(
            "Nearly every claim is open, even in the oldest years, so the closed claims seem to "
            "be missing. Their absence looks like growth, and no figure can be trusted. Load them "
            "too, or check the column of status on the Data page.",
            True,
            IMMATURE,
        )


def _unanswered(study: Study) -> Iterator[Caution]:
    if not (lines := doubts.lines_to_ask_about(study)):
        return
    years = years_named(study, doubts.immature_years(study, lines))
    said = f"The claims of {years}{in_lines(study, lines)} are not at their final cost. "
    if any(method_of(study, line) == "assumed" for line in lines):
        said += (
            "The file cannot separate their development (IBNER) from inflation, so the split "
            "between the two is a guess, and every figure could be far wrong. Give the inflation "
            "of claims, or a development pattern."
        )
    else:
        said += (
            "They are too few to show their development, so they are taken as recorded, and every "
            "figure may be too low. Give a development pattern."
        )
    yield Caution(said, True, IMMATURE)


def _switched_off(study: Study) -> Iterator[Caution]:
    lines = doubts.lines_with_source(study, "off")
    if not lines or forecast_refusal(estimated := study.edit("next_year", open_claims=True)):
        return
    added = sum(
        ultimates(estimated, line)["covered"].sum() - ultimates(study, line)["covered"].sum()
        for line in lines
    )
    without_pattern = [line for line in lines if not study.next_year.of(line).development]
    held = sum(doubts.of_open_claims(study, line).sum() for line in without_pattern)
    if share_of_book(study, max(abs(added), held)) > MATERIAL:
        yield Caution(
            "The claims are not at their final cost, and the estimate of that cost is switched "
            "off. Recent years may then look too cheap, as if prices were falling. The "
            f"estimate would move the past claims' cost by {share_of_book(study, added):+.0%}.",
            True,
            IMMATURE,
            (Remedy("Estimate the final cost", with_estimate),),
        )


def _undated(study: Study) -> Iterator[Caution]:
    lines = [recorded_line(study, line) for line in modelled_lines(study)]
    said = "The amounts are not final."
    if study.recorded.standing.open_claims:
        held = sum(line.amounts[line.is_open].sum() for line in lines if line.is_open is not None)
        if (share := share_of_book(study, held)) <= MATERIAL:
            return
        said = f"Open claims hold {percent(share, 2)} of the recorded cost."
    yield Caution(
        f"{said} Without dates, claims cannot be taken to their final cost, so every figure may be "
        "too low. Choose the date of loss on the Data page, or load final amounts.",
        True,
        IMMATURE,
    )


def _unsettled(study: Study) -> Iterator[Caution]:
    lines = doubts.lines_with_source(study, "delays")
    missing = sum(
        ultimates(study, line)["ibnr"][doubts.left_to_estimate(study, line)].sum() for line in lines
    )
    if share_of_book(study, missing) > MATERIAL:
        years = years_named(study, doubts.immature_years(study, lines))
        yield Caution(
            "The file holds only claims that have closed, so it lacks the slow and large claims "
            f"of {years}{in_lines(study, lines)}. Past delays put their cost at "
            f"{study.money(missing, 2)}, which is allowed for but is very uncertain. Load the "
            "open claims too, or give a development pattern.",
            True,
            IMMATURE,
        )


def _short_pattern(study: Study) -> Iterator[Caution]:
    lines, years, money = [], [], 0.0
    for line in (*doubts.snapshot_lines(study), *doubts.lines_with_source(study, "off")):
        if (is_left_out := doubts.open_before_the_pattern(study, line)).any():
            lines.append(line)
            years += calendar_of(study).years[is_left_out].tolist()
            money += ultimates(study, line)["recorded"][is_left_out].sum()
    if share_of_book(study, money) > MATERIAL:
        yield Caution(
            f"The claims of {years_named(study, years)}{in_lines(study, lines)} are far from "
            "settled, but the development pattern given does not reach back to them, so they are "
            "taken as final. Give them a factor too, even if it is 1.",
            True,
            IMMATURE,
        )


def _no_tail(study: Study) -> Iterator[Caution]:
    """Both a history and a given inflation take the oldest year as final."""
    for line in doubts.lines_with_source(study, "history", "inflation"):
        years = ultimates(study, line)
        recorded = years["recorded"].to_numpy()
        oldest = int(np.argmax(recorded > 0))
        is_minor = share_of_book(study, recorded.sum()) <= MATERIAL
        is_answered = study.next_year.of(line).tail_factor is not None
        if is_minor or is_answered or not doubts.left_to_estimate(study, line)[oldest]:
            continue
        share = doubts.of_open_claims(study, line)[oldest] / recorded[oldest]
        if share < _MUCH_STILL_OPEN:
            continue
        year = years_named(study, [calendar_of(study).years[oldest]])
        said = (
            f"Open claims still hold {percent(share, 2)} of the cost of the oldest year "
            f"({year}){in_lines(study, [line])}. The file shows no development beyond that age, "
            "so none is allowed for"
        )
        if years["open"].iloc[oldest] > _MANY_STILL_OPEN * years["claims"].iloc[oldest]:
            yield Caution(
                f"{said}, and every figure may be too low. Give a tail factor.", True, IMMATURE
            )
        else:
            yield Caution(f"{said}. Give a tail factor if you expect some.", cause="no tail factor")


def _strained_factors(study: Study) -> Iterator[Caution]:
    """A factor is followed exactly, so one that does not suit the open claims is only told of."""
    years = calendar_of(study).years
    for line in modelled_lines(study):
        claims, developed = recorded_line(study, line), development_of(study, line)
        if claims.is_open is None or not developed or not has_own_factors(study, [line]):
            continue
        given, where = doubts.given_factors(study, line), in_lines(study, [line])
        is_moved = ~claims.is_open & (developed.amounts != claims.amounts)
        rows = calendar_of(study).rows(claims.dates)
        moves_closed = np.isin(np.arange(len(years)), rows[is_moved])
        if (is_spread := moves_closed & (np.abs(given - 1) > _NEARLY_ONE)).any():
            yield Caution(
                f"The open claims of {years_named(study, years[is_spread])}{where} are too small "
                "to carry the development factor given, so it is applied to the closed claims "
                "too. Check that the factor is for this year.",
                cause="factor on closed claims",
            )
        before = doubts.of_open_claims(study, line)
        after = doubts.of_open_claims(study, line, developed.amounts)
        growth = np.divide(after, before, out=np.ones(len(years)), where=before > 0)
        most = _MOST_GROWTH[shows_payments_only(study)]
        is_given = ~np.isnan(given) | (study.next_year.of(line).tail_factor is not None)
        if (is_odd := is_given & ((growth > most) | (growth < _LEAST_GROWTH))).any():
            furthest = max(growth[is_odd], key=lambda each: abs(np.log(each)))
            yield Caution(
                f"To reach the factors given for {years_named(study, years[is_odd])}{where}, the "
                f"open claims are multiplied by as {'much' if furthest > 1 else 'little'} as "
                f"{number(furthest, 2)}, since closed claims do not change. Check those factors: "
                "each is a year's final cost over its recorded total.",
                cause="implausible factor",
            )


def _marked_as_final(study: Study) -> Iterator[Caution]:
    if (detected := study.recorded.standing.detected) != "final":
        yield Caution(
            f"The amounts are marked as final, but the file shows {_SHOWN_BY_THE_FILE[detected]}. "
            "Unless they already include IBNER, every figure is too low.",
            cause="marked as final",
            remedies=(Remedy("Use what the file shows", with_detected_maturity),),
        )
