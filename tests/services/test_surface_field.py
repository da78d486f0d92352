"""A surface as an input: inline, or uploaded and read again by the worker."""

import json
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from marshmallow import Schema
from sqlalchemy import delete, select
from sqlalchemy.exc import OperationalError

from tests.services.steps import LIMITS, SilentBroker, submit
from tests.services.surfaces import (
    GIVEN,
    MICRONS,
    POINTS,
    assert_is_the_surface,
    npy,
    text,
    with_holes,
)
from tests.services.test_surface_instruments import x3p
from tribohub.named_files import named_files
from tribohub_services import jobs, tables
from tribohub_services.claims import Claim
from tribohub_services.declaration import Inputs, Process
from tribohub_services.inputs import surfaces
from tribohub_services.inputs.surfaces import SurfaceField, built_surface, stand_in, surface_shape
from tribohub_services.outputs import number
from tribohub_services.processes import PROCESSES
from tribohub_services.schemas import InvalidRequestError
from tribohub_services.settings import Limits
from tribohub_services.uploads import uses
from tribohub_services.uploads.storing import store
from tribohub_services.workers import Worker
from tribohub_worker import solving


@dataclass(frozen=True)
class Peak:
    highest: float
    error_estimate: float = 0.0
    warnings: tuple = ()

    def solve(self, progress):
        return self


class PeakInputs(Inputs):
    gap = SurfaceField("The gap.", required=True)
    roughness = SurfaceField("It is only read.", default_kind="height")

    @staticmethod
    def build(data):
        return stand_in(data["gap"])


class PeakProcess(Process):
    def problem(self, inputs):
        return Peak(np.nanmax(built_surface(inputs["gap"]).array))


OUTPUTS = Schema.from_dict({"highest": number("m", "The largest value.")})()
PEAK = PeakProcess("peak", "1.0.0", "Peak", "", PeakInputs(), OUTPUTS, {}, lambda _: 0.0)


@pytest.fixture
def database_url(tmp_path):
    return f"sqlite:///{tmp_path}/tribohub.db"


def upload(engine, content):
    return store(engine, [content], None, None).id


def solved(engine, monkeypatch, job):
    monkeypatch.setitem(PROCESSES, PEAK.id, PEAK)
    taken = Claim.take(engine, Worker("worker", {PEAK.id: PEAK.version}), "short", "task")
    solving.run_computation(*taken, SilentBroker(), LIMITS)
    return jobs.get(engine, job.id)


def test_inline_values_load_to_si_with_holes_as_null_and_can_be_sent_again():
    values = MICRONS.tolist()
    values[0][:3], values[1][:2] = [None, "NaN", ""], ["1750 nm", "0,5"]
    inputs = PEAK.normalise(dict.fromkeys(("gap", "roughness"), GIVEN | {"values": values}))
    assert inputs["gap"]["values"][0] == [None, None, None, 1.25e-7, 3.5e-6]
    assert (inputs["gap"]["kind"], inputs["roughness"]["kind"]) == ("gap", "height")
    assert_is_the_surface(stand_in(inputs["gap"]), with_holes(np.s_[0, :3]))
    assert PEAK.normalise(json.loads(json.dumps(inputs, allow_nan=False))) == inputs
    plain = PEAK.normalise({"gap": {"values": [[1, 2]], "spacing_x": "1 mm"}})["gap"]
    assert plain == {"values": [[1.0, 2.0]], "spacing_x": 1e-3, "spacing_y": 1e-3, "kind": "gap"}


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"values": [[1, 2], [3]]}, "gap.values", "Row 2 has 1 values"),
        ({"values": [1, 2]}, "gap.values", "list of rows"),
        ({"values": [[1, "2 kN"]]}, "gap.values", "Row 1, column 2"),
        ({"values": [[1, True]]}, "gap.values", "Row 1, column 2"),
        ({"values": [[1, 10**400]]}, "gap.values", "out of range"),
        ({"values": [[None]]}, "gap.values", "Every point is missing"),
        ({"spacing_x": None}, "gap.spacing_x", "required"),
        ({"spacing_y": 0}, "gap.spacing_y", "greater than zero"),
        ({"unit": "kg"}, "gap.unit", "mass"),
        ({"upload": "0" * 64}, "gap", "either values or upload"),
        ({"file": "scan.xyz"}, "gap.file", "reads no paths"),
    ],
)
def test_bad_inline_input_names_its_field(change, field, cause):
    with pytest.raises(InvalidRequestError) as raised:
        PEAK.normalise({"gap": {"values": [[1, 2]], "spacing_x": 1} | change})
    assert list(raised.value.errors) == [field]
    assert cause in raised.value.errors[field][0]


def test_an_upload_loads_to_a_description_that_can_be_sent_again(engine):
    typed = {"upload": upload(engine, text(POINTS).encode()), "unit": "µm"}
    with uses.at_hand(engine):
        inputs = PEAK.normalise({"gap": typed})
        assert inputs["gap"] == typed | GIVEN | {"kind": "gap", "rows": 4, "columns": 5}
        assert PEAK.normalise(inputs) == inputs
        assert_is_the_surface(built_surface(inputs["gap"]))
    assert PEAK.normalise(inputs) == inputs
    assert surface_shape(inputs["gap"]) == stand_in(inputs["gap"]).array.shape == (4, 5)


def test_a_sweep_reads_the_file_once_but_minds_the_limits_and_the_pruning(engine, monkeypatch):
    typed = {"gap": GIVEN | {"upload": upload(engine, npy(MICRONS))}}
    first = submit(engine, typed, PEAK)
    monkeypatch.setattr(surfaces, "surface_in", None)
    second = submit(engine, typed, PEAK)
    with engine.connect() as connection:
        assert set(connection.scalars(select(tables.job_uploads.c.job_id))) == {first.id, second.id}
    with pytest.raises(InvalidRequestError, match="grid limit"):
        submit(engine, typed, PEAK, Limits(grid_side=4))
    forget_uploads(engine)
    with pytest.raises(InvalidRequestError, match="pruned"):
        submit(engine, typed, PEAK)


def forget_uploads(engine):
    with engine.begin() as connection:
        for table in (tables.job_uploads, tables.upload_parts, tables.uploads):
            connection.execute(delete(table))


def test_the_worker_reads_the_upload_once_the_database_is_back(engine, monkeypatch):
    job = submit(engine, {"gap": GIVEN | {"upload": upload(engine, npy(MICRONS))}}, PEAK)
    open_upload = uses.open_upload

    def away_once(*_):
        monkeypatch.setattr(uses, "open_upload", open_upload)
        raise OperationalError("", None, OSError("away"))

    monkeypatch.setattr(uses, "open_upload", away_once)
    monkeypatch.setattr(solving.time, "sleep", lambda _: None)
    assert solved(engine, monkeypatch, job).status == "successful"
    with engine.connect() as connection:
        assert connection.scalar(select(tables.results.c.report))["highest"] == 3.5e-6


@pytest.mark.parametrize("cause", ["no such upload", "pip install"])
def test_a_worker_that_cannot_read_the_upload_says_why(engine, monkeypatch, cause):
    job = submit(engine, {"gap": {"upload": upload(engine, x3p())}}, PEAK)
    if cause == "no such upload":
        forget_uploads(engine)
    else:
        monkeypatch.setitem(sys.modules, "SurfaceTopography.IO", None)
    job = solved(engine, monkeypatch, job)
    assert job.failure == "unreadable-file"
    assert cause in job.message


def test_the_command_finds_a_surfaces_file_at_any_depth(tmp_path):
    (tmp_path / "scan.npy").write_bytes(npy(MICRONS))
    inputs = {"body": {"roughness": {"file": "scan.npy", "unit": "nm"}}}
    assert [found.field for found in named_files(inputs, tmp_path)] == ["body.roughness"]
