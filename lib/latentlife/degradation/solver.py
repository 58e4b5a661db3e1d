"""Degradation data and a covariate put together: starting values, and one run of an algorithm."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from .._core.ascent import AT_THE_TOP, ascent, newton_direction
from .._core.design import Design
from .._core.driver import Diverged, Run, iterate
from .._core.errors import DataError, NoMaximumError
from .._core.validation import Array, Seed, check_choice, check_count, parameter_vector
from .algorithms import em
from .data import Paths, Summary, parameter_names, require_paths
from .likelihood import Likelihood, Parameters

DEFAULT_TOL = {"newton": 1e-7, "ecme": 1e-7, "em": 1e-4, "mcem": 1e-3, "mcem-repaired": 3e-3}
CLEAR_GAIN = 1.92  # in log-likelihood: half the 95% point of χ² on one degree of freedom
NOISELESS = "sigma runs to 0"
MCEM_COLUMNS = ["draws", "least_ess", "median_ess", "mc_error"]


def design_of(paths: Paths, covariate: str | None) -> Design:
    require_paths(paths)
    first = np.zeros(paths._t.size, dtype=bool)
    first[paths._first] = True
    design = Design(paths._columns, () if covariate is None else covariate, first, paths._origin)
    if len(design.names) > 2:
        raise DataError("the degradation model takes one covariate: a number, or a category with two levels")
    for name in design.covariates:
        paths._require_constant(name, paths._columns[name])
    return design


def unidentified(units: Summary) -> str:
    if units.working.any() and not units.working.all():
        return ""
    outcome = "every unit is still working" if units.working.all() else "no unit is still working"
    return f"{outcome}, so the scale of beta1 and the lifetimes is not identified: only beta1/T is"


def data_start(units: Summary) -> Parameters:
    """Lines through a common intercept, and a threshold that splits their rises as `working` does."""
    freedom = units.n.sum() - units.n.size - 1
    if units.leverage.any() and freedom > 0:
        beta0 = np.average(units.intercept, weights=units.leverage)
        sigma = np.sqrt(units.squares(beta0).sum() / freedom)
    else:  # one measurement a unit: the survivors are nearest to the intercept
        levels = (units.y / units.n)[units.working if units.working.sum() > 1 else slice(None)]
        beta0, sigma = levels.mean(), levels.std()
    rises = units.slope(beta0) * units.last
    if not sigma > 1e-12 * np.abs(rises).max():
        raise NoMaximumError("the measurements show no noise, so the likelihood rises as sigma runs to 0")
    share = np.clip(units.working.mean(), 0.5 / rises.size, 1 - 0.5 / rises.size)
    # Failed units have the steeper paths, so their rises show the direction best.
    sign = np.sign(rises[~units.working if not units.working.all() else slice(None)].sum()) or 1.0
    threshold = max(np.quantile(sign * rises, share), sigma / 2)
    return Parameters(np.log([-np.log(share) / units.last.mean()]), beta0, sign * threshold, sigma)


class Model:
    def __init__(self, units: Summary, design: Design, sign: float) -> None:
        self.design, self.names = design, parameter_names(len(design.names) == 2)
        self.likelihood = Likelihood(units, design.matrix, sign)

    def to_user(self, point: Array) -> Array:
        p = self.likelihood.unpack(point)
        log_alpha0, *alpha1 = self.design.to_user @ p.log_rate
        if abs(log_alpha0) > 300:
            raise DataError(
                "alpha0, the rate where the covariate is 0, is out of range; centre the covariate"
            )
        return np.array([np.exp(log_alpha0), *alpha1, p.beta0, p.beta1, p.sigma])

    def from_user(self, params: Any) -> Array:
        """Also adopts the sign of the given beta1."""
        alpha0, *alpha1, beta0, beta1, sigma = parameter_vector(params, self.names)
        if alpha0 <= 0 or beta1 == 0:
            raise ValueError(f"alpha0 must be positive and beta1 not 0; got {alpha0} and {beta1}")
        self.likelihood = Likelihood(self.likelihood.units, self.design.matrix, np.sign(beta1))
        log_rate = np.linalg.solve(self.design.to_user, [np.log(alpha0), *alpha1])
        return self.likelihood.pack(Parameters(log_rate, beta0, beta1, sigma))

    def start(self, given: Any) -> Array:
        """`given` may name only some parameters. A beta1 without an alpha0 slides along the ridge."""
        if given is not None and not hasattr(given, "keys"):
            return self.from_user(given)
        p = data_start(self.likelihood.units)
        chosen: Mapping[str, float] = {} if given is None else dict(given)
        alpha0 = np.exp(p.log_rate[0]) * abs(p.beta1 / (chosen.get("beta1") or p.beta1))
        usual = {"alpha0": alpha0, "alpha1": 0.0, "beta0": p.beta0, "beta1": p.beta1, "sigma": p.sigma}
        return self.from_user({name: usual[name] for name in self.names} | dict(chosen))

    def distance(self, point: Array) -> float:
        return newton_direction(*self.likelihood.damped(point)[1:])[1]

    def maximise(self, tol: float | None = None) -> Run:
        """The default fit from the data's own start: a clear maximum, or an error."""
        point = self.start(None)
        run, p = self.run(point, tol=tol), self.likelihood.unpack(point)
        if abs(p.beta1) < 2 * p.sigma:  # so faint a trend may run either way
            first, height = self.likelihood, self.likelihood(run.final).value
            other = self.run(self.start({"beta1": -p.beta1}), tol=tol, max_iter=50)
            gain = self.likelihood(other.final).value - height
            if not abs(gain) > CLEAR_GAIN:
                raise NoMaximumError("the paths show no clear rise or fall, so beta1 is not identified")
            run, self.likelihood = (other, self.likelihood) if gain > 0 else (run, first)
        # On the way to σ = 0 the score fades too, so only the curvature in log σ shows a real maximum.
        if run.reason == NOISELESS or abs(self.likelihood(run.final).hessian[-2, -2]) < 0.01:
            raise NoMaximumError(
                f"the likelihood rises as {NOISELESS}: the noise cannot be told from the scatter of the "
                "lifetimes. Measure each unit more often"
            )
        if not run.converged:
            raise NoMaximumError(
                f"the likelihood has no clear maximum ({run.reason}). The paths may say too little, "
                "or `working` may be reversed: it is 1 for a unit that has not failed"
            )
        return run

    def run(
        self,
        point: Array,
        method: str = "newton",
        tol: float | None = None,
        max_iter: int | None = None,
        seed: Seed = None,
        draws: int = 1000,
    ) -> Run:
        check_choice("method", method, DEFAULT_TOL)
        if cause := unidentified(self.likelihood.units):
            raise NoMaximumError(cause)
        tol, size, sigma = DEFAULT_TOL[method] if tol is None else tol, point.size, np.exp(point[-2])
        units = np.append(np.ones(size - 3), [sigma, 1, 1])

        def scaled(state: Array) -> Array:
            """Free of units: logarithms, and β0 as a multiple of the starting σ."""
            return state[:size] / units

        def small_change(old: Array, new: Array) -> bool:
            allowance = 3 * new[-1] if method == "mcem-repaired" else 0
            return np.abs(scaled(new) - scaled(old)).max() + allowance < tol

        def move(point: Array, change: Array) -> Array:
            if abs(point[-2] - np.log(sigma)) > 15:
                raise Diverged(NOISELESS)
            return point + change / max(1, np.abs(scaled(change)).max())

        stop, rule = small_change, f"no relative change of {tol:g} or more"
        if method == "newton":
            (step, stop), rule = ascent(self.likelihood.damped, move, tol), AT_THE_TOP  # type: ignore[assignment]
        elif method in ("em", "ecme"):
            step = partial(em.exact_em_step, self.likelihood, rescale=method == "ecme")
        else:
            check_count("draws", draws, 5 * em.BATCHES)
            step = em.mcem(self.likelihood, scaled, np.random.default_rng(seed), method != "mcem")
            point = np.append(point, [draws, 0, 0, 0])
        limit = (200 if method in ("newton", "mcem") else 2000) if max_iter is None else max_iter
        run = iterate(step, point, tol=tol, max_iter=limit, stop=stop)
        if run.converged:
            run.reason = rule
        return run
