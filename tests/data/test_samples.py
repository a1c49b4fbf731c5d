import numpy as np
import pytest
from scipy import stats

from core import InputError, Study, fit_gpd
from core.data.samples import INSURER_LINES, ClaimSize, sample_table
from core.study.data.loading import load_data
from core.text import csv_bytes


def test_the_insurer_has_five_dependent_lines_and_no_trend(sample_study):
    claims = sample_study.claims
    months = claims.period_totals("month")
    assert months.shape == (156, 5) and claims.years == 13
    assert 15_000 < len(sample_study.source.frame) < 25_000
    assert months.corr("kendall").to_numpy().min() > 0.15
    assert all(stats.kendalltau(np.arange(156), months[name]).pvalue > 0.05 for name in months)


def test_its_tails_run_from_light_to_heavy(sample_study):
    for name, line in INSURER_LINES.items():
        amounts = sample_study.claims.line(name).amounts
        fit = fit_gpd(amounts, np.quantile(amounts, 0.9))
        assert fit.xi == pytest.approx(line.size.xi, abs=2 * fit.xi_se)


def test_sizes_are_lognormal_below_the_join_and_pareto_above():
    size, body = ClaimSize(1e6, 1.1, 0.4), stats.lognorm(1.1, scale=1e6)
    join = body.ppf(0.9)
    tail = stats.genpareto(0.4, join, 0.1 / body.pdf(join))
    found = size.from_scores(stats.norm.ppf([0.3, 0.99]))
    assert found == pytest.approx([body.ppf(0.3), tail.ppf(0.9)])


def test_the_motor_book_has_two_dependent_amounts_a_policy():
    claims = Study.sample("motor").claims
    pairs = claims.paired("Property", "Bodily", "row")
    assert len(pairs) == 38_000 and (pairs > 0).all(axis=None)
    assert stats.kendalltau(pairs["Property"], pairs["Bodily"]).statistic == pytest.approx(
        1 / 3, abs=0.01
    )


@pytest.mark.parametrize("name", ["insurer", "motor"])
def test_a_template_reads_back_as_its_sample(name):
    sample = Study.sample(name)
    table, settings = load_data(csv_bytes(sample_table(name).frame))
    assert table.frame.equals(sample.source.frame) and not table.notes
    assert settings.mapping == sample.data.mapping
    assert sample.data.sample and "Synthetic" in sample.data.name


def test_the_seed_decides_the_sample():
    assert not sample_table(seed=1).frame.equals(sample_table(seed=2).frame)
    with pytest.raises(InputError):
        sample_table("marine")
