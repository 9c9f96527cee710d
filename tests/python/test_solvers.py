import pickle
import warnings

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose

import qtfast as qt

N = 150


@pytest.fixture(params=[None, N], ids=["infinite", "finite"])
def abc(request, draw):
    """Matrices whose solutions have decayed long before row N."""
    def matrix(diagonal):
        band = qt.toeplitz([diagonal, *draw(2) / 4], [diagonal, *draw(1) / 4], shape=request.param)
        return band.with_correction(draw(3, 2) / 4)
    return matrix(3), matrix(4), matrix(1)


def sections(*matrices):
    return [matrix[:N, :N] for matrix in matrices]


def assert_corner(matrix, expected):
    assert_allclose(matrix[:20, :20], expected[:20, :20], atol=1e-10)


def test_equations_agree_with_scipy(abc):
    a, b, c = abc
    da, db, dc = sections(*abc)
    steps = []
    found = qt.sylvester(a, b, c, method="adi", progress=lambda *step: steps.append(step))
    assert_corner(found.x, scipy.linalg.solve_sylvester(da, db, -dc))
    assert type(found.x) is type(a) and found.residual < 1e-12 and found.estimate_error() < 1e-10
    assert len(steps) == found.iterations > 0 and "adi" in found.method
    assert_corner(qt.lyapunov(a, c).x, scipy.linalg.solve_continuous_lyapunov(da, -dc))
    assert_corner(qt.stein(-a / 9, a.H / 9, -c).x, scipy.linalg.solve_discrete_lyapunov(da / 9, dc))


def test_prepared_solvers_take_either_type_and_pickle(abc):
    a, b, c = abc
    for solver, direct in [(qt.prepare_sylvester(a, b), lambda c: qt.sylvester(a, b, c)),
                           (qt.prepare_lyapunov(a), lambda c: qt.lyapunov(a, c)),
                           (qt.prepare_stein(a / 9, b / 9), lambda c: qt.stein(a / 9, b / 9, c))]:
        assert_corner(solver.solve(c).x, direct(c).x[:20, :20])
        assert_corner(pickle.loads(pickle.dumps(solver)).solve(1j * c).x, direct(1j * c).x[:20, :20])


def test_systems_and_functions_agree_with_dense_ones(abc):
    a, b, _ = abc
    da, db = sections(a, b)
    for result, expected in [(qt.solve(a, b), np.linalg.solve(da, db)), (qt.solve_right(a, b), db @ np.linalg.inv(da)),
                             (qt.inv(a), np.linalg.inv(da)), (qt.expm(-a), scipy.linalg.expm(-da)),
                             (qt.sqrtm(a), scipy.linalg.sqrtm(da)), (qt.logm(a), scipy.linalg.logm(da)),
                             (qt.matrix_power(a, -2), np.linalg.matrix_power(da, -2)),
                             (qt.polynomial(a, [0, 1j, 2]), 1j * da + 2 * da @ da), (qt.funm(a, np.cos), scipy.linalg.cosm(da))]:
        assert_corner(result, expected)
        assert result.residual < 1e-12


def test_solves_with_arrays(abc, rng):
    a = abc[0]
    b = np.zeros((N, 2), complex)
    b[:5] = rng.standard_normal((5, 2)) * [1, 1e-30j]
    expected = np.linalg.solve(a[:N, :N], b)
    for solve in lambda b: qt.solve(a, b), qt.factor(a).solve, pickle.loads(pickle.dumps(qt.factor(a))).solve:
        assert_allclose(solve(b)[:10] * [1, 1e30], expected[:10] * [1, 1e30], atol=1e-11)
        assert_allclose(solve(b[:, 0].real)[:10], expected[:10, 0], atol=1e-11)


def test_measures_of_a_finite_matrix(draw):
    a = qt.toeplitz([2, *draw(5)], [2, *draw(5)], shape=30).with_bottom_correction(draw(3, 1), draw(4, 1))
    d, b = a.toarray(), draw(30)
    assert_allclose(qt.slogdet(a), np.linalg.slogdet(d))
    assert_allclose(qt.factor(a).slogdet(), np.linalg.slogdet(d))
    assert_allclose(qt.factor(a).solve(b, "H"), np.linalg.solve(d.conj().T, b))
    for order in np.inf, 1, 2, "fro":
        assert qt.norm(a, order) == pytest.approx(np.linalg.norm(d, order), 1e-3 if order == 2 else 1e-12)
    assert qt.cond(a, 1) == pytest.approx(np.linalg.cond(d, 1))


def test_sections_and_wiener_hopf_factors():
    # The Green's function of a lead, whose tail is far too long to store.
    z = 1 + 1e-10j
    assert qt.inv(qt.toeplitz([z, -1], [z, -1]), section=1)[0, 0] == pytest.approx((z - 1j * np.sqrt(4 - z * z)) / 2)
    upper, lower = qt.wiener_hopf(qt.toeplitz([2.5, -1]))
    assert_allclose((upper @ lower)[:2, :3], [[2.5, -1, 0], [-1, 2.5, -1]], atol=1e-12)
    assert len(upper.column) == len(lower.row) == 1


@pytest.mark.parametrize("discrete", [False, True])
def test_riccati_agrees_with_scipy(discrete):
    a, one = qt.toeplitz([0.5, 0.4], [0.5, 0.3]), qt.identity()
    found = qt.riccati(a, one, one, 2 * one, s=one / 4, discrete=discrete)
    da, eye = a[:80, :80], np.eye(80)
    x = (scipy.linalg.solve_discrete_are if discrete else scipy.linalg.solve_continuous_are)(da, eye, eye, 2 * eye, s=eye / 4)
    assert_corner(found.x, x)
    assert_corner(found.gain, np.linalg.solve(2 * eye + x, x @ da + eye / 4) if discrete else (x + eye / 4) / 2)


def test_spectra_of_a_chain_with_an_impurity():
    a = qt.toeplitz([0, 1]).with_correction([[2]])
    assert_allclose(qt.eigvals(a), [2.5])
    assert_allclose(qt.spectrum(a).isolated[0].vector(3), [1, .5, .25])
    assert qt.eigenvalue_near(a, 3).value == pytest.approx(2.5)
    assert qt.eigenvalue_near(qt.toeplitz([0, 1]), 3) is None
    assert_allclose(qt.branches(a, 4)[:, 0], [2, 0, -2, 0, 2], atol=1e-14)
    assert qt.winding_number(qt.toeplitz([0], [0, 1])) == 1


def test_a_point_that_the_curve_winds_round_gives_a_vector_or_a_warning():
    a = qt.toeplitz([0, .25], [0, 1]).regroup(2)
    assert_allclose(qt.kernel(a).vector(3), [1, 0, -.25], atol=1e-14)
    assert qt.eigenvalue_near(a, 0).winding_number == 1
    assert qt.kernel(a.T) is None
    with pytest.warns(qt.SpectrumWarning, match="no eigenvector"):
        assert qt.eigenvalue_near(a.T, 0) is None


def test_a_wide_margin_is_a_warning():
    beam = qt.toeplitz([6, -4, 1]).with_correction([[-5, 2], [2, -1]])
    with pytest.warns(qt.SpectrumWarning, match="may be missing"):
        assert len(qt.eigvals(1j * beam)) == 0


def test_a_green_function_takes_real_energies_in_any_shape():
    energies = np.array([[0, .5, 3], [-1, 1j, -3]])
    exact = 2 / (energies + np.sqrt(energies - 2) * np.sqrt(energies + 2))
    g = qt.green(qt.toeplitz([0, 1]).regroup(2), energies)
    assert g.shape == (2, 3, 2, 2)
    assert_allclose(g[..., 0, 0], exact, atol=1e-13)
    assert qt.green(qt.toeplitz([0, 1]), 0, section=3).shape == (3, 3)
    assert qt.green(qt.toeplitz([0, 1]), []).shape == (0, 1, 1)


def test_a_pole_does_not_end_a_sweep_of_energies():
    dimers = qt.toeplitz([[[0, .5], [.5, 0]], [[0, 1], [0, 0]]], [[[0, .5], [.5, 0]], [[0, 0], [1, 0]]])
    with pytest.warns(qt.LostDigitsWarning, match="infinite at the energy 0"):
        assert np.isnan(qt.green(dimers, [-1, 0, 1])[:, 0, 0]).tolist() == [False, True, False]
    with pytest.raises(qt.NoUniqueSolutionError, match="imaginary part"):
        qt.green(dimers, 0)


def test_queues_in_tandem_have_a_product_form(tmp_path):
    model = {"model": "network", "queues": [{"name": "é", "arrivals": np.int8(1), "service": 2, "routing": 1}, {"service": 4}]}
    law = qt.queue(model)
    assert (law.first.name, law.first.buffer(1e-6), law.second.percentile(99.9)) == ("é", 19, 4)
    assert_allclose([law.first.mean, law.first.variance, law.second.utilisation, law.total.mean_sojourn], [1, 2, .25, 4 / 3])
    assert law.second.tail(30) == (pytest.approx(4.0**-30, rel=1e-6, abs=0), False)
    assert_allclose(law.joint(2, 3), np.outer(law.first.probabilities[:2], .75 * .25**np.arange(3)))
    (tmp_path / "m.json").write_text('{"model": "network", "queues": [{"arrivals": 3, "service": 2}, {"service": 1}]}')
    with pytest.raises(qt.NoUniqueSolutionError, match="unstable"):
        qt.queue(tmp_path / "m.json")
    with pytest.raises(ValueError, match="queues"):
        qt.queue({"model": "network"})


def test_a_chain_from_its_blocks():
    down, up, phase = 2 * qt.identity(), qt.identity(), qt.toeplitz([-4, 3], [-4, 1]).with_correction([[3]])
    local = phase.plus_identity(-3)
    law = qt.stationary(down, local, up, phase.plus_identity(-1))
    assert_allclose([law.first.mean, law.second.mean, law.x[0, 0]], [1, .5, 1 / 3])
    assert_allclose((qt.quadratic(down, local, up).x @ np.ones(99))[:5], 1)
    assert_allclose((qt.quadratic_rate(down, local, up).x @ np.ones(99))[:5], .5)


def test_failures_have_their_own_exceptions():
    with pytest.raises(np.linalg.LinAlgError, match="zero on the unit circle") as singular:
        qt.inv(qt.toeplitz([2, -1]))
    assert singular.type is qt.NoUniqueSolutionError
    a = qt.toeplitz([2.01, -1])
    with pytest.raises(qt.NotConvergedError) as short:
        qt.sylvester(a, a, qt.identity(), context=qt.Context(max_iterations=2))
    best = pickle.loads(pickle.dumps(short.value)).best
    assert best.iterations == 2 and 1e-12 < best.residual < 1 and best.x[0, 0] < 0
    with pytest.raises(ZeroDivisionError):
        qt.sylvester(a, a, qt.identity(), progress=lambda *_: 1 / 0)


def test_lost_digits_are_warned_of_at_the_caller():
    with pytest.warns(qt.LostDigitsWarning, match="condition number") as caught:
        qt.solve(qt.toeplitz([2, -1], shape=10**6), np.ones(10**6))
        qt.inv(qt.toeplitz([1, 1 - 1e-12], shape=2))
    assert [warning.filename for warning in caught] == [__file__] * 2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        qt.inv(qt.toeplitz([2.5, -1], context=qt.Context(tolerance=1e-4)))
