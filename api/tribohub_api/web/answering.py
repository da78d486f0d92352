"""What every page has in common: its headers, its errors and its templates' helpers."""

from flask import Flask, Response, redirect, render_template, request, url_for
from werkzeug import Response as BaseResponse

from tribohub_api import problems
from tribohub_api.web import browsers, posts, signing, wording
from tribohub_services.display import System
from tribohub_services.jobs import Job
from tribohub_services.processes import PROCESSES

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'; img-src 'self'"
)
_FOR_PEOPLE = {
    "no-such-job": "There is no such job. Its address may be cut short, or it has been pruned.",
    "not-found": "There is no page at this address.",
    "method-not-allowed": "This address cannot be opened in this way.",
}


def register(app: Flask) -> None:
    """Before the guard, since the way to a job's page tells nothing of the job."""
    app.before_request(_to_the_job_page)
    app.after_request(_finished)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.globals |= {
        "csrf_token": posts.csrf_token,
        "processes": PROCESSES,
        "plot_url": _plot_url,
    }
    app.jinja_env.filters |= {
        "status_word": wording.status_word,
        "job_name": wording.job_name,
        "calculation": wording.calculation,
        "without_routes": wording.without_routes,
        "for_people": wording.for_people,
    }


def _plot_url(job: Job, plot_id: str, form: str, system: System) -> str:
    return f"{url_for('jobs.status', job_id=job.id)}/plots/{plot_id}.{form}?units={system}"


def _to_the_job_page() -> BaseResponse | None:
    if request.endpoint == "jobs.status" and request.view_args and browsers.wants_page():
        return redirect(url_for("pages.job.show", **request.view_args), 303)
    return None


def _finished(response: Response) -> BaseResponse:
    answer: BaseResponse = response
    if response.mimetype == problems.MEDIA_TYPE and browsers.wants_page():
        answer = _as_page(response)
    if request.endpoint in browsers.NEGOTIATED:
        answer.vary.add("Accept")
    if answer.mimetype == "text/html":
        # Swagger UI's style sheet holds its icons.
        icons = " data:" if request.endpoint == "description.docs" else ""
        answer.headers["Content-Security-Policy"] = _POLICY + icons
        answer.headers["Referrer-Policy"] = "same-origin"
        answer.cache_control.no_store = True
    elif "Cookie" in request.headers and request.endpoint != "static":
        # A shared cache knows to keep no answer to an Authorization header, but not to a cookie.
        answer.cache_control.private = True
    return answer


def _as_page(response: Response) -> BaseResponse:
    if response.status_code == 401:
        return signing.ask()
    problem = response.get_json()
    detail = _FOR_PEOPLE.get(problem["code"], problem["detail"])
    response.set_data(render_template("error.html", problem=problem, detail=detail))
    response.mimetype = "text/html"
    return response
