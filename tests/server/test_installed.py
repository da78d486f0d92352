"""Tribohub installed outside the checkout. Its dependencies are lent by the tests' environment."""

import json
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.inputs import DRY, DRY_LOAD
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
        assert server.api.execute(DRY).json()["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
        assert server.api.get("/docs").ok
        assert server.api.get("/static/docs.js").ok
