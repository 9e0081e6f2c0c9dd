"""The real app in real Chromium. An error in the page, or a request off loopback, fails a test."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright
from tabs import Tab

ROOT = Path(__file__).parents[2]
expect.set_options(timeout=60_000)


@contextmanager
def running_app(port=None):
    """`sll app FILE`. Gives the plain address, and the one that the command printed."""
    if port is None:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    words = ["app", "sample:sachs", "--port", str(port), "--no-browser"]
    command = [sys.executable, "-m", "sll_engine", *words]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
        try:
            printed = next((line for line in server.stdout if "http://" in line), None)
            assert printed, "the app did not start"
            yield f"http://127.0.0.1:{port}", printed.strip()
        finally:
            server.kill()


@pytest.fixture(scope="session")
def addresses(browser):
    with running_app() as both:
        yield both


@pytest.fixture(scope="session")
def app(addresses):
    return addresses[0]


@pytest.fixture
def start_app(browser):
    """For a test that stops a server, and starts another at its port."""
    return running_app


@pytest.fixture
def cold_app(browser):
    """A server that has had no request yet."""
    with running_app() as (address, _):
        yield address


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            path = os.environ.get("SLL_TEST_BROWSER") or shutil.which("chromium")
            launched = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        except Error as error:
            if os.environ.get("CI"):
                raise
            pytest.skip(f"Chromium could not be started: {error.message.splitlines()[0]}")
        yield launched


@pytest.fixture(scope="session")
def idle_tabs(browser):
    return []


@pytest.fixture
def new_page(browser, idle_tabs, request):
    tabs, failures = [], request.session.testsfailed

    def open_page(color_scheme="light", offline=False, **options):
        tabs.append(idle_tabs.pop() if idle_tabs and not options else Tab(browser, **options))
        tabs[-1].prepare(color_scheme, offline)
        return tabs[-1].page

    yield open_page
    problems = []
    for tab in reversed(tabs):
        problems += tab.errors + [
            f"a request left loopback: {url}" for url in outside(tab.requests)
        ]
        problems += tab.page.get_by_test_id("stException").all_inner_texts()
        if tab.is_reusable and request.session.testsfailed == failures:
            tab.clear()
            idle_tabs.append(tab)
        else:
            tab.page.close()
    assert not problems


def outside(urls):
    for url in urls:
        parts = urlsplit(url)
        if parts.scheme not in ("data", "blob", "file") and parts.hostname != "127.0.0.1":
            yield url


@pytest.fixture
def page(new_page):
    return new_page()
