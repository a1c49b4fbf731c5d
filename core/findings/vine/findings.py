"""What the vine says about the book."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ... import formats
from ...conventions import SIGNIFICANCE
from ...dependence.vine import Edge, Vine
from ...dependence.vine_checks import BOOTSTRAP_SAMPLES
from ...dependence.vine_pairs import DEFAULT_FAMILIES, FAMILY_LABELS
from ...study.figures import KeyFigure
from ...study.study import Study
from ...study.vine import results
from ..exhibits import Exhibit
from ..values import Answer, Choice, ResultTable
from .basis import shock_can_be_removed, totals_sentence, use_sentence
from .cautions import cautions


def answer(study: Study) -> Answer:
    vine = results.vine_model(study)
    period = results.period_in_force(study)
    kendall = results.correlations(study).kendall
    strength = np.triu(kendall.abs(), 1)
    i, j = np.unravel_index(strength.argmax(), strength.shape) if strength.any() else (0, 1)
    pair, tau = f"{kendall.index[i]} and {kendall.index[j]}", float(kendall.iloc[i, j])
    gaussian = results.gaussian_model(study)
    figures = (
        KeyFigure(
            f"{period.title()}s fitted", vine.n, formats.count(vine.n), f"{len(vine.order)} lines"
        ),
        KeyFigure("Strongest Kendall's tau", tau, f"{tau:.2f}", pair),
        KeyFigure(
            "D-vine log-likelihood",
            vine.loglik,
            f"{vine.loglik:,.1f}",
            formats.plural(vine.n_parameters, "parameter"),
        ),
        KeyFigure(
            "D-vine AIC", vine.aic, f"{vine.aic:,.1f}", f"Gaussian {gaussian.aic:,.1f}; lower wins"
        ),
    )
    said = (
        _sentence(vine, gaussian, pair, tau, period),
        totals_sentence(study),
        use_sentence(study),
    )
    return Answer(figures, " ".join(filter(None, said)), tuple(cautions(study)))


def _sentence(vine: Vine, gaussian: Vine, pair: str, tau: float, period: str) -> str:
    # The vine's own AIC cannot judge this: the best of many families overfits noise.
    by_chance = chdtrc(gaussian.n_parameters, max(2 * gaussian.loglik, 0)) > SIGNIFICANCE
    if vine.aic >= 0 or (by_chance and 2 * vine.loglik < math.log(vine.n) * vine.n_parameters):
        return (
            f"The lines' {period}ly totals show no clear dependence: the D-vine finds no more "
            "than chance could produce."
        )
    habit = f"tend to have bad {period}s together" if tau > 0 else "tend to offset each other"
    gain = gaussian.aic - vine.aic
    verdict = "better than" if gain > 2 else "worse than" if gain < -2 else "about as well as"
    return (
        f"{pair} are the most dependent lines, and {habit}. By AIC the D-vine fits better than "
        f"independence, and {verdict} a Gaussian copula."
    )


def kendall_table(study: Study) -> ResultTable:
    taus = results.correlations(study).kendall
    return _matrix_table(f"Kendall's tau of {results.period_in_force(study)}ly totals", taus)


def pearson_table(study: Study) -> ResultTable:
    matrix, period = results.correlations(study).pearson, results.period_in_force(study)
    return _matrix_table(f"Pearson correlation of {period}ly totals", matrix)


def _matrix_table(title: str, matrix: pd.DataFrame) -> ResultTable:
    corner = "Line"
    while corner in matrix.columns:
        corner += " name"
    return ResultTable(title, matrix.rename_axis(index=corner, columns=None).reset_index())


def pattern_table(study: Study) -> ResultTable:
    rows = [
        (line, pattern.yearly_growth, pattern.trend_p, pattern.season_p)
        for line, pattern in results.patterns(study).items()
    ]
    kinds = {"Growth a year": "percent", "Trend p-value": "p_value", "Season p-value": "p_value"}
    return ResultTable(
        "Trend and season",
        pd.DataFrame(rows, columns=["Line", *kinds]),
        kinds,
        "F tests on the logs of the totals, before any levelling. A season needs three years.",
    )


def edge_name(edge: Edge, names: Sequence[object]) -> str:
    return f"{names[edge.first]} and {names[edge.second]}"


def given_names(edge: Edge, names: Sequence[object]) -> str:
    return ", ".join(str(names[column]) for column in edge.given)


def edge_table(study: Study) -> ResultTable:
    vine = results.vine_model(study)
    rows = [
        {
            "Tree": edge.tree,
            "Pair": edge_name(edge, vine.columns),
            "Given": given_names(edge, vine.columns),
            "Copula": edge.copula.label,
            "Parameter": (*edge.copula.parameters, math.nan)[0],
            "Second parameter": (*edge.copula.parameters, math.nan, math.nan)[1],
            "Kendall's tau": edge.copula.tau,
            "Upper tail": round(edge.copula.upper_tail, 4),
            "Log-likelihood": edge.copula.loglik,
            "AIC": edge.copula.aic,
        }
        for edge in vine.edges
    ]
    return ResultTable(
        "Pair copulas of the D-vine",
        pd.DataFrame(rows).dropna(axis="columns", how="all"),
        {"Upper tail": "percent", "Log-likelihood": "likelihood", "AIC": "likelihood"},
        "A rotation of 180° swaps the tails; 90° and 270° make the dependence negative. Upper "
        "tail is the chance that one line is extreme when the other is.",
    )


def comparison_table(study: Study) -> ResultTable:
    vine = results.vine_model(study)
    models = {
        "D-vine": vine.edges,
        "R-vine": results.regular_vine(study),
        "Gaussian copula": results.gaussian_model(study).edges,
        "Independence": (),
    }
    frame = pd.DataFrame(
        {
            "Model": name,
            "Parameters": sum(len(edge.copula.parameters) for edge in edges),
            "Log-likelihood": float(sum(edge.copula.loglik for edge in edges)),
        }
        for name, edges in models.items()
    )
    frame["AIC"] = 2 * frame["Parameters"] - 2 * frame["Log-likelihood"]
    frame["BIC"] = math.log(vine.n) * frame["Parameters"] - 2 * frame["Log-likelihood"]
    frame["AIC above the best"] = frame["AIC"] - frame["AIC"].min()
    return ResultTable(
        "The D-vine and its alternatives",
        frame,
        dict.fromkeys(frame.columns[2:], "likelihood"),
        "Lower AIC is better. An R-vine may join the lines in any tree, not only in a row. AIC "
        "favours both vines, since it has no penalty for choosing each pair's family.",
    )


def fit_test_table(study: Study) -> ResultTable:
    test = results.fit_test(study)
    verdict = "Rejected" if test.p_value <= SIGNIFICANCE else "Not rejected"
    row = {"Anderson-Darling statistic": test.statistic, "p-value": test.p_value, "At 5%": verdict}
    return ResultTable(
        "Breymann's test of the D-vine",
        pd.DataFrame([row]),
        {"p-value": "p_value"},
        f"The p-value comes from {BOOTSTRAP_SAMPLES} samples simulated from the vine and fitted "
        "again. The test has little power, so a pass is weak evidence.",
    )


def choices(study: Study) -> list[Choice]:
    settings, vine = study.vine, results.vine_model(study)
    return [
        Choice("Period of the totals", results.period_in_force(study), settings.period is None),
        *_removals(study),
        Choice(
            "Order of the D-vine",
            ", ".join(map(str, vine.order)),
            results.chosen_order(study) is None,
        ),
        Choice(
            "Families in the D-vine",
            ", ".join(FAMILY_LABELS[name] for name in settings.families),
            set(settings.families) == set(DEFAULT_FAMILIES),
        ),
    ]


def _removals(study: Study) -> Iterator[Choice]:
    trend, shock = study.vine.remove_trend, study.vine.remove_shock
    if not results.is_levelled(study):
        yield Choice("Trend and season", "removed" if trend else "left in", not trend)
    if shock_can_be_removed(study):
        yield Choice("Common shock in the vine's totals", "removed" if shock else "left in", shock)


def has_vine(study: Study) -> bool:
    """A book that no vine joins exports that refusal, and nothing about its totals."""
    return bool(results.vine_model(study).edges)


PAIRS, CORRELATIONS = "Pair copulas", "Correlations"
PATTERNS, ALTERNATIVES = "Trend and season", "Alternatives and fit test"

TABLES = (
    Exhibit("kendall", kendall_table, CORRELATIONS, exported=has_vine),
    Exhibit("pearson", pearson_table, CORRELATIONS, exported=has_vine),
    Exhibit("trend_and_season", pattern_table, PATTERNS, exported=has_vine),
    Exhibit("vine", edge_table, PAIRS),
    Exhibit("vine_comparison", comparison_table, ALTERNATIVES, working="Fitting an R-vine"),
    Exhibit("vine_fit_test", fit_test_table, ALTERNATIVES, working="Testing the fit"),
)
