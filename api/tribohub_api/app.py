"""The app factory."""

from importlib import import_module
from pkgutil import iter_modules

from flask import Flask, Response
from flask.json.provider import DefaultJSONProvider

from tribohub_api import problems, routes
from tribohub_api.access import Guard
from tribohub_api.addresses import addressed
from tribohub_api.backend import attach
from tribohub_api.web import answering
from tribohub_services.settings import Settings


class _Json(DefaultJSONProvider):
    sort_keys = False


def create_app(settings: Settings, has_keys: bool = False) -> Flask:
    """Unless it is known that the database `has_keys`, each request asks."""
    app = Flask(__name__)
    app.json = _Json(app)
    app.url_map.strict_slashes = False
    app.wsgi_app = addressed(app.wsgi_app, settings.public_url)  # type: ignore[assignment]
    answering.register(app)
    app.before_request(Guard(attach(app, settings).engine, settings.limits, has_keys))
    problems.register(app)
    for module in iter_modules(routes.__path__, f"{routes.__name__}."):
        app.register_blueprint(import_module(module.name).blueprint)
    app.after_request(_forbid_sniffing)
    return app


def _forbid_sniffing(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response
