"""The source's methods: how `algorithms/degradation_mcem.py` is fed, guarded and stopped."""

import numpy as np

from .._core.driver import Run, drive, require_affordable
from .._core.errors import Diverged
from .._core.linear import Derivatives
from .._core.validation import Array, Seed, check_count
from ..algorithms import degradation_mcem as mcem
from ..algorithms.degradation_mcem import State, Theta
from .likelihood import Likelihood, Parameters
from .quadrature import posterior_nodes

MCEM_COLUMNS = ["draws", "least_ess", "median_ess", "mc_error"]  # of a run's path, after the point


def run_published(
    likelihood: Likelihood, start: Array, method: str, tol: float, max_iter: int, seed: Seed, draws: int
) -> Run:
    stretch = likelihood.stretch(start)

    def point_of(theta: Theta) -> Array:
        return likelihood.pack(Parameters(*theta))

    def along_ridge(theta: Theta) -> Derivatives:
        """A point's last coordinate is the one that runs along the ridge."""
        value, score, hessian = likelihood.damped(point_of(theta))
        return Derivatives(value, score[-1:], hessian[-1:, -1:])

    def checked(theta: Theta) -> Theta:
        if not theta.beta1 * likelihood.sign > 0:
            raise Diverged("beta1 changed sign")
        return theta

    model = mcem.Model(likelihood.units, likelihood.x, along_ridge, lambda theta: point_of(theta) / stretch)
    first = Theta(*likelihood.unpack(start)[:4])
    rule = f"no relative change of {tol:g} or more"

    def exact_step(theta: Theta) -> Theta:
        u, weight, _ = posterior_nodes(*likelihood.prior_and_bump(point_of(theta)))
        new = checked(mcem.m_step(theta, *mcem.moments(1 / u, weight), model))
        return mcem.scale_step(new, model) if method == "ecme" else new

    def is_still(old: Theta, new: Theta) -> bool:
        return mcem.change(old, new, model) < tol

    if method in ("em", "ecme"):
        return drive(exact_step, first, is_still, rule, max_iter, point_of)

    check_count("draws", draws, 5 * mcem.BATCHES)
    rng = np.random.default_rng(seed)
    kernel = mcem.source_step if method == "mcem" else mcem.repaired_step

    def step(state: State) -> State:
        require_affordable(state.size * likelihood.units.n.size)
        new = kernel(state, model, rng)
        checked(new.theta)
        return new

    def stop(old: State, new: State) -> bool:
        return is_still(old.theta, new.theta) if method == "mcem" else mcem.settled(old, new, model, tol)

    def as_row(state: State) -> Array:
        effective = state.effective
        return np.append(
            point_of(state.theta), [state.size, effective.min(), np.median(effective), state.error]
        )

    return drive(step, State(first, draws, np.zeros(1), 0), stop, rule, max_iter, as_row)
