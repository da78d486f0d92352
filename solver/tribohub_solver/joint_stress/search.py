"""The highest value of a function of depth and angle, which is cheap to find on a whole grid."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import FloatArray

Heights = Callable[[FloatArray, FloatArray], FloatArray]

_MOST_STARTS = 4
_MOST_ROUNDS = 30
_ZOOMS = 2
_WINDOW = np.arange(13) / 12


@dataclass(frozen=True)
class Summit:
    """`heights` are those on the last grid that was tried around it: `depths` by `angles`."""

    value: float
    depth: float
    angle: float
    depths: FloatArray
    angles: FloatArray
    heights: FloatArray


def highest(heights: Heights, depths: FloatArray, angles: FloatArray) -> Summit:
    """Within the bounds of a grid that shows every hill, climb each that could be the highest."""
    values = heights(depths, angles)
    framed = np.concatenate([values[1:2], values, values[-2:-1]])
    framed = np.concatenate([framed[:, 1:2], framed, framed[:, -2:-1]], axis=1)
    across = np.maximum(np.maximum(framed[:, :-2], framed[:, 2:]), framed[:, 1:-1])
    rows, columns = np.nonzero(
        values >= np.maximum(np.maximum(across[:-2], across[2:]), across[1:-1])
    )
    tops = values[rows, columns]
    around = framed[rows, columns + 1] + framed[rows + 2, columns + 1]
    around += framed[rows + 1, columns] + framed[rows + 1, columns + 2]
    # A parabola can rise above its highest sample by an eighth of the second difference.
    hopes = tops + (4 * tops - around) / 3
    best = None
    for start in np.argsort(-hopes)[:_MOST_STARTS]:
        if best is not None and hopes[start] < best.value:
            break
        summit = _climb(heights, depths, angles, rows[start], columns[start])
        if best is None or summit.value > best.value:
            best = summit
    assert best is not None
    return best


def along(positions: FloatArray, values: FloatArray) -> tuple[float, float, slice]:
    """The highest of closely sampled values, its position, and the samples around it."""
    top = int(values.argmax())
    position, gain = _vertex(positions, values, top)
    return float(values[top]) + gain, position, slice(max(top - 4, 0), top + 5)


def _climb(
    heights: Heights, depths: FloatArray, angles: FloatArray, row: int, column: int
) -> Summit:
    """A window shrinks around its best point, or follows it if that lies on its border."""
    depth, angle = float(depths[row]), float(angles[column])
    # Nothing varies across the angle much faster than it is deep, however close the grid's angles.
    tall, wide = _cell(depths, row), max(_cell(angles, column), min(depth, 1.0) / 5)
    zooms = 0
    for _ in range(_MOST_ROUNDS):
        down, across = _window(depth, tall, depths[-1]), _window(angle, wide, angles[-1])
        values = heights(down, across)
        row, column = divmod(int(values.argmax()), len(across))
        depth, angle = float(down[row]), float(across[column])
        deeper = row in (0, len(down) - 1) and 0 < depth < depths[-1]
        wider = column in (0, len(across) - 1) and 0 < angle < angles[-1]
        if deeper or wider:
            tall, wide = tall * (1 + deeper), wide * (1 + wider)
        elif (zooms := zooms + 1) < _ZOOMS:
            tall, wide = tall / 4, wide / 4
        else:
            break
    depth, from_depth = _vertex(down, values[:, column], row)
    angle, from_angle = _vertex(across, values[row], column)
    value = float(values[row, column]) + from_depth + from_angle
    return Summit(value, depth, angle, down, across, values)


def _cell(points: FloatArray, index: int) -> float:
    before, after = points[max(index - 1, 0)], points[min(index + 1, len(points) - 1)]
    return float(max(points[index] - before, after - points[index]))


def _window(centre: float, half: float, end: float) -> FloatArray:
    return max(centre - half, 0.0) * _WINDOW[::-1] + min(centre + half, end) * _WINDOW


def _vertex(positions: FloatArray, values: FloatArray, top: int) -> tuple[float, float]:
    """Where the parabola around the highest sample peaks, and by how much more."""
    if top in (0, len(values) - 1):
        return float(positions[top]), 0.0
    x0, x1, x2 = positions[top - 1 : top + 2].tolist()
    y0, y1, y2 = values[top - 1 : top + 2].tolist()
    rise = (y1 - y0) / (x1 - x0)
    bend = ((y2 - y1) / (x2 - x1) - rise) / (x2 - x0)
    slope = rise + bend * (x1 - x0)
    shift = -slope / (2 * bend) if bend < 0 else 0.0
    return x1 + shift, slope * shift / 2
