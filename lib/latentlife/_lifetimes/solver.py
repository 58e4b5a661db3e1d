"""A family, data and covariates put together, and one run of an algorithm on them."""

from typing import Any

import numpy as np

from .._core.ascent import AT_THE_TOP, newton_direction
from .._core.design import Design
from .._core.driver import Run, iterate
from .._core.families import family_named
from .._core.validation import Array, Seed, check_count, parameter_vector
from .algorithms.catalogue import DEFAULT_TOL, plan
from .algorithms.newton import NEWTON_LIMIT
from .algorithms.starts import balanced
from .existence import require_maximum
from .likelihood import Likelihood
from .maximum import at_a_maximum, highest_maximum
from .sample import Sample


class Model:
    """Algorithms work on `theta`, the coefficients of the scaled design; users see `to_user @ theta`."""

    def __init__(self, family: str, design: Design, sample: Sample) -> None:
        self.design, self.sample, self.family = design, sample, family_named(family)
        self.likelihood = Likelihood(self.family, sample)
        self.names = [*design.names, "sigma"] if self.family.has_sigma else list(design.names)
        self.to_user = np.eye(len(self.names))
        self.to_user[: len(design.names), : len(design.names)] = design.to_user

    def from_user(self, params: Any) -> Array:
        return np.linalg.solve(self.to_user, parameter_vector(params, self.names))

    def loglik(self, theta: Array) -> float:
        if not np.isfinite(theta).all() or self.likelihood.split(theta)[1] <= 0:
            return np.nan
        with np.errstate(all="ignore"):
            return self.likelihood(theta).value

    def run(
        self,
        method: str = "newton",
        start: Any = None,
        tol: float | None = None,
        max_iter: int | None = None,
        accelerate: bool = False,
        seed: Seed = None,
        draws: int = 100,
    ) -> Run:
        tol, size = DEFAULT_TOL.get(method, 1e-8) if tol is None else tol, len(self.names)
        chosen = plan(self.likelihood, method, tol, seed)
        if accelerate and not (method.startswith("em") or method == "ils"):
            raise ValueError(f"accelerate speeds up the deterministic EM methods and ILS, not {method!r}")
        require_maximum(self.likelihood, self.design)
        with np.errstate(all="ignore"):
            theta = chosen.start(self.likelihood) if start is None else self.from_user(start)
            if chosen.shape_alone:
                theta = balanced(self.likelihood, theta)
        if chosen.extras:
            check_count("draws", draws, 2)
            theta = np.append(theta, [draws, 0])

        def small_change(old: Array, new: Array) -> bool:
            return np.abs(self.to_user @ (new - old)[:size]).max() < tol

        run = iterate(
            chosen.step,
            theta,
            names=[*self.names, *chosen.extras],
            tol=tol,
            max_iter=(NEWTON_LIMIT if method == "newton" else 10_000) if max_iter is None else max_iter,
            stop=chosen.stop or small_change,
            objective=self.loglik if accelerate and method != "ils" else None,  # ILS climbs no likelihood
            accelerate=accelerate,
        )
        if run.converged:
            run.reason = chosen.rule or f"no change of {tol:g} or more"
            # ILS seeks no maximum, and the default method has just measured this distance itself.
            if method not in ("ils", "newton") and not self.distance(run.final[:size]) < 3:
                run.converged, run.reason = False, "it stopped far from any maximum"
        if method != "newton":
            return run
        with np.errstate(all="ignore"):
            if start is None and max_iter is None:
                run = highest_maximum(self.likelihood, run)
                run.names, run.reason = self.names, AT_THE_TOP
                return run
            if not (run.converged and at_a_maximum(self.likelihood, run.final)):
                self.run()  # raises unless the caller's start or limit is to blame
                run.converged, run.reason = False, "it stopped on a plateau" if run.converged else run.reason
        return run

    def distance(self, theta: Array) -> float:
        """How many standard errors `theta` is from the maximum; inf if the surface is not concave there."""
        if not self.likelihood.split(theta)[1] > 0:
            return np.inf
        with np.errstate(all="ignore"):
            return newton_direction(*self.likelihood(theta)[1:])[1]
