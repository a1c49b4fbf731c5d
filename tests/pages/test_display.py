import pytest
from streamlit.testing.v1 import AppTest

from tests.browser.driver import HUNG_SECONDS


def cautions(lesser):
    from core.findings.values import Caution
    from pages.widgets.display import show_cautions

    show_cautions([Caution("Grave", serious=True), *[Caution("Slight")] * lesser])


@pytest.mark.parametrize(("lesser", "folds"), [(2, []), (3, ["3 lesser cautions"])])
def test_only_lesser_cautions_fold_away_and_only_in_a_crowd(lesser, folds):
    app = AppTest.from_function(cautions, args=(lesser,), default_timeout=HUNG_SECONDS).run()
    assert [fold.label for fold in app.expander] == folds
    assert app.main.children[0].value == "Grave"
    assert app.info[0].value.count("Slight") == lesser


def surplus_box():
    from pages.widgets.inputs import money_input
    from pages.widgets.state import current_study

    def edit(study, amount):
        return study.with_ruin(surplus=amount)

    money_input(
        "Surplus", current_study().ruin.book_position.surplus, edit, key="box", required=True
    )


def test_a_money_box_rounds_what_it_shows_and_not_what_is_kept(sample_study):
    app = AppTest.from_function(surplus_box, default_timeout=HUNG_SECONDS)
    app.session_state["study"] = study = sample_study.with_ruin(surplus=1_234_951.75491)
    box = app.run().run().text_input("box")
    assert (box.value, box.label) == ("1,234,952", "Surplus" + study.money.label("").rstrip())
    for unusable in ("", "1,5", "plenty", "-3"):
        assert app.text_input("box").set_value(unusable).run().session_state["study"] is study
        assert app.text_input("box").value == "1,234,952"
    assert app.text_input("box").set_value("20m").run().text_input("box").value == "20,000,000"
    app.text_input("box").set_value("5 000.25").run()
    assert app.session_state["study"].ruin.book_position.surplus == 5000.25
