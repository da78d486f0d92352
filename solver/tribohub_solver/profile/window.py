"""The part of two designed bodies that is solved, and its grid."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from tribohub_solver.errors import InvalidInputError, NoSolutionError, require_positive
from tribohub_solver.profile.grids import box_around, centres
from tribohub_solver.profile.pressing import Loading, press
from tribohub_solver.profile.roughness import SelfAffineRoughness, highest_peak
from tribohub_solver.profile.sampled import SurfaceGrid, require_grid_room, require_spacings
from tribohub_solver.profile.shapes import ProfileBody, common_length, smooth_gap
from tribohub_solver.progress import silent
from tribohub_solver.wording import engineering

Bodies = tuple[ProfileBody, ...]

USUAL_POINTS = 256
_MOST_FOR_DETAIL = 1024
_ROLLER_ROWS = (1024, 4096)
_TRIAL_POINTS, _MOST_TRIALS = 40, 80
_MARGIN = 1.25


@dataclass(frozen=True)
class Window:
    """Centred on the bodies. What is left out is chosen to hold and to resolve the contact."""

    size_x: float | None = None
    size_y: float | None = None
    points_x: int | None = None
    points_y: int | None = None

    def __post_init__(self) -> None:
        for axis, size, points in zip("xy", self.sizes, self.points, strict=True):
            if size is not None:
                require_positive(f"size_{axis}", size)
            if points is not None and (not isinstance(points, Integral) or points < 1):
                raise InvalidInputError(
                    f"points_{axis}", f"points_{axis} must be a whole number above zero."
                )
        require_grid_room("points_x", self.points_y or 1, self.points_x or 1)

    @property
    def sizes(self) -> tuple[float | None, float | None]:
        return self.size_x, self.size_y

    @property
    def points(self) -> tuple[int | None, int | None]:
        return self.points_x, self.points_y


@dataclass(frozen=True)
class Cells:
    """Along one axis."""

    count: int
    spacing: float


def require_window(window: Window, bodies: Bodies) -> None:
    """Refuse what can be seen to be wrong before the contact's size is known."""
    measured = _measured(bodies)
    for name, body in zip(("body_a", "body_b"), bodies, strict=True):
        if body.radius and not body.length and common_length(bodies) < math.inf:
            raise InvalidInputError(
                f"{name}.radius",
                f"Beside a roller, {name}.radius could be a raceway's or a ball's. Give radius_x "
                "for a raceway, and radius_y too for a ball.",
            )
    if measured and not np.allclose(measured[0].spacings, measured[-1].spacings, 1e-6, 0):
        raise InvalidInputError(
            "body_b.roughness", "The two measured surfaces must have the same spacings."
        )
    for index, axis in enumerate("xy"):
        if measured and window.points[index]:
            raise InvalidInputError(
                f"window.points_{axis}",
                "A measured roughness is solved at its own spacing. Leave the points out.",
            )
        if not (window.sizes[index] or measured or _is_bounded(bodies, index)):
            raise _unbounded(bodies, index)
    if window.size_x and window.size_y:
        _cells(window, bodies, [window.size_x, window.size_y])


def fitted_axes(window: Window, bodies: Bodies) -> list[int]:
    """Those along which the contact has an end of its own, and the window is to be fitted to it."""
    return [index for index in (0, 1) if not window.sizes[index] and _is_bounded(bodies, index)]


def fitted(
    window: Window, bodies: Bodies, loading: Loading, widening: list[float]
) -> tuple[Cells, Cells]:
    """The cells along x and y. `widening` is for a first fit that proved too small."""
    sizes, measured = _sizes(window, bodies, loading), _measured(bodies)
    for index, most in enumerate((math.inf, common_length(bodies))):
        if not window.sizes[index]:
            least = _extent(measured, index) if measured else 0.0
            sizes[index] = min(max(sizes[index], least) * widening[index], most)
    try:
        return _cells(window, bodies, sizes)
    except InvalidInputError as error:
        size = " by ".join(engineering(size, "m", 3) for size in sizes)
        raise NoSolutionError(f"The contact needs a window of {size}. {error}") from None


def _measured(bodies: Bodies) -> list[SurfaceGrid]:
    return [body.roughness for body in bodies if isinstance(body.roughness, SurfaceGrid)]


def _extent(measured: list[SurfaceGrid], index: int) -> float:
    return min(float(m.array.shape[1 - index]) * m.spacings[index] for m in measured)


def _curvature(bodies: Bodies, index: int) -> float:
    curvatures = [body.curvatures[index] for body in bodies]
    return sum(curvatures) if abs(sum(curvatures)) > 1e-13 * max(map(abs, curvatures)) else 0.0


def _is_bounded(bodies: Bodies, index: int) -> bool:
    return _curvature(bodies, index) > 0 or (index == 1 and common_length(bodies) < math.inf)


def _unbounded(bodies: Bodies, index: int) -> InvalidInputError:
    axis = "xy"[index]
    if _curvature(bodies, index) < 0:
        name = "body_a" if bodies[0].curvatures[index] < 0 else "body_b"
        return InvalidInputError(
            f"{name}.radius_{axis}",
            f"Along {axis}, {name} is hollowed more tightly than the other body bulges. A convex "
            "radius is positive; a concave one is negative, and must be the larger in size.",
        )
    return InvalidInputError(
        f"window.size_{axis}",
        f"The bodies fit each other along {axis}, so nothing ends the contact there. Give a "
        f"radius, {'a length, ' * index}or window.size_{axis}.",
    )


def _cells(window: Window, bodies: Bodies, sizes: list[float]) -> tuple[Cells, Cells]:
    measured, cells = _measured(bodies), []
    made = [body.roughness for body in bodies if isinstance(body.roughness, SelfAffineRoughness)]
    shortest = min((roughness.shortest_wavelength for roughness in made), default=math.inf)
    usual = [USUAL_POINTS] * 2
    if sizes[1] >= common_length(bodies):
        # The peak near a roller's end is a fraction of the contact's width long.
        usual = [USUAL_POINTS // 2, int(np.clip(32 * sizes[1] / sizes[0], *_ROLLER_ROWS))]
    for index, (axis, size) in enumerate(zip("xy", sizes, strict=True)):
        if measured:
            spacing = measured[0].spacings[index]
            count = max(round(size / spacing), 1)
        else:
            waves = size / shortest * (1 - 1e-9)
            wanted = max(usual[index], min(8 * waves, _MOST_FOR_DETAIL), 4 * waves)
            count = window.points[index] or math.ceil(wanted)
            spacing = size / count
        if spacing > shortest / 2 * (1 + 1e-9):
            raise InvalidInputError(
                f"window.points_{axis}",
                f"Cells of {engineering(spacing, 'm', 3)} along {axis} cannot hold a wavelength of "
                f"{engineering(shortest, 'm', 3)}. Use at least {math.ceil(2 * size / shortest)} "
                "points, or a longer shortest_wavelength.",
            )
        cells.append(Cells(count, spacing))
    along_x, along_y = cells
    require_grid_room("window", along_y.count, along_x.count)
    require_spacings("window", along_x.spacing, along_y.spacing)
    return along_x, along_y


def _sizes(window: Window, bodies: Bodies, loading: Loading) -> list[float]:
    """From coarse solutions of the smooth bodies, in a window that grows or shrinks to fit."""
    reach = sum(highest_peak(body.roughness) for body in bodies if body.roughness)
    limits = (math.inf, common_length(bodies))
    free = fitted_axes(window, bodies)
    sizes = [
        window.sizes[i]
        or (_guess(bodies, i, loading, reach) if i in free else _extent(_measured(bodies), i))
        for i in (0, 1)
    ]
    for _ in range(_MOST_TRIALS if free else 0):
        shares = _shares(bodies, sizes, loading, reach)
        misfit = [i for i in free if shares[i] < 0.4 or (shares[i] == 1 and sizes[i] < limits[i])]
        for i in misfit or free:
            growth = 2 if shares[i] == 1 else _MARGIN * (shares[i] + 1 / _TRIAL_POINTS)
            sizes[i] = min(sizes[i] * growth, limits[i])
        if not misfit:
            break
    return sizes


def _guess(bodies: Bodies, index: int, loading: Loading, reach: float) -> float:
    if index == 1 and common_length(bodies) < math.inf:
        return common_length(bodies)
    radius, depth = 1 / _curvature(bodies, index), loading.approach or 0.0
    if loading.load:
        depth = (0.75 * loading.load / loading.modulus) ** (2 / 3) / radius ** (1 / 3)
    return 3 * math.sqrt(radius * (abs(depth) + reach)) or 1e-3 * radius


def _shares(bodies: Bodies, sizes: list[float], loading: Loading, reach: float) -> list[float]:
    """How much of the window's half-width is within `reach` of touching, along x and y."""
    spacing_x, spacing_y = (size / _TRIAL_POINTS for size in sizes)
    x, y = centres(_TRIAL_POINTS, spacing_x), centres(_TRIAL_POINTS, spacing_y)
    gap = smooth_gap(bodies, x, y, loading.modulus)
    try:
        pressed = press(gap, (spacing_x, spacing_y), loading, 1e-3, silent)
    except NoSolutionError:
        return [1.0, 1.0]
    near = (pressed.pressure > 0) | (pressed.gap < reach)
    if not near.any():
        # An approach that is short of touching, or so slight that the cells miss it.
        return [0.1, 0.1] if (loading.approach or 0.0) + reach > 0 else [0.8, 0.8]
    rows, columns = box_around(near)
    return [
        2 * max(part.stop, _TRIAL_POINTS - part.start) / _TRIAL_POINTS - 1
        for part in (columns, rows)
    ]
