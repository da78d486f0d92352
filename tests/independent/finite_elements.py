"""Dry contact by finite elements, in a complete shell or in a cup with a free rim.

The pressure is linear between the surface's vertices, and is the Lagrange multiplier that keeps the
gap from closing. The approach is that of the sphere's centre, which moves as the part of its
surface's radial displacement that goes with cos(angle).
"""

import math
from functools import partial

import numpy as np
from skfem import ElementLineP0

from tests.independent.meshed_bodies import (
    HOLLOW,
    SOLID,
    cosine_load,
    surface_displacements,
    surface_loads,
)

_SEARCH_CELLS = 8
_BLOCK_PIVOTS = 30


def solve(sphere, seat, load, cells, *, free_rim):
    """Approach, contact angle and pressures, with about `cells` elements across the contact.

    Coarser solves find the contact's edge, starting from the whole seat.
    """
    on_mesh = partial(solve_on_mesh, sphere, seat, load, free_rim=free_rim)
    focus = seat.angle
    while (edge := on_mesh(_SEARCH_CELLS, focus)["contact_angle"]) < 0.8 * focus:
        focus = edge
    if cells > 2 * _SEARCH_CELLS:
        edge = on_mesh(cells // 2, edge)["contact_angle"]
    return on_mesh(cells, edge)


def solve_on_mesh(sphere, seat, load, cells, focus, *, free_rim):
    """One solve, on a mesh that is finest at the angle `focus`. Any vertex may make contact."""
    inside = focus * np.sin(np.linspace(0, np.pi / 2, cells + 1))
    angles = np.append(inside, focus + _graded(seat.angle - focus, focus, cells)[1:])
    forces = surface_loads(angles)
    nodes = np.interp(np.arange(len(forces)) / 2, np.arange(len(angles)), angles)
    area, axial = forces.sum(axis=0), np.cos(nodes) @ forces
    thrust = load / (2 * math.pi * sphere.radius**2)

    opening = np.zeros((len(forces), len(angles)))
    # The gap when the sphere just touches the pole.
    gap = (seat.radius - sphere.radius) * (area - axial)
    if not seat.material.is_rigid:
        opening += _of_seat(seat, angles, forces, cells, focus, free_rim)
    if not sphere.material.is_rigid:
        by_pressure, by_reaction = _of_sphere(sphere, angles, forces, cells, focus)
        opening += by_pressure
        gap += thrust * by_reaction @ forces

    pressure, approach = _contact(forces.T @ opening, gap, axial, thrust)
    last = np.flatnonzero(pressure)[-1]
    return {
        "approach": approach,
        "contact_angle": angles[last : last + 2].mean(),
        "pole_pressure": pressure[0],
        "angle": angles,
        "pressure": pressure,
    }


def rim_softening(seat, edges):
    """What a free rim adds to each cell's mean opening, per unit pressure on each cell."""
    forces = surface_loads(edges, ElementLineP0)
    cup, shell = (
        _of_seat(seat, edges, forces, len(edges), seat.angle, free) for free in (True, False)
    )
    return (forces / forces.sum(axis=0)).T @ (cup - shell)


def _graded(length, scale, cells):
    """Distances from 0 to `length`, spaced as a square within `scale` and geometrically beyond."""
    if length < 1e-9 * scale:
        return np.zeros(1)
    end = math.acosh(1 + length / scale)
    return scale * (np.cosh(np.linspace(0, end, math.ceil(cells * end / (np.pi / 2)) + 1)) - 1)


def _continued(angles, end, cells, focus):
    """Beyond the rim the spacing goes on growing as it did."""
    first, last = (math.acosh(max(angle / focus, 1)) for angle in (angles[-1], end))
    steps = np.linspace(first, last, math.ceil(cells * (last - first) / np.pi) + 1)
    return np.concatenate([angles, focus * np.cosh(steps[1:-1]), [end]])


def _levels(depth, cells, focus):
    return np.maximum(1 - _graded(depth, min(focus, depth), cells / 2)[::-1], 0)


def _of_seat(seat, angles, forces, cells, focus, free_rim):
    depth = 1.0 if seat.thickness is None else seat.thickness / (seat.radius + seat.thickness)
    levels = _levels(depth, cells, focus)
    if not free_rim:
        angles = _continued(angles, np.pi, cells, focus)
    return surface_displacements(seat, HOLLOW, levels, angles, forces, flat_face=free_rim)


def _of_sphere(sphere, angles, forces, cells, focus):
    """Under each pressure, and under the reaction to a unit thrust."""
    if sphere.reaction_angle:
        angles = _continued(angles, np.pi - sphere.reaction_angle, cells, focus)
        cap = np.linspace(angles[-1], np.pi, math.ceil(cells / 4) + 1)
        angles = np.append(angles, cap[1:])
        reaction = surface_loads(cap).sum(axis=1) * 2 / math.sin(sphere.reaction_angle) ** 2
    else:
        angles, reaction = _continued(angles, np.pi, cells, focus), np.ones(1)
    loads = np.zeros((2 * len(angles) - 1, forces.shape[1] + 1))
    loads[: len(forces), :-1], loads[-len(reaction) :, -1] = forces, reaction
    levels = _levels(1.0, cells, focus)
    # The mesh is held at one point, which can bear no force and is a poor datum. So each load is
    # balanced by a cosine, which cancels between pressure and reaction, and the shift is taken out.
    spread, cosine = cosine_load(angles)
    spread /= spread @ cosine
    inward = surface_displacements(
        sphere, SOLID, levels, angles, loads - np.outer(spread, cosine @ loads)
    )
    inward = (inward - np.outer(cosine, spread @ inward))[: len(forces)]
    return inward[:, :-1], inward[:, -1]


def _contact(compliance, gap, axial, thrust):
    """The pressure and the approach with no tension and no overlap, by an active set."""
    touching = axial > 0
    for step in range(100 * len(gap)):
        sides = np.column_stack([axial, gap])[touching]
        per_approach, offset = np.linalg.solve(compliance[np.ix_(touching, touching)], sides).T
        approach = (thrust + axial[touching] @ offset) / (axial[touching] @ per_approach)
        pressure = np.zeros(len(gap))
        pressure[touching] = approach * per_approach - offset
        left = gap + compliance @ pressure - approach * axial
        wrong = np.flatnonzero(np.where(touching, pressure, left) < 0)
        if not len(wrong):
            return pressure, approach
        # Changing all at once is fast but can cycle.
        touching[wrong if step < _BLOCK_PIVOTS else wrong[-1]] ^= True
    raise ArithmeticError("The contact area did not settle.")
