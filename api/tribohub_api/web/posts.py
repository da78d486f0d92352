"""A posted form is read within the limits, and must come from one of our own pages."""

import hmac
from urllib.parse import urlencode, urlsplit

from flask import g, request
from werkzeug.exceptions import RequestEntityTooLarge

from tribohub_api.addresses import SENT_HOST
from tribohub_api.backend import backend
from tribohub_api.problems import ProblemError
from tribohub_api.web import cookies

_SIGN_IN_BYTES = 1 << 18
"""With what was typed in a form whose session had ended."""


def csrf_token() -> str:
    return hmac.new(cookies.seed().encode(), cookies.session().encode(), "sha256").hexdigest()


def check() -> None:
    if request.method != "POST":
        return
    if not (_is_from_here() and hmac.compare_digest(_sent_token().encode(), csrf_token().encode())):
        detail = (
            "The form is out of date, or did not come from this site, so nothing was done. Go "
            "back, reload the page and send it again. The pages need cookies."
        )
        raise ProblemError(403, "form-not-accepted", detail)


def typed_texts() -> dict[str, str]:
    """What one of our pages posted without a session. Nothing, if it is more than may be read."""
    request.max_content_length = _SIGN_IN_BYTES
    try:
        fields = request.form.items() if _is_from_here() else ()
    except RequestEntityTooLarge:
        return {}
    texts = {k: text for k, text in fields if text and k not in ("csrf_token", "key", "carry")}
    return texts if len(urlencode(texts)) < _SIGN_IN_BYTES / 2 else {}


def _is_from_here() -> bool:
    """A neighbour on another port or subdomain could plant a cookie, but not hide its origin."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site in ("same-origin", "none")
    hosts = (request.host, request.environ[SENT_HOST])
    try:
        return request.origin is None or urlsplit(request.origin).netloc in hosts
    except ValueError:
        return False


def _sent_token() -> str:
    limits = backend().limits
    text, file = int(limits.body_mb * 2**20), int(limits.upload_mb * 2**20)
    request.max_form_memory_size = text
    # A form may hold a file for each of two bodies.
    request.max_content_length = text + 2 * file if "key" in g else _SIGN_IN_BYTES
    try:
        return request.form.get("csrf_token", "")
    except RequestEntityTooLarge:
        detail = (
            f"The limit is {limits.upload_mb:g} MB for a file, and {limits.body_mb:g} MB for typed "
            "or pasted text. Go back, and send less."
        )
        raise ProblemError(413, "request-entity-too-large", detail) from None
