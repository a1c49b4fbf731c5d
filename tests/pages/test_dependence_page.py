import pytest

from core.study.next_year.edits import with_estimates_off
from tests.pages.tables import tables_of
from tests.study.test_dependence import amounts, covers, study_of


def figures(app):
    return {metric.label: metric.value for metric in app.metric}


def test_the_sample_opens_on_two_lines_by_month(open_page, sample_study):
    app = open_page("dependence")
    assert "vine_remove_shock" in [toggle.key for toggle in app.toggle]
    app = open_page("dependence", with_estimates_off(sample_study))
    assert [toggle.key for toggle in app.toggle] == ["vine_remove_trend"]
    assert 0.2 < float(figures(app)["Kendall's tau"]) < 0.7
    assert app.selectbox(key="dependence_pairing").value == "month"
    assert tables_of(app)[0]["Copula"][0].endswith("best")


def test_choices_reach_the_study_and_the_answer(open_page):
    app = open_page("dependence", covers())
    app.selectbox(key="dependence_copula").select("frank").run()
    app.radio(key="dependence_method").set_value("ifm").run()
    app.selectbox(key="dependence_line_0").select("Contents").run()
    chosen = app.session_state["study"].dependence
    assert (chosen.first, chosen.second, chosen.method) == ("Contents", "Building", "ifm")
    assert figures(app)["Chosen copula"] == "Frank"


@pytest.mark.parametrize(
    ("tab", "charts", "tables"),
    [
        ("Contours and surfaces", 3, 0),
        ("Goodness of fit", 1, 1),
        ("Total loss", 1, 3),
        ("Against the skew-t", 1, 2),
    ],
)
def test_each_tab_draws(open_page, tab, charts, tables):
    loss, expense = amounts(90)
    study = study_of(Loss=loss, Expense=expense)
    study = study.edit("dependence", fit_test="in_use", replicates=50, compare_skew_t=True)
    app = open_page("dependence", study, dependence_tab=tab)
    assert (len(app.get("plotly_chart")), len(tables_of(app))) == (2 + charts, tables)


def test_the_total_of_monthly_pairs_says_what_it_needs(open_page):
    app = open_page("dependence", dependence_tab="Total loss")
    assert "two covers on one claim or policy" in app.info[-1].value


@pytest.mark.parametrize("view", ["Two covers", "Several lines"])
def test_one_line_says_why_the_page_cannot_apply(open_page, view):
    app = open_page("dependence", study_of(Loss=amounts()[0]), dependence_view=view)
    assert not app.metric
    assert "Data page" in app.info[0].value


def test_a_refused_pair_leaves_the_controls_to_choose_another(open_page):
    loss, expense = amounts()
    app = open_page("dependence", study_of(Loss=loss, Contents=loss / 5, Expense=expense / 100))
    assert "the same order" in app.info[0].value
    app.selectbox(key="dependence_line_1").select("Expense").run()
    assert "Kendall's tau" in figures(app)
