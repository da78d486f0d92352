"""Two curved bodies, and the gap between them where they first touch."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tribohub_solver.bodies import Material, require_elastic
from tribohub_solver.errors import InvalidInputError, require_finite
from tribohub_solver.wording import engineering

# A relative curvature below this share of the bodies' own is rounding error.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Body:
    """A body by its radii at the contact: convex positive, concave negative, flat left out.

    `radius` stands for both radii of a sphere, or for a cylinder's one in a line contact.
    """

    material: Material
    radius: float | None = None
    radius_x: float | None = None
    radius_y: float | None = None

    def __post_init__(self) -> None:
        for name in self.given_radii:
            radius = getattr(self, name)
            if radius not in (math.inf, -math.inf):
                require_finite(name, radius)
            if radius == 0:
                raise InvalidInputError(
                    name, f"{name} cannot be zero. Leave it out where the body is flat."
                )
        if self.radius is not None and len(self.given_radii) > 1:
            raise InvalidInputError("radius", "Give radius, or radius_x and radius_y; not both.")

    @property
    def given_radii(self) -> list[str]:
        names = ("radius", "radius_x", "radius_y")
        return [name for name in names if getattr(self, name) is not None]


@dataclass(frozen=True)
class Surface:
    """A body's principal curvatures. Its own x axis lies at `angle` from the common one."""

    name: str
    body: Body
    along_x: float
    along_y: float
    angle: float

    def curvature(self, direction: float) -> float:
        turn = direction - self.angle
        return self.along_x * math.cos(turn) ** 2 + self.along_y * math.sin(turn) ** 2

    def radii(self) -> Iterator[tuple[float, float]]:
        """The direction and the size of each principal radius that is not infinite."""
        for turn, curvature in ((0.0, self.along_x), (math.pi / 2, self.along_y)):
            if curvature:
                yield self.angle + turn, 1 / abs(curvature)


@dataclass(frozen=True)
class Gap:
    """The principal relative curvatures, and the direction of the `steep` one, from x toward y."""

    surfaces: tuple[Surface, Surface]
    steep: float
    shallow: float
    steep_angle: float

    def curvature(self, direction: float) -> float:
        return sum(surface.curvature(direction) for surface in self.surfaces)

    @property
    def socket_fit(self) -> float | None:
        """For a ball in a spherical socket, the socket's radius over the ball's."""
        socket, ball = sorted(surface.along_x for surface in self.surfaces)
        spherical = all(surface.along_x == surface.along_y for surface in self.surfaces)
        return -ball / socket if spherical and socket < 0 < ball else None


def gap_between(body_a: Body, body_b: Body, angle: float, *, cylinders: bool = False) -> Gap:
    """Refuses bodies that touch neither at a point nor along a line, where `shallow` is zero."""
    require_finite("angle", angle)
    require_elastic("body_b.material", body_a.material, body_b.material)
    a, b = _surface("body_a", body_a, 0.0, cylinders), _surface("body_b", body_b, angle, cylinders)
    # Each quarter turn exchanges body_b's radii. Taking them out keeps aligned bodies exact.
    quarters = round(angle / (math.pi / 2))
    turn = angle - quarters * math.pi / 2
    turn = 0.0 if abs(turn) < 1e-11 else turn
    b_x, b_y = (b.along_y, b.along_x) if quarters % 2 else (b.along_x, b.along_y)
    skew_a, skew_b = a.along_x - a.along_y, b_x - b_y
    cosine, sine = skew_a + skew_b * math.cos(2 * turn), skew_b * math.sin(2 * turn)
    sum_x, sum_y = a.along_x + b_x, a.along_y + b_y
    steep = (sum_x + sum_y + math.hypot(cosine, sine)) / 2
    rounding = _ROUNDING * max(map(abs, (a.along_x, a.along_y, b_x, b_y)))
    if math.hypot(cosine, sine) <= rounding:
        shallow = steep
    elif steep > rounding:
        # From the determinant, since a difference would cancel for a slender contact.
        shallow = min((sum_x * sum_y + skew_a * skew_b * math.sin(turn) ** 2) / steep, steep)
    else:
        shallow = sum_x + sum_y - steep
    shallow = shallow if abs(shallow) > rounding else 0.0
    gap = Gap((a, b), steep, shallow, math.atan2(sine + 0.0, cosine) / 2)
    if shallow < 0 or steep <= rounding:
        raise _misfit(gap)
    return gap


def _surface(name: str, body: Body, angle: float, cylinder: bool) -> Surface:
    along_x = body.radius or body.radius_x or math.inf
    along_y = (None if cylinder else body.radius) or body.radius_y or math.inf
    return Surface(name, body, 1 / along_x, 1 / along_y, angle)


def _misfit(gap: Gap) -> InvalidInputError:
    hollow = min(reversed(gap.surfaces), key=lambda surface: min(surface.along_x, surface.along_y))
    if min(hollow.along_x, hollow.along_y) == 0:
        return InvalidInputError(
            "body_a.radius",
            "Both bodies are flat, so they touch everywhere and not at a point or along a line. "
            "Give one of them a radius.",
        )
    name = "radius_x" if hollow.along_x <= hollow.along_y else "radius_y"
    field = f"{hollow.name}.{name if hollow.body.radius is None else 'radius'}"
    if gap.shallow == 0:
        return InvalidInputError(
            field,
            "The bodies fit each other exactly, so they touch over an area and Hertz's theory does "
            "not apply. For a ball in a socket, use conformal-contact.",
        )
    radius = engineering(1 / min(hollow.along_x, hollow.along_y), "m")
    return InvalidInputError(
        field,
        f"{field} ({radius}) is hollowed more tightly than the other body bulges, so the bodies "
        "touch at their edges and not at the centre. A convex radius is positive; a concave one is "
        "negative, and must be the larger in size. Check the signs"
        + (
            ". For a ball in a close socket, use conformal-contact."
            if gap.socket_fit
            else ", the axes and the angle."
        ),
    )
