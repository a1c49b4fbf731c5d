"""Whether the forecast holds on real books, and how steady it is."""

import numpy as np
import pandas as pd

from core import Study
from core.memo import forget_all
from core.study.years.results import year_totals
from tests import real_books
from tests.benchmarks.harness import Row, public_data, verdict
from tests.books import STEADY, with_deductibles

DROPPED, REPLICATIONS = 4, 30
FIRST_SEED = 40_000


def bench_claims():
    rows = []
    for book, study, totals, outcome in real_books.claim_cases(public_data("books/real_books.csv")):
        years = year_totals(study).total
        logs = np.log(np.quantile(years, real_books.LEVELS).clip(1e-9))
        rows.append(
            {
                "book": book,
                "ours": real_books.crps(logs, np.log(outcome)),
                "plain": real_books.crps(real_books.plain_rule(totals), np.log(outcome)),
                "below": np.mean(years < outcome),
            }
        )
    found = pd.DataFrame(rows)
    books = found.groupby("book")
    score = np.average(books["ours"].sum() / books["plain"].sum(), weights=books.size())
    held = found["below"].between(0.05, 0.95).mean()
    yield Row(
        f"Real claims, {len(found)} years of {len(books)} books: score, against the plain rule's",
        f"band holds {held:.0%}; {(found['below'] > 0.995).sum()} beyond the 1-in-200",
        "the plain rule",
        float(score),
        f"at most 0.97, band 85% to 95%: {verdict(score <= 0.97 and 0.85 <= held <= 0.95)}",
    )


def bench_totals():
    rows = []
    for _, premium, booked in real_books.company_lines(public_data("books/schedule_p.csv.gz")):
        for year, study in real_books.total_cases(premium, booked):
            years = year_totals(study)
            rare = years.var(0.995)
            rows.append([*(booked.loc[year, [1, real_books.LAST_AGE]] > rare), rare / years.mean])
    first, final, ratios = np.transpose(rows)
    ratio = np.median(ratios)
    yield Row(
        f"Schedule P, {len(rows)} yearly totals: how often the 1-in-200 is exceeded",
        f"{first.mean():.1%} as first booked; {final.mean():.1%} at age 10",
        "0.5%",
        f"median {ratio:.2f} times expected claims",
        f"at most 1%, and 1.8: {verdict(first.mean() <= 0.01 and ratio <= 1.8)}",
    )


def bench_cliffs():
    """The same seed lies under each pair, so a move is the model's and not the simulation's."""
    books = {
        "danish_fire": pd.read_csv(public_data("danish_fire"))[["Date", "Total"]],
        "secura_motor": pd.read_csv(public_data("secura_motor")),
    }
    for name, claims in pd.read_csv(public_data("books/real_books.csv")).groupby("Book"):
        if not name.startswith(("Danish", "Secura")):
            books[name] = claims[["Year", "Amount"]]
    for seed in range(5):
        books[f"synthetic {seed}"] = STEADY.claims(FIRST_SEED + seed)
    moves = {"four small claims": {}, "the last month": {}}
    for name, claims in books.items():
        study = Study.from_frame(claims)
        mapping, whole = study.data.mapping, year_totals(study).var(0.995)
        amounts = claims[mapping.amounts[0]]
        small = claims.index[amounts <= amounts.median()]
        kept = {
            "four small claims": [
                claims.drop(np.random.default_rng(seed).choice(small, DROPPED, replace=False))
                for seed in range(3)
            ]
        }
        if study.recorded.window.resolution == "day":
            months = pd.to_datetime(claims[mapping.date]).dt.to_period("M")
            kept["the last month"] = [claims[months < months.max()]]
        for what, frames in kept.items():
            rare = [year_totals(Study.from_frame(frame)).var(0.995) for frame in frames]
            moves[what][name] = max(abs(each / whole - 1) for each in rare)
    for what, by_book in moves.items():
        worst = max(by_book, key=by_book.get)
        yield Row(
            f"The 1-in-200's move without {what}, on {len(by_book)} books",
            f"median {np.median([*by_book.values()]):.1%}, largest {by_book[worst]:.1%} ({worst})",
        )


def bench_steps():
    for name, (before, since) in {"rose": (500, 5000), "fell": (5000, 500)}.items():
        given, found = {2015: before, 2022: since}, []
        mean, rare, chance_above = with_deductibles(STEADY, given).truth
        for seed in range(FIRST_SEED, FIRST_SEED + REPLICATIONS):
            forget_all()
            study = Study.from_frame(with_deductibles(STEADY, given).claims(seed))
            for each in (study, study.with_assumptions(deductible=given)):
                years = year_totals(each)
                found.append([years.var(0.995) - years.mean, chance_above(years.var(0.995))])
        for how, rows in {"detected": found[::2], "given": found[1::2]}.items():
            capital, failures = np.transpose(rows)
            yield Row(
                f"The deductible {name} tenfold three years ago, and is {how}",
                f"failure {failures.mean():.2%}",
                "the truth",
                f"capital {np.median(capital) / (rare - mean):.2f}",
            )
