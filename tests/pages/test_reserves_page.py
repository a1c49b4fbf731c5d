import pytest

from core.findings.reserves.findings import BY_YEAR, LARGEST, PATTERN, RISK, TRIANGLE
from tests.pages.tables import tables_of
from tests.study.test_reserves_findings import form, totals, two_lines, undated

BOOKS = {
    "history": (lambda: form("history"), [BY_YEAR, TRIANGLE, PATTERN, LARGEST]),
    "two lines": (two_lines, [BY_YEAR, PATTERN, LARGEST]),
    "paid only": (lambda: form("paid_only"), [BY_YEAR, PATTERN]),
    "closed only": (lambda: form("closed_only"), [BY_YEAR, TRIANGLE, PATTERN]),
    "final": (lambda: form("final"), [BY_YEAR, PATTERN]),
    "period totals": (totals, [BY_YEAR, PATTERN]),
}


def words(app):
    return " ".join(text.value for text in (*app.main.markdown, *app.main.caption))


@pytest.mark.parametrize("book", BOOKS)
def test_each_kind_of_file_gets_an_answer_and_the_tabs_that_it_can_fill(open_page, book):
    make, labels = BOOKS[book]
    study = make()
    for label in labels:
        app = open_page("reserves", study, reserves_tab=label, reserves_scope="Whole book")
        assert [tab.label for tab in app.main.tabs] == [RISK, *labels]
        opened = app.main.tabs[1 + labels.index(label)]
        assert (tables_of(opened) or opened.dataframe) and not opened.info
        assert len(app.main.metric) == 4 + (TRIANGLE in labels)
        assert len(app.get("plotly_chart")) == 1


def test_undated_claims_are_told_why_they_stay_as_recorded(open_page):
    app = open_page("reserves", undated())
    assert "Without dates" in app.warning[0].value and len(tables_of(app.main)[0]) == 15


@pytest.mark.parametrize("page", ["reserves", "overview"])
def test_inflation_is_given_in_place_and_stays_to_be_corrected(open_page, page):
    app, key = open_page(page, form("snapshot")), f"{page}_inflation_0"
    assert app.main.number_input[0].key == key and "is assumed to be" in words(app)
    app.number_input(key=key).set_value(4.0).run()
    assert app.session_state["study"].next_year.of(form("snapshot").line).inflation == 0.04
    assert app.number_input(key=key).value == 4 and "Your inflation implies" in words(app)
    assert not app.warning and "not at their final cost" not in words(app)


def test_the_overview_does_not_ask_a_history_for_inflation(open_page):
    app = open_page("overview", form("history"))
    assert "overview_inflation_0" not in [box.key for box in app.number_input]


def test_lines_with_rates_of_their_own_keep_them(open_page):
    study = two_lines().with_assumptions("Motor", inflation=0.07)
    app = open_page("reserves", study, reserves_scope="Whole book")
    next(box for box in app.number_input if "Liability" in box.label).set_value(3.0).run()
    given = app.session_state["study"].next_year
    assert (given.of("Liability").inflation, given.of("Motor").inflation) == (0.03, 0.07)


def test_a_tail_multiplies_the_ultimate_and_applying_the_table_gives_no_factor(open_page):
    study = form("history")
    app = open_page("reserves", study, reserves_tab=PATTERN)
    app.number_input(key="reserves_tail_factor").set_value(1.1)
    app.button(key="reserves_pattern_apply").click()
    app.session_state["reserves_tab"] = PATTERN
    after = app.run().session_state["study"]
    assert not app.exception and not after.next_year.of(study.line).development
    ultimates = [each.table("ultimates")["Ultimate"].iloc[-1] for each in (study, after)]
    assert ultimates[1] == pytest.approx(1.1 * ultimates[0])
