import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


# For each module: Playwright keeps an event loop running in this thread, which signing cannot share.
@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def open_page(browser):
    """Makes pages, each with its own cookies. An error on a page's console fails the test."""
    contexts, errors = [], []

    def note(message):
        # A refused form is an error status by design, which Chromium logs.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            errors.append(message.text)

    def make(address, cookies=None, **options):
        context = browser.new_context(**{"base_url": address, "locale": "en-GB"} | options)
        context.add_cookies(
            [{"name": name, "value": value, "url": address} for name, value in (cookies or {}).items()]
        )
        contexts.append(context)
        page = context.new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: errors.append(str(error)))
        return page

    yield make
    for context in contexts:
        context.close()
    assert errors == []
