"""Real cups against the complete shell, as finite elements measure them."""

import math
from functools import partial

import numpy as np

from tests.independent import method_of_lines
from tests.independent.finite_elements import rim_softening, solve_on_mesh
from tribohub_solver import RIGID, ConformalContact, Material, NoSolutionError, Seat, Sphere

RADIUS = 0.014
METAL, POLYETHYLENE, ELASTOMER = Material(210e9, 0.3), Material(1e9, 0.4), Material(2e7, 0.49)


def joint(sphere_material, seat_material, thickness, seat_angle=90, clearance=1e-4):
    """Thickness and clearance are shares of the radius, and the angle is in degrees."""
    radius = RADIUS * (1 + clearance)
    depth = None if thickness in (None, math.inf) else thickness * radius
    seat = Seat(radius, seat_material, depth, math.radians(seat_angle))
    return Sphere(RADIUS, sphere_material), seat


def contact(sphere, seat, degrees, tolerance=1e-4):
    return ConformalContact(
        sphere, seat, contact_angle=math.radians(degrees), tolerance=tolerance, stresses=False
    ).solve()


def measured_difference(sphere, seat, result, cells):
    """A cup's approach and pole pressure over the shell's, less one, under the result's load.

    The two meshes share their surface, so that most of their error cancels.
    """
    cup, shell = (
        solve_on_mesh(sphere, seat, result.load, cells, result.contact_angle, free_rim=free)
        for free in (True, False)
    )
    return np.array([cup[name] / shell[name] - 1 for name in ("approach", "pole_pressure")])


def film_difference(problem, cells=32):
    """A cup's film over the shell's, less one, at the output time where each differs most.

    A nearly rigid film needs the tight tolerance, as its pressure comes from a tiny opening.
    """
    cup, shell = (
        method_of_lines.solve(problem, cells, 1e-6, "central", softening)
        for softening in (partial(rim_softening, problem.seat), None)
    )
    names = "load", "pole_pressure", "pole_film", "min_film"
    return {name: max(cup[name] / shell[name] - 1, key=abs) for name in names}


def random_cup(seed):
    """A sphere, its seat, and the solver's result for a contact that stops short of the rim."""
    rng = np.random.default_rng(seed)

    def poisson_ratio():
        return rng.choice([rng.uniform(0.15, 0.48), 0.5 - 10 ** rng.uniform(-3, -1)])

    while True:
        ball = Material(1e9 * 10 ** rng.uniform(-1, 1.5), poisson_ratio())
        sphere, seat = joint(
            RIGID if rng.random() < 0.25 else ball,
            Material(1e9, poisson_ratio()),
            None if rng.random() < 0.15 else 10 ** rng.uniform(-2, 1),
            90 if rng.random() < 0.25 else rng.uniform(10, 150),
        )
        angle = math.degrees(seat.angle) * rng.uniform(0.03, 1) ** 0.6
        try:
            return sphere, seat, contact(sphere, seat, angle)
        except NoSolutionError:
            continue


SHELLS = {
    "Metal in unbounded metal, 10°": (*joint(METAL, METAL, None), 10),
    "Metal in a metal layer, 45°": (*joint(METAL, METAL, 0.5), 45),
    "Metal in polyethylene, 60°": (*joint(METAL, POLYETHYLENE, 0.5), 60),
    "Rigid in thick polyethylene, 80°": (*joint(RIGID, POLYETHYLENE, 2), 80),
    "Rigid in a thin elastomer, 50°": (*joint(RIGID, ELASTOMER, 0.1), 50),
    "Polyethylene in rigid, 60°": (*joint(POLYETHYLENE, RIGID, None), 60),
}
"""Joints on which the solver is compared with finite elements, with their contact angles."""
