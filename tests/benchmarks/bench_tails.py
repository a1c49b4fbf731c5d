"""Books whose tail is no GPD: a few outsized claims, and lognormal claims."""

import numpy as np

from core import Study
from core.findings.threshold.cautions import OUTSIZED, cautions
from core.memo import forget_all
from core.study.years.results import year_totals
from tests import tail_books
from tests.benchmarks.harness import Row, verdict
from tests.books import BOOKS

REPLICATIONS = 50
FIRST_SEED = 30_000  # the priors and the weights were settled on lower seeds
YEARS = 2**14


def replicate(book, seed):
    forget_all()
    study = Study.from_frame(book.claims(seed)).edit("capital", simulations=YEARS)
    years = year_totals(study)
    rare = years.var(0.995)
    is_named = any(caution.cause == OUTSIZED for caution in cautions(study, study.line))
    return years.mean, rare, book.chance_above(rare), is_named


def calibration(name, book, most_failure, most_capital):
    runs = [replicate(book, FIRST_SEED + seed) for seed in range(REPLICATIONS)]
    means, rare, failures, named = np.transpose(runs)
    capital = np.median(rare - means) / (book.one_in_200 - book.mean)
    error = failures.std(ddof=1) / np.sqrt(len(runs))
    is_met = failures.mean() <= most_failure and capital <= most_capital
    return Row(
        name,
        f"failure {failures.mean():.2%} (s.e. {error:.2%}); called outsized {named.mean():.0%}",
        "the truth",
        f"mean {np.median(means) / book.mean:.3f}, "
        f"1-in-200 {np.median(rare) / book.one_in_200:.2f}, capital {capital:.2f}",
        f"failure {most_failure:.1%}, capital {most_capital}: {verdict(is_met)}",
    )


def bench_outsized():
    for name, book in tail_books.OUTSIZED.items():
        yield calibration(f"Outsized claims: {name}", book, 0.012, 1.7)


def bench_lognormal():
    for sigma, book in tail_books.LOGNORMAL.items():
        yield calibration(f"Lognormal claims, sigma {sigma}", book, 0.008, sigma)


def bench_gpd():
    """The books that the rivals could harm."""
    yield calibration("Heavy", BOOKS["heavy"], 0.008, 1.5)
    yield calibration(
        "A GPD tail on a lognormal body of sigma 1.5", tail_books.WIDE_GPD, 0.008, 1.5
    )
