"""Inputs as a user would type them, and what they should give."""

import copy
import itertools
import math

from tests import reference

_JOINT = {
    "sphere": {"radius": "30 mm", "material": "steel"},
    "seat": {"radius": "30.1 mm", "material": "steel"},
}

# The thesis's figure 2.12 with an unbounded seat, and its figure 3.7.
DRY = _JOINT | {"contact_angle": "10°"}
FILM = _JOINT | {"lubricant": "mineral-oil", "velocity": "10 mm/s", "final_eccentricity": "116 µm"}
(DRY_LOAD,) = (
    case["converged"]["load"]
    for case in reference.DRY
    if case["figure"] == "2.12" and case["seat_thickness"] is None
)
(FILM_LOAD,) = (
    case["converged"]["load"][-1] for case in reference.SQUEEZE if case["figure"] == "3.7"
)


def stress_grid(*counts):
    """A sliding ellipse, on a grid with these counts along x, y and z."""
    ends = {"x": ("-2 mm", "2 mm"), "y": ("-1 mm", "1 mm"), "z": (0, "1 mm")}
    return {
        "contact": {"semi_axis_x": "1 mm", "semi_axis_y": "0.5 mm", "max_pressure": "1 GPa"},
        "poisson_ratio": 0.3,
        "friction": {"coefficient": 0.25, "direction": "90°"},
        "grid": {
            name: {"start": start, "stop": stop, "count": count}
            for (name, (start, stop)), count in zip(ends.items(), counts, strict=True)
        },
    }


_serial = itertools.count(1)


def changed(inputs, changes):
    """A copy of `inputs` with the fields of these dotted names set."""
    inputs = copy.deepcopy(inputs)
    for path, value in changes.items():
        *parents, name = path.split(".")
        place = inputs
        for parent in parents:
            place = place[parent]
        place[name] = value
    return inputs


def uncached(inputs, tolerance=1e-3):
    """The same calculation under an input hash of its own."""
    return inputs | {"tolerance": tolerance * (1 + 1e-9 * next(_serial))}


def slow_film():
    """Takes a second or two, and ends as FILM does."""
    return uncached(FILM, 5e-5)


def endless_film():
    """Takes minutes, if nobody cancels it."""
    return uncached(FILM | {"velocity": "1 mm/s", "final_eccentricity": "5 mm"}, 2e-5)


def roller(load):
    """A steel roller on a flat, for line-contact: the cheapest calculation that there is."""
    bodies = {"body_a": {"radius": "10 mm", "material": "steel"}, "body_b": {"material": "steel"}}
    return bodies | {"length": "20 mm", "load": load}


def roller_pressure(load):
    """Hertz: p0 = sqrt(P E* / (pi R L))."""
    return math.sqrt(load * 200e9 / (2 * 0.91) / (math.pi * 0.01 * 0.02))
