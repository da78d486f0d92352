"""Who may ask what: this machine alone until there is a key, and from then on the keys' holders."""

import ipaddress
import logging
import math
import re
from functools import lru_cache

from flask import g, request
from sqlalchemy import Engine

from tribohub_api.addresses import SENT_HOST
from tribohub_api.problems import ProblemError
from tribohub_api.rates import Rates
from tribohub_api.web import browsers, cookies
from tribohub_services import keys, sessions
from tribohub_services.jobs import Job
from tribohub_services.keys import Key, Role
from tribohub_services.logs import about
from tribohub_services.settings import Limits

PUBLIC = frozenset(
    {
        "operations.health",
        "operations.ready",
        "description.conformance",
        "description.openapi_document",
        "description.docs",
        "description.asset",
        "static",
        "pages.signing.form",
        "pages.signing.sign_in",
        "pages.signing.sign_out",
    }
)
"""The endpoints that need no key. Any other does, a new one too."""

_VALUE = "value.value"
"""The one endpoint that takes a key in the query, and that sends work on a GET."""

_HOST = re.compile(r"(?:\[([^]]+)\]|([^:]+))(?::([0-9]{1,5}))?")
_PROXIED = ("HTTP_FORWARDED", "HTTP_X_FORWARDED_FOR", "HTTP_X_FORWARDED_HOST", "HTTP_X_REAL_IP")
_UNTIL_KEYS = (
    "Until a key exists, the server answers this machine alone; `tribohub keys create` makes one."
)

logger = logging.getLogger(__name__)


class Guard:
    """Runs before every request."""

    def __init__(self, engine: Engine, limits: Limits, has_keys: bool) -> None:
        self._engine = engine
        self._has_keys = has_keys
        self._per_minute = limits.requests_per_minute
        self._rates = Rates(limits.requests_per_minute)

    def __call__(self) -> None:
        public = request.endpoint in PUBLIC
        stranger = None if self._has_keys else _stranger()
        if public and not stranger:
            return
        self._has_keys = self._has_keys or keys.exist(self._engine)
        if stranger and not self._has_keys:
            raise _refused(stranger)
        if public:
            return
        g.key = key = self._key() if self._has_keys else None
        if delay := self._rates.delay(key.number if key else 0):
            detail = f"The limit is {self._per_minute} requests a minute for each key."
            raise ProblemError(429, "too-many-requests", detail, retry_after=math.ceil(delay))
        if not request.host:
            detail = "No links can be made from this Host header. Set TRIBOHUB_PUBLIC_URL."
            raise ProblemError(400, "invalid-host", detail)
        if key and key.role == Role.CALCULATE and request.endpoint != _VALUE:
            detail = "A key of the role calculate may not use this route. Use a member's key."
            raise _refused(ProblemError(403, "forbidden", detail))

    def _key(self) -> Key:
        scheme, _, token = request.environ.get("HTTP_AUTHORIZATION", "").partition(" ")
        secret = token if scheme.lower() == "bearer" else request.environ.get("HTTP_X_API_KEY", "")
        in_query = request.endpoint == _VALUE and not secret.strip()
        secret = request.args.get("key", "") if in_query else secret
        if not secret.strip():
            if signed_in := self._signed_in():
                return signed_in
            detail = "Send a key, as `Authorization: Bearer KEY` or `X-API-Key: KEY`."
            raise _refused(ProblemError(401, "key-required", detail))
        if key := keys.holder(self._engine, secret.strip()):
            if in_query and key.role != Role.CALCULATE:
                detail = "Only a key of the role calculate may stand in an address."
                raise _refused(ProblemError(403, "forbidden", detail))
            return key
        raise _refused(ProblemError(401, "invalid-key", "The key is unknown, or has been revoked."))

    def _signed_in(self) -> Key | None:
        """A browser sends its cookie unasked, so in the API that may only read."""
        reads = request.method in ("GET", "HEAD") and request.endpoint != _VALUE
        token = cookies.session() if reads or browsers.wants_page() else ""
        return sessions.holder(self._engine, token) if token else None


def owner() -> str | None:
    """The name on the caller's key; None while the server has no keys."""
    key: Key | None = g.key
    return key.name if key else None


def may_dismiss(job: Job) -> bool:
    return not g.key or g.key.role == Role.ADMIN or g.key.name == job.owner


def require_right_to_dismiss(job: Job) -> None:
    if not may_dismiss(job):
        detail = "A member may cancel only their own jobs. An admin may cancel anyone's."
        raise _refused(ProblemError(403, "forbidden", detail))


def _stranger() -> ProblemError | None:
    """A web page elsewhere can make a browser on this machine send requests, but not hide that."""
    environ = request.environ
    port, origin = _local_port(environ[SENT_HOST]), environ.get("HTTP_ORIGIN")
    if port is None:
        detail = f"The Host header must be localhost or a loopback address. {_UNTIL_KEYS}"
        return ProblemError(400, "foreign-host", detail)
    # An image's address carries no Origin.
    site = environ.get("HTTP_SEC_FETCH_SITE") if request.endpoint == _VALUE else None
    if site in ("cross-site", "same-site") or (
        origin is not None and _local_port(origin.removeprefix("http://")) != port
    ):
        detail = f"The request comes from a page of another origin. {_UNTIL_KEYS}"
        return ProblemError(403, "foreign-origin", detail)
    if not _is_loopback(environ.get("REMOTE_ADDR", "")) or not environ.keys().isdisjoint(_PROXIED):
        detail = f"The request comes from another machine, or through a proxy. {_UNTIL_KEYS}"
        return ProblemError(403, "foreign-client", detail)
    return None


def _local_port(host: str) -> int | None:
    """The port of a name:port that means this machine; else None."""
    parts = _HOST.fullmatch(host)
    return int(parts[3] or 80) if parts and _is_loopback(parts[1] or parts[2]) else None


@lru_cache(maxsize=64)
def _is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name.lower() in ("localhost", "localhost.")


def _refused(problem: ProblemError) -> ProblemError:
    # Not the path or any header, in which a key may stand by mistake.
    fields = about(
        code=problem.document["code"],
        route=request.url_rule,
        client=request.remote_addr,
        owner=owner() if "key" in g else None,
    )
    logger.info("Request refused", extra=fields)
    return problem
