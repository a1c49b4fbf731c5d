import pytest

from core.launcher import FILE_VARIABLE
from tests.browser import driver
from tests.small_study import small_study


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


@pytest.fixture(scope="session")
def small_start(tmp_path_factory):
    """The environment for a server of a test's own, which then need not work out the sample."""
    file = tmp_path_factory.mktemp("start") / "small.tailwright"
    small_study().save(file)
    return {FILE_VARIABLE: str(file)}


@pytest.fixture(scope="session")
def shared_tab(browser, server):
    """One tab serves every test: a new one takes twice as long to load the app's scripts."""
    page = driver.new_still_page(browser, server.url)
    yield page
    page.context.close()


@pytest.fixture
def used_tab(shared_tab, server):
    """The tab as the last test left it. A traceback in the server's log fails the test."""
    logged = len(server.log.read_text())
    yield shared_tab
    assert "Traceback" not in server.log.read_text()[logged:], server.log.read_text()[logged:]


@pytest.fixture
def browser_page(used_tab):
    """A new user's blank tab: start with `goto("/ruin")`."""
    driver.as_new_user(used_tab)
    yield used_tab
    driver.as_new_user(used_tab)
