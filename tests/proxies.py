"""A proxy on loopback, in front of a test's own server, that spoils the answers it is told to."""

import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with closing(HTTPConnection(self.server.target, timeout=90)) as connection:
            headers = dict(self.headers) | self.server.added
            connection.request(self.command, self.path, body, headers)
            answer = connection.getresponse()
            status, content = answer.status, answer.read()
        self.server.requests.append((self.path, self.headers))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "drop":
            return
        if fault == "gateway":
            status, content = 502, b"Bad gateway"
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Content-Type", "text/html" if fault == "page" else "text/plain")
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if fault == "cut" else content)

    do_GET = do_POST = do_DELETE = relay

    def log_message(self, *_):
        pass


@contextmanager
def proxy(url):
    """Each of its `faults` spoils one answer, after the server has acted on the request.

    It keeps the path and headers of all `requests`, and sends on the headers `added`.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.target, server.faults, server.requests = urlsplit(url).netloc, [], []
        server.added = {}
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
