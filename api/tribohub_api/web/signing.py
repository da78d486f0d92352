"""Signing in with a key, and out."""

import logging
import re
from urllib.parse import quote

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from tribohub_api.backend import backend
from tribohub_api.web import cookies, posts
from tribohub_services import keys, sessions
from tribohub_services.keys import Role
from tribohub_services.logs import about

blueprint = Blueprint("signing", __name__)

logger = logging.getLogger(__name__)

_OWN_PAGE = re.compile(r"/app(/[\w-]+)+/?(\?[!-~]*)?", re.ASCII)
_FORM_PAGE = re.compile(r"/app/new/[\w-]+(/sweep)?", re.ASCII)
_KEPT_FORMS = ("pages.calculation.send", "pages.batch.send_sweep")


def ask() -> Response:
    """Sends the browser to sign in, and from there to where it was going."""
    query = quote(request.query_string, safe="%&=+")
    # What a form posts to cannot always be opened, but the page above it can.
    path = request.path.removesuffix("/cancel")
    wanted = f"{path}?{query}".removesuffix("?")
    if request.endpoint in _KEPT_FORMS and (typed := posts.typed_texts()):
        page = make_response(render_template("sign_in.html", next=wanted, typed=typed), 403)
        cookies.keep_seed(page)
        return page
    return redirect(url_for("pages.signing.form", next=None if wanted == "/" else wanted), 303)


@blueprint.get("/sign-in")
def form() -> ResponseReturnValue:
    engine = backend().engine
    if not keys.exist(engine) or sessions.holder(engine, cookies.session()):
        return _onward()
    return render_template("sign_in.html", next=request.args.get("next"), typed={})


@blueprint.post("/sign-in")
def sign_in() -> ResponseReturnValue:
    engine, secret = backend().engine, request.form.get("key", "").strip()
    key, wanted, typed = keys.holder(engine, secret), request.args.get("next"), posts.typed_texts()
    if key is None or key.role == Role.CALCULATE:
        logger.info("Sign-in refused", extra=about(client=request.remote_addr))
        error = (
            "This key is for spreadsheets alone. Sign in with a member's key."
            if key
            else "The key is unknown, or has been revoked."
        )
        return render_template("sign_in.html", error=error, next=wanted, typed=typed), 403
    cookies.begin_session(sessions.begin(engine, key, secret))
    logger.info("Signed in", extra=about(owner=key.name, client=request.remote_addr))
    if typed and _FORM_PAGE.fullmatch(wanted or ""):
        return render_template("signed_in.html", next=wanted, typed=typed)
    return _onward()


@blueprint.post("/sign-out")
def sign_out() -> Response:
    cookies.end_session()
    return redirect(url_for(".form"), 303)


def _onward() -> Response:
    wanted = request.args.get("next", "")
    return redirect(request.script_root + (wanted if _OWN_PAGE.fullmatch(wanted) else "/"), 303)
