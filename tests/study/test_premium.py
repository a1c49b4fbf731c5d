"""Premium in the file is the exposure, under whatever the user gives."""

import numpy as np
import pandas as pd
import pytest

from core import Study
from core.findings.next_year.cautions import cautions
from core.findings.next_year.premium import NEXT_PREMIUM
from core.study.archive import study_to_bytes
from core.study.data.questions import with_part
from core.study.formula.results import usual_premiums
from core.study.next_year.premium import premium_by_year
from core.study.next_year.results import outlook
from core.study.renaming import with_line_names
from tests.study.test_data_set_aside import pressed

RANDOM = np.random.default_rng(4)
YEARS = np.arange(2011, 2025)
PREMIUM = (1e6 * 1.09 ** np.arange(14)).round()
CLAIMS = (PREMIUM * RANDOM.lognormal(-0.45, 0.15, 14)).round()
TABLE = pd.DataFrame({"Year": YEARS, "Earned premium": PREMIUM, "Claims": CLAIMS})
BY_LINE = pd.concat(
    [
        TABLE.assign(Line="Fire"),
        TABLE.assign(Line="Motor", **{"Earned premium": 3 * PREMIUM, "Claims": 2.5 * CLAIMS}),
    ]
)


def expected(study):
    return sum(line.rate for line in outlook(study.edit("next_year", trend=False)).lines.values())


def is_asked(study):
    return any(caution.cause == NEXT_PREMIUM for caution in cautions(study))


def test_expected_claims_are_the_loss_ratio_times_next_years_premium():
    study, ratio = Study.from_frame(TABLE), CLAIMS.sum() / PREMIUM.sum()
    assert study.describe()["exposure"] == "Earned premium" and is_asked(study)
    assert expected(study) == pytest.approx(ratio * PREMIUM[-1])
    planned = study.with_assumptions(exposure={2025: 4e6})
    in_file = Study.from_frame(
        pd.concat([TABLE, pd.DataFrame({"Year": [2025], "Earned premium": [4e6]})])
    )
    for each in (planned, in_file, Study.from_bytes(study_to_bytes(planned))):
        assert expected(each) == pytest.approx(ratio * 4e6) and not is_asked(each)
        assert premium_by_year(each).tolist() == [*PREMIUM, 4e6]
    ratios = planned.table("next_year")["Loss ratio recorded"]
    assert ratios.iloc[:-1].tolist() == pytest.approx(CLAIMS / PREMIUM)
    assert usual_premiums(planned) == {"Claims": 4e6}


def test_the_users_own_exposure_comes_first_and_the_column_can_be_cleared():
    study = Study.from_frame(TABLE)
    own = study.with_assumptions(exposure=dict.fromkeys(range(2011, 2026), 7.0))
    cleared = Study(study.source, with_part(study.source, study.data, "exposure", None))
    for each in (own, cleared):
        assert expected(each) == pytest.approx(CLAIMS.mean()) and premium_by_year(each) is None
    assert set(premium_by_year(own.with_assumptions(exposure_is_premium=True))) == {7.0}


def test_the_books_premium_is_shared_among_its_lines_and_adds_up_in_a_merge():
    study = Study.from_frame(BY_LINE).with_assumptions(exposure={2025: 16e6})
    assert [premium_by_year(study, n)[2025] for n in ("Fire", "Motor")] == [4e6, 12e6]
    merged = with_line_names(study, {"Fire": "All", "Motor": "All"})[0]
    assert premium_by_year(merged, "All").tolist() == [*4 * PREMIUM, 16e6]


@pytest.mark.parametrize("has_ratio", [False, True])
def test_premium_is_known_by_its_values_and_asked_about_if_unsure(has_ratio):
    frame = TABLE.set_axis(["Vuosi", "Maksutulo", "Korvaukset"], axis="columns")
    if has_ratio:
        frame["Suhde"] = (100 * CLAIMS / PREMIUM).round(1)
    found = Study.from_frame(frame).describe()
    assert (found["amounts"], found["exposure"]) == (["Korvaukset"], "Maksutulo")
    assert bool(found["questions"]) != has_ratio


def test_a_part_year_counts_at_a_whole_years_premium():
    months = pd.date_range("2021-01-01", periods=30, freq="MS")
    frame = pd.DataFrame({"Month": months, "Premium": 500.0, "Paid": RANDOM.gamma(9, 35, 30)})
    assert premium_by_year(Study.from_frame(frame)).tolist() == [6000.0] * 4


def test_a_sheet_of_premium_is_offered_but_a_policys_premium_is_not_taken(tmp_path):
    days = np.datetime64("2011-01-01") + RANDOM.integers(0, 5113, 200)
    claims = pd.DataFrame({"Date": days, "Line": ["Fire", "Motor"] * 100})
    claims = claims.assign(Paid=RANDOM.lognormal(8, 1, 200), Premium=RANDOM.gamma(9, 50, 200))
    with pd.ExcelWriter(book := tmp_path / "book.xlsx", engine="xlsxwriter") as writer:
        claims.to_excel(writer, sheet_name="Claims", index=False)
        BY_LINE.drop(columns="Claims").to_excel(writer, sheet_name="Book", index=False)
    study = Study.from_bytes(study_to_bytes(Study.from_file(book)))
    assert study.describe()["exposure"] is None
    taken = pressed(study, "Take it as exposure")
    assert premium_by_year(taken, "Motor").tolist() == [*3 * PREMIUM, 3 * PREMIUM[-1]]


def test_a_line_with_no_premium_last_year_has_none_next_year():
    study = Study.from_frame(BY_LINE[(BY_LINE["Line"] == "Motor") | (BY_LINE["Year"] < 2022)])
    assert premium_by_year(study)[2025] == 3 * PREMIUM[-1] and not outlook(study).lines["Fire"].rate


@pytest.mark.parametrize(
    "names", [("Fire premium", "Motor premium", "Fire claims", "Motor claims"), tuple("abcd")]
)
def test_each_line_of_a_wide_table_has_its_own_premium(names):
    steady = (3e6 * 1.02 ** np.arange(14)).round()
    motor = (steady * np.random.default_rng(5).lognormal(-0.3, 0.15, 14)).round()
    columns = dict(zip(names, (PREMIUM, steady, CLAIMS, motor), strict=True))
    study = Study.from_frame(pd.DataFrame({"Year": YEARS, **columns}))
    assert study.describe()["amounts"] == [*names[2:]]
    assert [premium_by_year(study, n)[2025] for n in names[2:]] == [PREMIUM[-1], steady[-1]]
    assert bool(study.describe()["questions"]) == (names[0] == "a")
