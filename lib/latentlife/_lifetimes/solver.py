"""A family, data and covariates put together, and one run of an algorithm on them."""

from math import isfinite
from typing import Any

import numpy as np
from scipy.linalg import lapack

from .._core.ascent import AT_THE_TOP, newton_direction
from .._core.design import Design
from .._core.driver import Run, iterate
from .._core.errors import NoMaximumError
from .._core.families import family_named
from .._core.linear import identity
from .._core.validation import Array, Seed, check_count, parameter_vector
from .algorithms.catalogue import DEFAULT_TOL, plan
from .algorithms.newton import NEWTON_LIMIT, safe_newton
from .algorithms.starts import balanced
from .existence import require_maximum
from .likelihood import Likelihood
from .sample import Sample


class Model:
    """Algorithms work on `theta`, the coefficients of the scaled design; users see `to_user @ theta`."""

    def __init__(self, family: str, design: Design, sample: Sample) -> None:
        self.design, self.sample, self.family = design, sample, family_named(family)
        self.likelihood = Likelihood(self.family, sample)
        self.names = design.names + ["sigma"] * self.family.has_sigma
        self.to_user = identity(len(self.names)).copy()
        self.to_user[: len(design.names), : len(design.names)] = design.to_user

    def from_user(self, params: Any) -> Array:
        return np.linalg.solve(self.to_user, parameter_vector(params, self.names))

    def loglik(self, theta: Array) -> float:
        if not isfinite(sum(theta.tolist())) or self.likelihood.split(theta)[1] <= 0:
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
            if start is not None and method.endswith("-newton") and self.family.name == "weibull":
                theta = balanced(self.likelihood, theta)  # the scale follows from the shape
        if chosen.extras:
            check_count("draws", draws, 2)
            theta = np.append(theta, [draws, 0])

        def small_change(old: Array, new: Array) -> bool:
            return max(map(abs, self.to_user.dot((new - old)[:size]).tolist())) < tol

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
        if start is None and max_iter is None:
            return self._summit(run, tol)
        if not (run.converged and self._curvature(run.final) > 0):
            self.run()  # raises unless the caller's start or limit is to blame
            run.converged, run.reason = False, "it stopped on a plateau" if run.converged else run.reason
        return run

    def distance(self, theta: Array) -> float:
        """How many standard errors `theta` is from the maximum; inf if the surface is not concave there."""
        if not self.likelihood.split(theta)[1] > 0:
            return np.inf
        with np.errstate(all="ignore"):
            return newton_direction(*self.likelihood(theta)[1:])[1]

    def _summit(self, run: Run, tol: float) -> Run:
        """The default method either stands on a clear summit or raises."""
        curvature, truncated = (
            self._curvature(run.final) if run.converged else 0,
            self.sample.entered.weight.size,
        )
        first = run.path[0]
        if curvature < 5 and truncated and self.family.has_sigma:
            # Truncation can bend a weak likelihood into two hills, so look on both sides for a higher one.
            for factor in 0.1, 30:
                with np.errstate(all="ignore"):
                    start = balanced(self.likelihood, np.append(first[:-1], first[-1] * factor))
                step, stop = safe_newton(self.likelihood, tol)
                other = iterate(step, start, names=self.names, stop=stop, max_iter=NEWTON_LIMIT)
                if self.loglik(other.final) > self.loglik(run.final) + 1e-6:
                    run, curvature = other, self._curvature(other.final) if other.converged else 0
        if curvature > 0:
            run.reason = AT_THE_TOP
            return run
        subject = f"the {self.family.name} likelihood"
        if self.family.has_sigma and run.final[-1] > 5 * first[-1]:
            cause = "late entry hides the early lives" if truncated else "failures do not mount with age"
            raise NoMaximumError(
                f"{subject} keeps rising as sigma runs to infinity: {cause}, and the data do not fix the "
                "shape. The exponential may still fit"
            )
        raise NoMaximumError(f"{subject} is flat along a ridge: these data do not fix every parameter")

    def _curvature(self, theta: Array) -> float:
        """The least curvature in (β/σ, log σ); 0 on a ridge or asymptote, where only the score vanishes."""
        units = np.full(theta.size, self.likelihood.split(theta)[1])
        units[len(self.design.names) :] = 1
        curvatures = lapack.dsyev(-self.likelihood(theta).hessian * units * units[:, None], compute_v=0)[0]
        return curvatures[0] if curvatures[0] > max(1e-10, 1e-14 * curvatures[-1]) else 0.0
