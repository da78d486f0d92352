"""A half-space under any traction, by quadrature of Boussinesq's and Cerruti's point loads.

Stresses run xx, yy, zz, xy, yz, zx.
"""

import numpy as np


def boussinesq(x, y, z, nu):
    rho, c = np.sqrt(x * x + y * y + z * z), 1 - 2 * nu
    a, b = z / rho**3 - 1 / (rho * (rho + z)), (2 * rho + z) / (rho**3 * (rho + z) ** 2)
    d = -3 * z / rho**5
    parts = [c * (a + b * x * x) + d * x * x, c * (a + b * y * y) + d * y * y, d * z * z]
    return np.array([*parts, (c * b + d) * x * y, d * y * z, d * z * x]) / (2 * np.pi)


def cerruti(x, y, z, nu):
    """For a unit force along x."""
    rho, c = np.sqrt(x * x + y * y + z * z), 1 - 2 * nu
    a, b = 1 / (rho * (rho + z) ** 2), (3 * rho + z) / (rho**3 * (rho + z) ** 3)
    d = -3 * x / rho**5
    xx = d * x * x + c * x * (1 / rho**3 - 3 * a + b * x * x)
    yy = d * y * y + c * x * (1 / rho**3 - a + b * y * y)
    xy = d * x * y + c * y * (b * x * x - a)
    return np.array([xx, yy, d * z * z, xy, d * y * z, d * z * x]) / (2 * np.pi)


def ellipse_forces(semi_x, semi_y, *, hertzian, count=200):
    """x, y and the force of each quadrature point, under a pressure whose maximum is one."""
    points, weights = np.polynomial.legendre.leggauss(count)
    polar, around = (points[:, None] + 1) * np.pi / 4, np.arange(2 * count) * np.pi / count
    area = semi_x * semi_y * np.sin(polar) * np.cos(polar) * weights[:, None] * np.pi**2 / 4 / count
    x, y = semi_x * np.sin(polar) * np.cos(around), semi_y * np.sin(polar) * np.sin(around)
    return x, y, area * (np.cos(polar) if hertzian else 1) + 0 * x


def stress(forces, point, nu, mu_x=0.0, mu_y=0.0):
    x, y, z = point[0] - forces[0], point[1] - forces[1], point[2]
    along_y = cerruti(y, x, z, nu)[[1, 0, 2, 3, 5, 4]]
    total = boussinesq(x, y, z, nu) + mu_x * cerruti(x, y, z, nu) + mu_y * along_y
    return (total * forces[2]).sum(axis=(1, 2))


def deflection(forces, point, modulus, nu):
    rho = np.sqrt((point[0] - forces[0]) ** 2 + (point[1] - forces[1]) ** 2 + point[2] ** 2)
    shape = point[2] ** 2 / rho**3 + 2 * (1 - nu) / rho
    return (1 + nu) / (2 * np.pi * modulus) * (shape * forces[2]).sum()


def rectangle_integral(pressure, left, right, bottom, top, x, y):
    """Of pressure(x', y') / distance from (x, y), over the triangles from there to each side."""
    points, weights = np.polynomial.legendre.leggauss(40)
    points, weights, total = (points + 1) / 2, weights / 2, 0.0
    corners = np.array([left + 1j * bottom, right + 1j * bottom, right + 1j * top, left + 1j * top])
    for start, end in zip(corners - x - 1j * y, np.roll(corners, -1) - x - 1j * y, strict=True):
        along = (end - start) / abs(end - start)
        height = (np.conj(start) * along).imag
        if abs(height) > 1e-12 * abs(end - start):
            first, last = (np.arcsinh((p / along).real / abs(height)) for p in (start, end))
            side = along * (abs(height) * np.sinh(first + (last - first) * points) - 1j * height)
            inside = x + 1j * y + points[:, None] * side
            total += (
                height * (last - first) * weights @ pressure(inside.real, inside.imag) @ weights
            )
    return total
