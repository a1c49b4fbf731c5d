from dataclasses import replace

import pytest

from core import InputError, Study
from core.charts.data import CHARTS
from core.data.preparation import Indexing, Preparation
from core.data.reading.options import Reading
from core.findings.data import findings, tables
from core.findings.exhibits import for_export
from core.study.data.loading import reload_data
from tests.data.forms import HEADER, ROWS, as_bytes, load_data, text_lines, xlsx

CLEAN = text_lines()


def cautions(study):
    return " ".join(caution.text for caution in findings.answer(study).cautions)


@pytest.mark.parametrize(
    ("name", "truncations", "years", "periods", "said"),
    [
        ("danish_fire", [1, 0, 0, 0], 11, 4, "no claim of Total is below 1.00"),
        ("soa_medical", [25_000], None, 0, "no dates"),
        ("secura_motor", [1_200_000], 14, 1, "is below 1.20m"),
        ("loss_alae", [0, 0], None, 0, "no dates"),
        ("french_motor_tpl", [0], None, 0, "18.1% of ClaimAmount is exactly 1,204"),
        ("french_motor_by_cover", [0] * 6, 2, 4, "repeat heavily"),
        ("french_commercial_lines", [0] * 6, (179 + 21 / 31) / 12, 4, "December 2006, Q4 2006"),
    ],
)
def test_public_files(public_data, name, truncations, years, periods, said):
    study = Study.from_file(public_data(name))
    claims = study.recorded
    assert [claims.line(line).truncation for line in claims.lines] == truncations
    assert (claims.years, len(claims.periods)) == (pytest.approx(years), periods)
    assert said in cautions(study) and study.describe()["questions"] == []
    assert all(choice.is_default for choice in findings.choices(study))
    assert all(len(table.written(study.money)) for table in for_export(findings.TABLES, study))
    assert len(for_export(CHARTS, study)) == 2


def test_danish_total_comes_first_and_is_not_counted_twice(public_data):
    study = Study.from_file(public_data("danish_fire"))
    total = study.claims.line(study.line).amounts
    assert (total > 10).sum() == 109
    assert findings.answer(study).figures[1].value == pytest.approx(total.sum(), rel=1e-6)


def test_only_the_loss_is_censored(public_data):
    claims = Study.from_file(public_data("loss_alae")).claims
    assert claims.line("Loss").censored.sum() == 34 and claims.line("ALAE").censored is None


def test_monthly_totals_agree_with_r(public_data):
    study = Study.from_file(public_data("french_commercial_lines"))
    study = study.edit("data", preparation=Preparation(keep_incomplete_periods=True))
    fire = tables.period_statistics_table(study, "month").frame.set_index("Line").loc["Fire"]
    thief = tables.stationarity_table(study, "month").frame.set_index("Line").loc["Thief"]
    assert (fire["Count"], fire["Jarque-Bera"]) == (180, pytest.approx(737.579, abs=5e-4))
    assert (thief["KPSS"], thief["Lags"]) == (pytest.approx(0.48311, abs=5e-6), 4)
    assert "drifts" in thief["Verdict"]


def test_the_reconciliation_shown_adds_up():
    study = Study(*load_data(as_bytes([*CLEAN, "2023-09-01,Fire,1,250", ",Fire,88"])))
    read, *rest = tables.reconciliation_table(study).frame.iloc[:, 1:].to_numpy()
    assert read[0] == 12 and sum(rest) == pytest.approx(read)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("1923-05-27,Fire,10", "no claim at all in June 1923 to January 2022"),
        (",Fire,500000", "No date is given for 1 claim"),
        ("2023-05-27,Fire,open", "1 amount could not be read"),
    ],
)
def test_what_could_change_a_figure_is_a_serious_caution(row, said):
    found = findings.answer(Study(*load_data(as_bytes([*CLEAN, row])))).cautions
    assert [caution.serious for caution in found if said in caution.text] == [True]


def test_next_quarter_keeps_the_settings_and_says_what_to_check():
    _, settings = load_data(xlsx({"Q3": [HEADER, *ROWS]}), reading=Reading(sheet="Q3"))
    levels = {line: {"2022": 100, "2023": 110} for line in ("Motor", "Fire")}
    indexing = Indexing("table", base_year=2023, rate=0.05, tables=levels)
    settings = replace(settings, preparation=Preparation(end="2024-06-30", indexing=indexing))
    later = [["2024-03-01", "Fire", 210.0], ["2024-09-01", "Fire", 50.0]]
    content = xlsx({"Q4": [["DATE", "Line", "amount"], *ROWS, *later]})
    table, carried, notes = reload_data(content, "q4.xlsx", settings)
    assert carried.mapping == settings.mapping and carried.name == "q4.xlsx"
    assert Study(table, carried).claims.line("Fire").amounts[-1] == pytest.approx(200)
    for note, said in zip(notes, ["sheet 'Q3'", "1 later row", "index table"], strict=True):
        assert said in note


def test_next_quarter_refuses_a_file_without_a_mapped_column():
    _, settings = load_data(as_bytes(CLEAN))
    with pytest.raises(InputError, match="no column 'Amount'"):
        reload_data(as_bytes(text_lines(header=["Date", "Line", "Paid"])), "q4.csv", settings)
