"""Run several chains, judge them, and summarise the posterior."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from .._core.errors import DataError, NoMaximumError, warn
from .._core.validation import Array, Seed, check_choice, check_count, check_probability
from .._inference.results import Printable
from ..algorithms import gibbs
from ..algorithms.bump import Summary, TruncatedBump, bump_of
from .checks import complaints
from .data import Paths
from .estimates import DegradationFit
from .likelihood import Parameters
from .predictions import lifetime_table, median_and_ends
from .priors import Priors, complaint_about
from .solver import Model, design_of, require_alpha0_in_range
from .starts import data_start, unidentified

WORST_R_HAT = 1.01  # this and the next are as advised by Vehtari and others (2021)
LEAST_ESS = 400
BEST_ACCEPTANCE = 0.3  # for strides that keep away from 0


class Posterior(Printable):
    """What `sample` returns.

    `draws` maps alpha, beta0, beta1 and sigma2 to arrays (chain, draw), as `arviz.convert_to_dataset` takes
    them; with a covariate, alpha0 and alpha1 stand in place of alpha.
    `lifetime_draws` is (chain, draw, unit). `converged` says whether the diagnostics are good.

    >>> degradation.sample(paths, seed=1).summary()["mean"].round(1).to_dict()
    {'alpha': 0.1, 'beta0': 1.0, 'beta1': 2.0, 'sigma2': 0.3}
    """

    def __init__(self, paths: Paths, draws: dict[str, Array], lifetime_draws: Array) -> None:
        self.paths = paths
        self.draws = draws
        self.lifetime_draws = lifetime_draws
        self._complaints: list[str] = []

    @cached_property
    def _diagnostics(self) -> pd.DataFrame:
        from arviz_stats.base import array_stats  # slow to import

        draws = np.array(list(self.draws.values()))
        parameters, chains, length = draws.shape
        # One chain is judged by its two halves.
        compared = draws if chains > 1 else draws[:, 0, : length // 2 * 2].reshape(parameters, 2, -1)
        columns = {"r_hat": array_stats.rhat(compared), "ess": array_stats.ess(draws)}
        return pd.DataFrame(columns, list(self.draws))

    @property
    def converged(self) -> bool:
        """True if every R-hat is under 1.01 and every bulk effective sample size at least 400."""
        table = self._diagnostics
        return bool((table["r_hat"] < WORST_R_HAT).all() and (table["ess"] >= LEAST_ESS).all())

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Mean, standard deviation, median, equal-tailed interval, R-hat and effective sample size."""
        check_probability("level", level)
        pooled = pd.DataFrame({name: values.ravel() for name, values in self.draws.items()})
        median, lower, upper = pooled.quantile(median_and_ends(level)).to_numpy()
        moments = pd.DataFrame({"mean": pooled.mean(), "sd": pooled.std()})
        return moments.assign(median=median, lower=lower, upper=upper).join(self._diagnostics)

    def lifetimes(self, level: float = 0.95) -> pd.DataFrame:
        """Each unit's posterior median lifetime and remaining life, with intervals."""
        check_probability("level", level)
        return lifetime_table(
            self.paths, np.quantile(self.lifetime_draws, median_and_ends(level), axis=(0, 1))
        )

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        chains, draws = self.draws["beta1"].shape
        verdict = (
            "The chains agree" if self.converged else "The diagnostics are poor: do not trust these numbers"
        )
        remarks = [verdict, *(f"Check failed: {complaint}" for complaint in self._complaints)]
        if "alpha" in self.draws and set(self.paths._columns) - {"true_lifetime"}:
            remarks.append(
                "The paths' other columns were not used; name one as `covariate` if it affects life"
            )
        return f"Posterior from {chains} chains of {draws} draws", self.summary(), remarks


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
    covariate: str | None = None,
) -> Posterior:
    """Draw from the posterior of the exponential model. It warns as `fit` does if the model is wrong.

    Parameters
    ----------
    draws
        The number kept from each chain.
    chains
        The number of chains.
    method
        "gibbs" is the source's Metropolis-within-Gibbs. The default adds a proposal for each lifetime from
        its own measurements, a move that rescales beta1 and all lifetimes together, and one for beta0.
    priors
        By default `Priors()`, which are vague only for data of order 1. A warning offers others.
    burn_in
        The number of sweeps that are discarded first, in which the steps of those two moves are tuned.
    start_beta1
        Each chain's start, with lifetimes to match; by default from half to double the data's own guess.

    >>> degradation.sample(paths, draws=2000, chains=4, seed=1).draws["beta1"].shape
    (4, 2000)
    """
    design = design_of(paths, covariate)
    check_choice("method", method, ("gibbs-repaired", "gibbs"))
    for name, value, least in ("draws", draws, 10), ("chains", chains, 1), ("burn_in", burn_in, 0):
        check_count(name, value, least)
    units = paths._summary
    if not units.has_outcomes:
        raise DataError("the sampler needs `working` for each unit; without it, give `fit` a `threshold`")
    if cause := unidentified(units):
        warn(f"{cause}. The posterior of the scale reflects the prior")
    model = Model(units, design, "exponential")
    guess = data_start(units, model.family)
    best = _maximum(paths, model)

    rng = np.random.default_rng(seed)
    x = np.zeros(1) if covariate is None else design.matrix[1] / design.to_user[1, 1]
    target = gibbs.Model(units, x, (priors or Priors())._laws())
    start = _dispersed_start(units, guess, chains, start_beta1, rng)
    # Roughly two posterior standard deviations of log β1 and of β0, for each chain.
    rough = [1.5 / np.sqrt(len(paths)), 2 * guess.sigma / np.sqrt(1 + units.leverage.sum())]
    steps = None if method == "gibbs" else np.multiply.outer(rough, np.ones((chains, 1)))
    (alpha, alpha1, beta0, beta1, sigma2), lives = _run(target, start, steps, burn_in, draws, rng)
    rates = {"alpha": alpha}
    if covariate is not None:
        mean = -design.to_user[0, 1] / design.to_user[1, 1]
        require_alpha0_in_range(alpha1 * mean)
        rates = {"alpha0": alpha * np.exp(-alpha1 * mean), "alpha1": alpha1}
    posterior = Posterior(paths, rates | {"beta0": beta0, "beta1": beta1, "sigma2": sigma2}, lives)

    if not posterior.converged:
        warn(_poor_mixing(posterior, method, burn_in))
    posterior._complaints = complaints(best._checks) if best else []
    if conflict := complaint_about(priors, guess, best):
        posterior._complaints.insert(0, conflict)
    for complaint in posterior._complaints:
        limit = ". The sampler has only the exponential family and straight paths"
        warn(complaint + limit if "family" in complaint or "curved" in complaint else complaint)
    return posterior


def _maximum(paths: Paths, model: Model) -> DegradationFit | None:
    """What the data say without the priors, if they say enough."""
    try:
        model, run = model.maximise()
        best = DegradationFit(paths, model, "newton", run)
    except (NoMaximumError, DataError):
        return None
    return best if best._at_maximum else None


def _dispersed_start(
    units: Summary, guess: Parameters, chains: int, given: Sequence[float] | None, rng: np.random.Generator
) -> gibbs.State:
    starts = guess.beta1 * np.geomspace(0.5, 2, chains) if given is None else np.array(given, dtype=float)
    if starts.shape != (chains,) or not np.all(np.isfinite(starts) & (starts != 0)):
        raise ValueError(f"start_beta1 needs one finite, non-zero value for each of the {chains} chains")
    beta1 = starts[:, None]
    bump = TruncatedBump(bump_of(units, guess.beta0, beta1, guess.sigma))
    T = 1 / bump.value(rng.random((chains, units.n.size)))
    alpha = 1 / T.mean(axis=1, keepdims=True)
    ones = np.ones((chains, 1))
    return gibbs.State(alpha, 0 * ones, guess.beta0 * ones, beta1, guess.sigma**2 * ones, T)


def _run(
    model: gibbs.Model,
    state: gibbs.State,
    steps: Array | None,
    burn_in: int,
    draws: int,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """The kept parameters as (parameter, chain, draw), and the lifetimes as (chain, draw, unit).

    Without `steps`, the sweeps are the source's.
    """
    chains, count = state.T.shape
    parameters = np.empty((5, chains, draws))
    lives = np.empty((chains, draws, count))
    with np.errstate(all="ignore"):
        for sweep in range(burn_in + draws):
            if model.stress.any():
                state = gibbs.move_alpha1(state, model, rng)
                state = gibbs.move_alpha1(state, model, rng)  # twice, as it is cheap and mixes slowly
            if steps is None:
                state = gibbs.sweep(state, model, rng)
            else:
                state, accepted = gibbs.repaired_sweep(state, steps, model, rng)
                if sweep < burn_in:  # afterwards the steps stay fixed, or the chain would not be Markov
                    steps = steps * np.exp((accepted - BEST_ACCEPTANCE) / np.sqrt(1 + sweep))
            if (draw := sweep - burn_in) >= 0:
                parameters[:, :, draw] = np.hstack(state[:5]).T
                lives[:, draw] = state.T
    if not np.isfinite(parameters).all():
        raise DataError("the sampler broke down; check that the priors suit the data's units")
    return parameters, lives


def _poor_mixing(posterior: Posterior, method: str, burn_in: int) -> str:
    _, draws = posterior.draws["beta1"].shape
    worst = posterior._diagnostics["r_hat"].max()
    least = posterior._diagnostics["ess"].min()
    if method == "gibbs":
        advice = "This method barely moves beta1; use the default"
    else:
        more = draws * int(np.clip(np.ceil(2 * LEAST_ESS / np.nan_to_num(least, nan=1)), 2, 10))
        advice = f"Try draws={max(more, 2000)} and burn_in={max(2 * burn_in, 500)}"
        if worst > 1.1 and draws >= 1000:
            advice += ". If the chains still disagree, the data may not fix the scale: tighten beta1's prior"
    found = f"R-hat {worst:.3f}, effective sample size {least:.0f} at worst"
    return f"the chains have not converged: {found}. {advice}"
