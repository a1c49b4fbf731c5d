"""GARCH against a loop over arch, the page's default run, and memory on a large file."""

import time
import warnings

import numpy as np
import pandas as pd

from core import Study, backtest_var
from core.findings.backtest import findings
from core.findings.exhibits import for_export
from tests.benchmarks.harness import Row, public_data, ratio_row, seconds, verdict

WINDOW = 1000
SAMPLED_EVERY = 10


def _arch_loop(losses, ends, law):
    """The log-likelihoods, and the seconds for each window."""
    from arch import arch_model

    logliks, start = [], time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        for end in ends:
            model = arch_model(losses[end - WINDOW : end], dist=law, rescale=False)
            logliks.append(model.fit(disp="off", show_warning=False).loglikelihood)
    return np.array(logliks), (time.perf_counter() - start) / len(ends)


def _against_arch(method, law):
    losses = pd.read_csv(public_data("danish_fire"))["Total"].to_numpy()

    def every_step():
        return backtest_var(losses, WINDOW, methods=method, refit_every=1)

    ours = every_step().parameters[method]["loglik"]
    sampled = ours.iloc[::SAMPLED_EVERY]
    theirs, each = _arch_loop(losses, sampled.index, law)
    what = f"{method}, refitted on {len(ours):,} Danish windows (arch timed on every tenth)"
    yield ratio_row(what, seconds(every_step), each * len(ours), faster=10)
    no_lower, higher = np.mean(sampled >= theirs - 0.01), np.mean(sampled > theirs + 0.01)
    yield Row(
        f"{method}, likelihood against arch's on {len(sampled)} windows",
        f"no lower in {no_lower:.1%}, higher in {higher:.1%}",
        target=f"no lower in 95%: {verdict(no_lower >= 0.95)}",
    )


def bench_garch_normal():
    yield from _against_arch("garch", "normal")


def bench_garch_student():
    yield from _against_arch("garch_t", "t")


def bench_default_run():
    medical = Study.from_file(public_data("soa_medical")).edit("backtest", latest=5000)
    every_window = seconds(lambda: for_export(findings.TABLES, medical), repeats=2)
    yield Row("Backtest of 5,000 losses: 7 methods, 5 levels, 3 windows", every_window)
    sample = Study.sample()
    yield Row(
        "Backtest of the GPD on the sample's book", seconds(lambda: findings.cautions(sample))
    )


def bench_large_file():
    """The peak memory printed for this process is the result: it should be under 1 GB."""
    study = Study.from_file(public_data("soa_medical")).edit("backtest", latest=100_000)
    whole = seconds(lambda: for_export(findings.TABLES, study), repeats=1)
    yield Row("Backtest of 75,789 losses: 7 methods, 5 levels, 3 windows", whole)
