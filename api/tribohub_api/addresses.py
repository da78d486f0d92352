"""The address under which clients know the server, which may be a proxy's."""

from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

SENT_HOST = "tribohub.sent_host"
"""Where the request's own Host header is kept."""


def addressed(app: WSGIApplication, public_url: str | None) -> WSGIApplication:
    """The app, with every link that it makes under `public_url`, if there is one."""
    public = {}
    if public_url:
        scheme, host, path, *_ = urlsplit(public_url)
        public = {"wsgi.url_scheme": scheme, "HTTP_HOST": host, "SCRIPT_NAME": path}

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        environ[SENT_HOST] = environ.get("HTTP_HOST", "localhost")
        environ.update(public)
        return app(environ, start_response)

    return answer
