import pytest
from streamlit.testing.v1 import AppTest


def cautions(lesser):
    from core.findings.values import Caution
    from pages.widgets.display import show_cautions

    show_cautions([Caution("Grave", serious=True), *[Caution("Slight")] * lesser])


@pytest.mark.parametrize(("lesser", "folds"), [(2, []), (3, ["3 lesser cautions"])])
def test_only_lesser_cautions_fold_away_and_only_in_a_crowd(lesser, folds):
    app = AppTest.from_function(cautions, args=(lesser,), default_timeout=60).run()
    assert [fold.label for fold in app.expander] == folds
    assert app.main.children[0].value == "Grave"
    assert app.info[0].value.count("Slight") == lesser
