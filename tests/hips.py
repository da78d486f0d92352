"""The joints and loads of the tests of a film under duty."""

from tribohub_solver import RIGID, ConstantViscosity, Material, Seat, Sphere, SqueezeFilm, TimeTable

METAL, POLYETHYLENE = Material(210e9, 0.3), Material(1e9, 0.4)
WALKING = TimeTable([0, 0.12, 0.32, 0.5, 0.62, 1], [300, 3000, 1500, 3000, 300, 300])
PULSE = TimeTable([0, 0.1, 0.3, 0.4, 1], [0, 2000, 2000, 0, 0])


def metal_hip(viscosity=0.01, **inputs):
    bodies = Sphere(0.014, METAL), Seat(0.01403, METAL, 0.008)
    return SqueezeFilm(*bodies, ConstantViscosity(viscosity), **inputs)


def soft_hip(**inputs):
    """Under PULSE its film stays thick, so it cavitates and refills at little cost."""
    bodies = Sphere(0.014, RIGID), Seat(0.01403, POLYETHYLENE, 0.008)
    return SqueezeFilm(*bodies, ConstantViscosity(0.2), **{"load": PULSE} | inputs)


def codes(result):
    return [warning.code for warning in result.warnings]
