"""Contact on a small grid as a dense quadratic programme, by SciPy's bounded least squares."""

import numpy as np
from scipy import linalg, optimize


def influence_matrix(shape, spacing_x, spacing_y, modulus):
    """Deflection per pressure, in the logarithms of Johnson's Contact Mechanics, eq. 3.25."""
    y, x = np.indices(shape).reshape(2, -1) * np.array([[spacing_y], [spacing_x]])
    x, y, total = np.abs(x - x[:, None]), np.abs(y - y[:, None]), 0.0
    for sign_x in (1, -1):
        for sign_y in (1, -1):
            u, v = x + sign_x * spacing_x / 2, y + sign_y * spacing_y / 2
            r = np.hypot(u, v)
            total += sign_x * sign_y * (u * np.log(v + r) + v * np.log(u + r))
    return total / (np.pi * modulus)


def pressures(gap, spacing_x, spacing_y, modulus, approach, hardness=np.inf):
    """Those that minimise the complementary energy. NaN in the gap is a hole."""
    solid = ~np.isnan(gap.ravel())
    matrix = influence_matrix(gap.shape, spacing_x, spacing_y, modulus)[np.ix_(solid, solid)]
    overlap = approach - gap.ravel()[solid]
    unit = overlap.max() / matrix[0, 0]
    factor = linalg.cholesky(matrix / matrix[0, 0])
    target = linalg.solve_triangular(factor, overlap / overlap.max(), trans="T")
    found = optimize.lsq_linear(factor, target, (0, hardness / unit), method="bvls", tol=1e-14)
    pressure = np.zeros(gap.size)
    pressure[solid] = found.x * unit
    return pressure.reshape(gap.shape)
