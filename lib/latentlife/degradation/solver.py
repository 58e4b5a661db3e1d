"""Degradation data, a family and a covariate put together, and one run of an algorithm."""

from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from .._core.design import Design, chosen_covariates
from .._core.driver import Run
from .._core.errors import DataError, Diverged, NoMaximumError
from .._core.validation import Array, Seed, check_choice, check_tolerance
from ..algorithms import newton
from ..algorithms.bump import Summary
from .curved import CurvedLikelihood, Curves
from .data import Paths, life_family, named_parameters, parameter_names, require_paths
from .likelihood import Likelihood, Parameters
from .published import run_published
from .scales import AS_MEASURED, Scales
from .starts import data_start, unidentified

DEFAULT_TOL = {"newton": 1e-7, "ecme": 1e-7, "em": 1e-4, "mcem": 1e-3, "mcem-repaired": 3e-3}
CLEAR_GAIN = 1.92  # in log-likelihood: half the 95% point of χ² on one degree of freedom
LEVEL = 0.01  # a curvature in the log of a scale: a standard error of ten
VANISHING = {
    "sigma": "the noise cannot be told from the scatter of the lifetimes. Measure each unit more often",
    "life_sigma": "the units' slopes differ no more than the noise explains. A bend counts as noise, "
    "so if the paths are curved, fit `time_power` (--time-power fit); if not, test more units, or for longer",
}


def design_of(paths: Paths, covariate: str | None, formula: str | None = None) -> Design:
    require_paths(paths)
    first = np.zeros(paths._t.size, dtype=bool)
    first[paths._first] = True
    chosen, parsed = chosen_covariates(covariate, formula, paths._columns)
    design = Design(paths._columns, chosen, first, paths._origin, parsed)
    if len(design.names) > 2:
        raise DataError(
            "the degradation model takes one covariate, or a formula of one term: a number, or a category "
            f"with two levels. These are several: {design.names[1:]}"
        )
    for name in design.covariates:
        paths._require_constant(name, paths._columns[name])
    return design


def require_alpha0_in_range(log_alpha0: Any) -> None:
    if np.abs(log_alpha0).max() > 300:
        raise DataError("alpha0, the rate where the covariate is 0, is out of range; centre the covariate")


def _log_likelihood_if_still(units: Summary) -> float:
    """That of paths that never move."""
    count = units.n.sum()
    mean = units.y.sum() / count
    squares = np.sum(units.squared_residuals(mean, np.zeros(1)))
    return -count * (np.log(2 * np.pi * squares / count) + 1) / 2


class Model:
    """A point holds only the size of beta1. Its sign is the model's, so the two are passed on together."""

    curves: Curves | None = None  # the default serves fits that were pickled without any

    def __init__(
        self,
        units: Summary,
        design: Design,
        family: str,
        threshold: float | None = None,
        sign: float = 1.0,
        curves: Curves | None = None,
    ) -> None:
        self.units = units
        self.design = design
        self.family = life_family(family)
        self.threshold = threshold
        self.curves = curves
        if threshold is None and not units.has_outcomes:
            raise DataError(
                "nothing says when a unit has failed. Give `threshold` (--threshold), the measurement at "
                "which it does, or a column `working`: 1 if it outlived its last measurement, and 0 if not"
            )
        if threshold is not None and not (isinstance(threshold, Real) and np.isfinite(float(threshold))):
            raise ValueError(f"threshold must be a finite number or None; got {threshold!r}")
        self.names = parameter_names(len(design.names) == 2, self.family)
        self.names += curves.fitted if curves else ()
        kind = partial(CurvedLikelihood, curves=curves) if curves else Likelihood
        self.likelihood = kind(units, design.matrix, self.family, threshold, sign)

    def to_user(self, point: Array) -> Array:
        values = self._named(self.likelihood.unpack(point))
        return np.array([values[name] for name in self.names])

    def _named(self, straight: Parameters) -> dict[str, Any]:
        p = straight.as_reported()
        log_rate = self.design.to_user @ p.log_rate
        require_alpha0_in_range(log_rate[0])
        return p._asdict() | p.scales._asdict() | {"alpha0": np.exp(log_rate[0]), "alpha1": log_rate[-1]}

    def _scales(self, given: dict[str, Any]) -> Scales:
        """With any fitted powers that are among these parameters."""
        if not self.curves:
            return AS_MEASURED
        powers = {name: given[name] for name in self.curves.fitted if name in given}
        return self.curves.scales._replace(**powers)

    def from_user(self, params: Any) -> Parameters:
        """With a threshold, beta1 may be left out."""
        has_beta1 = "beta1" in dict(params) if hasattr(params, "keys") else np.size(params) == len(self.names)
        derived = self.threshold is not None and not has_beta1
        p = named_parameters(params, [name for name in self.names if not (derived and name == "beta1")])
        scales = self._scales(p)
        if self.threshold is not None:
            offset, factor = scales.offset_and_factor()
            rise = offset + factor * scales.straight_measurement(self.threshold) - p["beta0"]
            if abs(p.get("beta1", rise) - rise) > 1e-6 * abs(rise):
                raise ValueError(f"the threshold makes beta1 {rise:g}, not {p['beta1']:g}; leave beta1 out")
            p["beta1"] = rise
        if p["beta1"] == 0:
            raise ValueError("beta1, the change from the start to failure, cannot be 0")
        coefficients = [np.log(p["alpha0"]), p.get("alpha1", 0)][: len(self.design.names)]
        log_rate = np.linalg.solve(self.design.to_user, coefficients)
        reported = Parameters(log_rate, p["beta0"], p["beta1"], p["sigma"], p.get("life_sigma", 1), scales)
        return reported.straightened()

    def locate(self, p: Parameters) -> tuple["Model", Array]:
        """The model whose paths run in the direction of this beta1, and its point for these parameters."""
        sign = np.sign(p.beta1)
        model = Model(self.units, self.design, self.family.name, self.threshold, sign, self.curves)
        return model, model.likelihood.pack(p)

    def start(self, given: Any = None) -> Parameters:
        """`given` may name only some parameters. A beta1 without an alpha0 slides along the ridge."""
        if given is not None and not hasattr(given, "keys"):
            return self.from_user(given)
        chosen = {} if given is None else dict(given)
        scales = self._scales(chosen)
        units = scales.summary(self.curves.paths) if self.curves else self.units
        p = data_start(units, self.family, self.threshold, scales)
        p = p._replace(log_rate=p.log_rate * np.eye(len(self.design.names))[0])
        if not chosen:
            return p
        usual = self._named(p)
        slide = abs(usual["beta1"] / (chosen.get("beta1") or usual["beta1"]))
        usual["alpha0"] *= slide ** (1 / scales.time_power)
        return self.from_user({name: usual[name] for name in self.likelihood.layout} | chosen)

    def distance(self, point: Array) -> float:
        """How many standard errors the point is from the maximum."""
        return newton.state_at(point, self.likelihood.damped(point)).distance

    def require_scale(self) -> None:
        if self.threshold is None and (cause := unidentified(self.units)):
            raise NoMaximumError(f"{cause}. Give `threshold` (--threshold), the level at which a unit fails")

    def maximise(self, tol: float | None = None) -> tuple["Model", Run]:
        """The default fit from the data's own start: a clear maximum, or an error."""
        self.require_scale()
        model, point = self.locate(self.start())
        return model.verified(model.run(point, tol=tol), tol)

    def verified(self, run: Run, tol: float | None = None) -> tuple["Model", Run]:
        """This run if it ends at a clear maximum, or a better one with the opposite trend, or an error."""
        model = self
        p = self.start()
        # So faint a trend may run either way, and a given start may have chosen the wrong one.
        if self.threshold is None and self.likelihood.sign * p.beta1 < 2 * p.sigma:
            opposite, point = self.locate(p._replace(beta1=-self.likelihood.sign * abs(p.beta1)))
            other = opposite.run(point, tol=tol, max_iter=50)
            gain = opposite.likelihood(other.final).value - self.likelihood(run.final).value
            if not abs(gain) > CLEAR_GAIN:
                raise NoMaximumError("the paths show no clear rise or fall, so beta1 is not identified")
            if gain > 0:
                model, run = opposite, other
        model._require_clear_maximum(run)
        return model, run

    def _require_clear_maximum(self, run: Run) -> None:
        straight, rest = self.likelihood.straight(run.final)
        may_be_still = self.threshold is not None and not self.units.failed.any()
        if may_be_still and straight(rest).value < _log_likelihood_if_still(straight.units) + CLEAR_GAIN:
            raise NoMaximumError(
                "the paths show no clear rise or fall towards the threshold, so the lifetimes have no limit"
            )
        # On the way to a scale of 0 the score fades too, so only the curvature in its log shows a maximum.
        curvature = self.likelihood(run.final).hessian.diagonal()
        for name, place in self._scales_that_can_vanish().items():
            is_level = abs(curvature[place]) < LEVEL and not run.reason.endswith("runs to 0")
            if is_level or run.reason == f"{name} runs to 0":
                raise NoMaximumError(f"the likelihood rises as {name} runs to 0: {VANISHING[name]}")
        end = self.likelihood.unpack(run.final)
        if not run.converged or abs(end.beta1) < 1e-3 * end.sigma:
            cause = "beta1 runs to 0" if run.converged else run.reason
            doubt = ", or `working` may be reversed: it is 1 for a unit that has not failed"
            raise NoMaximumError(
                f"the likelihood has no clear maximum ({cause}). The paths may say too little"
                + (doubt if self.units.has_outcomes else "")
            )

    def _scales_that_can_vanish(self) -> dict[str, int]:
        """Each with its place in a point."""
        return {name: place for name, place in self.likelihood.layout.items() if name in VANISHING}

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
        if method != "newton" and (self.family.has_sigma or self.threshold is not None or self.curves):
            raise ValueError(
                f"method {method!r} is for exponential lifetimes, straight paths and an unknown threshold, "
                "as in its source; use the default method"
            )
        tol = DEFAULT_TOL[method] if tol is None else tol
        check_tolerance(tol)
        if max_iter is None:
            max_iter = 200 if method in ("newton", "mcem") else 2000
        if method == "newton":
            return self._climb(point, tol, max_iter)
        return run_published(self.likelihood, point, method, tol, max_iter, seed, draws)

    def _climb(self, start: Array, tol: float, max_iter: int) -> Run:
        stretch = self.likelihood.stretch(start)

        def guarded_step(state: newton.State, **how: Any) -> newton.State:
            """Give up on a scale that shrinks for ever, long before rounding takes over."""
            _, score, hessian = self.likelihood(state.theta)
            for name, place in self._scales_that_can_vanish().items():
                is_level = max(abs(score[place]), abs(hessian[place, place])) < LEVEL / 10
                shrunk_by = start[place] - state.theta[place]  # in its logarithm
                if shrunk_by > (2 if is_level else 15):
                    raise Diverged(f"{name} runs to 0")
            return newton.safe_step(state, **how)

        def move(point: Array, d: Array) -> Array:
            """No coordinate moves by more than 1, in its natural unit."""
            return point + d / max(1, np.abs(d / stretch).max())

        return newton.climb(self.likelihood.damped, start, move, tol, max_iter, guarded_step)
