import os
import shutil

import pytest
from playwright.sync_api import sync_playwright


def program(name):
    if not (path := shutil.which(name)):
        assert not os.environ.get("DEPTHSEARCH_REQUIRE_BROWSERS"), f"{name} is not installed"
        pytest.skip(f"needs {name}")
    return path


@pytest.fixture(scope="module")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="module")
def chromium(playwright):
    """For the tests that need Chromium's driver: touch, downloads, and printing to a file."""
    return playwright.chromium.launch(executable_path=program("chromium"))


@pytest.fixture(scope="module")
def firefox(playwright):
    # After Back, the driver would wait for ever if the page came from Firefox's cache of pages.
    return playwright.firefox.launch(
        channel="moz-firefox",
        executable_path=program("firefox-esr"),
        firefox_user_prefs={"browser.sessionhistory.max_total_viewers": 0},
    )


@pytest.fixture(params=["chromium", "firefox"])
def browser(request):
    """Each browser in turn. The pages that a test opens are closed after it."""
    browser = request.getfixturevalue(request.param)
    yield browser
    for context in browser.contexts:
        context.close()
