"""A user's program, which any release can run: it makes objects, pickles them, and asks things of them.

`python program.py DATA OUTPUT` saves the answers and the pickles. What a release refuses, it never promised.
"""

import json
import pickle
import re
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

import latentlife as ll
from latentlife import degradation

COLUMNS = ["x.time", "x.event", "x.lower", "x.upper", "x.entry", "x.count", "x.covariates", "x.counts()"]
OF_DATA = [
    *COLUMNS,
    "len(x)",
    "x.time_unit",
    "ll.fit(x, 'weibull').params",
    "ll.compare(x)",
    "ll.turnbull(x)",
]
OF_PATHS = ["x.measurements", "x.units", "len(x)", "x.time_unit"]
OF_RUNS = ["x.final", "x.path", "x.trace", "x.names", "x.converged", "x.iterations", "x.evaluations"]
OF_ANY_FIT = [
    "x.params",
    "x.se",
    "x.cov",
    "x.loglik",
    "x.aic",
    "x.bic",
    "x.converged",
    "x.method",
    "x.family",
]
OF_ANY_FIT += ["x.trace.columns", "x.trace.index.name", "x.trace['loglik'].iloc[-1]"]
DRAWN = ["x.draws", "x.lifetime_draws", "x.summary()", "x.lifetimes()"]


def of_a_fit(at):
    return [
        *OF_ANY_FIT,
        "x.covariates",
        "x.formula",
        "x.dropped",
        "x.residuals()",
        "x.intervals()",
        f"x.intervals(at={at}, level=0.9)",
        f"x.quantile([0.5, 0.1], at={at})",
        f"x.survival([0, 50], at={at}, method=None)",
        f"x.hazard(50, at={at})",
        f"x.remaining_life([50, 0], 0.25, at={at})",
        f"x.mean_life(at={at})",
        "ll.fit(x.data, x.family, None if x.formula else x.covariates, formula=x.formula, missing='drop').se",
    ]


def of_a_degradation_fit(at):
    return [
        *OF_ANY_FIT,
        "x.covariate",
        "x.threshold",
        "x.check()",
        "x.intervals()",
        f"x.quantile([0.5, 0.1], at={at})",
        f"x.survival(10, at={at})",
        "degradation.fit(x.paths, x.covariate, family=x.family, threshold=x.threshold, check=False).params",
    ]


# By name: how the object is made, and what is asked of it as `x`. A later one may use an earlier one.
OBJECTS = {
    "motors": ("ll.read_lifetimes(data / 'motorettes.csv')", OF_DATA),
    "fleet": ("ll.simulate_fleet('weibull', 3.55, 0.33, seed=1)", [*OF_DATA, "ll.product_limit(x)"]),
    "from_frame": ("ll.read_lifetimes(table)", [*OF_DATA, "ll.fit(x, 'weibull', ['lot']).params"]),
    "lots": ("ll.Lifetimes(table.time, table.event, covariates=table[['x', 'celsius', 'lot']])", OF_DATA),
    "inspected": (
        "ll.Lifetimes.from_intervals([0, 2, 5, 9, 3], [2, 2, 7, None, 6], [0, 1, 0, 4, 0], [3, 1, 4, 9, 2])",
        OF_DATA,
    ),
    "in_days": (
        "ll.Lifetimes(pd.to_timedelta(table.time, unit='h'), table.event)",
        [*OF_DATA, "ll.fit(x, 'weibull').survival(pd.Timedelta(weeks=9))"],
    ),
    "gappy": ("ll.Lifetimes(table.time, table.event, covariates={'x': table.x.shift()})", COLUMNS),
    "weibull": ("ll.fit(fleet, 'weibull')", [*of_a_fit(None), "x.quantile(0.1, method='profile')"]),
    "exponential": ("ll.fit(inspected, 'exponential')", of_a_fit({})),
    "by_mcem": (
        "ll.fit(inspected, 'exponential', method='mcem-repaired', seed=1, tol=0.01)",
        ["x.params", "x.se", "x.trace"],
    ),
    "by_em": ("ll.fit(motors, 'lognormal', ['x'], 'em', tol=1e-10)", of_a_fit({"x": 2.2})),
    "by_lot": ("ll.fit(lots, 'weibull', ['x', 'lot'])", of_a_fit({"x": 2.2, "lot": "b"})),
    "by_formula": (
        "ll.fit(from_frame, 'loglogistic', formula='arrhenius(celsius) + C(lot)')",
        of_a_fit({"celsius": [180, 200], "lot": ["a", "b"]}),
    ),
    "by_curve": ("ll.fit(lots, 'lognormal', formula='poly(x, 2) + lot')", of_a_fit({"x": 2.2, "lot": "a"})),
    "with_a_gap": ("ll.fit(gappy, 'weibull', ['x'], missing='drop')", of_a_fit({"x": 2.2})),
    "by_ils": ("ll.fit(motors, 'lognormal', ['x'], 'ils')", [*OF_ANY_FIT, "x.quantile(0.5, at={'x': 2.2})"]),
    "derivatives": ("ll.log_likelihood(fleet, 'weibull', [3.5, 0.3])", ["x", "x.value, x.score, x.hessian"]),
    "run": ("ll.iterate(lambda point: point / 2, [1, 3], names=['a', 'b'], objective=sum)", OF_RUNS),
    "paths": (
        "degradation.read_paths(data / 'degradation_60.csv')",
        [*OF_PATHS, "degradation.log_likelihood(x, [0.08, 0.5, 1, 2, 0.5], 'stress')"],
    ),
    "few_paths": ("degradation.simulate(truth, [2, 4, 6, 8], 25, seed=1)", OF_PATHS),
    "lasers": ("degradation.read_paths(pd.read_csv(data / 'lasers_simulated.csv'))", OF_PATHS),
    "by_stress": (
        "degradation.fit(paths, 'stress')",
        [*of_a_degradation_fit({"stress": 1}), "x.profile_interval()"],
    ),
    "to_a_threshold": (
        "degradation.fit(lasers, family='lognormal', threshold=10)",
        [*of_a_degradation_fit(None), "x.lifetimes(0.9, paths=x.paths)"],
    ),
    "weibull_paths": ("degradation.fit(few_paths, family='weibull')", of_a_degradation_fit(None)),
    "curved": (
        "degradation.fit(lasers, family='lognormal', threshold=10, time_power='fit')",
        ["x.params", "x.se", "x.check()", "x.quantile(0.5)"],
    ),
    "priors": (
        "degradation.Priors(beta1_mean=2, beta1_variance=0.25)",
        [
            "x.beta1_mean",
            "x.alpha_scale",
            "layout(degradation.sample(few_paths, 10, priors=x, burn_in=0).draws)",
        ],
    ),
    "bootstrap": (
        "degradation.fit(few_paths).bootstrap(20, seed=1, workers=1, progress=False)",
        ["x.params", "x.estimates", "x.se", "x.failures", "x.intervals()"],
    ),
    "posterior": (
        "degradation.sample(few_paths, 20, 2, 1, burn_in=10)",
        [*DRAWN, *(f"layout({question})" for question in DRAWN), "x.converged", "x.paths.units"],
    ),
}

CALLS = [
    # Ways of giving ages and covariate values.
    "weibull.quantile([0.5, 0.1, 0.5])",
    "weibull.survival([30, 10, 30])",
    "weibull.hazard([30, 10, 30])",
    "weibull.remaining_life([30, 10, 30])",
    "weibull.survival(np.array([[10, 20], [30, 40]]))",
    "weibull.survival(range(10, 40, 10))",
    "weibull.survival('30')",
    "weibull.survival([])",
    "weibull.survival([], method=None)",
    "weibull.survival(np.timedelta64(30, 'D'))",
    "weibull.survival(30, at=[])",
    "weibull.quantile(pd.Series([0.1, 0.5], ['low', 'middle']))",
    "weibull.remaining_life(pd.Series([10, 30], ['p', 'q']))",
    "by_em.survival(900, at={'X': '2.2'})",
    "by_em.survival(900, at=[('x', 2.2)])",
    "by_em.survival(900, at=pd.Series({'x': 2.2}))",
    "by_em.survival(900, at=pd.DataFrame({'x': [2.2]}))",
    "by_em.survival(900, at={'x': pd.Series([2.2])})",
    "by_em.intervals(at=pd.DataFrame({'x': [2.2]}))",
    "by_em.intervals(at={'x': [2.1, 2.2]})",
    "by_em.survival([900, 2000], at=pd.DataFrame({'x': [2.1, 2.2]}, ['p', 'q']))",
    "by_em.remaining_life([900, 2000], at=pd.DataFrame({'x': [2.1, 2.2]}, ['p', 'q']))",
    "by_lot.quantile(0.5, at=table)",
    "by_lot.quantile(0.5, at=[{'x': 2.1, 'lot': 'a'}, {'x': 2.2, 'lot': 'a'}])",
    "weibull.intervals(method='bootstrap', replicates=20, seed=1, level=0.9)",
    "weibull.forecast([1, 10], level=0.9)",
    "layout(degradation.fit(few_paths).lifetimes())",
    "by_stress.survival([5, 10], at={'stress': [0, 1]})",
    # Ways of giving data, and of asking for a fit.
    "ll.Lifetimes(['3', '5'], [True, False], count=[0, 2]).counts()",
    "ll.Lifetimes([3, 5], [1, 0], covariates={7: ['a', None]}).covariates",
    "ll.fit(motors, 'weibull', 'X').params",
    "ll.fit(motors, 'weibull', pd.Index(['x', 'celsius'])).params",
    "ll.fit(motors, 'weibull', np.array(['x', 'celsius'])).params",
    "ll.fit(motors, 'weibull', {'x'}).params",
    "ll.fit(motors, 'weibull', (name for name in ['x'])).params",
    "ll.fit(fleet, 'weibull', start={'sigma': 0.5, 'intercept': 3}).params",
    "ll.fit(fleet, 'weibull', max_iter=1).converged",
    "ll.fit(motors, 'exponential', method='closed-form').params",
    "ll.fit(motors, 'exponential', method='em', accelerate=True).params",
    "ll.fit(motors, 'exponential', method='mcem', seed=1, max_iter=3).trace.columns",
    "ll.fit(motors, 'exponential', method='mcem-repaired', seed=1, max_iter=3).trace.columns",
    *(
        f"ll.fit(fleet, {family!r}, method={method!r}).trace.head(3)"
        for family, methods in [
            ("lognormal", ["em-taylor", "em-gradient", "plain-newton"]),
            ("weibull", ["em-gradient", "plain-newton", "profile-newton"]),
        ]
        for method in methods
    ),
    "ll.compare(motors, 'weibull')",
    "ll.compare(motors, ['lognormal', 'weibull'], ['x'])",
    "ll.likelihood_ratio_test(ll.fit(fleet, 'exponential'), weibull)",
    "ll.log_likelihood(motors, 'lognormal', by_em.params * 1.1, ['x'])",
    "ll.product_limit(fleet, after=20, level=0.9)",
    "ll.product_limit(ll.Lifetimes([3, 5], [0, 0]))",
    "ll.turnbull(ll.Lifetimes([3, 5], [0, 0]))",
    "ll.turnbull(inspected, after=2)",
    "ll.iterate(lambda point: point / 2, 1, history=False).trace",
    "ll.iterate(np.cos, 1, accelerate=True).final",
    "ll.run_study({'one': (lambda rng: fleet, [('weibull', 'newton')])}, 2, workers=1, progress=False)"
    ".assign(reason='', iterations=0)",
    "[line.get_xydata() for line in ll.probability_plot(weibull).lines]",
    "[line.get_xydata() for line in ll.probability_plot(by_em, after=500).lines]",
    "[line.get_xydata() for line in ll.residual_plot(by_em).lines]",
    "[line.get_xydata() for line in degradation.probability_plot(to_a_threshold).lines]",
    "[line.get_xydata() for line in degradation.residual_plot(to_a_threshold).lines]",
    "degradation.Paths(['a', 'a', 'b'], [1, 2, 3], [0.4, 0.9, 2.5], [1, 1, 0], {'w': [1, 1, 2]}).units",
    "degradation.simulate(truth | {'alpha1': 1}, [[1, 2], [5]], covariate={'w': [0, 1]}, seed=1).units",
    "degradation.simulate([0.1, 1, 2, 0.3], [1, 2], 2, seed=1).measurements",
    "degradation.log_likelihood(few_paths, truth)",
    "degradation.fit(few_paths, start={'beta1': 2}).params",
    *(
        f"degradation.fit(few_paths, method={method!r}, max_iter=2, seed=1, draws=50).trace.columns"
        for method in ["em", "ecme", "mcem", "mcem-repaired"]
    ),
    "layout(degradation.sample(few_paths, 10, 1, method='gibbs', burn_in=0, start_beta1=[2]).draws)",
    "degradation.sample(paths, 10, burn_in=0, covariate='stress').summary().index",
    "degradation.Bootstrap(pd.Series({'sigma': 2}), pd.DataFrame({'sigma': [1, 4, np.nan]})).intervals()",
]


def plain(value):
    """As lists, dicts, numbers and text, which say all that a program can rely on."""
    if isinstance(value, pd.DataFrame):
        columns = {f"column {name}": plain(column.to_numpy()) for name, column in value.items()}
        return {"index": plain(value.index), "columns": plain(value.columns), **columns}
    if isinstance(value, pd.Series):
        return {"index": plain(value.index), "values": plain(value.to_numpy())}
    if isinstance(value, pd.Index):
        return {"names": list(value.names), "labels": plain(value.tolist())}
    if isinstance(value, np.ndarray):
        return {"shape": list(value.shape), "items": plain(value.ravel().tolist())}
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if pd.isna(value):
        return None
    return value.item() if isinstance(value, np.generic) else value


def layout(value):
    """The labels and sizes, without the values."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return value.axes
    if isinstance(value, dict):
        return {key: layout(item) for key, item in value.items()}
    return np.shape(value)


def numbers_printed(value):
    texts = [repr(value), value._repr_html_()] if hasattr(value, "_repr_html_") else [repr(value)]
    texts = [
        re.sub("It ended about.*? times as long", "", text) for text in texts
    ]  # older ILS fits lack this
    return [[float(one) for one in re.findall(r"-?\d+\.?\d*(?:e[-+]\d+)?", text)] for text in texts]


def surroundings(data):
    table = pd.read_csv(data / "motorettes.csv").assign(lot=["a", "b"] * 20)
    truth = {"alpha0": 0.1, "beta0": 1, "beta1": 2, "sigma": 0.3}
    modules = {"np": np, "pd": pd, "ll": ll, "degradation": degradation}
    return modules | {"layout": layout, "data": data, "table": table, "truth": truth}


def evaluated(expression, names):
    """The value, or the exception that refused it."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return eval(expression, names)
        except Exception as refusal:
            return refusal


def answer(question, names):
    value = evaluated(question, names)
    return {"refused": repr(value)} if isinstance(value, Exception) else plain(value)


def make_objects(data):
    objects = {}
    for name, (making, _) in OBJECTS.items():
        made = evaluated(making, surroundings(data) | objects)
        if not isinstance(made, Exception):
            objects[name] = made
    return objects


def ask_objects(objects, data):
    names = surroundings(data) | objects
    return {
        f"{name}: {question}": answer(question, names | {"x": one})
        for name, one in objects.items()
        for question in OBJECTS[name][1]
    }


def make_calls(objects, data):
    names = surroundings(data) | objects
    return {call: answer(call, names) for call in CALLS}


def store(objects, path):
    with suppress(pickle.PicklingError):  # the first release could not pickle a fit
        path.write_bytes(pickle.dumps(objects))


def main(data, output):
    """Each object is pickled before and after use, since use fills its caches."""
    objects = make_objects(data)
    store(objects, output / "new.pickle")
    results = {
        "library": ll.__file__,
        "objects": ask_objects(objects, data),
        "calls": make_calls(objects, data),
        "printed": {name: numbers_printed(one) for name, one in objects.items()},
    }
    store(objects, output / "used.pickle")
    (output / "results.json").write_text(json.dumps(results), encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
