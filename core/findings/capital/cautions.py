"""What the capital figures assume, and the reasons to doubt them."""

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np

from ... import formats
from ...progress import Progress, silent
from ...severity.distribution import Distribution
from ...study.annual.results import annual_loss
from ...study.capital.margins import period_margin
from ...study.capital.results import Capital
from ...study.capital.view import View, periods_in_horizon, simulations
from ...study.severity.results import severity_model
from ...study.study import Study
from ...study.vine.results import modelled_totals, period_in_force
from ..annual.cautions import annual_cautions
from ..values import Caution
from ..vine import findings as vine_findings
from .cross_checks import against_history, against_other_basis

_NOISY = 0.02
_FEW_TAIL_DRAWS = 50
_NEARLY_NO_MEAN = 0.75
_FEW_PERIODS = 60


def assumptions(study: Study, found: Capital) -> list[str]:
    view, said = found.view, []
    if view.basis == "claims":
        said.append(
            "Each line's year is built from its claim counts and, independently, its severity, "
            f"{'net' if view.net else 'gross'} of reinsurance."
        )
        if not found.no_vine and (period := period_in_force(study)) != "year":
            said.append(f"The lines' years are taken to depend as their {period}ly totals do.")
    else:
        period = period_in_force(study)
        said.append(f"Margins are fitted to the {period}ly totals, gross of reinsurance.")
        if (periods := periods_in_horizon(study, view)) > 1:
            said.append(f"A year is the sum of {periods} independent {period}s.")
    if study.capital.mix == "premiums" and not view.is_plain_sum:
        said.append(
            "Each line counts by its share of the premium, so the total is a weighted average of "
            "the lines and not the money that the book would pay."
        )
    elif not view.is_plain_sum:
        said.append("A weight scales every loss of its line, as a share in it would.")
    said.append("Fitted parameters are taken as known: ± is the simulation's standard error only.")
    return said


def cautions(study: Study, found: Capital, progress: Progress = silent) -> tuple[Caution, ...]:
    raised = [
        *_tails(found),
        *_dependence(study, found),
        *(_claims_basis if found.view.basis == "claims" else _totals_basis)(study, found.view),
        *against_history(study, found),
        *against_other_basis(study, found.view, progress),
        *_precision(study, found),
    ]
    return tuple(sorted(dict.fromkeys(raised), key=lambda caution: not caution.serious))


def _tails(found: Capital) -> Iterator[Caution]:
    if found.lines_without_mean:
        yield Caution(
            f"The fitted tail of {', '.join(found.lines_without_mean)} has no finite mean, so "
            "expected claims, capital above the mean and TVaR do not exist; VaR still does. "
            + (
                "Review the threshold, or cap claims with a treaty on the Ruin page and use net "
                "figures."
                if found.view.basis == "claims"
                else "Review that margin."
            ),
            serious=True,
        )
    elif found.capital and found.capital.value < 0:
        yield Caution(
            "The VaR is below the mean, because most of the mean lies in years rarer than this "
            "level. Capital above the mean is no guide here: look at TVaR or a higher level.",
            serious=True,
        )
    if found.diversification.value < -2 * found.diversification.error - 1e-9 * found.risk.var.value:
        yield Caution(
            "The book's VaR exceeds the sum of its lines' VaRs. That can happen with very heavy "
            "tails or rare claims: VaR does not always reward diversification."
        )


def _dependence(study: Study, found: Capital) -> Iterator[Caution]:
    if not found.no_vine:
        yield from vine_findings.cautions(study)
        if study.claims.shares_rows and found.view.basis == "claims":
            yield Caution(
                "One event can hit several of these lines. The vine sees that only through period "
                "totals, so it may understate how often their very largest claims coincide."
            )
    elif len(found.lines) > 1:
        yield Caution(
            "No vine could be fitted, so no credit is taken for diversification: the figures add "
            f"up the lines' stand-alone ones. {found.no_vine}",
            serious=True,
        )
    elif found.view.basis == "totals":
        yield from vine_findings.pattern_cautions(study)


def _claims_basis(study: Study, view: View) -> Iterator[Caution]:
    net = view.net and not study.reinsurance.programme.beyond_treaty
    years = {line: annual_loss(study, line, net=net) for line in _weighted_lines(study, view)}
    alike: dict[str, list[tuple[str, Caution]]] = {}
    for line, year in years.items():
        if math.isfinite(year.mean()):  # A missing mean has a caution of its own.
            for caution in annual_cautions(study, line, net):
                wording = re.sub(r"[^a-z]|(?<=\d)[a-z]+", "", caution.text.removeprefix(line))
                alike.setdefault(wording, []).append((line, caution))
    for (_, first), *others in alike.values():
        also = f" Similarly for {', '.join(line for line, _ in others)}." if others else ""
        yield Caution(first.text + also, first.serious)
    yield from _infinite_variance(years)
    if plain := [line for line in years if severity_model(study, line).stands_in_because]:
        yield Caution(
            f"The splice could not be fitted to {', '.join(plain)}, so a plain family stands in. "
            "It may understate the largest claims; the Severity page gives the reason."
        )
    yield from _severity_basis(study, list(years))
    if view.net and not study.reinsurance.programme.cedes:
        yield Caution("No treaty is set on the Ruin page, so the net figures equal the gross.")
    if study.vine.remove_trend:
        yield Caution(
            "Trend and season are removed for the vine only. Claim counts and severity still "
            "reflect the whole history."
        )


def _severity_basis(study: Study, lines: list[str]) -> Iterator[Caution]:
    if capped := [line for line in lines if study.claims.line(line).censored is not None]:
        yield Caution(
            f"Some claims of {', '.join(capped)} were capped at a policy limit, and these figures "
            "apply no limit, so they overstate what would be paid. Period totals keep the limits.",
            serious=True,
        )
    recipes = {line: severity_model(study, line).recipe for line in lines}
    if published := [line for line in lines if recipes[line].weighting == "as_published"]:
        yield Caution(
            f"The severity of {', '.join(published)} is weighted as published, which loses most "
            "of its tail. Use the observed share, on the Severity page, to set capital.",
            serious=True,
        )


def _infinite_variance(margins: Mapping[str, Distribution]) -> Iterator[Caution]:
    wild = {line: 1 / index for line, m in margins.items() if 1 < (index := m.tail_index()) <= 2}
    if wild:
        named = ", ".join(f"{line} (ξ {xi:.2f})" for line, xi in wild.items())
        yield Caution(
            f"There is no finite variance in the fitted tail of {named}. TVaR and the "
            "allocation exist, but rest on losses far beyond any observed.",
            serious=max(wild.values()) > _NEARLY_NO_MEAN,
        )


def _totals_basis(study: Study, view: View) -> Iterator[Caution]:
    period, totals = period_in_force(study), modelled_totals(study)
    fits = {line: period_margin(study, line) for line in _weighted_lines(study, view)}
    if poor := [f"{line} ({fit.label.lower()})" for line, fit in fits.items() if fit.rejected]:
        yield Caution(
            f"Anderson-Darling rejects the margin of {', '.join(poor)} at 5%. Check the QQ plot "
            "under Margins: points above the line at the top mean that capital is understated."
        )
    if wild := [line for line, fit in fits.items() if fit.hides_no_mean]:
        yield Caution(
            f"A splice fits the totals of {', '.join(wild)} better, but has no finite mean, so a "
            "lighter tail is used and the figures may be far too low. Choose the splice under "
            "Margins to see its VaR.",
            serious=True,
        )
    yield from _infinite_variance({line: fit.margin.positive for line, fit in fits.items()})
    if len(totals) < _FEW_PERIODS:
        yield Caution(
            f"The margins rest on {formats.plural(len(totals), period)}, too few to say much "
            "about their tails. The figures are mostly the chosen families' extrapolation.",
            serious=True,
        )
    ranks = (totals @ np.array(view.weights)).rank()
    if periods_in_horizon(study, view) > 1 and ranks.iloc[1:].std() > 0 < ranks.iloc[:-1].std():
        persistence = ranks.autocorr()
        if persistence > 1.96 / math.sqrt(len(ranks)):
            yield Caution(
                f"A bad {period} tends to follow a bad {period} (rank autocorrelation "
                f"{persistence:.2f}), so a year of independent {period}s understates the risk.",
                serious=persistence > 0.3,
            )


def _weighted_lines(study: Study, view: View) -> list[str]:
    return [line for line, weight in zip(study.claims.book, view.weights, strict=True) if weight]


def _precision(study: Study, found: Capital) -> Iterator[Caution]:
    var, draws = found.risk.var, simulations(study)
    in_tail = draws * (1 - found.view.level)
    if var.error and (var.error > _NOISY * var.value or in_tail < _FEW_TAIL_DRAWS):
        yield Caution(
            f"The VaR's simulation error is {study.money(var.error)}, with "
            f"{formats.count(in_tail)} of the {formats.count(draws)} simulations beyond this "
            "level. More simulations, under More on the Capital page, would reduce it."
        )
