"""Two covers: the copula table, the whole of Bajalan's copula paper, and a million rows."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from core import Study, compare_copulas
from core.charts.dependence import CHARTS
from core.charts.dependence_joint import density_surface, distribution_surface
from core.data.table import Table
from core.dependence.copula import PAPER_FAMILIES, Copula
from core.dependence.vine_pairs import vinecopulib
from core.findings.dependence import findings
from core.findings.dependence.skew_t_findings import comparison_table
from core.findings.dependence.total_findings import total_answer
from core.findings.exhibits import for_export
from core.study.data.loading import guessed_settings
from tests.benchmarks.harness import Row, ratio_row, seconds, verdict

PAIRS = 37_804


def bench_copula_table():
    pv = vinecopulib()
    amounts = Study.sample("motor").claims.paired("Property", "Bodily", "row").to_numpy()[:PAIRS]
    ranks = pv.to_pseudo_obs(amounts)

    def five_fits():
        for family in (pv.gaussian, pv.student, pv.clayton, pv.gumbel, pv.frank):
            pv.Bicop(family=family).fit(ranks)

    peer = seconds(five_fits)
    five = seconds(lambda: compare_copulas(*amounts.T, PAPER_FAMILIES))
    every = seconds(lambda: compare_copulas(*amounts.T))
    against = f"{PAIRS:,} pairs, against pyvinecopulib's five fits"
    yield ratio_row(f"Five copulas with standard errors, {against}", five, peer, at_most=0.5)
    yield ratio_row(f"All 20 families and rotations, {against}", every, peer, at_most=1)


def bench_whole_copula_paper():
    study = Study.sample("motor").edit("dependence", method="ifm")

    def whole_job():
        findings.answer(study)
        total_answer(study)
        distribution_surface(study)
        density_surface(study)
        comparison_table(study)

    took = seconds(whole_job, repeats=1)
    what = "Motor sample: thresholds, splices, IFM, total, surfaces, skew-t by EM, cross-validation"
    yield Row(what, took, target=f"under 15 s: {verdict(took < 15)}")


def bench_million_pairs():
    amounts = 1000 * np.exp(ndtri(Copula("gumbel", (1.5,)).sample(1_000_000, seed=0)))
    table = Table(pd.DataFrame({"Loss": amounts[0], "Expense": amounts[1]}))
    study = Study(table, guessed_settings(table, "Synthetic"))

    def first_view():
        findings.answer(study)
        for_export(CHARTS, study)

    yield Row("A million pairs: copulas, total loss and charts", seconds(first_view, repeats=1))
