"""Schemathesis sends what our OpenAPI document allows, and what it does not."""

import subprocess
import sys
from pathlib import Path

from tests.inputs import DRY
from tests.servers import Server, environment

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)


def test_no_request_gets_a_500_or_an_answer_that_is_not_documented(tmp_path):
    with Server(tmp_path, {"TRIBOHUB_MAX_JOB_SECONDS": "1"}) as server:
        key = server.admin("keys", "create", "fuzz", "--role", "admin")
        server.api.using(key).execute(DRY)
        options = {
            "--header": f"X-API-Key: {key}",
            "--seed": "1",
            "--max-examples": "12",
            "--phases": "examples,coverage,fuzzing",
            "--checks": ",".join(CHECKS),
            "--generation-database": "none",
            "--request-timeout": "70",
            "--suppress-health-check": "all",
        }
        command = [Path(sys.executable).with_name("schemathesis"), "run"]
        command += [f"{server.api.url}/openapi.json", *map("=".join, options.items())]
        settings = environment(no_proxy="127.0.0.1")
        subprocess.run(command, cwd=tmp_path, env=settings, check=True)
        assert server.log(level="error") == []
