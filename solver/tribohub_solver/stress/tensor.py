"""The stress tensor at many points, and what is read from it. Tension is positive."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tribohub_solver.arrays import FloatArray

_Vector = tuple[FloatArray, FloatArray, FloatArray]


@dataclass(frozen=True)
class PrincipalStresses:
    """Each direction is a unit vector of either sign, with x, y and z along its last axis."""

    max: FloatArray
    middle: FloatArray
    min: FloatArray
    max_direction: FloatArray
    middle_direction: FloatArray
    min_direction: FloatArray


@dataclass(frozen=True)
class StressTensor:
    xx: FloatArray
    yy: FloatArray
    zz: FloatArray
    xy: FloatArray
    yz: FloatArray
    zx: FloatArray

    def __iter__(self) -> Iterator[FloatArray]:
        return iter((self.xx, self.yy, self.zz, self.xy, self.yz, self.zx))

    def scaled(self, factor: float | FloatArray) -> "StressTensor":
        return StressTensor(*(factor * component for component in self))

    def turned(self, cosine: float | FloatArray, sine: float | FloatArray) -> "StressTensor":
        """The same state after it is turned about z, from x toward y."""
        xx, yy, zz, xy, yz, zx = self
        cc, ss, cs = cosine * cosine, sine * sine, cosine * sine
        return StressTensor(
            xx=cc * xx + ss * yy - 2 * cs * xy,
            yy=ss * xx + cc * yy + 2 * cs * xy,
            zz=zz,
            xy=cs * (xx - yy) + (cc - ss) * xy,
            yz=sine * zx + cosine * yz,
            zx=cosine * zx - sine * yz,
        )

    def von_mises(self) -> FloatArray:
        xx, yy, zz, xy, yz, zx = self
        normal = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2
        return np.asarray(np.sqrt(normal / 2 + 3 * (xy * xy + yz * yz + zx * zx)))

    def principal(self) -> PrincipalStresses:
        """As accurate as LAPACK, which takes ten times as long over so many small matrices.

        The cubic's roots lose half their digits where two meet, as they do on a circle's axis. So
        only the root that stands apart is taken from it, and the others from the plane normal to
        its direction.
        """
        mean, size = (self.xx + self.yy + self.zz) / 3, self.von_mises() / 3
        scale = 1 / np.maximum(size, 1e-150)
        # From differences, since the mean's rounding would swamp a nearly hydrostatic state.
        above_x, above_y = (self.xx - self.zz) * scale, (self.yy - self.zz) * scale
        a, b = (2 * above_x - above_y) / 3, (2 * above_y - above_x) / 3
        c, d, e, f = -a - b, self.xy * scale, self.yz * scale, self.zx * scale
        determinant = a * (b * c - e * e) + d * (2 * e * f - c * d) - b * f * f
        sign = np.copysign(1.0, determinant)
        apart = 2 * sign * np.cos(np.arccos(np.minimum(np.abs(determinant) / 2, 1.0)) / 3)
        n = _null_vector(a - apart, b - apart, c - apart, d, e, f)
        u, v = _normal_plane(n)
        pull = (a * u[0] + d * u[1] + f * u[2], d * u[0] + b * u[1] + e * u[2])
        pull_z = f * u[0] + e * u[1] + c * u[2]
        half_difference = pull[0] * u[0] + pull[1] * u[1] + pull_z * u[2] + apart / 2
        shear = pull[0] * v[0] + pull[1] * v[1] + pull_z * v[2]
        radius = np.sqrt(half_difference * half_difference + shear * shear)
        tangent = np.tan(np.arctan2(shear, half_difference) / 2 + (sign < 0) * (math.pi / 2))
        cosine = 1 / np.sqrt(1 + tangent * tangent)
        sine = tangent * cosine
        middle = [cosine * i + sine * j for i, j in zip(u, v, strict=True)]
        opposite = [cosine * j - sine * i for i, j in zip(u, v, strict=True)]
        lone, far = mean + size * apart, mean - size * (apart / 2 + sign * radius)
        high, low = np.maximum(lone, far), np.minimum(lone, far)
        on_top = sign > 0
        return PrincipalStresses(
            max=high,
            middle=np.clip(mean + size * (sign * radius - apart / 2), low, high),
            min=low,
            max_direction=_stacked(
                [np.where(on_top, *pair) for pair in zip(n, opposite, strict=True)]
            ),
            middle_direction=_stacked(middle),
            min_direction=_stacked(
                [np.where(on_top, *pair) for pair in zip(opposite, n, strict=True)]
            ),
        )


def _stacked(components: list[FloatArray]) -> FloatArray:
    return np.stack(components, axis=-1)


def _null_vector(
    a: FloatArray, b: FloatArray, c: FloatArray, d: FloatArray, e: FloatArray, f: FloatArray
) -> _Vector:
    """Of a symmetric matrix of rank two, whose adjugate has that vector in every column."""
    xx, yy, zz = b * c - e * e, a * c - f * f, a * b - d * d
    xy, yz, zx = e * f - c * d, d * f - a * e, d * e - b * f
    # The columns are added with the signs that make them agree, so they cannot cancel.
    with_y = np.copysign(1.0, xy)
    x, y, z = xx + with_y * xy, xy + with_y * yy, zx + with_y * yz
    with_z = np.copysign(1.0, x * zx + y * yz + z * zz)
    x, y, z = x + with_z * zx, y + with_z * yz, z + with_z * zz
    scale = 1 / np.sqrt(x * x + y * y + z * z)
    return x * scale, y * scale, z * scale


def _normal_plane(n: _Vector) -> tuple[_Vector, _Vector]:
    """Two unit vectors at right angles to n and each other: the rest of a Householder matrix."""
    x, y, z = n
    sign = np.copysign(1.0, z)
    scale = 1 / (1 + np.abs(z))
    mixed = -x * y * scale
    return (1 - x * x * scale, mixed, -sign * x), (mixed, 1 - y * y * scale, -sign * y)
