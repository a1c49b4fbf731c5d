"""What the capital figures are, and what they assume, in sentences."""

import math
from collections.abc import Sequence

from ... import formats
from ...dependence.vine import Vine
from ...errors import InputError
from ...forecast.outlook import Events
from ...study.capital.effects import largest_claim_effect, largest_claims
from ...study.capital.results import is_uncertain
from ...study.capital.total import total_view
from ...study.capital.view import View, periods_in_horizon
from ...study.next_year.results import modelled_lines, money_year, outlook
from ...study.study import Study
from ...study.vine.results import period_in_force, vine_model
from ...study.years.book import book_shock, joining
from ...study.years.results import as_fitted
from ...study.years.settings import PLACEHOLDER_MULTIPLE
from ...study.years.sizes import alike_lines

_NO_SHOCK = 0.005


def scope(study: Study, view: View) -> str:
    """What the capital is for. It stands beside the figure wherever that is shown."""
    said = [
        _risks_covered(study, view),
        f"Amounts are {'net' if view.net else 'gross'} of reinsurance, {_prices(study)}.",
    ]
    if total_view(study, view).reserves and (share := study.reserves.reinsured):
        said.append(f"{formats.percent(share, 2)} of the reserves is taken as reinsured.")
    if view.basis == "claims" and study.restated.recorded.members:
        by_row = study.model.event_days is None
        said.append(
            "The covers in a row count as one claim." if by_row else "Claims are summed by event."
        )
    if floor := min(study.claims.line(line).truncation for line in study.claims.book):
        said.append(f"Claims under {study.money(floor)} are not counted.")
    if study.capital.mix == "premiums" and not view.is_plain_sum:
        said.append(
            "Each line counts by its share of the premium, so the total is a weighted average of "
            "the lines and not the money that the book would pay."
        )
    elif not view.is_plain_sum:
        said.append("Each weight multiplies every loss of its line.")
    return " ".join(said)


def _risks_covered(study: Study, view: View) -> str:
    claims = f"one {view.horizon}'s new claims"
    if study.catastrophes.has_events:
        claims += f" {'with' if view.horizon == 'year' else 'without'} the catastrophes added"
    if total_view(study, view).reserves:
        return (
            f"This is capital for {claims} (premium risk) and for the reserves on past claims "
            "(reserve risk), with no market, credit or operational risk."
        )
    left_out = "no reserve, market or credit risk, nor operational risk"
    return f"This is capital for {claims}, with {left_out}."


def _prices(study: Study) -> str:
    if year := money_year(study):
        return f"in {year} money"
    if study.claims.window is None or not study.next_year.inflation:
        return "at the file's own prices"
    return f"in {outlook(study).calendar.next_year} money, with no inflation applied"


def uncertainty(study: Study, view: View) -> str:
    if not is_uncertain(study, view):
        return "Parameter risk is left out: the fitted parameters are taken as known."
    if view.basis == "totals":
        return (
            "For parameter risk, each simulated year draws its own level and spread of the totals."
        )
    return (
        "For parameter risk, each simulated year draws its own tail, threshold, claim rate, trend "
        "and yearly shock."
    )


def period_model(study: Study, view: View) -> list[str]:
    period = period_in_force(study)
    said = [f"A marginal distribution is fitted to each line's {period}ly totals."]
    if len(study.claims.book) > 1:
        try:
            vine_model(study.edit("capital", basis="totals"))
            said.append("A D-vine joins the lines.")
        except InputError as refusal:
            said.append(f"The lines' bad {view.horizon}s are taken to coincide. {refusal.cause}")
    if (periods := periods_in_horizon(study, view)) > 1:
        shock = shock_words(study) if is_uncertain(study, view) else ""
        said.append(f"A year is the sum of {periods} independent {period}s. {shock}".strip())
    return said


def claim_definition(study: Study) -> str:
    whole, days = study.restated.recorded, study.model.event_days
    if not whole.members:
        if study.recorded.shares_rows:
            return "Each cover of a row is a claim of its own, in its own line."
        return f"Each {study.risk_unit} in the file counts on its own."
    [name], covers = whole.modelled, ", ".join(whole.members)
    what = "The covers in a row are added up as one claim"
    if days is not None:
        within = f"within {formats.plural(days, 'day')}" if days else "with the same event id"
        what = f"Claims {within} are summed to one"
    shared = f" Each simulated claim is split among {covers} like past claims of its size."
    return (
        f"{what}, for capital, ruin and reinsurance alike.{shared * (len(whole.members) > 1)} "
        f"Only the threshold of {name} matters."
    )


def what_joins(study: Study) -> list[str]:
    said = [shock_words(study), _copula_words(study), _pooling_words(study), event_words(study)]
    return [sentence for sentence in said if sentence]


def shock_words(study: Study) -> str:
    model, shock = study.model, float(book_shock(as_fitted(study))[0])
    whose = "all lines" if len(study.claims.book) > 1 else "the claims"
    if model.shock is None and not study.claims.has_dates:
        return "Without dates, no yearly shock can be measured."
    if model.shock is None and not model.shared_shock:
        return "No yearly shock is shared: each line's claim counts vary on their own."
    if model.shock == 0:
        return "You have set the yearly shock to zero."
    if model.shock is None and shock < _NO_SHOCK:
        return "The past years show no yearly shock."
    source = "estimated from the past years" if model.shock is None else "as you set it"
    return (
        f"A common yearly shock moves {whose} up or down together, with a standard deviation of "
        f"{formats.percent(shock, 2)}, {source}."
    )


def _copula_words(study: Study) -> str:
    if len(modelled_lines(study)) < 2:
        return ""
    joined, choice = joining(study), study.model.dependence
    if isinstance(joined.copula, Vine):
        return f"A D-vine, fitted to the {period_in_force(study)}ly totals, joins the lines' years."
    if choice == "correlation":
        return f"A Gaussian copula joins the lines, at your correlation of {joined.copula:.0%}."
    if choice == "none":
        return "You have set the lines to be otherwise independent."
    if joined.copula is not None:
        return f"Without a D-vine, the lines' bad years are taken to coincide. {joined.why_no_vine}"
    if joined.why_no_vine:
        return f"No further dependence is modelled. {joined.why_no_vine}"
    return "No further dependence is modelled, because the totals show none beyond chance."


def _pooling_words(study: Study) -> str:
    groups = dict.fromkeys(alike_lines(study, line) for line in modelled_lines(study))
    named = "; and of ".join(", ".join(group) for group in groups if len(group) > 1)
    if not (named and study.model.uncertainty):
        return ""
    return (
        f"The claims of {named} have similar sizes, so they share one tail and its parameter risk."
    )


def placeholder_words(study: Study, lines: Sequence[str]) -> str:
    largest, money = largest_claims(study), study.money
    amounts = [money(largest[line].amount) for line in lines]
    if len(largest) > 1:
        amounts = [f"{amount} for {line}" for line, amount in zip(lines, amounts, strict=True)]
    return (
        f"Assumed to be {', '.join(amounts)}, {PLACEHOLDER_MULTIPLE} times the largest seen. At a "
        "quarter of that, the gross 1-in-200 year would be "
        f"{-largest_claim_effect(study, lines):.0%} lower."
    )


def has_event_ids(study: Study) -> bool:
    return all(study.recorded.line(line).events is not None for line in study.recorded.book)


def events_found(study: Study) -> Events | None:
    claims = study.claims
    is_sought = study.next_year.events and claims.window is not None and not claims.are_totals
    return outlook(study).events if is_sought else None


def event_words(study: Study) -> str:
    if (events := events_found(study)) is None:
        return ""
    claims = sum(line.in_event.size for line in outlook(study).lines.values())
    return (
        f"{formats.percent(events.counts.sum() / claims, 2)} of the claims came in "
        f"{formats.plural(len(events.counts), 'event')}, the largest with "
        f"{formats.count(events.counts.max())}. Such events are simulated with their many claims."
    )


def rounded(amount: float, digits: int = 3) -> float:
    """For comparing amounts as a reader would. `Money` rounds those that it writes."""
    return float(f"{amount:.{digits}g}") if math.isfinite(amount) else amount
