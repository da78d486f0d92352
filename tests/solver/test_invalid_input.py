"""The Python API refuses what the model cannot take, and names the field."""

import math

import pytest

from tribohub_solver import (
    RIGID,
    Barus,
    ConformalContact,
    ConstantViscosity,
    Cross,
    InvalidInputError,
    Material,
    PowerLaw,
    Seat,
    Sphere,
    SqueezeFilm,
)

STEEL = Material(2e11, 0.3)
BALL, CUP = Sphere(0.016, STEEL), Seat(0.0161, STEEL)


def dry(sphere=BALL, seat=CUP, **given):
    return ConformalContact(sphere, seat, **given)


def film(seat=CUP, **changes):
    given = {"velocity": 0.01, "duration": 0.005} | changes
    return SqueezeFilm(BALL, seat, ConstantViscosity(0.01), **given)


@pytest.mark.parametrize(
    ("make", "field", "advice"),
    [
        (lambda: Material(-1, 0.3), "youngs_modulus", "greater than zero"),
        (lambda: Material(2e11, 0.51), "poisson_ratio", "between 0 and 0.5"),
        (lambda: Sphere(math.nan, STEEL), "radius", "finite"),
        (lambda: Sphere("16 mm", STEEL), "radius", "finite number"),
        (lambda: Seat(0.016, STEEL, 1e-9), "thickness", "at least 1.6 µm"),
        (lambda: Barus(0.01, 20), "pressure_coefficient", "between 0 and 1e-06"),
        (lambda: PowerLaw(0.001, 8, 0.2), "exponent", "give n - 1"),
        (lambda: Cross(1, 0.1, 1, 0.7), "zero_shear_viscosity", "at least viscosity"),
        (lambda: dry(seat=Seat(0.0159, STEEL), load=1), "seat.radius", "interference fit"),
        (lambda: dry(seat=Seat(0.032, STEEL), load=1), "seat.radius", "not diameters"),
        (lambda: dry(seat=Seat(0.0161, STEEL, angle=math.pi), load=1), "seat.angle", "half-angle"),
        (lambda: dry(Sphere(0.016, RIGID), Seat(0.0161, RIGID), load=1), "seat.material", "rigid"),
        (dry, "load", "none was given"),
        (lambda: dry(load=1, approach=1e-6), "approach", "exactly one"),
        (lambda: dry(load=0), "load", "greater than zero"),
        (lambda: dry(contact_angle=1.6), "contact_angle", "beyond the rim"),
        (lambda: dry(seat=Seat(0.016, STEEL), contact_angle=1), "contact_angle", "zero clearance"),
        (lambda: dry(load=1, tolerance=1e-12), "tolerance", "between 1e-06 and 0.1"),
        (lambda: film(velocity=0.0), "velocity", "must reach between"),
        (lambda: film(final_eccentricity=1e-5), "final_eccentricity", "exactly one"),
        (lambda: film(duration=None, final_eccentricity=-1e-5), "final_eccentricity", "beyond"),
        (lambda: film(initial_eccentricity=1e-4), "initial_eccentricity", "less than the clear"),
        (
            lambda: film(Seat(0.016, STEEL), initial_eccentricity=-1e-4),
            "initial_eccentricity",
            "rim",
        ),
        (lambda: film(output_times=[2e-3, 1e-3]), "output_times", "must rise"),
        (lambda: film(output_times=[1.0]), "output_times", "end of the run"),
        (lambda: film(tolerance=1e-9), "tolerance", "between 1e-05 and 0.1"),
    ],
)
def test_the_error_names_the_field_and_what_to_change(make, field, advice):
    with pytest.raises(InvalidInputError, match=advice) as raised:
        make()
    assert raised.value.field == field
