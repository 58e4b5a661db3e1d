"""Values from R 4.2.2 with survival 3.5-3. The R call stands above each."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import latentlife as ll

pytestmark = pytest.mark.filterwarnings("ignore:17 failures")
Z = 1.959963985

# arr <- function(c) 1 / (8.617333262e-5 * (c + 273.15))
# f <- survreg(Surv(time, event) ~ arr(celsius), motorettes, dist = family)
# c(coef(f), f$scale, f$loglik[2]); sqrt(diag(vcov(f)))
FITS = {
    "exponential": ([-16.3465286, 0.9765017074, -155.3333974], [4.320951507, 0.1720634313]),
    "weibull": (
        [-13.35300324, 0.8379390616, 0.3254442914, -146.2542961],
        [1.5005726, 0.05999784, 0.21008406],
    ),
    "lognormal": (
        [-13.8575035, 0.8552581378, 0.5967874853, -148.5373062],
        [2.1798313, 0.08662514, 0.18267203],
    ),
    "loglogistic": (
        [-13.2654696, 0.8305215905, 0.2839820838, -147.0394698],
        [1.6770827, 0.06689646, 0.2149435],
    ),
}
# predict(f, data.frame(celsius = c(130, 150)), type = "uquantile", p = 0.1, se.fit = TRUE)
LOG_B10 = {
    "exponential": ([9.511331185, 8.182808102], [0.6831436452, 0.4716819468]),
    "weibull": ([10.03438205, 8.894372389], [0.2464483586, 0.184378163]),
    "lognormal": ([9.995960012, 8.832387877], [0.31722398, 0.2161176596]),
    "loglogistic": ([10.01680347, 8.886885216], [0.2570594404, 0.1840250118]),
}
# At 150 °C: integrate(function(z) exp(lp + f$scale * z) * dsurvreg(z, 0, 1, noise), -60, 60), and the
# standard error of its log from central differences and vcov(f).
MEANS = {
    "exponential": (33968.04232, 0.471681947),
    "weibull": (13556.55879, 0.1685597412),
    "lognormal": (17593.40622, 0.2717127827),
    "loglogistic": (15478.75144, 0.2174011484),
}
# Rows 1, 11, 30 and 40 of (log(time) - lp) / f$scale and of -log(1 - psurvreg(time, lp, f$scale, family))
RESIDUALS = {
    "exponential": ([-1.438010, -1.749229, -0.693794, -0.362844], [0.237400, 0.173908, 0.499677, 0.695695]),
    "weibull": ([-1.940660, -3.423914, -0.662308, -0.294347], [0.143609, 0.032585, 0.515660, 0.745018]),
    "lognormal": ([-1.008796, -1.781736, -0.242942, 0.001951], [0.170238, 0.038113, 0.517557, 0.694705]),
    "loglogistic": ([-1.815934, -3.548075, -0.412803, -0.030931], [0.150733, 0.028374, 0.507897, 0.677801]),
}


@pytest.fixture(params=FITS)
def fit(request, motorettes):
    return ll.fit(motorettes, request.param, formula="arrhenius(celsius)")


def test_an_arrhenius_fit(fit):
    values, errors = FITS[fit.family]
    assert [*fit.params, fit.loglik] == approx(values, rel=1e-7)
    assert fit.se.to_numpy() / [1, 1, fit.params.iloc[-1]][: len(errors)] == approx(errors, rel=1e-6)


def test_quantiles_at_several_rows(fit):
    table, (values, errors) = np.log(fit.quantile(0.1, at={"celsius": [130, 150]})), LOG_B10[fit.family]
    assert table["estimate"].tolist() == approx(values)
    assert ((table["upper"] - table["estimate"]) / Z).tolist() == approx(errors)


def test_the_mean_life(fit):
    mean, _, upper = fit.mean_life(at={"celsius": 150}).loc["mean"]
    assert [mean, np.log(upper / mean) / Z] == approx(MEANS[fit.family])


def test_residuals(fit):
    rows, (standardised, cox_snell) = fit.residuals().loc[[0, 10, 29, 39]], RESIDUALS[fit.family]
    assert rows["residual"].tolist() == approx(standardised, abs=1e-6)
    assert rows["cox_snell"].tolist() == approx(cox_snell, abs=1e-6)


def made_up(gaps=()):
    # i <- 0:59; s <- data.frame(volts = 100 + 20 * (i %% 7), batch = c("A", "B", "C")[i %% 3 + 1],
    #     time = 10 + (i * 37) %% 101 + (i %% 7) * 9, event = as.integer(i %% 5 > 0))
    i = np.arange(60)
    volts = np.where(np.isin(i, gaps), np.nan, 100 + 20 * (i % 7))
    covariates = {"volts": volts, "batch": np.array(list("ABC"))[i % 3]}
    return ll.Lifetimes(10 + i * 37 % 101 + i % 7 * 9, i % 5 > 0, covariates=covariates)


def test_an_interaction():
    # a <- survreg(Surv(time, event) ~ log(volts) * batch, s)
    fit = ll.fit(made_up(), "weibull", formula="log(volts) * batch")
    expected = {"intercept": 2.10206766, "log(volts)": 0.5005505969, "batch[B]": -1.721095607}
    expected |= {"batch[C]": 0.303609674, "log(volts):batch[B]": 0.3457457002}
    expected |= {"log(volts):batch[C]": -0.06494102409, "sigma": 0.3138596286}
    assert fit.params.to_dict() == approx(expected)
    # predict(a, data.frame(volts = c(110, 200), batch = c("C", "A")), type = "quantile", p = 0.1)
    at = pd.DataFrame({"volts": [110, 200], "batch": ["C", "A"]})
    assert fit.quantile(0.1, at=at)["estimate"].tolist() == approx([42.39168036, 57.27384872])


@pytest.mark.parametrize(
    "family, formula, expected",
    [
        ("weibull", "log(volts) * batch", [1.219378395, 4, 0.8748979026]),
        ("exponential", "log(volts)", [60.60515042, 1, 6.975127321e-15]),
    ],
)
def test_the_likelihood_ratio_test(family, formula, expected):
    # anova(survreg(Surv(time, event) ~ log(volts), s),
    #     survreg(Surv(time, event) ~ formula, s, dist = family))
    one, other = (
        ll.fit(made_up(), "weibull", formula="log(volts)"),
        ll.fit(made_up(), family, formula=formula),
    )
    assert ll.likelihood_ratio_test(one, other).tolist() == approx(expected, rel=1e-6, abs=0)
    assert ll.likelihood_ratio_test(other, one).equals(ll.likelihood_ratio_test(one, other))


def test_dropping_missing_values():
    # s$volts[c(4, 11)] <- NA; survreg(Surv(time, event) ~ log(volts), s)
    with pytest.warns(ll.LatentlifeWarning, match="dropped 2 of 60 rows for a missing value of 'volts'"):
        fit = ll.fit(made_up([3, 10]), "weibull", formula="log(volts)", missing="drop")
    assert [*fit.params, fit.loglik] == approx([1.4955698318, 0.6205355844, 0.3088329669, -234.6559349])
    assert fit.dropped == 2 and set(range(60)) - set(fit.residuals().index) == {3, 10}


def test_a_loglogistic_with_every_kind_of_censoring():
    # survreg(Surv(c(NA, 2, 5, 9, 3, 4), c(2, 2, 7, NA, 8, 4), type = "interval2") ~ 1,
    #     weights = c(2, 1, 3, 4, 1, 2), dist = "loglogistic")
    data = ll.Lifetimes.from_intervals([0, 2, 5, 9, 3, 4], [2, 2, 7, None, 8, 4], count=[2, 1, 3, 4, 1, 2])
    fit = ll.fit(data, "loglogistic")
    assert [*fit.params, fit.loglik] == approx([1.6998042243, 0.5830647709, -22.2018868399])
