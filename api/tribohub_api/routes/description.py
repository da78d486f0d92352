"""The landing page, and the API's description of itself."""

from importlib.metadata import version
from importlib.resources import files

from flask import Blueprint, Response, current_app, render_template, send_from_directory, url_for

from tribohub_api import openapi
from tribohub_api.answers import ConformanceSchema, LandingSchema
from tribohub_api.openapi import documented
from tribohub_api.web import browsers, calculations
from tribohub_services.schemas import Json
from tribohub_services.status import link

blueprint = Blueprint("description", __name__)

_RELATION = "http://www.opengis.net/def/rel/ogc/1.0/"
_OPENAPI = "application/vnd.oai.openapi+json;version=3.0"
# Not core: results are a plain object, and a synchronous request may turn into a job. Not job-list:
# the list includes jobs that are still waiting, and has no filter by duration.
_CLASSES = ("json", "oas30", "ogc-process-description", "dismiss")


@blueprint.get("/")
@documented({200: ("Links to everything else.", LandingSchema)})
def landing() -> Json | str:
    """The landing page

    A browser, whose Accept header prefers text/html, gets the web pages instead.
    """
    if browsers.wants_page():
        return calculations.home()
    links = (
        (".landing", "self", "This page"),
        (".openapi_document", "service-desc", "The API in OpenAPI", _OPENAPI),
        (".docs", "service-doc", "The API in a browser", "text/html"),
        (".conformance", _RELATION + "conformance", "Conformance classes"),
        ("processes.listing", _RELATION + "processes", "The calculations on offer"),
        ("jobs.listing", _RELATION + "job-list", "The team's jobs"),
        ("presets.materials", "related", "Preset materials"),
        ("presets.lubricants", "related", "Preset lubricants"),
    )
    return {
        "title": "Tribohub",
        "description": openapi.SUMMARY,
        "version": version("tribohub"),
        "links": [link(url_for(endpoint, _external=True), *rest) for endpoint, *rest in links],
    }


@blueprint.get("/conformance")
@documented({200: ("The classes that hold.", ConformanceSchema)})
def conformance() -> Json:
    """Conformance to OGC API - Processes 1.0"""
    base = "http://www.opengis.net/spec/ogcapi-processes-1/1.0/conf/"
    return {"conformsTo": [base + name for name in _CLASSES]}


@blueprint.get("/openapi.json")
def openapi_document() -> Json:
    root = url_for(".landing").rstrip("/") or "/"
    return openapi.document(current_app) | {"servers": [{"url": root}]}


@blueprint.get("/docs")
def docs() -> str:
    return render_template("docs.html")


@blueprint.get("/docs/<any('swagger-ui.css', 'swagger-ui-bundle.js', 'favicon-32x32.png'):name>")
def asset(name: str) -> Response:
    return send_from_directory(str(files("flask_swagger_ui") / "dist"), name)
