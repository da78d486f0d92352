"""The stress tensor at many points, and what is read from it. Tension is positive."""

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
        deviator = self._deviator().scaled(1 / np.maximum(size, 1e-150))
        apart = _root_apart(deviator)
        normal = _null_vector(deviator, apart)
        radius, greater, lesser = _mohr_circle(deviator, normal, centre=-apart / 2)
        on_top, sign = apart > 0, np.copysign(1.0, apart)
        lone, far = mean + size * apart, mean - size * (apart / 2 + sign * radius)
        high, low = np.maximum(lone, far), np.minimum(lone, far)

        def direction(if_on_top: _Vector, otherwise: _Vector) -> FloatArray:
            pairs = zip(if_on_top, otherwise, strict=True)
            return np.stack([np.where(on_top, *pair) for pair in pairs], axis=-1)

        return PrincipalStresses(
            max=high,
            middle=np.clip(mean + size * (sign * radius - apart / 2), low, high),
            min=low,
            max_direction=direction(normal, greater),
            middle_direction=direction(greater, lesser),
            min_direction=direction(lesser, normal),
        )

    def _deviator(self) -> "StressTensor":
        """From differences, since the mean's rounding would swamp a nearly hydrostatic state."""
        above_x, above_y = self.xx - self.zz, self.yy - self.zz
        xx, yy = (2 * above_x - above_y) / 3, (2 * above_y - above_x) / 3
        return StressTensor(xx, yy, -xx - yy, self.xy, self.yz, self.zx)


def _root_apart(deviator: StressTensor) -> FloatArray:
    """The eigenvalue that is farthest from the others, for a von Mises stress of three."""
    xx, yy, zz, xy, yz, zx = deviator
    determinant = xx * (yy * zz - yz * yz) + xy * (2 * yz * zx - zz * xy) - yy * zx * zx
    size = 2 * np.cos(np.arccos(np.minimum(np.abs(determinant) / 2, 1.0)) / 3)
    return np.asarray(np.copysign(size, determinant))


def _mohr_circle(
    stress: StressTensor, normal: _Vector, centre: FloatArray
) -> tuple[FloatArray, _Vector, _Vector]:
    """In this normal's plane: the radius, and the greater and the lesser stress's direction."""
    xx, yy, zz, xy, yz, zx = stress
    (x, y, z), (i, j, k) = _normal_plane(normal)
    pull = xx * x + xy * y + zx * z, xy * x + yy * y + yz * z, zx * x + yz * y + zz * z
    excess = pull[0] * x + pull[1] * y + pull[2] * z - centre
    shear = pull[0] * i + pull[1] * j + pull[2] * k
    tangent = np.tan(np.arctan2(shear, excess) / 2)
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    sine = tangent * cosine
    return (
        np.sqrt(excess * excess + shear * shear),
        (cosine * x + sine * i, cosine * y + sine * j, cosine * z + sine * k),
        (cosine * i - sine * x, cosine * j - sine * y, cosine * k - sine * z),
    )


def _null_vector(stress: StressTensor, root: FloatArray) -> _Vector:
    """A simple root's eigenvector: every column of the shifted matrix's adjugate lies along it."""
    a, b, c = stress.xx - root, stress.yy - root, stress.zz - root
    d, e, f = stress.xy, stress.yz, stress.zx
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
