"""Loading and unloading, by the incremental method."""

import numpy as np
import pytest

from tests.reference.library import FRICTION
from tests.solver.test_friction_monotonic import LOAD, problem

SCALARS = ("approach", "contact_radius", "max_pressure")


def followed(mu, shares, nu=0.3, **options):
    return problem(mu, nu, load_history=LOAD * np.array(shares), **options).solve()


@pytest.mark.parametrize(
    ("mu", "nu"), [(0.05, 0.3), (0.1, 0.3), (0.3, 0.3), (1, 0.3), (0.2, 0), (9, 0)]
)
def test_a_rising_history_ends_in_the_self_similar_state(mu, nu):
    stepped, similar = followed(mu, [0.2, 1], nu), problem(mu, nu).solve()
    assert stepped.error_estimate <= 3e-3
    unsure = stepped.errors.dissipated_energy > 0.03 * stepped.dissipated_energy
    assert [w.code for w in stepped.warnings] == ["energy-uncertain"] * unsure
    for name in SCALARS:
        assert getattr(stepped, name) == pytest.approx(
            getattr(similar, name), rel=stepped.error_estimate, abs=0
        )
    assert stepped.approach == pytest.approx(similar.approach, rel=1e-4, abs=0)
    assert stepped.history.approach[0] == pytest.approx(
        0.2 ** (2 / 3) * similar.approach, rel=2e-4, abs=0
    )
    assert abs(stepped.stick_radius - similar.stick_radius) <= stepped.errors.stick_radius
    assert (
        abs(stepped.dissipated_energy - similar.dissipated_energy)
        <= stepped.errors.dissipated_energy
    )
    at = stepped.profile.radius[:-12]
    for name, scale in (
        ("pressure", "max_pressure"),
        ("shear", "max_pressure"),
        ("slip", "approach"),
    ):
        expected = np.interp(at, similar.profile.radius, getattr(similar.profile, name))
        found = getattr(stepped.profile, name)[:-12]
        assert found == pytest.approx(expected, abs=2e-3 * getattr(similar, scale)), name
    for name in ("pressure", "shear", "radial_displacement", "slip"):
        expected = np.interp(
            stepped.profile.radius, similar.profile.radius, getattr(similar.profile, name)
        )
        error = (
            stepped.errors.traction
            if name in ("pressure", "shear")
            else stepped.errors.displacement
        )
        assert np.abs(getattr(stepped.profile, name) - expected)[:-1].max() <= error, name
    assert stepped.profile.slip[-1] == 0


@pytest.fixture(scope="module")
def cycled():
    return followed(FRICTION["cycle"]["mu"], FRICTION["cycle"]["loads"])


def test_unloading_and_reloading_agree_with_another_implementation(cycled):
    expected, history = FRICTION["cycle"], cycled.history
    assert history.approach[1:3] / history.approach[0] == pytest.approx(
        [expected["approach_unloaded"], expected["approach_reloaded"]], abs=3e-5
    )
    loss = history.dissipated_energy[4] - history.dissipated_energy[2]
    assert loss / (LOAD * history.approach[0]) == pytest.approx(
        expected["last_cycle_loss"], rel=0.005
    )


def test_the_area_of_a_closed_loop_is_the_energy_dissipated(cycled):
    loop, lost = cycled.loop, cycled.history.dissipated_energy
    _, start, end = np.flatnonzero(loop.load == LOAD)
    area = np.trapezoid(loop.load[start : end + 1], loop.approach[start : end + 1])
    assert area == pytest.approx(lost[4] - lost[2], rel=0.005, abs=0)


def test_unloading_reverses_the_slip_at_the_edge_and_not_at_the_centre(cycled):
    ratio = cycled.profiles.shear[1, :-1] / cycled.profiles.pressure[1, :-1]
    assert ratio[-10:] == pytest.approx(-0.1)
    assert ratio[20] > 0
    assert np.abs(ratio).max() <= 0.1 + 1e-9


def test_lifting_off_forgets_everything_and_all_the_work_done_is_lost():
    result = followed(0.15, [0, 1, 1, 0, 1, 0], tolerance=5e-4)
    history = result.history
    assert history.approach[4] == pytest.approx(history.approach[1], rel=1e-9, abs=0)
    assert history.dissipated_energy[5] == pytest.approx(
        2 * history.dissipated_energy[3], rel=1e-9, abs=0
    )
    assert (result.approach, result.contact_radius, result.max_pressure) == (0, 0, 0)
    area = np.trapezoid(result.loop.load, result.loop.approach)
    assert area == pytest.approx(result.dissipated_energy, rel=0.01, abs=0)


def test_a_small_cycles_loss_has_an_error_of_its_own():
    rough, fine = (followed(0.1, [1, 0.9, 1], tolerance=t).history for t in (0.1, 5e-4))
    assert np.cumsum(rough.leg_energy) == pytest.approx(rough.dissipated_energy, rel=1e-12, abs=0)
    assert (np.abs(rough.leg_energy - fine.leg_energy) <= rough.leg_energy_error).all()
    assert (rough.leg_energy_error < 0.2 * rough.leg_energy).all()


def test_loads_on_the_way_change_nothing(cycled):
    wave = 0.5625 + 0.4375 * np.cos(np.linspace(0, 4 * np.pi, 41))
    result = followed(0.1, wave)
    assert result.history.approach[::10] == pytest.approx(cycled.history.approach, rel=1e-4, abs=0)
    assert result.dissipated_energy == pytest.approx(cycled.dissipated_energy, rel=0.003, abs=0)


@pytest.mark.parametrize("mu", [0, "inf"])
def test_where_nothing_rubs_unloading_retraces_loading(mu):
    result, peak = followed(mu, [1, 0.125, 0]), problem(mu).solve()
    assert result.history.approach == pytest.approx(
        peak.approach * np.array([1, 0.25, 0]), rel=1e-5, abs=0
    )
    assert result.dissipated_energy == 0


def test_high_friction_all_but_retraces_the_no_slip_path():
    result, stuck = followed(1.5, [1, 0.3]), problem("inf", load=0.3 * LOAD).solve()
    for name in SCALARS:
        assert getattr(result, name) == pytest.approx(getattr(stuck, name), rel=5e-4, abs=0)


@pytest.mark.parametrize("seed", range(6))
def test_the_estimates_bound_the_errors_of_a_random_history(seed):
    random = np.random.default_rng(seed)
    mu, nu, shares = (
        10 ** random.uniform(-1.1, 0),
        random.uniform(0.1, 0.45),
        random.uniform(size=3),
    )
    rough, fine = (followed(mu, shares, nu, tolerance=tolerance) for tolerance in (0.1, 1e-3))
    for name in SCALARS:
        expected = getattr(fine.history, name)
        assert getattr(rough.history, name) == pytest.approx(
            expected, rel=rough.error_estimate, abs=0
        )
    assert abs(rough.dissipated_energy - fine.dissipated_energy) <= rough.errors.dissipated_energy
    assert (np.diff(fine.history.dissipated_energy) >= 0).all()


def test_a_peak_too_narrow_for_the_rings_brings_a_warning_and_progress_never_falls():
    seen = []
    result = problem(0.01, load_history=[LOAD, 1]).solve(lambda done, _: seen.append(done))
    assert [warning.code for warning in result.warnings] == ["narrow-peak"]
    assert seen == sorted(seen)
    assert 0 <= seen[0] < seen[-1] < 1
