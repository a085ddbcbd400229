import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from harness.server import Server
from tests.areas.web.support import CLUSTER_HOST, TIMEOUT_MS

expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="module")
def browser():
    """Per module, because Playwright holds an event loop that other tests must not find running."""
    # The headless shell opens a tab with half the work of the whole browser.
    names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, f"none of {names} is on the PATH"
    flags = [
        "--disable-gpu",
        "--no-proxy-server",
        f"--host-resolver-rules=MAP {CLUSTER_HOST} 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


def new_window(browser, **options):
    options = {"viewport": {"width": 1200, "height": 1200}, **options}
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options)
    context.set_default_timeout(TIMEOUT_MS)
    return context


@pytest.fixture(scope="module")
def window(browser):
    """A window is slow to open, so a blank tab keeps this one open between tests."""
    context = new_window(browser)
    context.new_page()
    return context


@pytest.fixture
def new_page(browser, window):
    """Opens tabs, each with its own token. A script error, a breach of the content security policy
    or a request to another host fails the test."""
    opened, faults = [], []

    def open_page(**options):
        context = new_window(browser, **options) if options else window
        page = context.new_page()
        opened.append(context if options else page)

        def check_message(message):
            if message.type == "error" and "Failed to load resource" not in message.text:
                faults.append(message.text)

        def check_request(request):
            if not request.url.startswith(("http://127.0.0.1:", f"http://{CLUSTER_HOST}:")):
                faults.append(request.url)

        page.on("pageerror", faults.append)
        page.on("console", check_message)
        page.on("request", check_request)
        return page

    yield open_page
    for each in opened:
        each.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def visit(page, server):
    """Opens a model's view, such as `row?i=3`, on the shared server."""
    return lambda permalink, view="": page.goto(f"{server.url}/#/models/{permalink}/{view}")


@pytest.fixture
def empty():
    """A server with no names."""
    with Server() as running:
        yield running
