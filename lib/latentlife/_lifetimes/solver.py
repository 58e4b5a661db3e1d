"""A family, data and covariates put together, and one run of an algorithm on them."""

from typing import Any

import numpy as np

from .._core.design import Design
from .._core.driver import Run, iterate
from .._core.families import WEIBULL, family_named
from .._core.validation import Array, Seed, check_tolerance, parameter_vector
from ..algorithms.newton import state_at
from . import published
from .climbing import NEWTON_LIMIT, climb, safe_start
from .existence import require_maximum
from .likelihood import Likelihood
from .maximum import at_a_maximum, highest_maximum
from .sample import Sample
from .starts import dropping_start, moment_start, with_best_scale

DEFAULT_TOL = {"mcem": 1e-5, "mcem-repaired": 1e-3}


class Model:
    """Algorithms work on `theta`, the coefficients of the scaled design; users see `to_user @ theta`."""

    def __init__(self, family: str, design: Design, sample: Sample) -> None:
        self.family = family_named(family)
        self.design = design
        self.sample = sample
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

    def distance(self, theta: Array) -> float:
        """How many standard errors `theta` is from the maximum; inf if the surface is not concave there."""
        if not self.likelihood.split(theta)[1] > 0:
            return np.inf
        with np.errstate(all="ignore"):
            return state_at(theta, self.likelihood(theta)).distance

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
        published.require_applicable(self.likelihood, method)
        if accelerate and not method.startswith(("em", "ils")):
            raise ValueError(f"accelerate speeds up the deterministic EM methods and ILS, not {method!r}")
        require_maximum(self.likelihood, self.design)
        tol = DEFAULT_TOL.get(method, 1e-8) if tol is None else tol
        check_tolerance(tol)
        theta = None if start is None else self.from_user(start)
        with np.errstate(all="ignore"):
            if method == "newton":
                return self._run_default(theta, tol, max_iter)

            if theta is None:
                theta = (
                    moment_start(self.likelihood) if self.family.has_sigma else dropping_start(self.sample)
                )
            max_iter = 10_000 if max_iter is None else max_iter
            if method.startswith("mcem"):
                run = published.run_mcem(self.sample, theta[0], draws, seed, tol, max_iter, method != "mcem")
                run.names = [*self.names, "draws", "mc_error"]
            else:
                run = self._run_published(method, theta, tol, max_iter, accelerate)

        # A small step proves little. ILS seeks no maximum, so it is not held to one.
        if run.converged and method != "ils" and not self.distance(run.final[: theta.size]) < 3:
            run.converged, run.reason = False, "it stopped far from any maximum"
        return run

    def _run_default(self, start: Array | None, tol: float, max_iter: int | None) -> Run:
        first = safe_start(self.likelihood) if start is None else start
        run = climb(self.likelihood, first, tol, NEWTON_LIMIT if max_iter is None else max_iter)
        if start is None and max_iter is None:
            run = highest_maximum(self.likelihood, run)
        elif not (run.converged and at_a_maximum(self.likelihood, run.final)):
            self.run()  # raises unless the caller's start or limit is to blame
            run.converged, run.reason = False, "it stopped on a plateau" if run.converged else run.reason
        run.names = self.names
        return run

    def _run_published(self, method: str, start: Array, tol: float, max_iter: int, accelerate: bool) -> Run:
        def small_change(old: Array, new: Array) -> bool:
            return np.abs(self.to_user @ (new - old)).max() < tol

        def shape_is_still(old: Array, new: Array) -> bool:
            return abs(1 / new[1] - 1 / old[1]) < tol

        if method == "closed-form":
            stop, rule = lambda old, new: True, "closed form"
        elif method.endswith("-newton") and self.family is WEIBULL:
            start = with_best_scale(self.likelihood, start)  # the scale follows from the shape
            stop, rule = shape_is_still, f"the shape changed by under {tol:g}"
        else:
            stop, rule = small_change, f"no change of {tol:g} or more"

        run = iterate(
            published.step_of(self.likelihood, method),
            start,
            names=self.names,
            max_iter=max_iter,
            stop=stop,
            objective=self.loglik if accelerate and method != "ils" else None,  # ILS climbs no likelihood
            accelerate=accelerate,
        )
        if run.converged:
            run.reason = rule
        return run
