"""What engineers ask of a lifetime model, each as a function of the point (β..., log σ)."""

import numpy as np

from .._core.intervals import Quantity
from .._core.validation import Array
from .solver import Model


def _location_scale(model: Model, x: Array, point: Array) -> tuple[float, float]:
    return float(x @ point[: x.size]), np.exp(point[-1]) if model.family.has_sigma else 1.0


def _z(model: Model, x: Array, point: Array, age: float) -> Array:
    mu, sigma = _location_scale(model, x, point)
    return (np.log(age) - mu) / sigma


def _pivot(model: Model, x: Array, estimate: Array, age: float) -> int:
    """Beyond its median, a log-logistic's hazard comes to depend on σ alone."""
    return x.size if model.family.name == "loglogistic" and _z(model, x, estimate, age) > 0 else 0


def parameters(model: Model, x: Array | None) -> dict[str, Quantity]:
    """The model's own parameters, then the customary ones. Those that depend on covariates need `x`."""

    def linear(row: Array) -> Quantity:
        return Quantity(lambda point: float(row @ point), np.positive, int(row.nonzero()[0][0]))

    found = {name: linear(row) for name, row in zip(model.names, model.to_user)}
    if model.family.has_sigma:
        found["sigma"] = found["sigma"]._replace(back=np.exp)
    if model.family.name in ("weibull", "loglogistic"):
        found["shape"] = found["sigma"]._replace(back=lambda value: np.exp(-value))
    if x is not None:
        name = {"exponential": "rate", "weibull": "scale"}.get(model.family.name, "median")
        sign = -1 if name == "rate" else 1
        found[name] = Quantity(lambda point: sign * x @ point[: x.size], np.exp)
    return found


def mean_life(model: Model, x: Array) -> Quantity:
    def log_mean(point: Array) -> float:
        mu, sigma = _location_scale(model, x, point)
        return mu + model.family.log_mean(sigma)

    return Quantity(log_mean, np.exp)


def quantile(model: Model, x: Array, p: float) -> Quantity:
    z = float(model.family.inverse_log_survival(np.log1p(-p)))

    def log_quantile(point: Array) -> float:
        mu, sigma = _location_scale(model, x, point)
        return mu + sigma * z

    return Quantity(log_quantile, np.exp)


def remaining_life(model: Model, x: Array, age: float, p: float, estimate: Array) -> Quantity:
    """The further time within which a share p of the survivors to `age` fail."""
    if age == 0:
        return quantile(model, x, p)

    def log_remaining(point: Array) -> float:
        z, sigma = _z(model, x, point, age), _location_scale(model, x, point)[1]
        later = model.family.inverse_log_survival(model.family.precise_log_survival(z) + np.log1p(-p))
        gain = later - z
        if gain < 1e-6:  # too small to find by subtraction, and so short that the hazard is constant
            gain = np.log1p(-p) / model.family.log_survival(z)[1]
        return np.log(age) + sigma * gain + np.log(-np.expm1(-sigma * gain))

    return Quantity(log_remaining, np.exp, _pivot(model, x, estimate, age))


def survival(model: Model, x: Array, age: float) -> Quantity:
    return Quantity(
        lambda point: float(_z(model, x, point, age)), lambda z: np.exp(model.family.precise_log_survival(z))
    )


def hazard(model: Model, x: Array, age: float, estimate: Array) -> Quantity:
    def log_hazard(point: Array) -> float:
        z, sigma = _z(model, x, point, age), _location_scale(model, x, point)[1]
        _, slope, _ = model.family.log_survival(z)
        left_tail = model.family.log_density(z)[0] - model.family.precise_log_survival(z)
        return (left_tail if z < 0 else np.log(-slope)) - np.log(sigma * age)

    return Quantity(log_hazard, np.exp, _pivot(model, x, estimate, age))
