from dataclasses import replace

import pytest

from core import InputError, Study
from core.data.samples import past_claims
from core.findings.overview.comparison import with_new_claims
from core.findings.severity.ranking import ranked_models
from core.study.sample import has_known_truth
from core.study.years.book import joining
from tests.studies import small_claims


@pytest.fixture(scope="module")
def insurer():
    return Study.sample().edit("capital", simulations=2**14)


def test_the_sample_is_read_without_a_question(insurer):
    found, mapping = insurer.describe(), insurer.data.mapping
    assert 13_000 < found["rows_used"] < 17_000 and found["years_observed"] == 10
    assert not found["questions"] and mapping.reported and mapping.limit
    assert (mapping.amounts, mapping.paid, mapping.status) == (("Incurred",), "Paid", "Status")
    standing, latest = insurer.recorded.standing, insurer.source.frame.groupby(mapping.claim).last()
    assert (standing.maturity, standing.valued_at, standing.faults) == ("history", "2025-12-31", {})
    assert found["open_claims"] == (latest["Status"] == "Open").sum() > 500
    assert len(insurer.reinsurance.programmes) == 3 and not insurer.reinsurance.programme.cedes


def test_the_true_family_ranks_with_the_best_and_a_vine_joins_the_lines(insurer):
    """A continuous splice has close rivals. Within 4 of AIC, the claims cannot tell two apart."""
    for line in insurer.claims.lines:
        aic = {model.name: model.fit.aic for model in ranked_models(insurer, line)[0]}
        assert aic["spliced_lognormal"] < min(aic.values()) + 4
    assert joining(insurer).copula is not None


def test_the_estimates_beside_the_truth_are_the_studys_own(insurer):
    book, summary = insurer.table("sample_truth"), insurer.with_events(None).summary()
    keys = ("expected_yearly_claims", "one_in_200_as_fitted", "one_in_200_year")
    assert book["Estimate"].tolist() == pytest.approx([summary[key] for key in keys])
    lines = insurer.table("sample_truth_by_line").set_index("Line")
    assert lines["Tail shape: estimate"].to_dict() == {
        name: line["xi"] for name, line in summary["lines"].items()
    }
    for figure in ("Inflation", "Trend", "Reported"):
        assert (lines[f"{figure}: estimate"] - lines[f"{figure}: truth"]).abs().max() < 0.04


def test_the_estimated_ultimate_closes_most_of_the_gap_to_the_truth(insurer):
    years = insurer.table("sample_truth_by_year").set_index("Year of loss")
    assert list(years.index) == [*map(str, range(2016, 2026)), "All years"]
    incurred, truth, estimate, _ = years.loc["All years"]
    assert incurred == pytest.approx(insurer.describe()["money_used"])
    assert truth == pytest.approx(past_claims()["Amount"].sum())
    assert abs(estimate - truth) < 0.2 * (truth - incurred)


def test_the_truth_is_shown_only_while_the_claims_are_unchanged(insurer, sample_study, tmp_path):
    insurer.with_threshold("Motor", 12_000).save(tmp_path / "study")
    assert has_known_truth(Study.open(tmp_path / "study"))
    fewer = replace(insurer.data.preparation, excluded_lines=("Marine",))
    for other in (insurer.edit("data", preparation=fewer), Study.sample("motor"), sample_study):
        with pytest.raises(InputError, match="truth is known only"):
            other.table("sample_truth")


def test_new_claims_do_not_inherit_what_was_made_up_for_the_sample(insurer, tmp_path):
    claims = small_claims(["Motor", "Marine"])
    days = dict.fromkeys(["Report date", "Valuation date"], claims["Date"])
    terms = {"Claim number": range(len(claims)), "Policy limit": 1e6, "Status": "Closed"}
    claims = claims.assign(**days, **terms, Paid=claims["Amount"])
    claims = claims.rename(columns={"Amount": "Incurred"})
    claims.to_csv(tmp_path / "mine.csv", index=False)
    mine, plain = with_new_claims(insurer, tmp_path / "mine.csv")[0], Study.from_frame(claims)
    for section in ("next_year", "ruin", "reinsurance"):
        assert getattr(mine, section) == getattr(plain, section)


def test_no_serious_caution_is_due(insurer):
    assert [c["text"] for c in insurer.summary()["cautions"] if c["serious"]] == []
