"""Headless Chromium that can reach nothing but this machine's loopback address."""

import shutil
from contextlib import contextmanager

import pytest

HOSTILE_NAMES = ['<b>Café & "Sons"</b>', "50%_a", "=A1"]

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
_ALL_SHOWN_CHARTS_DRAWN = """() => [...document.querySelectorAll('.chart')]
    .every(chart => chart.closest('details:not([open])') || chart.querySelector('.main-svg'))"""


@contextmanager
def chromium():
    """Skips the test where Playwright or Chromium is missing."""
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def offline_page(browser, path, width=1280):
    """The file with its charts drawn. On leaving, fails if it logged an error or asked for anything but itself."""
    address = path.resolve().as_uri()
    page = browser.new_page(viewport={"width": width, "height": 900})
    problems = []
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on(
        "request",
        lambda request: request.url.startswith((address, "data:", "blob:")) or problems.append(request.url),
    )
    try:
        page.goto(address)
        wait_for_charts(page)
        yield page
    finally:
        page.close()
    assert problems == []


def wait_for_charts(page):
    # Playwright's own polling uses eval, which the pages' content security policy forbids.
    for _ in range(300):
        if page.evaluate(_ALL_SHOWN_CHARTS_DRAWN):
            return
        page.wait_for_timeout(100)
    pytest.fail("a chart was never drawn")


def card(page, title):
    return (
        page.locator("figure.card")
        .filter(has=page.get_by_role("heading", name=title, exact=True, include_hidden=True))
        .first
    )


def table_rows(page, title):
    """A table's rows as they are shown, each a dictionary by column name."""
    header, *rows = card(page, title).evaluate(
        "card => [...card.querySelectorAll('tr')].map(row => [...row.cells].map(cell => cell.textContent))"
    )
    return [dict(zip(header, row, strict=True)) for row in rows]


def drawn_marks(page, title):
    """How many points, bars, lines and boxes a chart has on the screen."""
    return card(page, title).locator(".cartesianlayer").locator(".point, .js-line, .box").count()


def chart_data(page, title):
    return card(page, title).locator(".chart").evaluate("chart => chart.data")


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")
