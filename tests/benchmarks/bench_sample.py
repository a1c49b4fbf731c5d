"""Whether what the sample shows comes from its design, and not from its seed."""

from statistics import median

from core.data.sample_truth import true_year
from core.data.samples import past_claims
from core.findings.severity.ranking import ranked_models
from core.study.reserves.results import ultimates
from core.study.sample import sample_study
from core.study.severity.results import severity_model
from core.study.severity.settings import SPLICE_BODIES
from core.study.years.book import joining
from core.study.years.results import one_in_200_range
from tests.benchmarks.harness import Row

SEEDS = 20


def bench_other_seeds():
    wins, vines, inside, reserves = [], 0, 0, []
    for seed in range(1, SEEDS + 1):
        study = sample_study("insurer", seed).edit("capital", simulations=2**14)
        for line in study.claims.lines:
            plain = [m for m in ranked_models(study, line)[0] if m.name not in SPLICE_BODIES]
            wins.append(severity_model(study, line).fit.aic < plain[0].fit.aic)
        vines += joining(study).copula is not None
        low, high = one_in_200_range(study)
        found, truth = ultimates(study, None).sum(), past_claims(seed)["Amount"].sum()
        reserves.append((found["ultimate"] - found["recorded"]) / (truth - found["recorded"]))
        inside += low <= true_year().quantile(0.995) <= high
    of = f"The sample on {SEEDS} other seeds"
    yield Row(
        f"{of}: splice beats plain families by AIC",
        f"{sum(wins)} of {len(wins)}",
    )
    yield Row(f"{of}: dependence found for the vine", f"{vines} of {SEEDS}")
    yield Row(f"{of}: true 1-in-200 inside its range", f"{inside} of {SEEDS}", "90%")
    yield Row(
        f"{of}: IBNER and IBNR over their truth, median (range)",
        f"{median(reserves):.2f} ({min(reserves):.2f} to {max(reserves):.2f})",
        "1",
    )
