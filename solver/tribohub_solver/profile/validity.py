"""Warnings for a contact that its window, its grid or a half-space does not describe."""

from collections.abc import Iterator

import numpy as np

from tribohub_solver.arrays import BoolArray, FloatArray
from tribohub_solver.errors import ModelWarning
from tribohub_solver.profile.gaps import GridGap
from tribohub_solver.profile.grids import box_around
from tribohub_solver.profile.results import ProfileContactResult
from tribohub_solver.profile.sampled import SurfaceGrid
from tribohub_solver.profile.window import Bodies
from tribohub_solver.validity import radius_warnings, size_warnings, tiny_contact_warnings
from tribohub_solver.wording import engineering

_FEW_CELLS = 8
_SHARP_PEAK = 0.1


def grid_warnings(gap: GridGap, result: ProfileContactResult) -> Iterator[ModelWarning]:
    touching = result.pressure > 0
    extent = max(len(gap.x) * gap.spacings[0], len(gap.y) * gap.spacings[1])
    yield from radius_warnings("The window's size", extent)
    if result.missing_points:
        yield _missing(gap, result, touching)
    if not result.contact_area:
        yield ModelWarning(
            "no-contact",
            f"The bodies do not touch: the approach is {engineering(result.approach, 'm', 4)}, and "
            f"they first touch at {engineering(result.first_touch, 'm', 4)}.",
        )
        return
    yield from _edge_warnings(gap, result, touching)
    yield from _coarse_warnings(touching)
    ends = list(_end_warnings(gap, result.pressure[gap.rows]))
    yield from ends
    if not ends and not result.plastic_area:
        yield from _peak_warnings(result)
    yield from tiny_contact_warnings(max(_half_sizes(gap, touching)))


def kind_warnings(name: str, surface: object) -> Iterator[ModelWarning]:
    if isinstance(surface, SurfaceGrid) and surface.named_kind not in (None, surface.kind):
        yield ModelWarning(
            "check-kind",
            f"The file of {name} speaks of a {surface.named_kind}, but was read as a "
            f"{surface.kind}, which turns the surface upside down. If the file is right, set "
            f"{name}.kind to {surface.named_kind}.",
        )


def body_warnings(
    bodies: Bodies, gap: GridGap, result: ProfileContactResult
) -> Iterator[ModelWarning]:
    sizes = _half_sizes(gap, result.pressure > 0) if result.contact_area else (0.0, 0.0)
    for name, body in zip(("body_a", "body_b"), bodies, strict=True):
        for size, curvature in zip(sizes, body.curvatures, strict=True):
            if curvature and (large := list(size_warnings(name, size, 1 / abs(curvature)))):
                yield from large
                break
        yield from kind_warnings(f"{name}.roughness", body.roughness)
        if isinstance(body.roughness, SurfaceGrid):
            shape = body.roughness.array.shape
            if shape[0] < len(gap.y) or shape[1] < len(gap.x):
                yield ModelWarning(
                    "roughness-mirrored",
                    f"The measured roughness of {name} has {shape[0]} by {shape[1]} points, and "
                    f"the window {len(gap.y)} by {len(gap.x)}. It was mirrored at its edges to "
                    "fill that, so the rest is like the real surface at best.",
                )


def _half_sizes(gap: GridGap, touching: BoolArray) -> tuple[float, float]:
    rows, columns = (part.stop - part.start for part in box_around(touching))
    return columns * gap.spacings[0] / 2, rows * gap.spacings[1] / 2


def _missing(gap: GridGap, result: ProfileContactResult, touching: BoolArray) -> ModelWarning:
    holes, touching = np.isnan(gap.values[gap.rows]), np.pad(touching[gap.rows], 1)
    beside = touching[2:, 1:-1] | touching[:-2, 1:-1] | touching[1:-1, 2:] | touching[1:-1, :-2]
    count = np.count_nonzero(holes & beside)
    return ModelWarning(
        "missing-points",
        f"{result.missing_points:,} of {holes.size:,} points are missing, and count as holes that "
        + (
            f"cannot touch. {count:,} of them border the contact, and raise the pressure there."
            if count
            else "cannot touch. None of them borders the contact."
        ),
    )


def _edge_warnings(
    gap: GridGap, result: ProfileContactResult, touching: BoolArray
) -> Iterator[ModelWarning]:
    if axes := ["xy"[index] for index in gap.edges_reached(touching)]:
        other = {"gap": "heights", "height": "gaps"}.get(result.kind)
        yield ModelWarning(
            "window-edge",
            f"The contact reaches the window's edge along {' and '.join(axes)}. Nothing beyond it "
            "carries load, so the edge acts as that of a punch and draws pressure. Widen the "
            "window, unless the body ends there."
            + (f" If the values are {other}, set kind." if other else ""),
        )


def _coarse_warnings(touching: BoolArray) -> Iterator[ModelWarning]:
    cells, widths = np.count_nonzero(touching), {}
    for axis, lines in (("x", touching.T), ("y", touching)):
        runs = np.count_nonzero(lines[1:] > lines[:-1]) + np.count_nonzero(lines[0])
        widths[axis] = cells / runs
    axis = min(widths, key=lambda axis: widths[axis])
    if widths[axis] < _FEW_CELLS:
        yield ModelWarning(
            "coarse-contact",
            f"The contact, or its usual spot, is only {widths[axis]:.2g} cells wide along {axis}. "
            "The area and the pressures will change on a finer grid.",
        )


def _end_warnings(gap: GridGap, pressure: FloatArray) -> Iterator[ModelWarning]:
    if gap.has_ends and len(pressure) > 2:
        ends, inner = pressure[[0, -1]].max(axis=1), pressure[[1, -2]].max(axis=1)
        if (rising := ends > 1.02 * inner).any():
            yield ModelWarning(
                "edge-pressure",
                f"The pressure rises toward the roller's end, to "
                f"{engineering(ends[rising].max(), 'Pa', 3)} in the last cell. At a sharp end it "
                "grows without limit as the grid is refined; more crown or less tilt removes it.",
            )
            return
        near = max(len(pressure) // 20, 2)
        width = np.count_nonzero(pressure[np.r_[:near, -near:0]], axis=1).max() * gap.spacings[0]
        if 0 < width < 4 * gap.spacings[1]:
            yield ModelWarning(
                "coarse-contact",
                f"Near the roller's ends the contact is {engineering(width, 'm', 3)} wide, and a "
                f"cell {engineering(gap.spacings[1], 'm', 3)} long, so a peak there may be missed. "
                "Raise window.points_y.",
            )


def _peak_warnings(result: ProfileContactResult) -> Iterator[ModelWarning]:
    for axis, section in zip("xy", (result.section_x, result.section_y), strict=True):
        line = np.pad(section.pressure, 1) / result.max_pressure
        top = line.argmax()
        if 2 - line[top - 1] - line[top + 1] > _SHARP_PEAK:
            yield ModelWarning(
                "unresolved-peak",
                "The highest pressure stands on a single cell, well above its neighbours, so it "
                f"depends on the grid: refine that along {axis}. At a sharp edge or tip it has no "
                "limit, and on a measured surface it may be noise.",
            )
            return
