"""How results are packed, stored and read."""

import io
import json
from types import SimpleNamespace

import numpy as np
import pytest
from marshmallow import Schema
from sqlalchemy import event, func, select

from tests.services.steps import claim, submit
from tribohub_services import array_store, jobs, results
from tribohub_services.job_search import JobFilter, search
from tribohub_services.outputs import Packed, large_array, pack
from tribohub_services.tables import result_parts

FIELD = np.random.default_rng(0).normal(size=(700, 900))
LARGE = Packed({"npz": {}}, {"field": FIELD})


@pytest.fixture
def job(engine):
    return submit(engine)


def test_only_a_download_reads_the_arrays_and_it_takes_them_a_part_at_a_time(engine, job):
    claim(engine).succeed(LARGE, 0.0, 0.0)
    statements = []
    event.listen(engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    jobs.get(engine, job.id), search(engine, JobFilter(), 10)
    assert not any("result" in statement for statement in statements)
    results.report(engine, job, "")
    assert not any("result_parts.data" in statement for statement in statements)
    parts = list(results.npz(engine, job).parts)
    assert max(map(len, parts)) < FIELD.nbytes / 2
    with np.load(io.BytesIO(b"".join(parts))) as file:
        assert np.array_equal(file["field"], FIELD)


def test_a_failure_while_the_arrays_are_stored_leaves_no_half_result(engine, job, monkeypatch):
    store = array_store.store

    def store_and_fail(*arguments):
        store(*arguments)
        raise OSError

    monkeypatch.setattr(array_store, "store", store_and_fail)
    with pytest.raises(OSError, match=r"^$"):
        claim(engine).succeed(LARGE, 0.0, 0.0)
    assert jobs.get(engine, job.id).status == "running"
    with engine.connect() as connection:
        assert connection.scalar(select(func.count()).select_from(result_parts)) == 0


@pytest.mark.parametrize("size", [3, 100_000])
def test_a_nan_is_never_served_unless_the_output_declares_gaps(size):
    result = SimpleNamespace(field=np.append(np.nan, np.ones(size)))
    strict, lenient = (Schema.from_dict({"field": large_array("1", "", gaps=g)}) for g in (0, 1))
    with pytest.raises(FloatingPointError, match="field"):
        pack(strict(), result)
    report = json.loads(json.dumps(pack(lenient(), result).report, allow_nan=False))
    assert report["field"] == ([None, 1, 1, 1] if size == 3 else None)
