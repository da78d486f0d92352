"""The deflection of two elastic surfaces under a given pressure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tribohub_solver.bodies import RIGID, require_elastic
from tribohub_solver.deformation.closed_forms import LineLoad, PointLoad, UniformCircle
from tribohub_solver.deformation.half_spaces import HalfSpaces
from tribohub_solver.deformation.results import SurfaceDeformationResult
from tribohub_solver.deformation.sampled import PressureGrid, PressureProfile
from tribohub_solver.deformation.separation import HertzLoad
from tribohub_solver.errors import InvalidInputError
from tribohub_solver.hertz.contact import PointContact
from tribohub_solver.hertz.footprint import HertzPressure
from tribohub_solver.hertz.geometry import Body
from tribohub_solver.points import Grid, Sites, sites_of
from tribohub_solver.progress import Progress, silent

Loading = (
    PointLoad
    | LineLoad
    | UniformCircle
    | HertzPressure
    | HertzLoad
    | PressureProfile
    | PressureGrid
)

_MOST_PATCH_SUMS = 50_000_000
_RIGID_FLAT = Body(RIGID)


@dataclass(frozen=True, eq=False)
class SurfaceDeformation:
    """Both bodies are half-spaces that carry `pressure`. Only a `HertzLoad` needs their radii.

    A profile or a grid of pressures is answered at its own nodes. The others need `points` or
    `grid`, where z is the depth in each body.
    """

    pressure: Loading
    body_a: Body
    body_b: Body = _RIGID_FLAT
    points: ArrayLike | None = None
    grid: Grid | None = None

    def __post_init__(self) -> None:
        require_elastic("body_a.material", self.body_a.material, self.body_b.material)
        for name, body in self._bodies.items():
            if body.given_radii and not isinstance(self.pressure, HertzLoad):
                raise InvalidInputError(
                    f"{name}.{body.given_radii[0]}",
                    "Under a given pressure the bodies are half-spaces. Leave their radii out.",
                )
        if not isinstance(self.pressure, PressureProfile | PressureGrid):
            self._require_sites(sites_of(self.points, self.grid))
        elif self.points is not None or self.grid is not None:
            raise InvalidInputError(
                "grid" if self.points is None else "points",
                "This pressure is answered at its own nodes, so leave this out. To see the surface "
                "beyond it, add nodes with a pressure of zero.",
            )

    def solve(self, progress: Progress = silent) -> SurfaceDeformationResult:
        elastic = {name: b.material for name, b in self._bodies.items() if not b.material.is_rigid}
        under = HalfSpaces(elastic, sites_of(self.points, self.grid), progress)
        match self.pressure:
            case PressureProfile() | PressureGrid():
                return under.sampled(self.pressure)
            case HertzLoad(load=load, divisions=divisions):
                return under.hertz(PointContact(self.body_a, self.body_b, load), divisions)
            case HertzPressure():
                return under.ellipse(self.pressure.footprint())
            case UniformCircle():
                return under.circle(self.pressure)
            case _:
                return under.concentrated(self.pressure)

    @property
    def _bodies(self) -> dict[str, Body]:
        return {"body_a": self.body_a, "body_b": self.body_b}

    def _require_sites(self, sites: Sites) -> None:
        if not sites.count:
            raise InvalidInputError("points", "Give points or grid: where to find the deflection.")
        match self.pressure:
            case PointLoad():
                _require_clear_of_load(sites, "xyz")
            case LineLoad():
                _require_clear_of_load(sites, "xz")
            case UniformCircle(radius=radius):
                sites.require_near(radius)
            case HertzPressure(semi_axis_y=None):
                raise InvalidInputError(
                    "pressure.semi_axis_y", "Give both semi-axes. For a line, give a profile."
                )
            case HertzPressure():
                sites.require_near(self.pressure.footprint().semi_minor)
            case HertzLoad(load=load, divisions=divisions):
                footprint = PointContact(self.body_a, self.body_b, load).footprint()
                sites.require_near(footprint.semi_minor)
                _require_separation_sites(sites, divisions or 0)


def _require_clear_of_load(sites: Sites, axes: str) -> None:
    sizes = [np.abs(getattr(sites.coordinates, axis)) for axis in axes]
    if sites.field == "points":
        hits = np.flatnonzero(np.max(sizes, axis=0) < 1e-30)
        where = f"Point {hits[0] + 1}" if hits.size else None
    else:
        # Rounding may leave a grid's middle point a hair from the origin.
        hit = all(size.min() <= max(1e-14 * size.max(), 1e-30) for size in sizes)
        where = "A point of the grid" if hit else None
    if where:
        raise InvalidInputError(
            sites.field,
            f"{where} lies on the load itself, where the deflection and the stresses are infinite. "
            "Move it aside or below the surface, or spread the load over an area.",
        )


def _require_separation_sites(sites: Sites, divisions: int) -> None:
    if sites.coordinates.z.any():
        raise InvalidInputError(
            sites.field,
            "The separation is that of the surfaces, so z must be zero. Below the surface, give "
            "the pressure as an ellipse.",
        )
    if sites.count * divisions**2 > _MOST_PATCH_SUMS:
        raise InvalidInputError(
            "pressure.divisions",
            f"{sites.count:,} points at {divisions} divisions are over the limit of "
            f"{_MOST_PATCH_SUMS:,} for points times divisions squared. Use fewer, or leave "
            "divisions out for the exact deflection.",
        )
