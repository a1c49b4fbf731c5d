"""Whether the 1-in-200 year is 1 in 200, and what the simulated years cost."""

import time
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from core import Study
from core.memo import forget_all
from core.risk.years.book import simulate_years
from core.risk.years.catastrophes import place_events
from core.study.annual.frequency import expected_count
from core.study.catastrophes.results import event_sets
from core.study.next_year.edits import with_estimates_off
from core.study.threshold.results import tail_fit, with_exceedances
from core.study.years.book import book_of
from core.study.years.results import one_in_200_range, year_totals
from tests.benchmarks.harness import Row, compare, ratio_row, seconds, verdict
from tests.books import BOOKS, STEADY, Book, Line, Size

REPLICATIONS = 50
FIRST_SEED = 20_000  # the priors were settled on lower seeds

OTHER_BOOKS = {
    "small and heavy": Book((Line(60, Size(0.5, mu=10, sigma=1.2)),), years=12),
    "large, with a 10% shock": Book((Line(1500, Size(0.15, sigma=0.8)),), years=8, shock=0.1),
    "shrinking 5%, prices up 9%": replace(STEADY, years=7, growth=-0.05, inflation=0.09),
    "growing, limited and reported late": Book(
        (Line(300, Size(0.5)),), growth=0.07, inflation=0.04, limits=(1e5, 5e5), delay=0.75
    ),
}


def replicate(book, seed):
    forget_all()
    study = Study.from_frame(book.claims(seed))
    years, (low, high) = year_totals(study), one_in_200_range(study)
    rare = years.var(0.995)
    return years.mean, rare, book.chance_above(rare), low <= book.one_in_200 <= high


def calibration(books):
    for name, book in books.items():
        runs = [replicate(book, FIRST_SEED + seed) for seed in range(REPLICATIONS)]
        means, rare, failures, covered = np.transpose(runs)
        mean, ratio = np.median(means) / book.mean, np.median(rare) / book.one_in_200
        capital = np.median(rare - means) / (book.one_in_200 - book.mean)
        error = failures.std(ddof=1) / np.sqrt(len(runs))
        slack, most = (0.15, 1.3) if book.floor else (0.05, 1.2)
        is_met = abs(mean - 1) <= slack and failures.mean() <= 0.008 and ratio <= most
        target = f"mean within {slack:.0%}, failure 0.8%, ratio {most}, cover 85%: "
        target += verdict(is_met and covered.mean() >= 0.85)
        yield Row(
            name.capitalize(),
            f"failure {failures.mean():.2%} (s.e. {error:.2%}); range covers {covered.mean():.0%}",
            "the truth",
            f"mean {mean:.3f}, 1-in-200 {ratio:.2f}, capital {capital:.2f}",
            f"failure 1%: {verdict(failures.mean() <= 0.01)}" if book.storms else target,
        )


def bench_calibration():
    yield from calibration(BOOKS)


def bench_other_books():
    yield from calibration(OTHER_BOOKS)


def bench_steady_mean():
    """Estimating a trend must not cost a book that has none."""
    errors = []
    for seed in range(REPLICATIONS):
        study = Study.from_frame(STEADY.claims(FIRST_SEED + seed)).with_uncertainty(False)
        study = study.edit("capital", simulations=2**14)
        errors.append(
            [
                year_totals(each).mean / STEADY.mean - 1
                for each in (study, with_estimates_off(study))
            ]
        )
    ours, plain = np.sqrt(np.mean(np.square(errors), axis=0))
    yield Row(
        "Steady book: RMS error of expected claims, against the past average's",
        f"{ours:.2%}",
        f"{plain:.2%}",
        ours / plain,
    )


def bench_labels():
    moves = []
    for seed in range(10):
        frame = BOOKS["shocked"].claims(FIRST_SEED + seed)[["Date", "Amount"]]
        whole = year_totals(Study.from_frame(frame)).var(0.995)
        for lines in (3, 6):
            labels = np.random.default_rng(seed).integers(lines, size=len(frame))
            dealt = Study.from_frame(frame.assign(Line=[f"Line {label}" for label in labels]))
            moves.append(abs(year_totals(dealt).var(0.995) / whole - 1))
    yield Row(
        "The 1-in-200's move when ten shocked books are dealt into 3 and 6 lines",
        f"median {np.median(moves):.1%}, largest {max(moves):.1%}",
        target=f"under 5%: {verdict(max(moves) < 0.05)}",
    )


def every_claim(study, years):
    """Plain NumPy: a lognormal body and the fitted GPD, with no uncertainty and no copula."""
    rng = np.random.default_rng(0)
    for line in study.claims.book:
        fit, logs = tail_fit(study, line), np.log(study.claims.line(line).amounts)
        for _ in range(years // 1024):
            counts = rng.poisson(expected_count(study, line), 1024)
            chances = rng.random(counts.sum())
            claims = np.exp(logs.mean() - logs.std() * special.ndtri(chances))
            large = chances < fit.tail_share
            growth = (chances[large] / fit.tail_share) ** -fit.xi - 1
            claims[large] = fit.threshold + fit.sigma / fit.xi * growth
            np.add.reduceat(claims, np.cumsum(counts) - counts)


def bench_speed():
    study = Study.sample()
    book = book_of(study)
    years = book.shared.stream.draws
    yield compare(
        f"{years:,} years of the sample, with their copula, against NumPy drawing every claim",
        lambda: simulate_years(book),
        lambda: every_claim(study, years),
        faster=10,
        peer_repeats=1,
    )
    busy = replace(book, lines=tuple(replace(line, rate=1000 * line.rate) for line in book.lines))
    many, usual = (seconds(lambda each=each: simulate_years(each)) for each in (busy, book))
    yield ratio_row(
        "The same with 1,000 times the claims, against the usual", many, usual, at_most=1.2
    )
    year_totals(study)
    start = time.perf_counter()
    year_totals(with_exceedances(study, study.claims.book[0], 300))
    moved = time.perf_counter() - start
    yield ratio_row(
        "Refit and years after one new threshold, against all lines",
        moved,
        seconds(lambda: year_totals(study)),
    )


def bench_event_tables():
    """What a table of 100,000 events adds, against the simulated years themselves."""
    random, size = np.random.default_rng(0), 100_000
    plain = pd.DataFrame({"EventID": range(size), "Loss": random.lognormal(10, 2, size)})
    plain["Rate"] = random.exponential(10 / size, size)
    spread = plain.assign(STDDEVI=plain["Loss"] / 2, STDDEVC=plain["Loss"] / 4)
    spread["EXPVALUE"] = 100 * plain["Loss"]
    books = {"the sample": Study.sample(), "one line": Study.from_frame(BOOKS["steady"].claims(0))}
    for name, study in books.items():
        book = book_of(study)
        for kind, table in {"plain": plain, "with standard deviations": spread}.items():
            sets = event_sets(study.with_events(None).with_events(table))
            yield compare(
                f"100,000 events at 10 a year, {kind}, against the years of {name}",
                lambda sets=sets, book=book: place_events(sets, book.shared.stream).columns,
                lambda book=book: simulate_years(book),
                at_most=1,
            )
