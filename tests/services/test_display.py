import pint
import pytest

from tribohub_services.display import _RISING, shown, size_of
from tribohub_services.inputs.dotted import flattened, nested
from tribohub_services.outputs import declared
from tribohub_services.processes import PROCESSES
from tribohub_services.quantities.kinds import OUTPUT_KINDS

UNITS = pint.UnitRegistry()


@pytest.mark.parametrize("system", _RISING)
def test_every_unit_that_is_shown_has_the_size_that_pint_gives(system):
    for si_unit, names in _RISING[system].items():
        for name in names.split(", "):
            exact = UNITS.Quantity(1, name.replace("µin", "microinch")).to(si_unit).magnitude
            assert size_of(name, si_unit) == pytest.approx(exact, rel=1e-12)


def test_every_output_can_be_shown_in_both_systems_and_asked_for_in_another_unit():
    fields = [field for process in PROCESSES.values() for _, field in declared(process.outputs)]
    units = {field.metadata.get("unit", "1") for field in fields} - {"1"}
    assert units <= _RISING["si"].keys() & _RISING["us"].keys() & OUTPUT_KINDS.keys()


@pytest.mark.parametrize(
    ("value", "unit", "si", "us"),
    [
        (0.0254, "m", "25.4 mm", "1 in"),
        (-2.54e-6, "m", "-2.54 µm", "-100 µin"),
        (1.2e9, "Pa", "1.2 GPa", "174 ksi"),
        (2e5, "N", "200 kN", "44962 lbf"),
        (0.3, "1", "0.3", "0.3"),
    ],
)
def test_a_value_is_shown_in_the_unit_that_suits_it(value, unit, si, us):
    assert (shown(value, unit), shown(value, unit, "us")) == (si, us)


def test_dotted_names_nest_and_flatten_again():
    flat = {"seat.radius": "1 mm", "seat.material.poisson_ratio": 0.3, "times": [1, "2 s"]}
    inputs = {"seat": {"radius": "1 mm", "material": {"poisson_ratio": 0.3}}, "times": [1, "2 s"]}
    assert nested(flat | {"times": '[1, "2 s"]', "load": " ", "sphere.radius": ""}) == inputs
    assert flattened(inputs) == flat
