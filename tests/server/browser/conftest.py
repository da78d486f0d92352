"""Chromium on a real server. Any error in its console, or request to another host, fails a test."""

import http.client
import os
import shutil
import threading
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import Server

expect.set_options(timeout=60_000)

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture(scope="module")
def browser():
    """Not for the session, since Playwright holds the thread's event loop while it runs."""
    names = (
        [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else ["chromium", "chromium-browser"]
    )
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        reason = "The browser tests need Chromium: put it on PATH, or name it in CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@pytest.fixture
def new_page(browser):
    contexts, complaints = [], []

    def logged(message):
        # Chromium also logs the status of a page that rightly refuses something.
        refusal = "status of 4" in message.text and message.location["url"] in documents
        if message.type in ("error", "warning") and not refusal:
            complaints.append(f"{message.text} at {message.location['url']}")

    documents = set()

    def open_page(url, **options):
        def requested(request):
            if request.is_navigation_request():
                documents.add(request.url)
            if not request.url.startswith((url, "data:")):
                complaints.append(f"A request went to {request.url}")

        contexts.append(browser.new_context(base_url=f"{url}/", **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("console", logged)
        page.on("pageerror", complaints.append)
        page.on("request", requested)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []


@pytest.fixture
def page(new_page, any_api):
    return new_page(any_api.url)


class _Proxy(BaseHTTPRequestHandler):
    """Takes /hub off the path, as a proxy in front of a server must."""

    def forward(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with closing(http.client.HTTPConnection(self.server.behind)) as behind:
            behind.request(self.command, self.path.removeprefix("/hub"), body, dict(self.headers))
            answer = behind.getresponse()
            content = answer.read()
        self.send_response_only(answer.status)
        for name, value in answer.getheaders():
            if name not in ("Transfer-Encoding", "Connection"):
                self.send_header(name, value)
        with suppress(ConnectionError):  # The browser may have left the page.
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = do_DELETE = forward


@pytest.fixture(scope="session")
def team(tmp_path_factory):
    """A server with keys, under a path."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Proxy) as proxy:
        url = f"http://127.0.0.1:{proxy.server_port}/hub"
        with Server(tmp_path_factory.mktemp("pages"), {"TRIBOHUB_PUBLIC_URL": url}) as server:
            proxy.behind = urlsplit(server.api.url).netloc
            threading.Thread(target=proxy.serve_forever, daemon=True).start()
            roles = {"design": "member", "testing": "member", "sheet": "calculate"}
            keys = {n: server.admin("keys", "create", n, "--role", r) for n, r in roles.items()}
            yield SimpleNamespace(url=url, server=server, keys=keys)
            proxy.shutdown()
