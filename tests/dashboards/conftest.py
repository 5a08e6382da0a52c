from contextlib import ExitStack

import pytest

from browsing import chromium, offline_page


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def open_page(browser):
    """Opens a file in the browser. The test fails on any console error or network request."""
    with ExitStack() as pages:
        yield lambda path, width=1280: pages.enter_context(offline_page(browser, path, width))
