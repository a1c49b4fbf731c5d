import pytest

from tests.browser import driver


@pytest.fixture(scope="session")
def browser():
    if not driver.CHROMIUM:
        pytest.skip("chromium is not on PATH")
    with driver.chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(browser):
    with driver.serve() as running:
        yield running


@pytest.fixture
def browser_page(browser, server):
    """A new user's blank tab: start with `goto("/ruin")`. A traceback in the log fails the test."""
    page = driver.new_page(browser, server.url)
    logged = len(server.log.read_text())
    yield page
    page.context.close()
    assert "Traceback" not in server.log.read_text()[logged:], server.log.read_text()[logged:]
