import numpy as np
import pytest
from pytest import approx

import latentlife as ll


@pytest.mark.parametrize(
    "family, mu, sigma, rates",
    [
        ("lognormal", 3.5, 0.5, [62.3, 51.0]),
        ("lognormal", 3.0, 0.2, [17.3, 10.0]),
        ("weibull", np.log(35), 1 / 3, [56.9, 42.4]),
        ("weibull", np.log(40), 1 / 3, [66.4, 53.2]),
        ("exponential", np.log(30), 1, [43.5, 41.9]),
    ],
)
def test_censoring_rates_and_consistency(family, mu, sigma, rates):
    for share, rate in zip([0.3, 0.6], rates):
        data = ll.simulate_fleet(family, mu, sigma, n=200_000, truncated=share, seed=0)
        # Three standard errors of the difference from a reference of 100,000 units, plus its rounding.
        assert 100 * (1 - data.event.mean()) == approx(rate, abs=0.65)
        assert np.mean(data.entry > 0) == approx(share)
        fit = ll.fit(data, family)
        assert (np.abs(fit.params - [mu, sigma][: len(fit.params)]) < 4 * fit.se).all()


def test_lives_too_short_for_the_design_are_refused():
    with pytest.raises(ValueError, match="hardly any"):
        ll.simulate_fleet("lognormal", -5, 0.1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fits failed")
def test_a_study_does_not_depend_on_the_workers():
    designs = {
        n: (
            lambda rng, n=n: ll.simulate_fleet("lognormal", 3.5, 0.5, n=n, seed=rng),
            [("lognormal", "plain-newton")],
        )
        for n in (20, 40)
    }
    one, two, other = (
        ll.run_study(designs, 60, seed=s, workers=w, progress=False) for s, w in [(1, 1), (1, 2), (2, 1)]
    )
    assert one.equals(two) and not one.equals(other)
    assert one["intercept"].dropna().is_unique


def test_failed_replicates_are_kept_and_counted(capsys):
    def two_units(rng):
        return ll.Lifetimes([1, 2], [0, rng.integers(2)])

    with pytest.warns(ll.LatentlifeWarning, match=r"\d+ of 40 fits failed"):
        study = ll.run_study({"tiny": (two_units, [("exponential", "newton")])}, 40, seed=0, workers=1)
    failed = study[~study["converged"]]
    assert len(study) == 40 and 0 < len(failed) < 40
    assert failed["reason"].str.contains("no failures").all() and failed["intercept"].isna().all()
    assert "/40" in capsys.readouterr().err
