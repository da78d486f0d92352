"""Tribohub installed outside the checkout. Its dependencies are lent by the tests' environment."""

import importlib.metadata
import io
import json
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import numpy as np
import pytest

from tests.inputs import DRY, DRY_LOAD, stress_grid
from tests.servers import Server, environment

ROOT = Path(__file__).parents[2]


def wheel(folder):
    """Built from the source distribution, so that both are tried."""
    subprocess.run([sys.executable, "-m", "build", "-n", "-o", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("This copy is not a git checkout.")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_run_and_serve_work_outside_the_checkout(tmp_path, source):
    home = tmp_path / "venv"
    venv.create(home)
    python, tribohub = home / "bin/python", home / "bin/tribohub"
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "lent.pth").write_text(sysconfig.get_path("purelib"))
    alone = ["--ignore-installed", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([python, "-m", "pip", "install", *alone, source(tmp_path)], check=True)
    assert all(
        path.name.startswith("tribohub") for path in packages.iterdir() if path.name != "lent.pth"
    )

    (tmp_path / "joint.json").write_text(
        json.dumps({"process": "conformal-contact", "inputs": DRY})
    )
    command = [tribohub, "run", "joint.json", "--json"]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment())
    assert json.loads(printed)["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
    with Server(tmp_path, command=[tribohub]) as server:
        api = server.api.sending({"Accept": "text/html"})
        job = server.api.submit(DRY)
        assert server.api.results(job)["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
        for path in ("/docs", "/static/docs.js", "/", job, "/app/sketches/conformal-contact.svg"):
            assert api.get(path).ok, path
        if source is wheel:
            assert server.api.get(f"{job}/results", f="pdf").content.startswith(b"%PDF")


ALONE = """
import importlib.util, json, sys
from tribohub_client import Client

assert not any(map(importlib.util.find_spec, ["numpy", "flask", "click", "tribohub_services"]))
with Client() as client:
    job = client.submit("contact-stress", json.loads(sys.argv[1]))
    print(json.dumps([job, client.results(job, progress=True)["von_mises"]]))
"""


def test_the_client_installs_alone_and_gives_lists_where_there_is_no_numpy(tmp_path, any_api):
    project = tomllib.loads((ROOT / "client/pyproject.toml").read_text())["project"]
    whole = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["version"] == whole["version"]
    assert set(project["dependencies"]) <= set(whole["dependencies"])

    home = tmp_path / "venv"
    venv.create(home)
    (packages,) = home.glob("lib/*/site-packages")
    alone = ["--no-deps", "--no-index", "--no-build-isolation", "--target", packages]
    subprocess.run([sys.executable, "-m", "pip", "install", *alone, ROOT / "client"], check=True)
    # Only what it declares is lent.
    for requirement in next(importlib.metadata.distributions(path=[packages])).requires:
        name = requirement.partition(">")[0]
        (packages / name).symlink_to(Path(sysconfig.get_path("purelib"), name))

    command = [home / "bin/python", "-I", "-c", ALONE, json.dumps(stress_grid(30, 20, 10))]
    printed = subprocess.check_output(command, env=environment(TRIBOHUB_URL=any_api.url))
    job, von_mises = json.loads(printed)
    assert any_api.results(f"/jobs/{job}")["von_mises"] is None
    with np.load(io.BytesIO(any_api.get(f"/jobs/{job}/results", f="npz").content)) as arrays:
        assert von_mises == arrays["von_mises"].tolist()
