"""Run several chains, judge them, and summarise the posterior."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import gammaincc, ndtr

from .._core.driver import iterate
from .._core.errors import DataError, warn
from .._core.results import Printable
from .._core.validation import Array, Seed, check_choice, check_count, check_probability
from .algorithms.em import draw_from_bump
from .algorithms.gibbs import Priors, State, sweep
from .data import Paths, Summary, require_paths
from .estimates import lifetime_table
from .likelihood import Parameters
from .quadrature import bump_of
from .solver import data_start, unidentified

NAMES = ("alpha", "beta0", "beta1", "sigma2")
WORST_R_HAT, LEAST_ESS = 1.01, 400  # as advised by Vehtari and others (2021)


class Posterior(Printable):
    """What `sample` returns.

    `draws` maps alpha, beta0, beta1 and sigma2 to arrays (chain, draw), as `arviz.from_dict` takes them.
    `lifetime_draws` is (chain, draw, unit). `converged` says whether the diagnostics are good.

    >>> degradation.sample(paths, seed=1).summary()["mean"].round(1).to_dict()
    {'alpha': 0.1, 'beta0': 1.0, 'beta1': 2.0, 'sigma2': 0.3}
    """

    def __init__(self, paths: Paths, states: Array) -> None:
        self.paths = paths
        self.draws = {name: states[:, :, i].copy() for i, name in enumerate(NAMES)}
        self.lifetime_draws = 1 / states[:, :, len(NAMES) :]

    @cached_property
    def _diagnostics(self) -> pd.DataFrame:
        from arviz_stats.base import array_stats  # slow to import

        draws = np.array(list(self.draws.values()))
        # One chain is judged by its two halves.
        chains = (
            draws if draws.shape[1] > 1 else draws[:, 0, : draws.shape[2] // 2 * 2].reshape(len(NAMES), 2, -1)
        )
        return pd.DataFrame({"r_hat": array_stats.rhat(chains), "ess": array_stats.ess(draws)}, list(NAMES))

    @property
    def converged(self) -> bool:
        """True if every R-hat is under 1.01 and every bulk effective sample size at least 400."""
        table = self._diagnostics
        return bool((table["r_hat"] < WORST_R_HAT).all() and (table["ess"] >= LEAST_ESS).all())

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Mean, standard deviation, median, equal-tailed interval, R-hat and effective sample size."""
        check_probability("level", level)
        pooled = pd.DataFrame({name: values.ravel() for name, values in self.draws.items()})
        quantiles = {"median": 0.5, "lower": (1 - level) / 2, "upper": (1 + level) / 2}
        columns = {"mean": pooled.mean(), "sd": pooled.std()} | {
            k: pooled.quantile(q) for k, q in quantiles.items()
        }
        return pd.DataFrame(columns).join(self._diagnostics)

    def lifetimes(self, level: float = 0.95) -> pd.DataFrame:
        """Each unit's posterior median lifetime and remaining life, with intervals."""
        check_probability("level", level)
        life = self.lifetime_draws.reshape(-1, len(self.paths))
        return lifetime_table(self.paths, life, np.ones_like(life), level)

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        chains, draws = self.draws["alpha"].shape
        verdict = (
            "The chains agree" if self.converged else "The diagnostics are poor: do not trust these numbers"
        )
        return f"Posterior from {chains} chains of {draws} draws", self.summary(), [verdict]


def sample(
    paths: Paths,
    draws: int = 2000,
    chains: int = 4,
    seed: Seed = None,
    *,
    method: str = "gibbs-repaired",
    priors: Priors | None = None,
    burn_in: int = 500,
    start_beta1: Sequence[float] | None = None,
) -> Posterior:
    """Draw from the posterior of the model without a covariate; `draws` a chain are kept after `burn_in`.

    "gibbs" is the source's Metropolis-within-Gibbs. The default adds a proposal for each lifetime from its
    own measurements, and a move that rescales beta1 and all lifetimes together. The chains start from
    half to double the data's own guess of beta1, or from `start_beta1`, with lifetimes to match.

    >>> degradation.sample(paths, draws=2000, chains=4, seed=1).draws["beta1"].shape
    (4, 2000)
    """
    require_paths(paths)
    check_choice("method", method, ("gibbs-repaired", "gibbs"))
    for name, value, least in ("draws", draws, 10), ("chains", chains, 1), ("burn_in", burn_in, 0):
        check_count(name, value, least)
    units, rng, priors = paths._summary, np.random.default_rng(seed), priors or Priors()
    if cause := unidentified(units):
        warn(f"{cause}. The posterior of the scale reflects the prior")

    def step(flat: Array) -> Array:
        rows = flat.reshape(chains, -1)
        state = State(rows[:, :1], rows[:, 1:2], rows[:, 2:3], rows[:, 3:4], rows[:, 4:])
        return np.concatenate(sweep(state, units, priors, rng, method != "gibbs"), axis=1).ravel()

    guess = data_start(units)
    start = np.hstack(_dispersed_start(units, guess, chains, start_beta1, rng)).ravel()
    run = iterate(step, start, max_iter=burn_in + draws, stop=lambda *_: False)
    if run.iterations < burn_in + draws:
        raise DataError(f"the sampler broke down ({run.reason}); check that the priors suit the data's units")
    posterior = Posterior(paths, run.path[-draws:].reshape(draws, chains, -1).swapaxes(0, 1))
    if not posterior.converged:
        worst, least = posterior._diagnostics["r_hat"].max(), posterior._diagnostics["ess"].min()
        warn(f"the chains have not converged: R-hat {worst:.3f}, effective sample size {least:.0f} at worst")
    _warn_of_conflict(priors, guess)
    return posterior


def _dispersed_start(
    units: Summary, guess: Parameters, chains: int, given: Sequence[float] | None, rng: np.random.Generator
) -> State:
    beta1 = guess.beta1 * np.geomspace(0.5, 2, chains) if given is None else np.array(given, dtype=float)
    if beta1.shape != (chains,) or not np.all(np.isfinite(beta1) & (beta1 != 0)):
        raise ValueError(f"start_beta1 needs one finite, non-zero value for each of the {chains} chains")
    beta1, ones = beta1[:, None], np.ones((chains, 1))
    u = draw_from_bump(bump_of(units, guess.beta0, beta1, guess.sigma), rng.random((chains, units.n.size)))
    return State(1 / (1 / u).mean(axis=1, keepdims=True), guess.beta0 * ones, beta1, guess.sigma**2 * ones, u)


def _warn_of_conflict(priors: Priors, guess: Parameters) -> None:
    """The default priors are vague only for data of order 1; in other units they can overrule the data.

    The posterior cannot show this, as it may simply follow the prior. The data's own rough estimates can.
    """
    tails = {
        "alpha": gammaincc(priors.alpha_shape, np.exp(guess.log_rate[0]) / priors.alpha_scale),
        "beta0": ndtr(-abs(guess.beta0 - priors.beta0_mean) / np.sqrt(priors.beta0_variance)),
        "beta1": ndtr(-abs(guess.beta1 - priors.beta1_mean) / np.sqrt(priors.beta1_variance)),
        "sigma2": gammaincc(priors.precision_shape, guess.sigma**-2 / priors.precision_scale),
    }
    if names := [name for name, tail in tails.items() if tail < 1e-4]:
        warn(
            f"the data conflict with the prior of {' and '.join(names)}; check `priors` and the data's units"
        )
