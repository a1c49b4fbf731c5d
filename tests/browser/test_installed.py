import subprocess
import sys
import zipfile

import pytest

from tests.browser import driver


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=driver.ROOT, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_one_package_and_only_the_config_of_streamlit(wheel):
    names = [name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name]
    assert {name.split("/")[0] for name in names} == {"tailwright"}
    assert [name for name in names if ".streamlit" in name] == ["tailwright/.streamlit/config.toml"]


def test_installed_elsewhere_it_runs_with_its_theme_on_loopback(
    browser, wheel, small_start, tmp_path
):
    site = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "-t", site, wheel]
    subprocess.run(install, check=True, capture_output=True)
    script = next(site.glob("*/tailwright*"))
    env = {"PYTHONPATH": str(site), "STREAMLIT_SERVER_HEADLESS": "true", "PYTHONUNBUFFERED": "1"}
    with driver.serve(command=[script, "--port"], cwd=tmp_path, env=env | small_start) as server:
        page = driver.new_still_page(browser, server.url)
        page.goto("/threshold")
        driver.settle(page)
        slider = page.get_by_role("slider", name="Threshold")
        assert (
            slider.evaluate("input => getComputedStyle(input).accentColor") == "rgb(11, 107, 168)"
        )
        page.context.close()
        log = server.log.read_text()
    assert server.url in log and "Network URL" not in log and "Traceback" not in log
