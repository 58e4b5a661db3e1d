"""The kernels of the Gibbs sampler. Each updates every chain at once: one row a chain."""

import operator
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from ..._core.validation import Array
from ..data import Summary
from ..quadrature import bump_of
from .draws import TruncatedNormal, draw_from_prior


@dataclass(frozen=True, kw_only=True)
class Priors:
    """The sampler's priors, which are independent.

    Parameters
    ----------
    alpha_shape
        The shape of alpha's gamma prior. With a covariate, alpha is the rate at its mean, not at its zero.
    alpha_scale
        That prior's scale.
    alpha1_mean
        The mean of alpha1's normal prior.
    alpha1_variance
        That prior's variance.
    beta0_mean
        The mean of beta0's normal prior.
    beta0_variance
        That prior's variance.
    beta1_mean
        The mean of beta1's normal prior.
    beta1_variance
        That prior's variance.
    precision_shape
        The shape of the gamma prior of 1/σ².
    precision_scale
        That prior's scale.

    >>> degradation.Priors(beta1_mean=2, beta1_variance=0.25).alpha_scale
    100.0
    """

    alpha_shape: float = 1.0
    alpha_scale: float = 100.0
    alpha1_mean: float = 0.0
    alpha1_variance: float = 100.0
    beta0_mean: float = 0.0
    beta0_variance: float = 100.0
    beta1_mean: float = 0.0
    beta1_variance: float = 100.0
    precision_shape: float = 1.0
    precision_scale: float = 100.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not np.isfinite(value) or (value <= 0 and not name.endswith("mean")):
                raise ValueError(
                    f"the prior's {name} must be finite, and positive unless a mean; got {value}"
                )


class State(NamedTuple):
    """The parameters as columns, and u = 1/T with one column a unit."""

    alpha: Array
    alpha1: Array
    beta0: Array
    beta1: Array
    sigma2: Array
    u: Array


def _total(values: Array) -> Array:
    return np.add.reduce(values, axis=-1, keepdims=True)


def _log_normal_ratio(new: Array, old: Array, mean: float, variance: float) -> Array:
    return (old - new) * (old + new - 2 * mean) / (2 * variance)


def log_jacobian(u: Array) -> Array:
    """A density for T = 1/u is one for u only after multiplying by |dT/du| = T²."""
    return -2 * np.log(u)


@dataclass
class Kernels:
    """Moves that each leave the posterior as it is. `x` is the covariate less its mean, if there is one."""

    units: Summary
    x: Array | None
    priors: Priors
    rng: np.random.Generator
    _last: tuple[tuple[Array, ...], TruncatedNormal] | None = None

    def sweep(self, state: State, steps: Array | None) -> tuple[State, Array | None]:
        """The source's sweep, or the repaired one with the two `steps`; and which of those were taken."""
        state, taken = self.propose_from_prior(self.update_rate(state)), None
        if steps is not None:
            state = self.propose_from_bump(state)
            scaled = self.rescale(state, steps[0])
            shifted = self.shift(scaled, steps[1])
            state, taken = shifted, np.array([scaled.beta1 != state.beta1, shifted.beta0 != scaled.beta0])
        return self.update_line(state), taken

    def update_rate(self, state: State) -> State:
        """α1 by Metropolis steps with α integrated out, then α from its full conditional."""
        priors, x, life, alpha1 = self.priors, self.x, 1 / state.u, state.alpha1
        shape = priors.alpha_shape + life.shape[-1]

        def exposure(alpha1: Array) -> Array:
            return 1 / priors.alpha_scale + _total(life if x is None else life * np.exp(alpha1 * x))

        rate = exposure(alpha1)
        if x is not None:
            step = 2.4 / np.sqrt(x @ x + 1 / priors.alpha1_variance)  # Σx² is the information on α1
            for _ in range(2):
                new = alpha1 + step * self._stride(alpha1.shape)
                new_rate = exposure(new)
                log_ratio = _log_normal_ratio(new, alpha1, priors.alpha1_mean, priors.alpha1_variance)
                accept = self._accept(log_ratio + shape * np.log(rate / new_rate))
                alpha1, rate = np.where(accept, new, alpha1), np.where(accept, new_rate, rate)
        return State(self.rng.standard_gamma(shape, rate.shape) / rate, alpha1, *state[2:])

    def update_line(self, state: State) -> State:
        """β0, β1 and σ² from their full conditionals."""
        units, priors, u, sigma2 = self.units, self.priors, state.u, state.sigma2

        def normal(evidence: Array, information: Array, mean: float, variance: float) -> Array:
            precision = information / sigma2 + 1 / variance
            noise = self.rng.standard_normal(precision.shape) * np.sqrt(precision)
            return (evidence / sigma2 + mean / variance + noise) / precision

        n, evidence = _total(units.n), _total(units.y) - state.beta1 * _total(units.t * u)
        beta0 = normal(evidence, n, priors.beta0_mean, priors.beta0_variance)
        slope, weight = units.slope(beta0), units.tt * u
        beta1 = normal(_total(weight * slope), _total(weight * u), priors.beta1_mean, priors.beta1_variance)
        squares = _total(units.squares(beta0) + units.tt * (beta1 * u - slope) ** 2)
        gamma = self.rng.standard_gamma(priors.precision_shape + n / 2, squares.shape)
        sigma2 = (1 / priors.precision_scale + squares / 2) / gamma
        return State(state.alpha, state.alpha1, beta0, beta1, sigma2, u)

    def propose_from_prior(self, state: State) -> State:
        """The source's step: the prior cancels, and the measurements decide."""
        old, bump = state.u, self._truncated(state).bump
        new = draw_from_prior(self._rate(state), bump, self.rng.random(old.shape))
        accept = self._accept(bump.log_height(new) - bump.log_height(old))
        return state._replace(u=np.where(accept, new, old))

    def propose_from_bump(self, state: State) -> State:
        """The measurements cancel, and the prior decides."""
        old, new = state.u, self._truncated(state).value(self.rng.random(state.u.shape))
        log_ratio = self._rate(state) * (1 / old - 1 / new) + log_jacobian(new / old)
        return state._replace(u=np.where(self._accept(log_ratio), new, old))

    def rescale(self, state: State, step: Array) -> State:
        """The move along the ridge, (α, β1) → (α/ρ, ρβ1) with log ρ symmetric. Its Jacobian is 1."""
        priors, log_rho = self.priors, step * self._stride(state.alpha.shape)
        rho = np.exp(log_rho)
        new = state._replace(alpha=state.alpha / rho, beta1=state.beta1 * rho)
        log_ratio = (1 - priors.alpha_shape) * log_rho + (state.alpha - new.alpha) / priors.alpha_scale
        log_ratio += _log_normal_ratio(new.beta1, state.beta1, priors.beta1_mean, priors.beta1_variance)
        return self._carry(state, new, log_ratio)

    def shift(self, state: State, step: Array) -> State:
        """A move of β0 that the slopes follow. Held fixed, they would let it move only a little."""
        new = state._replace(beta0=state.beta0 + step * self._stride(state.beta0.shape))
        priors, squares = self.priors, self.units.squares
        log_ratio = _total(squares(state.beta0) - squares(new.beta0)) / (2 * state.sigma2)
        log_ratio += _log_normal_ratio(new.beta0, state.beta0, priors.beta0_mean, priors.beta0_variance)
        return self._carry(state, new, log_ratio)

    def _carry(self, old: State, new: State, log_ratio: Array) -> State:
        """Take each slope b = β1·u to the same quantile of its new bump, then accept or refuse it all.

        No slope can then cross its limit. The bumps' heights cancel with the Jacobian, which leaves their
        masses, and the slopes' prior b⁻²·exp(-rate·β1/b). `log_ratio` holds the rest.
        """
        before, after = self._truncated(old), self._truncated(new)
        u = before.same_quantile(old.u, after)
        prior = (
            log_jacobian(new.beta1 / old.beta1 * u / old.u) + self._rate(old) / old.u - self._rate(new) / u
        )
        accept = self._accept(log_ratio + _total(after.log_mass - before.log_mass + prior))
        return State(*(a if a is b else np.where(accept, a, b) for a, b in zip(new._replace(u=u), old)))

    def _rate(self, state: State) -> Array:
        return state.alpha if self.x is None else state.alpha * np.exp(state.alpha1 * self.x)

    def _truncated(self, state: State) -> TruncatedNormal:
        """Kept for as long as the line is the same: three moves in a row need it."""
        line = state.beta0, state.beta1, state.sigma2
        if self._last is None or not all(map(operator.is_, line, self._last[0])):
            self._last = (
                line,
                TruncatedNormal(bump_of(self.units, state.beta0, state.beta1, np.sqrt(state.sigma2))),
            )
        return self._last[1]

    def _stride(self, shape: tuple[int, ...]) -> Array:
        """Normal about -1 or 1. About 0, many steps would cost as much and go nowhere."""
        side, noise = self.rng.standard_normal((2, *shape))
        return np.sign(side) + 0.3 * noise

    def _accept(self, log_ratio: Array) -> Array:
        return self.rng.standard_exponential(log_ratio.shape) > -log_ratio
