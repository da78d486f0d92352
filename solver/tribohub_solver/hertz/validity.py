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
_WORST_FIT = 0.1
_LONG_LINE, _LONG_ELLIPSE = 10, 3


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
    smallest = min(radius for _, _, radius in sizes)
    yield from radius_warnings("The smallest radius", smallest)
    if footprint.axis_ratio and footprint.semi_major > _LONG_ELLIPSE * smallest and not large:
        yield ModelWarning(
            "long-contact",
            f"The ellipse is {engineering(2 * footprint.semi_major, 'm', 3)} long. If either body "
            "is shorter than that, they touch along their whole length: use line-contact.",
        )
    yield from tiny_contact_warnings(footprint.semi_minor)
    for surface, stress in zip(gap.surfaces, stresses, strict=True):
        material = surface.body.material
        yield from strain_warnings(surface.name, material, footprint.max_pressure)
        if stress:
            yield from yield_warnings(surface.name, material, stress.max_von_mises)


def fit_warnings(gap: Gap, error: FitError) -> Iterator[ModelWarning]:
    ratio = gap.steep / gap.shallow
    if ratio > _LARGEST_FITTED_RATIO * (1 + 1e-9) or error.largest > _WORST_FIT:
        yield ModelWarning(
            "outside-fit",
            f"The Hamrock-Brewe fits are off by up to {error.largest:.0%} at this ratio of the "
            f"relative radii, {ratio:.4g}. Use the exact method.",
        )


def datum_warnings(gap: Gap, distance: float) -> Iterator[ModelWarning]:
    if distance > 2 * max(radius for surface in gap.surfaces for _, radius in surface.radii()):
        yield ModelWarning(
            "distant-datum",
            f"The bodies fit so closely that the datum lies {engineering(distance, 'm', 3)} away, "
            "outside them. The width and the stresses hold, but approach and stiffness depend on "
            "how the real parts are held.",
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
