"""The tables of the Threshold page."""

import math

import numpy as np
import pandas as pd

from ... import formats
from ...errors import InputError
from ...formats import number, plural
from ...severity.tail.checks import probability_weighted_moments
from ...severity.tail.intervals import Interval
from ...study.study import Study
from ...study.threshold import results
from ...study.threshold.year import has_fitted_tail, lines_that_matter
from ..values import ResultTable
from .by_eye import support_note
from .scope import money_basis

_LEVELS = (0.95, 0.99, 0.995, 0.999, 0.9999)


def _ends(span: Interval | None) -> list[float | str]:
    if span is None:
        return [np.nan, np.nan]
    return [end if math.isfinite(end) else "no bound" for end in span]


def risk_table(study: Study, line: str) -> ResultTable:
    fit, region = results.tail_fit(study, line), results.tail_region(study, line)
    rows = []
    for level in sorted({*_LEVELS, study.threshold.level}):
        spans = (
            (region.var_interval(level), region.tvar_interval(level)) if region else (None, None)
        )
        tvar = [fit.tvar(level), *_ends(spans[1])] if fit.xi < 1 else ["no mean", np.nan, np.nan]
        basis = "GPD" if 1 - level <= fit.tail_share else "Observed"
        rows.append([level, 1 / (1 - level), fit.var(level), *_ends(spans[0]), *tvar, basis])
    amounts = [f"{name}{end}" for name in ("VaR", "TVaR") for end in ("", " low", " high")]
    return ResultTable(
        f"VaR and TVaR per {study.risk_unit}: {line}",
        pd.DataFrame(rows, columns=["Level", "One in", *amounts, "VaR from"]),
        {"Level": "level", "One in": "count"} | dict.fromkeys(amounts, "money"),
        "Before any limit. Low and high are the 95% profile interval, at this threshold.",
    )


def estimator_table(study: Study, line: str) -> ResultTable:
    fit, region = results.tail_fit(study, line), results.tail_region(study, line)
    spans = (region.xi_interval(), region.sigma_interval()) if region else (None, None)
    frame = pd.DataFrame(
        [
            ["Shape ξ", fit.xi, fit.xi_se, *_ends(spans[0])],
            [study.money.label("Scale σ"), fit.sigma, fit.sigma_se, *_ends(spans[1])],
        ],
        columns=["Parameter", "Maximum likelihood", "Standard error", "95% low", "95% high"],
    )
    try:
        frame["Probability-weighted moments"] = probability_weighted_moments(fit)
        test = results.tail_test(study, line)
        note = (
            f"Anderson-Darling statistic {number(test.statistic)}, "
            f"bootstrap p = {test.p_value:.3f}: "
            f"the GPD is {'rejected' if test.p_value < 0.05 else 'not rejected'} at 5%. "
            "The moments estimate is unreliable once ξ passes 0.5."
        )
    except InputError as refusal:
        note = f"{refusal.cause} Nor does the Anderson-Darling test."
    return ResultTable(
        f"Tail parameters: {line}",
        frame,
        dict.fromkeys(frame.columns[1:], "number"),
        f"Log-likelihood {fit.loglik:,.2f}. {note}",
    )


def bootstrap_table(study: Study, line: str) -> ResultTable:
    found, level = results.tail_bootstrap(study, line), study.threshold.level
    label = study.money.label
    spans = {
        label("Threshold"): found.threshold,
        "Shape ξ": found.xi,
        label(f"VaR {formats.level(level)}"): found.var,
        label(f"TVaR {formats.level(level)}"): found.tvar,
    }
    failed = f" {plural(found.failed, 'resample')} could not be fitted." if found.failed else ""
    return ResultTable(
        f"Intervals that include the choice of threshold: {line}",
        pd.DataFrame(
            [[name, *_ends(span)] for name, span in spans.items()],
            columns=["Quantity", "95% low", "95% high"],
        ),
        {"95% low": "number", "95% high": "number"},
        f"Each resample takes its own suggested threshold, whichever is in force.{failed}",
    )


def evidence_table(study: Study, line: str) -> ResultTable:
    found = results.suggestion(study, line)
    evidence = found.evidence.assign(
        verdict=np.where(found.evidence["eligible"], "", "Passed over: poor fit")
    )
    if support := results.support(study, line):
        lower = support.tried[support.tried["threshold"] < evidence["threshold"].min()]
        lower = lower.assign(verdict=np.where(lower["fits"], "Not rejected", "Rejected"))
        evidence = pd.concat([lower, evidence], ignore_index=True)
    verdict = evidence["verdict"]
    frame = pd.DataFrame(
        {
            "Threshold": evidence["threshold"],
            "Exceedances": evidence["n_exceed"],
            "Shape ξ": evidence["xi"],
            "Expected quantile error": evidence["discrepancy"],
            "Anderson-Darling": evidence["ad"],
            "Verdict": np.where(evidence["threshold"] == found.threshold, "Suggested", verdict),
        }
    )
    kinds = {"Threshold": "money", "Expected quantile error": "money"}
    return ResultTable(f"Candidate thresholds: {line}", frame, kinds, support_note(study, line))


def lines_table(study: Study) -> ResultTable:
    level = study.threshold.level
    var, tvar = (f"{name} {formats.level(level)}" for name in ("VaR", "TVaR"))
    rows: list[list[object]] = []
    for line in study.claims.lines:
        chosen = study.threshold.of(line)
        matters = line in lines_that_matter(study) and has_fitted_tail(study, line)
        try:
            fit = results.tail_fit(study, line)
        except InputError as refusal:
            rows.append([line, matters, *[np.nan] * 6, "", str(refusal)])
            continue
        mean_above = fit.tvar(level) if fit.xi < 1 else "no mean"
        source = "Suggested" if chosen.amount is None else "Chosen"
        tail = [fit.threshold, fit.n_exceed, fit.xi, fit.sigma, fit.var(level), mean_above]
        rows.append([line, matters, *tail, source, chosen.note])
    columns = ["Line", "In the result", "Threshold", "Exceedances", "Shape ξ", "Scale σ", var, tvar]
    return ResultTable(
        "Thresholds and tails",
        pd.DataFrame(rows, columns=[*columns, "Set", "Note"]),
        {"Exceedances": "count"} | dict.fromkeys(["Threshold", "Scale σ", var, tvar], "money"),
        " ".join([f"VaR and TVaR are per {study.risk_unit}.", *money_basis(study)]),
    )
