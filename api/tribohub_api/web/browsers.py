"""Whether a request is answered with a page or as the API."""

from flask import request

PREFIX = "/app"
NEGOTIATED = ("description.landing", "jobs.status", None)
"""The endpoints that answer browsers and programs differently. None is an unknown address."""

_JAVA = "text/html, image/gif, image/jpeg"
"""How the Accept header begins that Java sends when a program sets none."""


def wants_page() -> bool:
    if request.path == PREFIX or request.path.startswith(f"{PREFIX}/"):
        return True
    if request.endpoint not in NEGOTIATED or request.method not in ("GET", "HEAD"):
        return False
    has_key = "Authorization" in request.headers or "X-API-Key" in request.headers
    if request.args.get("f") == "json" or (has_key and request.path != "/"):
        return False
    accepted = request.accept_mimetypes
    is_java = request.headers.get("Accept", "").startswith(_JAVA)
    return accepted["text/html"] > accepted["application/json"] and not is_java
