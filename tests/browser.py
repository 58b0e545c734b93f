"""The system's Chromium, driven by Playwright. A test module imports both fixtures, and asks for `open_page`.

SWARMKIT_CHROMIUM names the program, if it is not on PATH. Without a browser the tests that need it are skipped, or
with SWARMKIT_REQUIRE_BROWSER=1, fail.
"""

import os
import shutil
from pathlib import Path

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")


def skip_or_fail(reason):
    if os.environ.get("SWARMKIT_REQUIRE_BROWSER") == "1":
        pytest.fail(f"The browser tests cannot run: {reason}", pytrace=False)
    pytest.skip(f"This browser test was skipped: {reason}")


# Playwright keeps an event loop running in this thread, which must be gone before other modules' tests start theirs.
@pytest.fixture(scope="module")
def chromium():
    named = os.environ.get("SWARMKIT_CHROMIUM")
    program = next(filter(None, map(shutil.which, [named] if named else _NAMES)), None)
    if program is None:
        skip_or_fail(f"{named or 'chromium'} was not found. Install it, or set SWARMKIT_CHROMIUM to its path.")
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        skip_or_fail("Playwright is not installed. It is part of the extra `dev`.")
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        except Error as error:
            skip_or_fail(f"{program} does not start: {error.message:.300}")
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium):
    """`open_page(file, height)` gives a Playwright page. A script's error or use of the network fails."""
    context, faults = chromium.new_context(offline=True), []
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on(
        "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request.url)
    )

    def opened(file, height=768):
        page = context.new_page()
        page.set_viewport_size({"width": 1024, "height": height})
        page.goto(Path(file).resolve().as_uri())
        return page

    yield opened
    context.close()
    assert not faults
