"""A cavitating film under a load, as one quadratic programme for each backward Euler step.

The grid is fixed, the film that resists the flow is the last step's, and the drag is left out. The
sphere must be rigid, which makes the programme symmetric, and the viscosity constant.
"""

import math

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from tests.independent.method_of_lines import Grid


def solve(problem, edges, steps):
    """The history at the problem's output times, to first order in 1 / steps. It starts at rest."""
    grid, table, lowest = Grid(problem, edges), problem.load, problem.cavitation_pressure
    area, cosine = 2 * math.pi * grid.radius**2 * grid.area[:, 0], grid.cosine[:, 0]
    gap = problem.seat.radius - grid.radius
    eccentricity = problem.initial_eccentricity
    film = lubricant = gap - eccentricity * cosine
    # The load acts through a spring so soft that a step's travel does not change it.
    lever, spring = area * cosine, 1e4 * gap / max(table.value)
    elastic = area[:, None] * grid.compliance + spring * np.outer(lever, lever)
    drop = np.eye(len(area)) - np.eye(len(area), k=1)
    times, rows = np.linspace(table.time[0], table.time[-1], steps + 1), []

    for time, step in zip(times[1:], np.diff(times), strict=True):
        load = np.interp(time, table.time, table.value)
        faces = grid.faces(film[:, None])
        conductance = (
            math.pi * grid.sine * faces**3 / (6 * problem.lubricant.viscosity * grid.reach)
        )
        leak = step * drop.T @ (conductance * drop)
        matrix = elastic + leak
        # The void, times the area, is matrix @ pressure + free.
        free = area * (gap - lubricant) - lever * (eccentricity + spring * load)
        root = cholesky((matrix + matrix.T) / 2)
        side = solve_triangular(root, free + lowest * matrix.sum(axis=1), trans="T")
        pressure = lowest + nnls(root, -side)[0]
        eccentricity += spring * (load - lever @ pressure)
        lubricant = lubricant - leak @ pressure / area
        film = gap - eccentricity * cosine + grid.compliance @ pressure
        volumes = area @ lubricant, area @ (film - lubricant)
        rows.append([eccentricity, grid.at_pole(film), film.min(), pressure.max(), *volumes])

    names = "eccentricity pole_film min_film max_pressure lubricant_volume cavity_volume"
    return {
        name: np.interp(problem.output_times, times[1:], column)
        for name, column in zip(names.split(), np.transpose(rows), strict=True)
    }
