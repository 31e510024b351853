import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    names = os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "These tests need Chromium. `make test` installs it."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser):
    """Open a file. The test fails if the page logs anything, opens a dialog, or asks for anything but itself."""
    page, troubles = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))

    def note(request):
        is_itself = request.is_navigation_request() and request.url.startswith("file:")
        if not (is_itself or request.url.startswith(("data:", "blob:"))):
            troubles.append(request.url)

    page.on("request", note)

    def open_file(path):
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert troubles == []
