"""Warnings for results that leave the model of a thin, continuous film."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tribohub_solver.bodies import Seat, Sphere
from tribohub_solver.errors import ModelWarning
from tribohub_solver.free_rim import film_rim_warnings
from tribohub_solver.lubricants import Barus, Cameron, Lubricant, Roelands
from tribohub_solver.squeeze.results import FilmHistory, FilmProfiles
from tribohub_solver.squeeze.stepper import State
from tribohub_solver.validity import joint_warnings
from tribohub_solver.wording import engineering

_THICK = 0.05
_THIN = 1e-8
_ATMOSPHERE = 1e5
_LOADED = 0.5
"""The share of the highest pressure that counts as carrying load."""


@dataclass
class Extremes:
    """Over every step, reported or not. `tension` is a share of its instant's highest pressure."""

    pressure: float = 0.0
    film: float = math.inf
    tension: float = 0.0

    def watch(self, state: State) -> None:
        pressure = state.pressure[state.film.mesh.fine]
        highest, lowest = np.maximum.reduce(pressure), np.minimum.reduce(pressure)
        self.pressure = max(self.pressure, highest)
        self.film = min(self.film, np.minimum.reduce(state.thickness))
        if lowest < -_ATMOSPHERE:
            self.tension = max(self.tension, -lowest / highest)


def film_warnings(
    sphere: Sphere,
    seat: Seat,
    lubricant: Lubricant,
    history: FilmHistory,
    profiles: FilmProfiles,
    extremes: Extremes,
) -> Iterator[ModelWarning]:
    if isinstance(lubricant, Cameron) and lubricant.pressure_coefficient > 8e-9:
        yield ModelWarning(
            "check-pressure-coefficient",
            f"A pressure_coefficient of {lubricant.pressure_coefficient * 1e9:.3g} /GPa looks like "
            "one for Barus's law. Cameron's (1 + alpha p)^16 takes a sixteenth of that.",
        )
    if (
        isinstance(lubricant, Barus | Cameron | Roelands)
        and 0 < lubricant.pressure_coefficient < 1e-12
    ):
        yield ModelWarning(
            "check-pressure-coefficient",
            f"A pressure_coefficient of {lubricant.pressure_coefficient:.3g} /Pa has no effect. An "
            "oil's is about 2e-8 /Pa, which is 20 /GPa: check the unit.",
        )
    if (share := history.pole_film.max(initial=0.0) / sphere.radius) > _THICK:
        yield ModelWarning(
            "thick-film",
            f"The film reaches {share:.0%} of the sphere's radius. Reynolds's equation takes it to "
            "be thin, so expect errors of about that size while it is so thick.",
        )
    if (thinnest := history.min_film.min(initial=extremes.film)) < _THIN:
        yield ModelWarning(
            "thin-film",
            f"The film thins to {engineering(thinnest, 'm', 2)}. The model's surfaces are smooth; "
            "real ones would touch at their roughness first.",
        )
    if extremes.tension > 0.005:
        yield ModelWarning(
            "negative-pressure",
            "Part of the film is under tension. A real lubricant would cavitate there, which is "
            "not modelled.",
        )
    highest = profiles.pressure.max(axis=1, keepdims=True)
    loaded = np.where(profiles.pressure > _LOADED * highest, profiles.angle, 0.0)
    yield from film_rim_warnings(sphere, seat, float(loaded.max(initial=0.0)))
    yield from joint_warnings(
        sphere, seat, float(history.max_pressure.max(initial=extremes.pressure))
    )
