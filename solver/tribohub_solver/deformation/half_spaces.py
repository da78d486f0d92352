"""The answer of one or two elastic half-spaces to each kind of pressure."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tribohub_solver.arrays import FloatArray
from tribohub_solver.bodies import Material
from tribohub_solver.deformation import closed_forms, separation
from tribohub_solver.deformation.closed_forms import LineLoad, PointLoad, Response, UniformCircle
from tribohub_solver.deformation.results import SurfaceDeformationResult
from tribohub_solver.deformation.sampled import (
    PressureGrid,
    PressureProfile,
    under_grid,
    under_profile,
)
from tribohub_solver.errors import ModelWarning
from tribohub_solver.hertz.contact import PointContact
from tribohub_solver.hertz.footprint import Footprint
from tribohub_solver.hertz.subsurface import hertz_axis_peaks
from tribohub_solver.points import Sites
from tribohub_solver.progress import Progress, silent
from tribohub_solver.stress.tensor import StressTensor
from tribohub_solver.validity import extent_warnings, strain_warnings, yield_screen, yield_warnings

_Field = Callable[[float, FloatArray, FloatArray, FloatArray], Response]

_EXACT = 1e-10
_COARSE = 0.05


@dataclass(frozen=True)
class HalfSpaces:
    """`materials` holds the elastic bodies, by name."""

    materials: dict[str, Material]
    sites: Sites
    progress: Progress

    def concentrated(self, load: PointLoad | LineLoad) -> SurfaceDeformationResult:
        """The stress at the load is infinite, so the warnings are about the points asked for."""
        field: _Field = (
            partial(closed_forms.under_point_load, load)
            if isinstance(load, PointLoad)
            else partial(closed_forms.under_line_load, load)
        )
        result, warnings = self._evaluated(field), []
        for index, (name, material) in enumerate(self.materials.items()):
            # The result holds the first body's stresses already.
            known = None if index else result.von_mises
            found = self._von_mises(field, material.poisson_ratio) if known is None else known
            stress = float(found.max())
            warnings += list(yield_warnings(name, material, stress))
            warnings += strain_warnings(name, material, stress, "stress")
        return replace(result, **vars(load), warnings=tuple(warnings))

    def circle(self, load: UniformCircle) -> SurfaceDeformationResult:
        return replace(
            self._evaluated(partial(closed_forms.under_uniform_circle, load), block=512),
            load=math.pi * load.radius**2 * load.pressure,
            max_pressure=load.pressure,
            warnings=tuple(
                self._area_warnings(
                    load.radius, load.radius, load.pressure, closed_forms.circle_peak_von_mises
                )
            ),
        )

    def ellipse(self, footprint: Footprint) -> SurfaceDeformationResult:
        peak = footprint.max_pressure
        warnings = self._area_warnings(
            footprint.semi_minor,
            footprint.semi_major,
            peak,
            lambda nu: float(hertz_axis_peaks(footprint.axis_ratio, nu).max_von_mises),
        )
        (pressure,) = self.sites.evaluate(
            lambda x, y, _: [separation.hertz_pressure(footprint, x, y)], silent
        )
        return replace(
            self._evaluated(partial(closed_forms.under_hertz_ellipse, footprint)),
            load=2 / 3 * math.pi * footprint.semi_major * footprint.semi_minor * peak,
            max_pressure=peak,
            semi_axis_x=footprint.reach(0),
            semi_axis_y=footprint.reach(math.pi / 2),
            pressure=pressure,
            warnings=tuple(warnings),
        )

    def hertz(self, contact: PointContact, divisions: int | None) -> SurfaceDeformationResult:
        """The stresses are exact, even where the deflection is by patches."""
        footprint = contact.footprint()
        exact = replace(self, progress=silent if divisions else self.progress).ellipse(footprint)

        def readings(x: FloatArray, y: FloatArray, z: FloatArray) -> list[FloatArray]:
            if divisions:
                found = [separation.by_patches(footprint, n * divisions, x, y) for n in (1, 3)]
            else:
                found = [closed_forms.hertz_surface(footprint, x, y)] * 2
            deflection, finer = (plane / contact.modulus for plane in found)
            return [deflection, *separation.separation_arrays(contact, deflection, finer, x, y)]

        block = max(5_000 // (divisions or 1) ** 2, 1)
        deflection, undeformed, total, parabola, ratio, change = self.sites.evaluate(
            readings, self.progress if divisions else silent, block
        )
        error = max(float(np.abs(deflection - exact.deflection).max() / deflection.max()), _EXACT)
        reach_x, reach_y = (separation.reach(contact, axis) for axis in ((1.0, 0.0), (0.0, 1.0)))
        return replace(
            exact,
            max_deflection=float(deflection.max()),
            deflection=deflection,
            separation=separation.Separation(
                undeformed, total, parabola, ratio, change, reach_x, reach_y
            ),
            error_estimate=error,
            warnings=(
                *contact.solve().warnings,
                *self.sites.unit_warnings(footprint.semi_major),
                *_coarse_warnings(error),
            ),
        )

    def sampled(self, pressure: PressureProfile | PressureGrid) -> SurfaceDeformationResult:
        if isinstance(pressure, PressureProfile):
            found, datum = under_profile(pressure, self.progress), pressure.datum
        else:
            found, datum = under_grid(pressure, self.progress), None
        deflection, values = found.plane, np.asarray(pressure.values)
        deflection *= sum(material.plane_compliance for material in self.materials.values())
        highest, lowest = float(values.max()), float(values.min())
        reach = float(max(np.ptp(found.coordinates.x), np.ptp(found.coordinates.y))) / 2
        return SurfaceDeformationResult(
            _extreme(deflection),
            found.coordinates,
            deflection,
            found.error_estimate,
            load=None if datum else found.load,
            load_per_length=found.load if datum else None,
            datum_distance=datum,
            max_pressure=highest,
            warnings=(
                *self._screened(max(highest, -lowest)),
                *(extent_warnings(reach, reach) if reach else ()),
                *_coarse_warnings(found.error_estimate),
            ),
        )

    def _evaluated(self, field: _Field, block: int = 8192) -> SurfaceDeformationResult:
        materials = list(self.materials.values())

        def readings(x: FloatArray, y: FloatArray, z: FloatArray) -> list[FloatArray]:
            found = field(materials[0].poisson_ratio, x, y, z)
            deflection = np.sum([found.deflection(material) for material in materials], axis=0)
            return [deflection, found.stress.von_mises(), *found.stress]

        deflection, von_mises, *stress = self.sites.evaluate(readings, self.progress, block)
        return SurfaceDeformationResult(
            _extreme(deflection),
            self.sites.coordinates,
            deflection,
            _EXACT,
            stress=StressTensor(*stress),
            von_mises=von_mises,
        )

    def _von_mises(self, field: _Field, nu: float) -> FloatArray:
        (stress,) = self.sites.evaluate(lambda *at: [field(nu, *at).stress.von_mises()], silent)
        return stress

    def _area_warnings(
        self, least: float, most: float, pressure: float, peak_share: Callable[[float], float]
    ) -> Iterator[ModelWarning]:
        """`peak_share` is the peak von Mises stress over the pressure, for a Poisson's ratio."""
        yield from extent_warnings(least, most)
        yield from self.sites.unit_warnings(most)
        for name, material in self.materials.items():
            yield from strain_warnings(name, material, pressure)
            yield from yield_warnings(name, material, pressure * peak_share(material.poisson_ratio))

    def _screened(self, pressure: float) -> Iterator[ModelWarning]:
        for name, material in self.materials.items():
            yield from strain_warnings(name, material, pressure)
            yield from yield_screen(name, material, pressure)


def _extreme(values: FloatArray) -> float:
    return float(max(values.max(), values.min(), key=abs))


def _coarse_warnings(error: float) -> Iterator[ModelWarning]:
    if error > _COARSE:
        yield ModelWarning(
            "coarse-mesh",
            "The pressure changes much from one node to the next. If the values sample a smooth "
            f"pressure, the deflection may be off by {error:.0%}; use more of them.",
        )
