"""The loads with exact fields, and Hamrock and Dowson's study of two bodies."""

import math

import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.special import ellipe, ellipk

from tests.independent import point_loads
from tests.reference.library import DEFORMATION, bodies, radii_of, rows
from tribohub_solver import (
    Body,
    Grid,
    HertzLoad,
    HertzPressure,
    InvalidInputError,
    LineLoad,
    Material,
    PointContact,
    PointLoad,
    PressureGrid,
    PressureProfile,
    SurfaceDeformation,
    UniformCircle,
)
from tribohub_solver.deformation.closed_forms import circle_peak_von_mises

E, NU = 7e10, 0.33
SOLID = Body(Material(E, NU))
BALL = Body(SOLID.material, 0.01)
POINTS = np.array(
    [[0, 0, 0.5], [0.3, -0.4, 0.25], [1, 0, 0.3], [-2, 1, 0], [0.5, 3, 2], [90, 1, 40]]
)
NASA = DEFORMATION["nasa_tables"]


def solved(pressure, points):
    result = SurfaceDeformation(pressure, SOLID, points=points).solve()
    return result.deflection, np.transpose(list(result.stress))


@pytest.mark.parametrize(
    ("pressure", "forces"),
    [
        (PointLoad(1.0), (np.zeros((1, 1)), np.zeros((1, 1)), np.ones((1, 1)))),
        (UniformCircle(1.2, 1.0), point_loads.ellipse_forces(1.2, 1.2, hertzian=False)),
        (HertzPressure(1.2, 0.5, 1.0), point_loads.ellipse_forces(1.2, 0.5, hertzian=True)),
        (HertzPressure(0.5, 1.2, 1.0), point_loads.ellipse_forces(0.5, 1.2, hertzian=True)),
    ],
    ids=["point", "circle", "ellipse", "upright ellipse"],
)
def test_the_field_is_that_of_boussinesqs_solution_summed_over_the_load(pressure, forces):
    deflection, stress = solved(pressure, POINTS)
    expected = [point_loads.deflection(forces, point, E, NU) for point in POINTS]
    assert deflection == pytest.approx(expected, rel=1e-10, abs=0)
    assert stress == pytest.approx(
        np.array([point_loads.stress(forces, p, NU) for p in POINTS]), abs=1e-11
    )


def test_a_line_load_is_a_row_of_point_loads():
    deflection, stress = solved(LineLoad(3.0, 5.0), POINTS[:5])
    for index, (x, _, z) in enumerate(POINTS[:5]):

        def at(y, x=x, z=z):
            moved = [
                point_loads.deflection((0, y, np.ones(1)), p, 1, NU) for p in ((x, 0, z), (5, 0, 0))
            ]
            return 3 * np.append(point_loads.boussinesq(x, y, z, NU), moved[0] - moved[1])

        expected, _ = quad_vec(at, -np.inf, np.inf, epsrel=1e-10)
        assert np.append(stress[index], E * deflection[index]) == pytest.approx(expected, abs=1e-8)


def test_the_uniform_circle_has_its_closed_forms_on_the_surface_and_the_axis():
    """Hamrock, section 20.5; outside the circle, the stresses are those of a point load."""
    r = np.array([0, 0.5, 1 - 1e-6, 1 - 1e-13, 1 + 1e-13, 1 + 1e-6, 1.5, 40, 1])
    deflection, stress = solved(UniformCircle(1, 1), np.outer(r, [1, 0, 0]))
    m = np.minimum(r, 1 / np.maximum(r, 1)) ** 2
    outside = r * (ellipe(m) - (1 - m) * ellipk(np.minimum(m, 1 - 1e-16)))
    expected = 4 * (1 - NU**2) / (math.pi * E) * np.where(r <= 1, ellipe(m), outside)
    assert deflection == pytest.approx(expected, rel=1e-10, abs=0)
    assert stress[:4, :3] == pytest.approx(np.tile([-0.5 - NU, -0.5 - NU, -1], (4, 1)), abs=1e-9)
    assert stress[4:8, :3] == pytest.approx(
        np.outer((0.5 - NU) / r[4:8] ** 2, [1, -1, 0]), abs=1e-9
    )
    assert stress[8] == pytest.approx((stress[3] + stress[4]) / 2, abs=1e-9)

    z = np.array([1e-9, 0.6, 5])
    g, (_, stress) = z / np.hypot(1, z), solved(UniformCircle(1, 1), np.outer(z, [0, 0, 1]))
    assert stress[:, 2] == pytest.approx(g**3 - 1, abs=1e-12)
    assert stress[:, 0] == pytest.approx(((2 + 2 * NU) * g - 1 - 2 * NU - g**3) / 2, abs=1e-12)


@pytest.mark.parametrize("nu", [0.0, 0.04, 0.1, 0.3, 0.5])
def test_the_circles_highest_von_mises_stress_is_its_closed_form(nu):
    offsets = np.geomspace(1e-6, 1, 40)
    grid = Grid(x=1 + np.append(-offsets, offsets), z=np.append(offsets, np.linspace(0, 1, 101)))
    result = SurfaceDeformation(UniformCircle(1, 1), Body(Material(E, nu)), grid=grid).solve()
    assert result.von_mises.max() == pytest.approx(circle_peak_von_mises(nu), rel=1e-4)


def test_just_under_the_circles_rim_the_shear_is_that_under_a_strips_edge():
    assert solved(UniformCircle(1, 1), [[1, 0, 1e-12]])[1][0, 5] == pytest.approx(
        -1 / math.pi, abs=1e-9
    )


def test_the_deflections_of_two_bodies_add():
    other, load = Body(Material(2e11, 0.2)), UniformCircle(1, 1)
    each = [SurfaceDeformation(load, b, points=POINTS).solve().deflection for b in (SOLID, other)]
    both = SurfaceDeformation(load, SOLID, other, POINTS).solve()
    assert both.deflection == pytest.approx(sum(each), rel=1e-14, abs=0)


def nasa(condition, m, cells, divisions):
    case = DEFORMATION["nasa_conditions"]["cases"][condition - 1]
    pair = bodies(radii_of(case), case["e_prime"])
    size = PointContact(*pair, case["load"]).solve()
    shares = [(row["i"] / (2 * m) - 1, row["j"] / (2 * m) - 1, 0) for row in cells]
    points = np.multiply(shares, [size.semi_minor, size.semi_major, 0])
    return size, SurfaceDeformation(HertzLoad(case["load"], divisions), *pair, points).solve()


@pytest.mark.parametrize("table", NASA["tables"], ids=lambda table: table["table"])
def test_the_nasa_tables_are_reproduced(table):
    cells = rows(table, NASA["columns"])
    _, result = nasa(table["condition"], table["m"], cells, table["m"])
    apart, w = result.separation, result.deflection
    finer = w / (1 + apart.refinement_change)
    # The first three tables compare the whole separation, though their heading says otherwise.
    change = (w - finer) / (finer + apart.undeformed * (table["R3_of"] == "total"))
    found = {"pressure": result.pressure, "w": w, "R2": apart.deflection_ratio}
    found |= {"total": apart.total, "R1": apart.parabola_ratio, "R3": 100 * change}
    for name, values in found.items():
        for row, value in zip(cells, values, strict=True):
            if row[name] is not None:
                share = 0 if name in ("R1", "R3") else table["rel_tol"] * row[name]
                assert value == pytest.approx(row[name], abs=NASA["abs_tol"][name] + share), (
                    name,
                    row,
                )


@pytest.mark.parametrize("table", DEFORMATION["patch_and_exact"]["tables"], ids=lambda t: t["m"])
def test_the_patches_and_the_exact_ellipse_are_right_to_nine_digits(table):
    cells, m = rows(table, DEFORMATION["patch_and_exact"]["columns"]), table["m"]
    by_cells, exact = np.transpose(table["rows"])[2:]
    for divisions, expected in ((m, by_cells), (None, exact)):
        size, result = nasa(table["conditions"][1], m, cells, divisions)
        assert result.deflection / size.approach == pytest.approx(expected, rel=1e-9)
        error = np.abs(expected - exact).max() / expected.max()
        assert result.error_estimate == pytest.approx(error, abs=1e-9)


@pytest.mark.parametrize(("condition", "x", "y"), [(1, 2.6, 2.6), (3, 4.0, 1.9)])
def test_the_deflection_falls_to_a_twentieth_of_the_gap_where_the_report_says(condition, x, y):
    size, result = nasa(condition, 1, [{"i": 2, "j": 2}], None)
    assert result.separation.reach_x / size.semi_minor == pytest.approx(x, abs=0.07)
    assert result.separation.reach_y / size.semi_major == pytest.approx(y, abs=0.05)
    assert np.isnan(result.separation.deflection_ratio).all()


@pytest.mark.parametrize(
    ("pressure", "points", "codes"),
    [
        (PointLoad(1e3), [[0, 0, 0.01]], ""),
        (PointLoad(1e3), [[0, 0, 1e-4]], "yield-exceeded large-strain"),
        (UniformCircle(1, 3e8), [[0, 0, 0]], ""),
        (UniformCircle(1, 4e8), [[0, 0, 0]], "yield-exceeded"),
        (UniformCircle(5, 80), [[0, 0, 0]], "check-units"),
        (HertzPressure(1e-9, 1e-9, 1), [[0, 0, 0]], "tiny-contact"),
        (PressureGrid(np.full((40, 40), 3e8), 5), None, "yield-possible check-units"),
        (PressureGrid([[1e8, 0], [0, 0]], 1e-3), None, "coarse-mesh"),
        (UniformCircle(1e-3, 1e8), [[0.5, 0, 0]], "check-units"),
        (HertzPressure(1, 1, 3e8), [[0, 0, 0]], ""),
        (HertzPressure(1, 1, 5e8), [[0, 0, 0]], "yield-exceeded"),
        (HertzLoad(1, 1), [[5e-5, 0, 0]], "coarse-mesh"),
        (HertzLoad(1e5), [[0, 0, 0]], "large-contact yield-exceeded large-strain"),
        (PressureGrid(np.eye(5) * 1e6, 1e-3), None, "coarse-mesh"),
    ],
)
def test_leaving_the_model_brings_a_warning(pressure, points, codes):
    body = Body(Material(E, NU, 2.5e8), 0.01 if isinstance(pressure, HertzLoad) else None)
    warnings = SurfaceDeformation(pressure, body, points=points).solve().warnings
    assert {warning.code for warning in warnings} == set(codes.split())


@pytest.mark.parametrize(
    ("make", "field", "reason"),
    [
        (lambda: SurfaceDeformation(PointLoad(1), SOLID), "points", "Give points or grid"),
        (lambda: SurfaceDeformation(PointLoad(1), BALL), "body_a.radius", "half-spaces"),
        (
            lambda: solved(PointLoad(1), [[1, 0, 0], [0, 0, 0]]),
            "points",
            "Point 2 lies on the load",
        ),
        (lambda: solved(LineLoad(1, 1), [[0, 5, 0]]), "points", "Point 1 lies on the load"),
        (
            lambda: SurfaceDeformation(PointLoad(1), SOLID, grid=Grid(np.linspace(-0.3, 0.1, 5))),
            "grid",
            "lies on the load",
        ),
        (lambda: solved(HertzLoad(1), [[0, 0, 0]]), "body_a.radius", "flat"),
        (lambda: SurfaceDeformation(HertzLoad(1), BALL, points=[[0, 0, 1]]), "points", "z must"),
        (
            lambda: SurfaceDeformation(HertzLoad(1, 200), BALL, grid=Grid(np.ones(2000))),
            "pressure.divisions",
            "limit",
        ),
        (lambda: solved(PressureGrid([[1]], 1), [[0, 0, 0]]), "points", "its own nodes"),
        (lambda: PressureProfile([0, 2, 1], [0, 1, 0]), "x", "node 3 .* beyond node 2"),
        (lambda: PressureProfile([0, 1, 2], [0, 1]), "values", "each of the 3 nodes"),
        (lambda: PressureGrid([[1, 2], [3]], 1), "values", "rows of equal length"),
        (lambda: PressureGrid([[1, 2]], 1, scheme="biquadratic"), "values", "3 by 3"),
        (lambda: PressureGrid(np.broadcast_to(1.0, (10**5,) * 2), 1), "values", "limit.* 4 GB"),
    ],
)
def test_bad_input_is_refused_with_the_reason(make, field, reason):
    with pytest.raises(InvalidInputError, match=reason) as raised:
        make()
    assert raised.value.field == field
