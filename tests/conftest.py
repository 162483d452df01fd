import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=30, suppress_health_check=[*HealthCheck]
)
settings.load_profile("quick")

DATA = Path(os.environ.get("TIERFLOW_DATA", Path(__file__).parents[2] / "shared" / "data"))
BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:/Program Files/Google/Chrome/Application/chrome.exe",
)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        found = filter(None, map(shutil.which, (*BROWSERS, playwright.chromium.executable_path)))
        if not (path := next(found, None)):
            stop = pytest.fail if os.environ.get("TIERFLOW_REQUIRE_BROWSER") else pytest.skip
            stop("no browser was found: install Chromium, and put it on the PATH")
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture(scope="session")
def real_data():
    """The folder of other people's real data, which is not part of the repository."""
    if not DATA.is_dir():
        pytest.skip("the real data sets are absent; set TIERFLOW_DATA to their folder")
    return DATA


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and return (exit code, stdout, stderr)."""
    from tierflow.runs.cli.app import main

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return call
