"""The contact conditions on any gap, against a dense programme and an independent convolution."""

import math

import numpy as np
import pytest
from scipy import ndimage

from tests.independent import dense_contact
from tests.profiles import ELASTIC, MODULUS, axes, codes, contact, pressed
from tribohub_solver import (
    RIGID,
    Body,
    InvalidInputError,
    Material,
    NoSolutionError,
    NotConvergedError,
    PressureGrid,
    SurfaceDeformation,
    SurfaceGrid,
    size_limits,
)
from tribohub_solver.profile import cascade

SPACINGS = (2e-6, 3e-6)


def rough(shape=(90, 131), smoothing=3, seed=0):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), smoothing)
    return 1e-7 * noise / noise.std()


def violation(result, gap, spacings, hardness=math.inf):
    problem = SurfaceDeformation(PressureGrid(result.pressure, *spacings), Body(ELASTIC))
    deflection = problem.solve().deflection.reshape(gap.shape)
    left = gap + deflection - result.approach
    overlap = -left[(result.pressure < hardness) & ~np.isnan(gap)].min(initial=0)
    return max(left[result.pressure > 0].max(), overlap) / deflection.max()


@pytest.mark.parametrize("seed", range(40))
def test_a_small_random_gap_gives_the_pressures_of_a_dense_programme(seed):
    random = np.random.default_rng(seed)
    shape = tuple(random.permutation([random.integers(1, 6), random.integers(2, 50)]))
    spacings = 1e-6 * 10 ** random.uniform(-0.7, 0.7, 2)
    gap = random.normal(0, 1e-8, shape)
    gap[(random.random(shape) < seed % 3 * 0.1) & (gap > gap.min())] = np.nan
    approach = np.nanmin(gap) + 10 ** random.uniform(-9, -6.5)
    exact = dense_contact.pressures(gap, *spacings, MODULUS, approach)
    hardness = exact.max() * 0.7 if seed % 2 and np.count_nonzero(exact) > 9 else None
    exact = dense_contact.pressures(gap, *spacings, MODULUS, approach, hardness or np.inf)
    for drive in ({"approach": approach}, {"load": exact.sum() * spacings.prod()}):
        result = pressed(gap, spacings, hardness=hardness, tolerance=1e-9, **drive)
        assert result.pressure == pytest.approx(exact, abs=1e-6 * exact.max())
        assert result.approach == pytest.approx(approach, abs=1e-14)


@pytest.mark.parametrize("load", 10.0 ** np.arange(-12, 7, 2))
@pytest.mark.parametrize("cap", [None, 1.001, 3])
def test_it_converges_from_first_touch_to_full_contact(load, cap):
    gap = rough()
    gap -= gap.min()
    hardness = cap and cap * load / (gap.size * math.prod(SPACINGS))
    result = pressed(gap, SPACINGS, load=load, hardness=hardness)
    found = violation(result, gap, SPACINGS, hardness or math.inf)
    # The approach itself has only sixteen digits.
    rounding = 1e-8 + 1e-15 * result.approach / result.max_deflection
    assert found == pytest.approx(result.error_estimate, abs=rounding)
    assert result.error_estimate <= 1e-5
    assert result.pressure.sum() * math.prod(SPACINGS) == pytest.approx(load, rel=1e-7)
    assert 0 <= result.pressure.min() <= result.max_pressure <= (hardness or math.inf)
    if not cap and load in (1e-12, 1e6):
        assert np.count_nonzero(result.pressure) == (1 if load < 1 else gap.size)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6, 1e-8])
@pytest.mark.parametrize("drive", [{"load": 20}, {"approach": 1e-6}])
def test_the_pressures_too_are_within_about_the_tolerance(tolerance, drive):
    gap = rough((150, 150), 6)
    result, exact = (pressed(gap, SPACINGS, tolerance=t, **drive) for t in (tolerance, 1e-10))
    assert violation(result, gap, SPACINGS) <= tolerance
    difference = np.linalg.norm(result.pressure - exact.pressure)
    assert difference <= 2 * tolerance * np.linalg.norm(exact.pressure)


@pytest.mark.parametrize(("length", "stress"), [(1e-4, 1e3), (1e6, 1e-9), (1e-12, 1e15)])
def test_the_answer_is_the_same_in_any_units(length, stress):
    gap = rough()
    usual = pressed(gap, SPACINGS, load=5, hardness=1e9)
    scaled = pressed(
        gap * length,
        np.multiply(SPACINGS, length),
        load=5 * stress * length**2,
        hardness=1e9 * stress,
        material_a=Material(ELASTIC.youngs_modulus * stress, 0.3),
    )
    assert scaled.pressure / stress == pytest.approx(usual.pressure, abs=1e5)
    assert scaled.approach / length == pytest.approx(usual.approach, rel=1e-5)


def test_a_gaps_datum_moves_the_approach_alone_and_heights_count_from_the_highest():
    gap = rough()
    usual = pressed(gap, SPACINGS, load=5)
    offset = pressed(gap + 0.25, SPACINGS, load=5)
    heights = pressed(3e-3 - gap, SPACINGS, "height", load=5)
    assert offset.approach - 0.25 == pytest.approx(usual.approach, abs=1e-12)
    assert heights.approach == pytest.approx(usual.approach - gap.min(), abs=1e-12)
    assert (usual.kind, usual.first_touch) == ("gap", gap.min())
    assert (heights.kind, heights.first_touch) == ("height", 0)
    for other in (offset, heights):
        assert other.pressure == pytest.approx(usual.pressure, abs=1e-4 * usual.max_pressure)


def test_a_surface_that_its_source_calls_heights_warns_if_it_is_read_as_gaps():
    for kind, warns in (("gap", True), ("height", False)):
        surface = SurfaceGrid(rough((9, 9)), 1e-6, kind=kind, named_kind="height")
        assert ("check-kind" in codes(contact(gap=surface, load=1e-3).solve())) == warns


def test_rows_run_along_y():
    x, y, spacings = axes(101, 60, 1e-3, 1.2e-3)
    gap = ((x - x[70]) ** 2 + (y - y[20]) ** 2) / 0.02
    result = contact(gap=SurfaceGrid(gap, *spacings, centre_x=1.0), load=30).solve()
    assert (result.max_pressure_x - 1, result.max_pressure_y) == pytest.approx((x[70], y[20, 0]))
    assert (result.section_x.pressure == result.pressure[20]).all()
    assert (result.section_y.gap == result.gap[:, 70]).all()


def test_a_lone_spike_far_from_the_main_contact_is_found():
    x, y, spacings = axes(300, 300, 2e-3)
    gap = (x**2 + y**2) / 0.02
    gap[2, 297] = 1e-6
    result = pressed(gap, spacings, load=100)
    assert result.pressure[2, 297] > 0
    assert violation(result, gap, spacings) <= 1e-5


def test_a_contact_outside_the_first_box_is_found_by_the_check_of_the_whole_grid(monkeypatch):
    gap, box = rough(), (slice(10, 20), slice(10, 20))
    monkeypatch.setattr(cascade, "_start", lambda *_: (box, np.ones((10, 10))))
    assert violation(pressed(gap, SPACINGS, load=5), gap, SPACINGS) <= 1e-5


def test_pressures_that_do_not_meet_the_conditions_are_never_returned(monkeypatch):
    monkeypatch.setattr(cascade.Descent, "advance", lambda _: None)
    with pytest.raises(NotConvergedError, match="still violated"):
        pressed(rough((9, 9)), SPACINGS, load=1)


def test_several_cores_give_the_same_pressures():
    gap = rough((400, 400), 10)
    with size_limits(cores=2):
        several = pressed(gap, SPACINGS, load=50)
    one = pressed(gap, SPACINGS, load=50)
    assert several.pressure == pytest.approx(one.pressure, abs=1e-4 * one.max_pressure)


def test_progress_never_falls_and_can_end_the_solve():
    seen, problem = [], contact(gap=SurfaceGrid(rough(), *SPACINGS), load=5, stresses=True)
    problem.solve(lambda fraction, _: seen.append(fraction))
    assert len(seen) > 20
    assert np.diff([0, *seen, 1]).min() >= -1e-12
    with pytest.raises(ZeroDivisionError):
        problem.solve(lambda *_: 1 / 0)


def test_holes_carry_nothing_and_are_reported():
    x, y, spacings = axes(80, 80, 6e-4)
    gap = (x**2 + y**2) / 0.02
    gap[40, 40:42] = gap[0, 0] = np.nan
    result = pressed(gap, spacings, load=100)
    assert result.missing_points == 3
    assert (result.holes == np.isnan(gap)).all()
    assert not result.pressure[np.isnan(gap)].any()
    assert (result.gap[np.isnan(gap)] == result.gap.max()).all()
    assert "3 of 6,400 points are missing" in result.warnings[0].message
    assert "2 of them border" in result.warnings[0].message


@pytest.mark.parametrize(
    ("width", "expected"), [(3, set()), (1.9, {"window-edge"}), (16, {"coarse-contact"})]
)
def test_it_warns_of_the_windows_edge_and_of_a_few_cells(width, expected):
    x, y, spacings = axes(64, 64, width * 2e-4)
    assert codes(pressed((x**2 + y**2) / 0.02, spacings, approach=4e-6)) == expected


def test_an_approach_short_of_touching_gives_no_pressure_and_says_so():
    result = pressed(np.full((3, 4), 2e-6), SPACINGS, approach=5e-7, stresses=True)
    assert (result.load, result.contact_area, result.body_a) == (0, 0, None)
    assert result.gap == pytest.approx(1.5e-6)
    assert codes(result) == {"no-contact"}


def test_a_load_beyond_the_hardness_of_the_whole_window_has_no_solution():
    with pytest.raises(NoSolutionError, match="the whole window carries 72 mN"):
        pressed(np.zeros((3, 4)), SPACINGS, load=1, hardness=1e9)


FLAT = SurfaceGrid(np.zeros((2, 2)), 1e-6)


@pytest.mark.parametrize(
    ("make", "field", "reason"),
    [
        (lambda: contact(gap=FLAT), "load", "exactly one of load or approach"),
        (lambda: contact(gap=FLAT, load=1, approach=1), "approach", "exactly one"),
        (lambda: contact(gap=FLAT, load=0), "load", "greater than zero"),
        (lambda: contact(load=1), "gap", "gap or body_a"),
        (lambda: contact(gap=FLAT, load=1, hardness=0), "hardness", "greater than zero"),
        (lambda: contact(gap=FLAT, load=1, tolerance=1e-13), "tolerance", "1e-10 and 0.01"),
        (lambda: contact(gap=FLAT, load=1, material_a=RIGID), "material_b", "Both bodies"),
        (lambda: SurfaceGrid([[1, 2], [3]], 1), "values", "equal length"),
        (lambda: SurfaceGrid([1, 2], 1), "values", "list of rows"),
        (lambda: SurfaceGrid([[math.nan]], 1), "values", "Every point is missing"),
        (lambda: SurfaceGrid([[0, -math.inf]], 1), "values", "infinite"),
        (lambda: SurfaceGrid([[0]], 1, 1e-9), "spacing_y", "units"),
        (lambda: SurfaceGrid([[0]], 1, kind="depth"), "kind", "gap or height"),
        (lambda: SurfaceGrid(np.broadcast_to(0.0, (10**5,) * 2), 1), "values", "memory limit"),
    ],
)
def test_bad_input_is_refused_with_the_reason(make, field, reason):
    with pytest.raises(InvalidInputError, match=reason) as raised:
        make()
    assert raised.value.field == field


def test_the_largest_grid_is_within_the_usual_limits():
    with size_limits(grid_side=4096):
        assert contact(gap=SurfaceGrid(np.broadcast_to(0.0, (4096, 4096)), 1e-6), load=1).load == 1
