import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import InputError, Study
from core.data.sample_truth import share_reported, true_ultimates, true_year
from core.data.samples import (
    ECONOMY,
    INSURER_LINES,
    NEXT_YEAR,
    SHOCK,
    SLOWER_WITH_SIZE,
    WEATHER,
    ClaimSize,
    insurer_claims,
    past_claims,
    sample_table,
    valued_at_year_ends,
)
from core.text import csv_bytes
from tests.data.forms import load_data


def test_the_sample_of_release_1_is_kept_to_the_cent(sample_study):
    assert sample_study.claims.period_totals("month").shape == (156, 5)
    assert sample_study.source.frame["Amount"].sum() == pytest.approx(240_214_687.03, abs=0.005)


def test_the_true_year_matches_years_drawn_by_the_generator():
    rng, truth = np.random.default_rng(1), true_year()
    totals = [insurer_claims(np.array([NEXT_YEAR]), rng)["Amount"].sum() for _ in range(400)]
    assert truth.mean == pytest.approx(np.mean(totals), abs=3 * stats.sem(totals))
    assert stats.kstest(totals, lambda x: np.interp(x, truth.amounts, truth.cdf)).pvalue > 0.01


def test_the_true_year_has_the_mean_and_variance_of_the_closed_form():
    mean = poisson = 0.0
    driven = np.zeros(2)
    for line in INSURER_LINES.values():
        chances = np.geomspace(1e-12, 1, 200_001)
        middles, weights = (chances[1:] + chances[:-1]) / 2, line.claims_a_year * np.diff(chances)
        paid = np.minimum.outer(line.size.from_scores(stats.norm.isf(middles)), line.limits)
        mean += weights @ paid.mean(axis=1)
        poisson += weights @ (paid**2).mean(axis=1)
        large = weights * (middles < line.size.tail_share) @ paid.mean(axis=1)
        driven += large * np.array([line.weather * WEATHER, line.economy * ECONOMY])
    variance = poisson + (1 + SHOCK**2) * driven @ driven / 12 + (SHOCK * mean) ** 2
    truth = true_year()
    assert truth.mean == pytest.approx(mean, rel=1e-4)
    masses = np.diff(truth.cdf, prepend=0)
    assert masses @ (truth.amounts - mean) ** 2 == pytest.approx(variance, rel=1e-3)


def test_the_true_share_reported_is_that_of_the_generator():
    claims = insurer_claims(np.full(20, NEXT_YEAR), np.random.default_rng(2))
    known = (claims["Report date"].dt.year == NEXT_YEAR).groupby(claims["Line"]).mean()
    for name, line in INSURER_LINES.items():
        assert share_reported(line) == pytest.approx(known[name], abs=0.02)


def test_sizes_are_lognormal_below_the_join_and_pareto_above():
    size, body = ClaimSize(1e6, 1.1, 0.4), stats.lognorm(1.1, scale=1e6)
    join = body.ppf(0.9)
    tail = stats.genpareto(0.4, join, 0.1 / body.pdf(join))
    found = size.from_scores(stats.norm.ppf([0.3, 0.99]))
    assert found == pytest.approx([body.ppf(0.3), tail.ppf(0.9)])


@pytest.mark.parametrize("name", INSURER_LINES)
def test_the_density_of_sizes_has_no_jump_at_the_join(name):
    size = INSURER_LINES[name].size
    chances = size.tail_share + np.array([1e-3, 0, -1e-3])
    below, above = np.diff(size.from_scores(stats.norm.isf(chances)))
    assert above == pytest.approx(below, rel=0.02)


def test_a_claim_is_listed_at_each_year_end_from_its_report_until_it_has_closed():
    rows = sample_table().frame
    claims = rows.assign(year=rows["Valuation date"].dt.year).groupby("Claim number")
    first, last = claims.first(), claims.last()
    assert (first["year"] == first["Report date"].dt.year).all()
    assert (claims.size() == last["year"] - first["year"] + 1).all()
    assert (last["year"][last["Status"] == "Open"] == NEXT_YEAR - 1).all()
    is_open = rows["Status"] == "Open"
    assert is_open[rows.duplicated("Claim number", keep="last")].all()
    assert (rows["Paid"] == rows["Incurred"])[~is_open].all()
    assert (rows["Paid"] <= rows["Incurred"]).all() and (claims["Paid"].diff().dropna() >= 0).all()
    assert (rows["Incurred"] <= rows["Policy limit"]).all() and len(rows) < 1.5 * len(last)


def test_the_true_ultimate_is_of_the_claims_behind_the_sample():
    drawn, latest = past_claims(), sample_table().frame.groupby("Claim number").last()
    assert len(latest) == (drawn["Report date"].dt.year < NEXT_YEAR).sum() < len(drawn)
    assert latest["Incurred"][latest["Status"] == "Closed"].isin(drawn["Amount"]).all()
    settled = latest[latest["Date"].dt.year == 2016]
    assert (settled["Status"] == "Closed").all()
    assert true_ultimates()[2016] == pytest.approx(settled["Incurred"].sum())


@pytest.mark.parametrize("name", ["Property", "Liability"])
@pytest.mark.parametrize("times_the_median", [1, 10])
def test_settlement_and_case_reserves_follow_the_lines_parameters(name, times_the_median):
    line, day = INSURER_LINES[name], pd.Timestamp("2024-12-31")
    final = times_the_median * line.size.median / (1 + line.inflation) ** (NEXT_YEAR - day.year)
    claim = {"Date": day, "Report date": day, "Line": name, "Amount": final, "Policy limit": 1e9}
    rows = valued_at_year_ends(pd.DataFrame(claim, range(20_000)), np.random.default_rng(3))
    first, second = (run for _, run in rows.groupby("Valuation date"))
    assert first["Incurred"].mean() / final == pytest.approx(line.adequacy, abs=0.01)
    assert np.log(first["Incurred"]).std() == pytest.approx(0.5, abs=0.01)
    delay = stats.gamma(2, scale=line.settlement * times_the_median**SLOWER_WITH_SIZE / 2)
    assert (second["Status"] == "Open").mean() == pytest.approx(delay.sf(1), abs=0.01)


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
