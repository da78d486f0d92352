"""A load against time, given inline."""

import math

import pytest

from tests.impulse import PROCESS
from tribohub_services.schemas import InvalidRequestError
from tribohub_solver import TimeTable


def test_a_history_is_a_constant_or_a_table_in_si():
    typed = {"value": [0, "2,5 kN", "-0 N"], "time": [0, "0.1 ms", "1"]}
    table = {"time": [0.0, 1e-4, 1.0], "value": [0.0, 2500.0, 0.0]}
    inputs = PROCESS.normalise({"load": typed})
    assert PROCESS.input_hash(inputs) == PROCESS.input_hash({"load": table, "pause": 0.0})
    assert PROCESS.problem(inputs).load == TimeTable(**table)
    assert PROCESS.problem(PROCESS.normalise({"load": "2 kN"})).load == 2000


@pytest.mark.parametrize(
    ("table", "field", "cause"),
    [
        ({"time": [0, 2, 1], "value": [1, 2, 3]}, "load.time", "row 3 is at 1 s, before"),
        ({"time": [0, "1 s", "1000 ms"], "value": [1, 2, 3]}, "load.time", "row 3 repeats"),
        ({"time": [0, 1, 2], "value": [1, None, 3]}, "load.value", "Row 2 has a gap"),
        ({"time": [0, 1, 2], "value": [1, 2, math.nan]}, "load.value", "Row 3 has a gap"),
        ({"time": [0, " ", 2], "value": [1, 2, 3]}, "load.time", "Row 2 has a gap"),
        ({"time": [0, 1, 2], "value": [1, 2]}, "load.value", "Row 3 has no value"),
        ({"time": [0, 1], "value": [1, "2 mm"]}, "load.value", "Row 2: 'mm' measures a length"),
        ({"time": [0, 1], "value": [1, True]}, "load.value", "Row 2: Give a force"),
        ({"time": [0], "value": [1]}, "load.time", "from 2 to 100,000 rows"),
        ({"time": [], "value": []}, "load.time", "from 2 to 100,000 rows"),
        ({"time": [0, 1]}, "load.value", "required"),
        ([[0, 1], [1, 2]], "load", '{"time": [...], "value": [...]}'),
    ],
)
def test_a_bad_table_is_refused_with_its_row(table, field, cause):
    with pytest.raises(InvalidRequestError) as raised:
        PROCESS.normalise({"load": table})
    assert list(raised.value.errors) == [field]
    assert cause in raised.value.errors[field][0]
