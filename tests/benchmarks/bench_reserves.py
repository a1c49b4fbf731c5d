"""Whether next year's figures are right on claims that are not yet final, and on old reserves."""

import numpy as np
import pandas as pd

from core import Study
from core.memo import forget_all
from core.study.reserves.results import development_of
from core.study.years.results import year_totals
from tests.benchmarks.harness import Row, public_data, verdict
from tests.loss_runs import LIABILITY, SIX_YEARS, STEADY_PRICES, layer_totals, loss_runs
from tests.real_books import company_lines, reserve_cases

REPLICATIONS = 50
FIRST_SEED = 30_000  # the priors were settled on lower seeds


def read(form):
    return lambda runs: Study.from_frame(getattr(runs, form)())


def given_inflation(runs):
    return read("snapshot")(runs).with_assumptions(inflation=runs.book.inflation)


def given_factors(runs):
    return read("snapshot")(runs).with_assumptions(development=runs.true_factors())


SETTLED = {
    "Final amounts (the control)": (LIABILITY, read("final")),
    "A valuation at each year end": (LIABILITY, read("history")),
    "One snapshot, inflation given": (LIABILITY, given_inflation),
    "One snapshot, factors given": (LIABILITY, given_factors),
}
UNSETTLED = {
    "One snapshot": (LIABILITY, read("snapshot")),
    "One snapshot, of a book without inflation": (STEADY_PRICES, read("snapshot")),
    "One snapshot, of six years": (SIX_YEARS, read("snapshot")),
    "Paid only": (LIABILITY, read("paid_only")),
    "Closed claims only": (LIABILITY, read("closed_only")),
}


def calibration(forms, is_met, target):
    for name, (book, study_of) in forms.items():
        found = []
        for seed in range(FIRST_SEED, FIRST_SEED + REPLICATIONS):
            forget_all()
            years = year_totals(study_of(loss_runs(seed, book)))
            found.append((years.mean, years.var(0.995), book.chance_above(years.var(0.995))))
        means, rare, failures = np.transpose(found)
        mean, ratio = np.median(means) / book.mean, np.median(rare) / book.one_in_200
        error = failures.std(ddof=1) / np.sqrt(REPLICATIONS)
        yield Row(
            name,
            f"failure {failures.mean():.2%} (s.e. {error:.2%})",
            "the truth",
            f"mean {mean:.3f}, 1-in-200 {ratio:.2f}",
            f"{target}: {verdict(is_met(mean, failures.mean(), ratio))}",
        )


def bench_settled():
    yield from calibration(
        SETTLED,
        lambda mean, failure, ratio: abs(mean - 1) <= 0.07 and failure <= 0.01 and ratio <= 1.25,
        "mean within 7%, failure 1%, ratio 1.25",
    )


def bench_unsettled():
    yield from calibration(
        UNSETTLED,
        lambda mean, failure, ratio: mean >= 0.75 and failure <= 0.02 and ratio <= 1.5,
        "mean from 0.75, failure 2%, ratio 1.5",
    )


def bench_splice():
    rows = pd.read_csv(public_data("books/splice_valuations.csv.gz"))
    final = rows.groupby("Claim")["Incurred"].last()
    for cut in ("2015-12-31", "2017-12-31", "2019-12-31"):
        known = rows[rows["Valued"] <= cut]
        study = Study.from_frame(known)
        truth = layer_totals(final[known["Claim"].unique()].to_numpy(), 5e5)
        ours = layer_totals(development_of(study, study.line).amounts, 5e5) / truth
        recorded = layer_totals(study.recorded.line(study.line).amounts, 5e5) / truth
        is_met = abs(ours[0] - 1) <= 0.07 and abs(ours[1] - 1) <= 0.15
        yield Row(
            f"SPLICE at {cut}: total, 0.5m xs 0.5m and 2m xs 1m, over their final cost",
            ", ".join(f"{ratio:.2f}" for ratio in ours),
            "as recorded " + ", ".join(f"{ratio:.2f}" for ratio in recorded),
            target=f"within 7% and 15%: {verdict(is_met)}",
        )


def bench_schedule_p():
    """How often the next year's change in the ultimate passed the charge for reserve risk."""
    path = public_data("books/schedule_p.csv.gz")
    complete = {key for key, _, _ in company_lines(path)}
    for basis, size in [(basis, size) for size in (10, 7, 5) for basis in ("paid", "case")]:
        found = pd.DataFrame(
            ((company, line) in complete, change, ladder.capital, ladder.textbook_capital)
            for company, line, _, ladder, change in reserve_cases(path, basis, size)
            if ladder.reserve > 0 and ladder.one_year_error > 0
        )
        for books, cases in (("complete books", found[found[0]]), ("all books", found)):
            change, ours, textbook = cases[[1, 2, 3]].to_numpy().T
            failure, ratio = np.mean(change > ours), np.median(ours / textbook)
            is_met = failure <= 0.01 and ratio <= 1.6
            yield Row(
                f"Schedule P, {basis}, {size} years, {books}: {len(cases):,} triangles",
                f"failure {failure:.2%}",
                f"textbook {np.mean(change > textbook):.2%}",
                f"median {ratio:.2f}, mean {np.mean(ours / textbook):.2f}, "
                f"sum {ours.sum() / textbook.sum():.2f}",
                f"failure 1%, median 1.6: {verdict(is_met)}" if size == 10 else "",
            )
