"""The squeeze film on a fixed grid by SciPy's BDF, with a finite-difference Jacobian.

The state is each cell's elastic opening, and the right-hand side has no loop over the cells.
"""

import itertools
import math
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_simpson, solve_ivp

from tests.independent.modes import legendre, opening
from tribohub_solver import Barus, Cameron, Cross, PowerLaw, Roelands

_MOST_CALLS = 20_000


def solve(problem, cells, rtol=1e-4, jacobian="batched", softening=None):
    """The history at the problem's output times, to second order in 1 / cells.

    The Jacobian is SciPy's own, from one call for each column ("plain") or one for all ("batched").
    Rounding in it can stall the run, which raises ArithmeticError. "central" is sturdier.
    `softening` takes the cells' edges to a matrix that is added to their compliance.
    """
    grid, calls = Grid(problem, toward_rim(problem.seat.angle, cells), softening), itertools.count()

    def rate(time, opening):
        if next(calls) > _MOST_CALLS:
            raise ArithmeticError("The run has stalled.")
        return grid.rate(time, opening.reshape(cells, -1)).reshape(opening.shape)

    options = {"plain": {}, "batched": {"vectorized": True}, "central": {"jac": grid.jacobian}}
    times = np.array(problem.output_times)
    start = grid.steady_opening()
    atol = rtol * 1e-2 * grid.film(start[:, None], 0.0).min()
    with np.errstate(all="ignore"):
        run = solve_ivp(
            rate, (0, times[-1]), start, "BDF", times, rtol=rtol, atol=atol, **options[jacobian]
        )
    if not run.success:
        raise ArithmeticError(run.message)
    pressure, film = grid.stiffness @ run.y, grid.film(run.y, times)
    return {
        "load": 2 * math.pi * grid.radius**2 * (grid.area * grid.cosine)[:, 0] @ pressure,
        "outflow": grid.flow(pressure, film, problem.velocity)[-1],
        "pole_film": grid.at_pole(film),
        "min_film": np.min([film.min(axis=0), grid.at_pole(film), grid.at_rim(film)], axis=0),
        "pole_pressure": grid.at_pole(pressure),
    }


def solve_held(problem, edges, rtol=1e-4):
    """The films at the end of a held load, with each cell's film as the state.

    It starts from the rigid film's pressure and leaves out the drag, of order film / radius.
    Neither shows once the film is thin. The viscosity must be constant. The Jacobian is exact,
    since rounding stalls one by differences on a fine grid.
    """
    grid, calls, cells = Grid(problem, edges), itertools.count(), len(edges) - 1
    weights = 2 * math.pi * grid.radius**2 * (grid.area * grid.cosine).T
    inverse = np.linalg.inv(np.block([[grid.compliance, -grid.cosine], [weights, 0]]))
    clearance = problem.seat.radius - grid.radius
    stiffness, loaded = inverse[:-1, :-1].copy(), inverse[:-1, -1:] * problem.load

    def rate(_, state):
        if next(calls) > _MOST_CALLS:
            raise ArithmeticError("The run has stalled.")
        film = state.reshape(cells, -1)
        net = grid.flow(stiffness @ (film - clearance) + loaded, film, 0.0)
        net[1:] -= net[:-1].copy()
        return (-net / (2 * np.pi * grid.radius**2 * grid.area)).reshape(state.shape)

    to_faces, by_film = grid.faces(np.eye(cells)), -np.diff(stiffness, axis=0, append=0)
    per_drop = grid.sine / (12 * problem.lubricant.viscosity * grid.reach * grid.radius**2)

    def exact(_, film):
        h = to_faces @ film[:, None]
        drop = -np.diff(stiffness @ (film[:, None] - clearance) + loaded, axis=0, append=0)
        flow = per_drop * h**3 * by_film + 3 * per_drop * h**2 * drop * to_faces
        return -np.diff(flow, axis=0, prepend=0) / grid.area

    gap = clearance - problem.initial_eccentricity * grid.cosine
    rigid = (grid.sine * grid.reach / grid.faces(gap) ** 3)[::-1].cumsum(axis=0)[::-1]
    start = gap + grid.compliance @ rigid * problem.load / (weights @ rigid)
    options = {"jac": exact, "rtol": rtol, "atol": 1e-9 * rtol}
    with np.errstate(all="ignore"):
        run = solve_ivp(rate, (0, problem.duration), start[:, 0], "BDF", **options)
    if not run.success:
        raise ArithmeticError(run.message)
    film = run.y[:, -1]
    near = slice(max(film.argmin() - 1, 0), film.argmin() + 2)
    trough = np.polynomial.Polynomial.fit(grid.centres[near], film[near], 2).linspace(200)[1]
    return {"pole_film": grid.at_pole(film), "min_film": trough.min()}


def toward_rim(rim, cells):
    s = np.linspace(0, 1, cells + 1)
    return rim * (0.3 * s + 0.7 * np.sin(np.pi * s / 2))


def toward_angle(angle, width, rim, cells):
    """Edges whose spacing grows with the distance from `angle`, beyond `width`."""
    ends = np.arcsinh(np.array([-angle, rim - angle]) / width)
    return np.append(0.0, angle + width * np.sinh(np.linspace(*ends, cells + 1)[1:]))


class Grid:
    def __init__(self, problem, edges, softening=None):
        self.problem, self.radius = problem, problem.sphere.radius
        self.reduced, self.shear_rate, self.shear_stress = _rheology(problem.lubricant)
        self.edges, self.centres = edges, (edges[1:] + edges[:-1]) / 2
        x = np.cos(edges)
        self.area, self.cosine = -np.diff(x)[:, None], (x[1:] + x[:-1])[:, None] / 2
        self.sine = np.sin(edges[1:, None])
        self.reach = np.diff(np.append(self.centres, edges[-1]))[:, None]
        self.blend = (edges[1:-1] - self.centres[:-1])[:, None] / self.reach[:-1]

        count = math.ceil(4 * math.pi / np.diff(edges).min())
        table = legendre(count + 1, edges)
        below = np.vstack([table[:1], table[:-2]])
        moments = np.diff((below - table[1:]) / (2 * np.arange(count) + 1)[:, None], axis=1)
        self.compliance = opening(problem.sphere, problem.seat, moments, moments / self.area.T)
        if softening:
            self.compliance += softening(edges)

    @cached_property
    def stiffness(self):
        return np.linalg.inv(self.compliance)

    def film(self, opening, time):
        problem = self.problem
        eccentricity = problem.initial_eccentricity + problem.velocity * time
        return problem.seat.radius - self.radius + opening - eccentricity * self.cosine

    def at_pole(self, values):
        first, second = self.centres[:2] ** 2
        return (values[0] * second - values[1] * first) / (second - first)

    def at_rim(self, values):
        return values[-1] + (values[-1] - values[-2]) * self.reach[-1] / self.reach[-2]

    def faces(self, film):
        inner = film[:-1] + self.blend * (film[1:] - film[:-1])
        return np.vstack([inner, (film[-1] + self.at_rim(film)) / 2])

    def flow(self, pressure, film, velocity):
        h, drop = self.faces(film), self.reduced(pressure)[0].copy()
        drop[:-1] -= drop[1:].copy()
        rate = self.shear_rate(h * drop / (4 * self.radius * self.reach))
        drag = velocity * self.sine
        return math.pi * self.radius * self.sine * h * (2 / 3 * h * rate - drag)

    def rate(self, time, opening):
        net = self.flow(self.stiffness @ opening, self.film(opening, time), self.problem.velocity)
        net[1:] -= net[:-1].copy()
        return self.problem.velocity * self.cosine - net / (2 * np.pi * self.radius**2 * self.area)

    def jacobian(self, time, opening):
        state = opening[:, None]
        nudges = np.diag(1e-11 * (self.film(state, time) + np.abs(state))[:, 0])
        change = self.rate(time, state + nudges) - self.rate(time, state - nudges)
        return change / (2 * nudges.diagonal())

    def steady_opening(self):
        """With no elastic rate the flow is the rigid one. Newton's method, by differences."""

        def drops(opening):
            h = self.faces(self.film(opening, 0.0))
            rate = 1.5 * (self.radius + h) * self.problem.velocity * self.sine / h**2
            drop = self.shear_stress(rate) * 4 * self.radius * self.reach / h
            return drop[::-1].cumsum(axis=0)[::-1]

        pressure = np.zeros(len(self.centres))
        for _ in range(200):
            opening = self.compliance @ pressure
            film = self.film(opening[:, None], 0.0)[:, 0]
            needed, nudge = drops(opening[:, None]), 1e-7 * film
            by_opening = (drops(opening[:, None] + np.diag(nudge)) - needed) / nudge
            q, fluidity = self.reduced(pressure)
            change = np.linalg.solve(
                np.diag(fluidity) - by_opening @ self.compliance, needed[:, 0] - q
            )
            growth = self.compliance @ change / film
            pressure = np.maximum(pressure + change / max(1, -2 * growth.min()), 0)
            if np.abs(change).max() < 1e-6 * pressure.max():
                return self.compliance @ pressure
        raise ArithmeticError("The first instant did not converge.")


def _rheology(oil):
    """Reduced pressure with its slope, rate from stress, and stress from rate."""
    eta = oil.viscosity

    def reduced(p):
        if isinstance(oil, Cameron):
            alpha = oil.pressure_coefficient
            fall = (1 + alpha * p) ** -15.0
            return (1 - fall) / (15 * alpha), fall / (1 + alpha * p)
        if isinstance(oil, Barus):
            fall = np.exp(-oil.pressure_coefficient * p)
            return (1 - fall) / oil.pressure_coefficient, fall
        if isinstance(oil, Roelands):
            return np.interp(p, pressures, integrals), np.interp(p, pressures, fluidities)
        return p, np.ones_like(p)

    if isinstance(oil, Roelands):
        pressures = np.append(0, np.geomspace(1e2, 1e10, 40_000))
        s = math.log(eta / 6.31e-5)
        z = oil.pressure_coefficient * 1.96e8 / s
        fluidities = np.exp(-s * ((1 + pressures / 1.96e8) ** z - 1))
        integrals = cumulative_simpson(fluidities, x=pressures, initial=0)
    if not isinstance(oil, PowerLaw | Cross):
        return reduced, lambda stress: stress / eta, lambda rate: rate * eta

    def stress_at(rate):
        if isinstance(oil, PowerLaw):
            return rate * (eta + oil.consistency * rate**oil.exponent)
        excess = oil.zero_shear_viscosity - eta
        return rate * (eta + excess / (1 + (oil.time_constant * rate) ** oil.exponent))

    log_rates = np.linspace(-25, 25, 4000)
    log_stresses = np.log(stress_at(np.exp(log_rates)))

    def rate_at(stress):
        return np.sign(stress) * np.exp(np.interp(np.log(np.abs(stress)), log_stresses, log_rates))

    return reduced, rate_at, stress_at
