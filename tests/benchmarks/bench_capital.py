"""A million periods of six lines, and the cost of changing one's mind afterwards."""

import time

from core import Study
from core.dependence.vine import as_vinecop
from core.dependence.vine_pairs import vinecopulib
from core.findings.capital import findings, tables
from core.risk.capital.simulation import THREADS
from core.study.capital.results import capital
from core.study.capital.view import page_view
from core.study.next_year.edits import with_estimates_off
from core.study.vine.results import vine_model
from tests.benchmarks.__main__ import peak_memory
from tests.benchmarks.harness import Row, public_data, ratio_row, seconds, verdict

MILLION = 2**20


def timed(work):
    """Unlike `seconds`, this keeps what is remembered."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def whole_page(study):
    capital(study, page_view(study))
    tables.model_tables(study, page_view(study))


def bench_million_periods():
    study = Study.from_file(public_data("french_commercial_lines"))
    study = with_estimates_off(study).edit("capital", simulations=MILLION)
    peer = as_vinecop(vine_model(study))
    ours = seconds(lambda: findings.answer_without_range(study), repeats=1)
    whole_page(study)
    level = timed(lambda: whole_page(study.edit("capital", level=0.999)))
    weight = timed(lambda: whole_page(study.edit("capital", mix="weights", weights={"Fire": 2})))
    peak = float(peak_memory().removesuffix(" MB").replace(",", ""))
    sampling = timed(lambda: peer.sample(MILLION, num_threads=THREADS, seeds=[1]))
    what = (
        "A million months of six lines, from fitting to capital, against pyvinecopulib's sampling"
    )
    yield ratio_row(what, ours, sampling, at_most=1.5)
    yield Row("A new level on that million, for all four models", level)
    yield Row("A new weight on that million, for all four models", weight)
    target = f"under 1,000 MB: {verdict(peak < 1000)}"
    yield Row("Peak memory with all four models", f"{peak:,.0f} MB", target=target)


def bench_sample_capital():
    vinecopulib()
    study = Study.sample()
    what = "Capital on the sample from cold: thresholds, severities, vine, years and range"
    yield Row(what, seconds(lambda: findings.answer(study)))
