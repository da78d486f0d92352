"""The web pages, which are no part of the API."""

from flask import Blueprint

from tribohub_api.web import (
    batch_forms,
    calculations,
    case_files,
    comparison,
    history,
    job_page,
    posts,
    signing,
)
from tribohub_api.web.browsers import PREFIX

blueprint = Blueprint("pages", __name__, url_prefix=PREFIX)

blueprint.before_request(posts.check)
for part in (signing, calculations, batch_forms, case_files, job_page, history, comparison):
    blueprint.register_blueprint(part.blueprint)
