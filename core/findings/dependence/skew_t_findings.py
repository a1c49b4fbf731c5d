"""The copula model compared with the multivariate skew-t."""

import math
from collections.abc import Iterator

import pandas as pd

from ...dependence.model_comparison import DRAWS, FOLDS, ModelComparison
from ...dependence.multi_skew_t import MAX_NU
from ...formats import count, plural
from ...study.dependence.joint import skew_t_comparison
from ...study.dependence.margins import claim_pairs
from ...study.dependence.results import copula_in_use
from ...study.study import Study
from ..values import Answer, Caution, ResultTable

SKEW_T = "Multivariate skew-t"


def copula_model_label(study: Study) -> str:
    return f"Margins + {copula_in_use(study).copula.label}"


def comparison_answer(study: Study) -> Answer:
    result, money = skew_t_comparison(study), study.money
    ours, theirs = result.copula_model, result.skew_t
    closer = "copula model" if ours.rmse <= theirs.rmse else "skew-t"
    low, high = sorted((ours.rmse, theirs.rmse))
    lead = ours.held_out - theirs.held_out
    margin = f"{abs(lead):,.1f} log-likelihood points (standard error {result.difference_se:,.1f})"
    if abs(lead) < 2 * result.difference_se:
        prediction = f"On held-out pairs neither is clearly better: they differ by {margin}."
    else:
        winner = "copula model" if lead > 0 else "skew-t"
        prediction = f"The {winner} predicts held-out pairs better, by {margin}."
    sentence = (
        f"The {closer} is closer to the total's observed quantiles: an RMSE of {money(low)} "
        f"against {money(high)}. {prediction}"
    )
    return Answer((), sentence, tuple(_cautions(result)))


def comparison_table(study: Study) -> ResultTable:
    result = skew_t_comparison(study)
    scores = {copula_model_label(study): result.copula_model, SKEW_T: result.skew_t}
    columns = ["Model", "RMSE of quantiles", "Held-out log-lik", "VaR 99.5%", "Seconds to fit"]
    rows = [(name, s.rmse, s.held_out, s.quantiles[-1], s.seconds) for name, s in scores.items()]
    rows.append(("Observed", math.nan, math.nan, result.observed[-1], math.nan))
    return ResultTable(
        "Copula model against the multivariate skew-t",
        pd.DataFrame(rows, columns=columns),
        {"RMSE of quantiles": "money", "Held-out log-lik": "likelihood", "VaR 99.5%": "money"},
        f"Per {claim_pairs(study).unit} with a loss on both covers. The RMSE is over the total's "
        f"quantiles from 0.5% to 99.5%; the skew-t's come from {count(DRAWS)} draws. The "
        f"log-likelihood is of money amounts, by {FOLDS}-fold cross-validation: higher is better.",
    )


def skew_t_table(study: Study) -> ResultTable:
    fit = skew_t_comparison(study).skew_t_fit
    dist, (first, second) = fit.dist, claim_pairs(study).names
    frame = pd.DataFrame(
        {
            "Log of": [first, second],
            "Location μ": dist.mu,
            "Skew γ": dist.gamma,
            "Σ, first column": dist.sigma[:, 0],
            "Σ, second column": dist.sigma[:, 1],
            "Degrees of freedom ν": dist.nu,
        }
    )
    return ResultTable(
        "Parameters of the multivariate skew-t",
        frame,
        note=f"On natural logs, where its log-likelihood is {fit.loglik:,.1f} after "
        f"{plural(len(fit.path) - 1, 'cycle')} of EM. No TVaR is given: a skew-t on logs "
        "generally implies an infinite mean in money.",
    )


def _cautions(result: ModelComparison) -> Iterator[Caution]:
    if result.impossible:
        yield Caution(
            f"The copula model rules out {plural(result.impossible, 'held-out pair')}: a fitted "
            "margin ends before an amount that occurred. The log-likelihoods leave those out, "
            "which favours the copula model.",
            serious=True,
        )
    if not result.skew_t_fit.converged:
        yield Caution(
            "EM was still gaining slowly when it stopped; the skew-t may do a little better."
        )
    if result.skew_t_fit.dist.nu >= MAX_NU:
        yield Caution(
            f"The skew-t's ν reached its limit of {MAX_NU:g}: the logs' tails are no heavier than "
            "the normal's."
        )
