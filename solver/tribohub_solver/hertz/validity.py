"""Warnings for a contact that leaves Hertz's theory."""

from collections.abc import Iterator, Sequence

from tribohub_solver.errors import ModelWarning
from tribohub_solver.hertz.footprint import Footprint
from tribohub_solver.hertz.geometry import Gap
from tribohub_solver.hertz.results import BodyStress, FitError
from tribohub_solver.validity import (
    radius_warnings,
    size_warnings,
    strain_warnings,
    tiny_contact_warnings,
    yield_warnings,
)
from tribohub_solver.wording import engineering

_CLOSE_SOCKET, _LOOSEST_SEAT = 1.05, 1.5
_LARGEST_FITTED_RATIO = 100
_LONG_LINE = 10


def hertz_warnings(
    gap: Gap, footprint: Footprint, stresses: Sequence[BodyStress | None]
) -> Iterator[ModelWarning]:
    sizes = [
        (surface.name, footprint.reach(direction), radius)
        for surface in gap.surfaces
        for direction, radius in surface.radii()
    ]
    large = list(size_warnings(*max(sizes, key=lambda size: size[1] / size[2])))
    yield from large
    fit = gap.socket_fit
    if fit and fit <= (_LOOSEST_SEAT if large else _CLOSE_SOCKET):
        yield ModelWarning(
            "close-socket",
            f"This is a ball in a socket with a clearance of {100 * (fit - 1):.2g}% of its radius. "
            "Hertz's theory fails as such a contact spreads, and where the socket is a liner. Use "
            "conformal-contact, which holds at any contact angle.",
        )
    yield from radius_warnings("The smallest radius", min(radius for _, _, radius in sizes))
    yield from tiny_contact_warnings(footprint.semi_minor)
    for surface, stress in zip(gap.surfaces, stresses, strict=True):
        material = surface.body.material
        yield from strain_warnings(surface.name, material, footprint.max_pressure)
        if stress:
            yield from yield_warnings(surface.name, material.yield_strength, stress.max_von_mises)


def fit_warnings(gap: Gap, error: FitError) -> Iterator[ModelWarning]:
    ratio = gap.steep / gap.shallow
    if ratio > _LARGEST_FITTED_RATIO * (1 + 1e-9):
        yield ModelWarning(
            "outside-fit",
            f"The relative radii are in the ratio {ratio:.4g}, and the Hamrock-Brewe fits cover "
            f"up to {_LARGEST_FITTED_RATIO}. They are off by {error.largest:.0%} here; use the "
            "exact method.",
        )


def length_warnings(length: float, half_width: float) -> Iterator[ModelWarning]:
    if length < _LONG_LINE * 2 * half_width:
        yield ModelWarning(
            "short-line",
            f"The contact is {engineering(2 * half_width, 'm', 3)} wide and only "
            f"{engineering(length, 'm', 3)} long. The model takes it to be endless, which needs a "
            f"length of about {_LONG_LINE} widths.",
        )
    if length > 10:
        yield ModelWarning(
            "check-units", f"length is {length:g} m. A number without a unit is read in metres."
        )
