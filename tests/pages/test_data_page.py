import pytest

from core import Study
from core.charts.data import timeline_chart
from core.findings.data.findings import choices
from core.text import markdown_text
from tests.data.forms import as_bytes, load_data, text_lines
from tests.data.test_joining import YEARLY, csv
from tests.pages.tables import tables_of
from tests.study.test_data_questions import TWO

LISTING = as_bytes(text_lines())


def upload(app, content, name="claims.csv"):
    app.main.file_uploader[0].upload(name, content).run()
    assert not app.exception
    return app


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def study_of(app):
    return app.session_state["study"]


@pytest.fixture
def small():
    return Study(*load_data(LISTING, "first.csv"))


@pytest.mark.parametrize("tab", ["Reconciliation", "Columns", "Prepare", "Statistics", "Over time"])
def test_each_tab_opens_on_the_sample(open_page, tab):
    app = open_page("data", data_tab=tab)
    assert app.metric[0].value == f"{len(study_of(app).source.frame):,}"
    assert tables_of(app) or app.dataframe or tab == "Prepare"


def test_a_file_becomes_the_study_only_once_confirmed(open_page):
    app = upload(open_page("data"), LISTING)
    assert study_of(app).data.sample
    assert app.multiselect(key="draft_amounts").value == ["Amount"]
    app.selectbox(key="draft_line").select("").run()
    app.text_input(key="draft_currency").input("NOK").run()
    click(app, "Use these claims")
    assert study_of(app).claims.lines == ("Amount",)
    assert [metric.value for metric in app.metric[:2]] == ["8", "NOK 2.42m"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "is empty"),
        (b"Name\nAda\n", "no column of numbers"),
        (b"Paid\n5\n5\n", "all the same"),
    ],
)
def test_a_bad_file_gets_a_plain_message_and_changes_nothing(open_page, small, content, said):
    app = upload(open_page("data", small), content)
    assert said in app.error[0].value and study_of(app) is small
    assert "Use these claims" not in [button.label for button in app.button]
    click(app, "Discard this file")
    assert not app.error


def test_a_doubtful_reading_can_be_switched_before_and_after(open_page):
    app = upload(open_page("data"), b"Line;Amount\nFire;2.750\nFire;31.200\n")
    switch = "reading_assumed_columns_Amount"
    app.selectbox(key=switch).select("decimal_point").run()
    click(app, "Use these claims")
    assert study_of(app).claims.line("Amount").amounts.tolist() == [2.75, 31.2]
    app.session_state["data_tab"] = "Columns"
    app.run().selectbox(key=switch).select("decimal_comma").run()
    assert study_of(app).claims.line("Amount").amounts.tolist() == [2750, 31200]


def test_a_pasted_column(open_page):
    app = open_page("data")
    app.text_area(key="data_paste").input("1.250,50\n980,00\n")
    click(app, "Read")
    click(app, "Use these claims")
    assert study_of(app).claims.line("Column 1").amounts.tolist() == [1250.5, 980]


def test_a_choice_that_leaves_no_claims_is_refused(open_page, small):
    app = open_page("data", small, data_tab="Prepare")
    app.multiselect(key="prepare_excluded_lines").set_value(["Fire", "Motor"]).run()
    assert "Every line is left out" in app.error[0].value and study_of(app) is small


def test_next_quarter_keeps_the_settings_and_the_old_figures(open_page, small):
    study = small.edit("threshold", level=0.9)
    app = upload(open_page("data", study), LISTING + b"2023-11-20,Fire,4400\n", "second.csv")
    app.checkbox(key="data_follows").check().run()
    click(app, "Use these claims")
    click(app, "Replace without saving")
    later = study_of(app)
    assert (later.data.name, later.earlier.name, later.threshold.level) == (
        "second.csv",
        "first.csv",
        0.9,
    )
    assert later.claims.line("Fire").amounts[-1] == 4400


def test_a_question_stands_above_the_button_and_one_click_answers_it(open_page):
    app = upload(open_page("data"), TWO.to_csv(index=False).encode())
    labels = [button.label for button in app.button]
    assert labels.index(markdown_text("Parts: add them")) < labels.index("Use these claims")
    assert any("Uhrit" in text.value and "count" in text.value for text in app.markdown)
    app.button(key="draft_answer_amounts_2").click().run()
    assert any("will be added together" in text.value for text in app.markdown)
    click(app, "Use these claims")
    assert study_of(app).claims.book == ("Alfa", "Beta")
    assert not [button for button in app.button if "answer" in (button.key or "")]


def test_a_region_is_offered_as_the_line_and_payments_can_be_summed(open_page):
    rows = [f"{n // 2},{'North' if n < 8 else 'South'},{n * n + 90.5}" for n in range(20)]
    app = upload(open_page("data"), as_bytes(["Claim no,Region,Paid", *rows]))
    app.button(key="draft_offer_0").click().run()
    app.selectbox(key="draft_repeated_claims").select("sum").run()
    click(app, "Use these claims")
    assert len(study_of(app).claims.line("North").rows) == 4


def test_yearly_runs_go_in_together_and_the_maturity_can_be_corrected(open_page):
    app = open_page("data")
    files = [(f"{year}.csv", csv(run), "text/csv") for year, run in YEARLY.items()]
    app.main.file_uploader[0].set_value(files).run()
    assert app.selectbox(key="draft_maturity").value == "history"
    assert app.selectbox(key="draft_status").value == "Status"
    click(app, "Use these claims")
    still_open = (YEARLY[max(YEARLY)]["Status"] == "Open").sum()
    assert any(f"shows {still_open} open claims" in text.value for text in app.markdown)

    app.selectbox(key="page_maturity").select("final").run()
    (choice,) = (choice for choice in choices(study_of(app)) if choice.label == "Maturity")
    assert choice.text.startswith("Final amounts") and not choice.is_default
    assert study_of(app).recorded.line("Incurred").run is None
    app.selectbox(key="page_maturity").select("history").run()
    assert study_of(app).data.preparation.maturity is None
    dots = timeline_chart(study_of(app), "Incurred").figure.data
    assert len(dots[1].y) == still_open and dots[1].name.endswith("Open")
