from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from tests.browser.driver import HUNG_SECONDS

SHELL = Path(__file__).parents[2] / "pages" / "_shell.py"


@pytest.fixture
def open_page(monkeypatch, sample_study):
    """Opens a page first, as a deep link does. The study is then `app.session_state["study"]`.

    Unless one is given, the session starts on `sample_study`.
    """
    monkeypatch.setattr("pages.widgets.first_study.Study.sample", lambda *name: sample_study)

    def opened(name, study=None, **state):
        app = AppTest.from_file(str(SHELL), default_timeout=HUNG_SECONDS)
        for key, value in (state | ({"study": study} if study else {})).items():
            app.session_state[key] = value
        app.switch_page(f"{name}.py").run()
        assert not app.exception, app.exception
        return app

    return opened
