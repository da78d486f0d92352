"""Frictionless contact of any two profiles on a half-space."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from tribohub_solver.bodies import Material, contact_modulus, require_elastic
from tribohub_solver.errors import (
    InvalidInputError,
    ModelWarning,
    require_between,
    require_finite,
    require_one_of,
    require_positive,
)
from tribohub_solver.profile.gaps import GridGap, from_bodies, from_surface
from tribohub_solver.profile.pressing import Loading, Pressed, press
from tribohub_solver.profile.report import result_of
from tribohub_solver.profile.results import ProfileContactResult, ProfileStress
from tribohub_solver.profile.sampled import SurfaceGrid
from tribohub_solver.profile.shapes import ProfileBody
from tribohub_solver.profile.subsurface import peak_von_mises
from tribohub_solver.profile.validity import body_warnings, grid_warnings, kind_warnings
from tribohub_solver.profile.window import Bodies, Window, fitted, fitted_axes, require_window
from tribohub_solver.progress import Progress, part_of, silent
from tribohub_solver.validity import strain_warnings, yield_screen, yield_warnings

TOLERANCES = (1e-10, 1e-2)
_MOST_WINDOWS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class ProfileContact:
    """Give `gap`, or `body_a` and, unless it is flat, `body_b`; and `load` or `approach`.

    `hardness` caps the pressure. `tolerance` is the largest violation of the contact conditions
    over the largest deflection. With `stresses`, each body's peak von Mises stress is found.
    """

    material_a: Material
    material_b: Material
    gap: SurfaceGrid | None = None
    body_a: ProfileBody | None = None
    body_b: ProfileBody | None = None
    window: Window | None = None
    load: float | None = None
    approach: float | None = None
    hardness: float | None = None
    stresses: bool = False
    tolerance: float = 1e-5

    def __post_init__(self) -> None:
        require_elastic("material_b", self.material_a, self.material_b)
        name, value = require_one_of(load=self.load, approach=self.approach)
        (require_positive if name == "load" else require_finite)(name, value)
        if self.hardness is not None:
            require_positive("hardness", self.hardness)
        require_between("tolerance", self.tolerance, *TOLERANCES)
        require_one_of(gap=self.gap, body_a=self.body_a)
        if self.gap is None:
            require_window(self.window or Window(), self._bodies)
        elif self.body_b or self.window:
            name = "body_b" if self.body_b else "window"
            raise InvalidInputError(
                name,
                f"{name} goes with body_a, not with gap. To press a body on a measured surface, "
                "give that as the roughness of body_b.",
            )

    def solve(self, progress: Progress = silent) -> ProfileContactResult:
        modulus = contact_modulus(self.material_a, self.material_b)
        loading = Loading(modulus, self.hardness or math.inf, self.load, self.approach)
        solved = 0.3 if self.stresses else 1.0
        stage = part_of(progress, 0.0, solved)
        if self.gap:
            gap = from_surface(self.gap)
            pressed = press(gap.values, gap.spacings, loading, self.tolerance, stage)
        else:
            gap, pressed = self._pressed_bodies(loading, stage)
        result = result_of(gap, loading, pressed, self.gap.kind if self.gap else "bodies")
        if self.stresses and result.contact_area:
            result = self._with_stresses(gap, result, part_of(progress, solved, 1.0))
        return replace(result, warnings=tuple(self._warnings(gap, result)))

    @property
    def _bodies(self) -> Bodies:
        return self.body_a or ProfileBody(), self.body_b or ProfileBody()

    def _pressed_bodies(self, loading: Loading, progress: Progress) -> tuple[GridGap, Pressed]:
        """A fitted window that the contact outgrows is widened."""
        window, widening = self.window or Window(), [1.0, 1.0]
        for done in range(_MOST_WINDOWS):
            stage = part_of(progress, 1 - 0.2**done, 1 - 0.2 ** (done + 1))
            cells = fitted(window, self._bodies, loading, widening)
            gap = from_bodies(self._bodies, cells, loading.modulus, part_of(stage, 0.0, 0.1))
            pressed = press(
                gap.values, gap.spacings, loading, self.tolerance, part_of(stage, 0.1, 1.0)
            )
            reached = gap.edges_reached(pressed.pressure > 0)
            if not (outgrown := set(reached) & set(fitted_axes(window, self._bodies))):
                break
            for index in outgrown:
                widening[index] *= 1.6
        return gap, pressed

    def _with_stresses(
        self, gap: GridGap, result: ProfileContactResult, progress: Progress
    ) -> ProfileContactResult:
        materials, peaks = (self.material_a, self.material_b), {}
        ratios = sorted({m.poisson_ratio for m in materials if not m.is_rigid})
        for done, ratio in enumerate(ratios):
            stage = part_of(progress, done / len(ratios), (done + 1) / len(ratios))
            peaks[ratio] = peak_von_mises(result.pressure, gap.x, gap.y, gap.spacings, ratio, stage)

        def stress(material: Material) -> ProfileStress | None:
            if material.is_rigid:
                return None
            peak, strength = peaks[material.poisson_ratio], material.yield_strength
            return ProfileStress(
                peak.value, peak.z, peak.x, peak.y, strength and strength / peak.value
            )

        return replace(result, body_a=stress(self.material_a), body_b=stress(self.material_b))

    def _warnings(self, gap: GridGap, result: ProfileContactResult) -> Iterator[ModelWarning]:
        yield from kind_warnings("gap", self.gap)
        yield from grid_warnings(gap, result)
        if self.gap is None:
            yield from body_warnings(self._bodies, gap, result)
        for name, material, stress in (
            ("body_a", self.material_a, result.body_a),
            ("body_b", self.material_b, result.body_b),
        ):
            yield from strain_warnings(name, material, result.max_pressure)
            if stress:
                yield from yield_warnings(name, material, stress.max_von_mises)
            elif not result.plastic_area:
                yield from yield_screen(name, material, result.max_pressure)
