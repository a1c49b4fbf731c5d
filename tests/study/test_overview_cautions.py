"""Act, ask, or caution: what the Overview asks, in which order, and how few cautions are left."""

from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Study
from core.findings.data.cautions import cautions as data_cautions
from core.findings.overview.merging import PageCaution, merged
from core.findings.overview.questions import questions
from core.findings.values import Caution, Remedy
from tests.studies import small_claims, study_of


def with_years(study, years):
    return study.edit("data", preparation=replace(study.data.preparation, years=years))


def test_the_sample_raises_no_serious_caution():
    assert not any(caution["serious"] for caution in Study.sample().summary()["cautions"])


def about(line, cause="limit", serious=False, size=1, page="threshold"):
    text = f"The tail of {line} ends at {size}. Mark the limit."
    return PageCaution(page, Caution(text, serious, cause, (Remedy(f"Mend {line}", id),)), line)


def test_lines_of_which_the_same_is_said_are_named_together():
    (one,) = merged([about("Fire"), about("Hail"), about("Theft", serious=True, size=2, page="x")])
    assert (one.page, one.caution.serious) == ("x", True)
    assert one.caution.text == (
        "The tail of Theft ends at 2. The tail of Fire ends at 1. Mark the limit. "
        "The same holds for Hail."
    )


@given(
    st.lists(
        st.builds(
            about,
            st.sampled_from(["Fire", "Hail", "St. Kitts", "A"]),
            st.sampled_from(["limit", "fit"]),
            st.booleans(),
            st.integers(1, 3),
        )
    )
)
def test_merging_loses_no_line_figure_remedy_or_seriousness(raised):
    whole = {one.caution.cause: one.caution for one in merged(raised)}
    assert len(whole) == len(merged(raised))
    for each in raised:
        part, one = each.caution, whole[each.caution.cause]
        assert each.line in one.text and part.text.split(" ends ")[1][:4] in one.text
        assert one.serious >= part.serious and set(part.remedies) <= set(one.remedies)


def test_each_question_moves_as_much_as_answering_it_does(danish, tmp_path):
    claims = small_claims(["Fire"])
    study = with_years(
        study_of(claims[["Amount"]].assign(Amount=danish[: len(claims)]), tmp_path), 6
    )
    asked, summary = {q.topic: q for q in questions(study)}, study.summary()
    assert list(asked) == ["years observed", "surplus", "largest claim", "reserves", "premium"]
    assert asked["premium"].moves == pytest.approx(0.1 * summary["expected_yearly_claims"])
    lower = study.with_assumptions(largest_claim=5 * danish[: len(claims)].max())
    fall = summary["one_in_200_year"] - lower.summary()["one_in_200_year"]
    assert asked["largest claim"].moves == pytest.approx(fall, rel=0.02)


def test_exposure_comes_before_the_largest_claim_on_a_light_tail(tmp_path):
    study = study_of(small_claims(["Fire"]), tmp_path)
    asked = {question.topic: question.moves for question in questions(study)}
    assert asked["exposure"] > asked["largest claim"]
    flat = dict.fromkeys(range(2018, 2025), 100)
    before, after = (
        study.with_assumptions(exposure=flat | {2024: volume}).summary()["one_in_200_year"]
        for volume in (100, 110)
    )
    assert asked["exposure"] == pytest.approx(after - before, rel=0.05)


def test_a_doubt_about_the_columns_comes_first_and_one_reply_settles_it():
    claims = small_claims(["Fire"]).drop(columns="Line").rename(columns={"Amount": "A"})
    study = Study.from_frame(claims.assign(B=(claims["A"] * 0.9).round(2)))
    first = questions(study)[0]
    assert first.text == study.describe()["questions"][0]
    assert not first.replies[-1].apply(study).describe()["questions"]


def test_a_repeated_claim_number_is_mended_by_its_button(public_data):
    study = Study.from_file(public_data("french_motor_by_cover"))
    (remedy,) = next(c for c in data_cautions(study) if c.cause == "repeated claims").remedies
    mended = remedy.apply(study)
    assert mended.data.mapping.claim == "IDclaim"
    assert "repeated claims" not in [caution.cause for caution in data_cautions(mended)]


def test_a_reporting_threshold_set_too_low_is_mended_by_its_button(danish):
    found = Study.from_frame(pd.DataFrame({"Loss": danish}))
    low = replace(found.data.preparation, reporting_thresholds={"Loss": 0.0})
    study = found.edit("data", preparation=low)
    (remedy,) = next(c for c in data_cautions(study) if "set lower" in c.text).remedies
    assert remedy.apply(study).claims.line("Loss").truncation == 1


@pytest.mark.parametrize(
    ("cause", "name"),
    [("run-off", "run_off"), ("no limits", "no_limits"), ("tail_fit",) * 2, ("", "next_year")],
)
def test_a_cause_has_a_name_for_programs(cause, name):
    assert about("Fire", cause, page="next-year").cause_name == name
