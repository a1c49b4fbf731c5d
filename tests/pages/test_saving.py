"""Save study, and the note on a study whose figures changed on opening."""

from core import Study
from core.findings.overview import saving
from core.study.threshold.settings import LineThreshold
from tests.study.write_saved import SAVED


def test_figures_are_worked_out_for_saving_only_when_save_is_pressed(open_page, monkeypatch):
    asked = []
    monkeypatch.setattr(saving, "headline_figures", lambda study: asked.append(study) or ())
    study = Study.open(SAVED / "format_2.tailwright")
    app = open_page("data", study)
    assert not asked and "Not saved yet" in app.sidebar.markdown[0].value
    app.button(key="save").click().run()
    assert asked == [study] and not app.exception
    assert "Not saved yet" not in app.sidebar.markdown[0].value
    # A quick rerun leaves the file on offer, and does not make it again.
    assert "Study file" in [button.label for button in app.run().get("download_button")]
    assert asked == [study]


def test_a_study_that_cannot_be_saved_says_why(open_page):
    study = Study.open(SAVED / "format_2.tailwright")
    app = open_page(
        "data", study.edit("threshold", lines={"Gone": LineThreshold(note="x" * 2**24)})
    )
    app.button(key="save").click().run()
    assert (
        "cannot be saved" in app.error[0].value and "Not saved yet" in app.sidebar.markdown[0].value
    )


def test_the_overview_notes_changed_figures_until_that_is_dismissed(open_page):
    app = open_page("overview", Study.open(SAVED / "format_2_history.tailwright"))
    assert "now allow for open claims" in app.info[0].value
    assert "Before and after allowing for open claims" in [fold.label for fold in app.expander]
    app.button(key="dismiss_revision").click().run()
    assert app.session_state["study"].revision is None and not app.exception
    assert not any("now allow for" in each.value for each in (*app.info, *app.markdown))
