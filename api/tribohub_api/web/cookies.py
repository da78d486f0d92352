"""What a browser keeps for us: its session, the seed of its forms' tokens, and its units."""

import secrets
from datetime import timedelta

from flask import Response, after_this_request, g, request

from tribohub_services import sessions
from tribohub_services.display import System

_SESSION, _SEED, _UNITS = "tribohub_session", "tribohub_csrf", "tribohub_units"
_YEAR = timedelta(days=365)


def session() -> str:
    return str(g.get("session") or request.cookies.get(_SESSION, ""))


def begin_session(token: str) -> None:
    g.session = token
    _keep(_SESSION, token, sessions.LIFETIME)


def end_session() -> None:
    _keep(_SESSION, "", timedelta())


def seed() -> str:
    if "seed" not in g:
        g.seed = request.cookies.get(_SEED) or secrets.token_hex(16)
        if g.seed != request.cookies.get(_SEED):
            _keep(_SEED, g.seed, _YEAR)
    return str(g.seed)


def keep_seed(response: Response) -> None:
    """For a page that is made after the view has answered, when `seed` can no longer do so."""
    _set(response, _SEED, seed(), _YEAR)


def units() -> System:
    """Those that the address asks for, which are then remembered."""
    asked = request.args.get("units", "")
    if asked in ("si", "us"):
        _keep(_UNITS, asked, _YEAR)
    return "us" if (asked or request.cookies.get(_UNITS)) == "us" else "si"


def _keep(name: str, value: str, lifetime: timedelta) -> None:
    after_this_request(lambda response: _set(response, name, value, lifetime))


def _set(response: Response, name: str, value: str, lifetime: timedelta) -> Response:
    # Lax and not Strict, so that a link from a mail or a PLM system finds its reader signed in.
    response.set_cookie(
        name,
        value,
        max_age=lifetime,
        path=request.script_root or "/",
        secure=request.is_secure,
        httponly=True,
        samesite="Lax",
    )
    return response
