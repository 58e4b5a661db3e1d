import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats
from support import FAMILIES, differences, law, mixed_data, scipy_loglik

import latentlife as ll


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(4))
def test_value_and_derivatives(family, seed):
    data, point = mixed_data(seed), np.array([0.4, 0.2, 0.9][: 2 + (family != "exponential")])

    def at(params):
        return ll.log_likelihood(data, family, params, ["x"])

    assert at(point).value == approx(scipy_loglik(data, family, point, ["x"]), rel=1e-10)
    assert at(point).score == approx(differences(lambda p: at(p).value, point), rel=1e-6, abs=1e-6)
    assert at(point).hessian == approx(differences(lambda p: at(p).score, point), rel=1e-6, abs=1e-6)


def test_the_exponential_is_a_weibull():
    data = mixed_data(1)
    assert ll.log_likelihood(data, "exponential", [0.3]).value == approx(
        ll.log_likelihood(data, "weibull", [0.3, 1]).value
    )


@pytest.mark.parametrize("z", [-300.0, -40.0, -8.0, 8.0, 40.0, 300.0])
@pytest.mark.parametrize("family", FAMILIES[1:])
def test_far_tails(family, z):
    noise = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}[family]
    near, far = (z, z + 1) if z > 0 else (z + 1, z)
    tail = noise.logsf if z > 0 else noise.logcdf
    cases = {
        (z, z): noise.logpdf(z) - z,
        (z, np.inf): noise.logsf(z),
        (-np.inf, z): noise.logcdf(z),
        (z, z + 1): tail(near) + np.log(-np.expm1(tail(far) - tail(near))),
    }
    for (low, high), expected in cases.items():
        data = ll.Lifetimes.from_intervals([np.exp(low)], [np.exp(high)])
        value, score, hessian = ll.log_likelihood(data, family, [0, 1])
        numeric = differences(
            lambda p, data=data: ll.log_likelihood(data, family, p).value, np.array([0.0, 1.0]), 1e-7
        )
        assert value == approx(expected, rel=1e-10, abs=1e-12)
        assert score == approx(numeric, rel=1e-4, abs=1e-5)
        assert np.isfinite(hessian).all()


@pytest.mark.parametrize("z", [49.0, 51.0, 1e3, 1e5])
def test_the_normal_tails_curvature_is_not_rounding(z):
    hessian = ll.log_likelihood(ll.Lifetimes([1], [0]), "lognormal", [-z, 1]).hessian
    assert hessian[0, 0] == approx(-1 + z**-2 - 6 * z**-4 + 50 * z**-6, abs=1e-10)  # its asymptotic series


def test_a_window_from_entry_survives_a_huge_cumulative_hazard():
    data = ll.Lifetimes.from_intervals([0, 1e-3], [6, 1e-3], entry=[5, 0])
    assert ll.log_likelihood(data, "weibull", [np.log(1e-3), 0.1]).value == approx(
        law("weibull", np.log(1e-3), 0.1).logpdf(1e-3)
    )


@pytest.mark.parametrize("width", [1e-3, 1e-5, 1e-7, 1e-12])
def test_narrow_intervals(width):
    data = ll.Lifetimes.from_intervals([2.0], [2 + width])
    exact = integrate.quad(law("lognormal", 0.2, 0.7).pdf, 2, 2 + width)[0]
    value, _, hessian = ll.log_likelihood(data, "lognormal", [0.2, 0.7])
    assert value == approx(np.log(exact), abs=1e-8)
    assert hessian[0, 0] == approx(-1 / 0.7**2, rel=1e-4)


def test_more_rows_than_one_block():
    data = mixed_data(0, 60_000)
    fit = ll.fit(data, "lognormal", ["x"])
    assert fit.loglik == approx(scipy_loglik(data, "lognormal", fit.params, ["x"]), rel=1e-9)
    assert ll.log_likelihood(data, "lognormal", fit.params, ["x"]).score * fit.se.to_numpy() == approx(
        0, abs=1e-6
    )
