import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize
from support import differences

import latentlife as ll
from latentlife import degradation
from latentlife.degradation.data import FAMILIES
from latentlife.degradation.solver import Model, design_of

TRUTH = {"alpha0": 0.08, "beta0": 1.0, "beta1": 2.0, "sigma": 0.5}


def adaptive(t, y, working, params, moment=0, family="weibull"):
    """log ∫ T^moment · prior · measurements dT for one unit, straight from the model's definition."""
    alpha, beta0, beta1, sigma, spread = [*params, 1][:5]

    def height(log_life):
        life = np.exp(log_life)
        squares = np.sum((y - beta0 - beta1 * t / np.expand_dims(life, -1)) ** 2, axis=-1)
        z = np.minimum(np.log(alpha * life) / spread, 600)
        density = z - np.exp(z) if family == "weibull" else -(z**2 + np.log(2 * np.pi)) / 2
        return density - np.log(spread) + moment * log_life - squares / (2 * sigma**2)

    low, high = np.log(t[-1]) if working == 1 else -20, np.log(t[-1]) if working == 0 else 30
    grid = np.linspace(low, high, 4001)
    best = height(grid).argmax()
    around = grid[max(best - 1, 0)], grid[min(best + 1, 4000)]
    mode = optimize.minimize_scalar(lambda v: -height(v), bounds=around, options={"xatol": 1e-13}).x
    breaks = [v for v in mode + np.outer([-1, 1], 4.0 ** np.arange(-12, 2)).ravel() if low < v < high]
    area = integrate.quad(lambda v: np.exp(height(v) - height(mode)), low, high, points=breaks, limit=500)[0]
    return np.log(area) + height(mode) - len(t) * np.log(sigma * np.sqrt(2 * np.pi))


@pytest.mark.parametrize("count", [1, 5, 200])
@pytest.mark.parametrize("life", [1e-3, 0.3, 9.9, 10.1, 60, 1e5])
@pytest.mark.parametrize(
    "params", [[0.08, 1, 2, 0.5], [0.08, 1, -2, 0.02], [0.001, 1, 0.05, 1], [3, 1.5, 4, 0.4]]
)
@pytest.mark.parametrize("working", [0, 1])
def test_quadrature_against_adaptive_integration(count, life, params, working):
    if working and life < 0.1:
        life = 5  # a path that contradicts its outcome, but not beyond what doubles can hold
    t = np.linspace(10 / count, 10, count)
    y = np.random.default_rng(count).normal(1 + params[2] * t / life, params[3])
    unit = degradation.Paths([1] * count, t, y, [working] * count)
    assert degradation.log_likelihood(unit, params) == approx(
        adaptive(t, y, working, params), rel=1e-8, abs=2e-6
    )


def test_the_em_step_against_adaptive_integration():
    schedules = [[10], [1, 4], np.linspace(1, 8, 200), [2, 5, 9], [3, 12], [6, 7]]
    paths, start = degradation.simulate(TRUTH, schedules, seed=1), [0.1, 0.9, 2.2, 0.6]
    life, design, y, extra = [], [], [], 0
    for _, rows in paths.measurements.groupby("unit"):
        unit = rows["time"].to_numpy(), rows["measurement"].to_numpy(), rows["working"].iloc[0], start
        mean_life, u, u2 = (np.exp(adaptive(*unit, moment) - adaptive(*unit)) for moment in (1, -1, -2))
        life, design, y = [*life, mean_life], [*design, *([1, t * u] for t in unit[0])], [*y, *unit[1]]
        extra += unit[0] @ unit[0] * (u2 - u**2)
    beta, squares = np.linalg.lstsq([*design, [0, np.sqrt(extra)]], [*y, 0])[:2]
    with pytest.warns(ll.LatentlifeWarning):
        step = degradation.fit(paths, method="em", start=start, max_iter=1).params
    assert step.tolist() == approx([1 / np.mean(life), *beta, np.sqrt(squares[0] / len(y))], rel=1e-6)


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
@pytest.mark.parametrize("life_sigma", [0.01, 0.2, 3])
@pytest.mark.parametrize("sigma", [0.002, 0.3, 5])
@pytest.mark.parametrize("life", [0.5, 11, 14, -100])
@pytest.mark.parametrize("working", [0, 1, None])
def test_the_other_families_against_adaptive_integration(family, life_sigma, sigma, life, working):
    t, params = np.array([2.0, 6, 10]), [0.08, 1, 2, sigma, life_sigma]
    y = np.random.default_rng(1).normal(1 + 2 * t / life, sigma)
    unit = degradation.Paths([1] * 3, t, y, None if working is None else [working] * 3)
    ours = degradation.log_likelihood(unit, params, family=family, threshold=3)
    assert ours == approx(adaptive(t, y, working, params, family=family), rel=1e-8, abs=2e-6)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("threshold, working", [(None, True), (2.8, True), (2.8, False)])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_derivatives_away_from_the_maximum(paths, family, threshold, working, sign):
    """Several terms of the Hessian are multiples of the score, and so cannot be seen at the maximum."""
    rows = paths.measurements.query("unit <= 20").eval(f"measurement = measurement * {sign}")
    part = degradation.read_paths(rows if working else rows.drop(columns="working"))
    model = Model(part._summary, design_of(part, "stress"), family, threshold and sign * threshold)
    away = {"alpha0": 0.15, "alpha1": -0.4, "beta0": 0.7 * sign, "beta1": 2.1 * sign, "sigma": 0.8}
    away |= {} if family == "exponential" else {"life_sigma": 0.6}
    model, point = model.locate(model.from_user(away))
    _, score, hessian = model.likelihood(point)
    assert np.abs(score).min() > 0.1
    assert score == approx(differences(lambda p: model.likelihood(p).value, point), rel=1e-6, abs=1e-5)
    assert hessian == approx(differences(lambda p: model.likelihood(p).score, point), rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("threshold", [None, 3])
def test_the_covariance_in_the_users_parameters(paths, family, threshold):
    fit = degradation.fit(paths, "stress", family=family, threshold=threshold, check=False)
    free = fit.params.drop("beta1") if threshold else fit.params

    def value(params):
        return degradation.log_likelihood(paths, params, "stress", family=family, threshold=threshold)

    hessian = differences(lambda point: differences(value, point, 1e-4), free.to_numpy(), 1e-4)
    assert np.linalg.inv(fit.cov.loc[free.index, free.index]) == approx(-hessian, rel=1e-3, abs=1e-2)
    assert fit.aic == approx(2 * len(free) - 2 * fit.loglik)
    assert fit.bic == approx(np.log(60) * len(free) - 2 * fit.loglik)
    if threshold:
        assert fit.params["beta0"] + fit.params["beta1"] == approx(3)
        assert fit.se["beta1"] == approx(fit.se["beta0"])


def test_parameters_of_the_other_sign_leave_a_model_as_it_was(paths):
    model = Model(paths._summary, design_of(paths, None), "weibull")
    given = [[0.1, 1, 2, 0.5, 0.7], [0.1, 1, -2, 0.5, 0.7]]
    located = [model.locate(model.from_user(params)) for params in given]
    assert [one.to_user(point).tolist() for one, point in located] == [approx(params) for params in given]
    assert model.likelihood.sign == 1
