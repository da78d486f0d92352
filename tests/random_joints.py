"""Seeded joints that range far beyond the thesis's."""

import math

import numpy as np

from tribohub_solver import (
    RIGID,
    Barus,
    Cameron,
    ConformalContact,
    ConstantViscosity,
    Cross,
    Material,
    PowerLaw,
    Roelands,
    Seat,
    Sphere,
    SqueezeFilm,
    TimeTable,
)

OUTPUTS = ("load", "outflow", "pole_film", "min_film", "pole_pressure", "max_pressure")


def between(rng, low, high):
    """Uniform in the logarithm."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def joint(rng, thinnest=0.02):
    radius = between(rng, 1e-3, 0.3)
    materials = [Material(between(rng, 2e8, 6e11), rng.uniform(0.1, 0.49)) for _ in range(2)]
    if rng.random() < 0.3:
        materials[rng.integers(2)] = RIGID
    thickness = radius * between(rng, thinnest, 2) if rng.random() < 0.6 else None
    angle = math.radians(90 if rng.random() < 0.4 else rng.uniform(20, 110))
    seat = Seat(radius * (1 + between(rng, 2e-4, 1e-2)), materials[1], thickness, angle)
    return Sphere(radius, materials[0]), seat


def lubricant(rng):
    viscosity, alpha = between(rng, 1e-3, 1), between(rng, 5e-9, 3e-8)
    choices = [
        ConstantViscosity(viscosity),
        Barus(viscosity, alpha),
        Cameron(viscosity, alpha / 16),
        Roelands(viscosity, alpha),
        PowerLaw(viscosity, viscosity * between(rng, 10, 1e4), rng.uniform(-0.8, -0.2)),
        Cross(viscosity, viscosity * between(rng, 10, 1e4), between(rng, 0.01, 10), 0.7),
    ]
    return choices[rng.integers(len(choices))]


def squeeze_film(seed, **options):
    """A run from nearly rigid to well deformed, with the film between 3 % and all of the gap."""
    rng = np.random.default_rng(seed)
    (sphere, seat), oil = joint(rng), lubricant(rng)
    clearance = seat.radius - sphere.radius
    compliance = sphere.material.plane_compliance + seat.material.plane_compliance
    film = clearance * between(rng, 0.03, 1)
    # The velocity at which the rigid pressure would deform the bodies by about that film.
    velocity = (
        film**3 * math.sqrt(film * clearance) / (3 * oil.viscosity * sphere.radius**3 * compliance)
    )
    start = clearance * (
        rng.uniform(-3, 0.5) if seat.angle <= math.pi / 2 else rng.uniform(-1, 0.5)
    )
    end = clearance + film * rng.uniform(-0.5, 1.5) * min(1.0, seat.angle**2)
    end = max(end, start + 0.3 * clearance)
    velocity = min(velocity, 100.0)
    duration = (end - start) / velocity
    inputs = {
        "velocity": velocity,
        "initial_eccentricity": start,
        "duration": duration,
        "output_times": duration * np.linspace(0, 1, rng.integers(2, 12)),
    }
    return SqueezeFilm(sphere, seat, oil, **inputs | options)


def duty(seed, **options):
    """By turns: a held load, a load that cycles, an impact, and a velocity that reverses.

    The dry contact would span 10 to 70 % of the seat, and the film thins to 2 to 30 % of the
    bodies' approach.
    """
    rng = np.random.default_rng(seed)
    (sphere, seat), oil = joint(rng), lubricant(rng)
    clearance, angle = seat.radius - sphere.radius, min(seat.angle, 1.5) * rng.uniform(0.1, 0.7)
    dry = ConformalContact(sphere, seat, contact_angle=angle, stresses=False).solve()
    film = max(min(dry.approach, clearance) * between(rng, 0.02, 0.3), 3e-8)
    reach = sphere.radius**2 * max(angle**2, 2 * film / clearance)
    time = 1.5 * math.pi * oil.viscosity * reach**2 / (dry.load * film**2)
    times = time * np.append(0, np.sort(rng.uniform(0.02, 1, rng.integers(3, 7))))
    shape = rng.uniform(0, 1, len(times)) ** 2
    shape[-1] = shape[0]
    inputs = [
        {"load": dry.load, "duration": time},
        {"load": TimeTable(times, dry.load * shape / shape.max()), "cycles": 2},
        {"load": TimeTable(time * np.array([0, 0.2, 0.5, 1]), [0, dry.load, 0, 0])},
        {
            "velocity": TimeTable(
                time * np.array([0, 0.1, 0.4, 0.6, 0.9, 1]),
                (0.5 * clearance + 0.3 * min(film, clearance))
                / (0.4 * time)
                * np.array([0, 1, 1, -1, -1, 0]),
            ),
            "cycles": 2,
        },
    ][seed % 4]
    return SqueezeFilm(sphere, seat, oil, initial_eccentricity=clearance / 2, **inputs | options)


def largest_error(problem, found, truth):
    """As the docs define it: a sealing film's outflow and thickness have a floor."""
    count = min(len(found.time), len(truth.time))
    displaced = math.pi * problem.sphere.radius**2 * problem.velocity
    displaced *= math.sin(min(problem.seat.angle, math.pi / 2)) ** 2
    floors = {"outflow": 0.02 * displaced, "min_film": 0.02 * truth.pole_film[:count]}
    pairs = {name: (getattr(found, name)[:count], getattr(truth, name)[:count]) for name in OUTPUTS}
    return max(
        (np.abs(ours - true) / np.maximum(np.abs(true), floors.get(name, 0))).max()
        for name, (ours, true) in pairs.items()
    )
