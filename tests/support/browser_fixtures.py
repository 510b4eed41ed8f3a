"""The system's Chromium."""

import os
import shutil

import pytest

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def page():
    """A browser page. An error in its scripts fails the test."""
    from playwright.sync_api import expect, sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        page, errors = browser.new_page(viewport={"width": 1400, "height": 900}), []
        page.set_default_timeout(90_000)
        expect.set_options(timeout=90_000)
        page.on("pageerror", errors.append)
        yield page
        browser.close()
    assert errors == []
