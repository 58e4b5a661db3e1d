"""Covariates as a design matrix, centred and scaled so that no algorithm feels their units."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from .covariates import aligned
from .errors import DataError, warn
from .formula import Formula, backtick_advice
from .validation import Array, Origin, is_number

MOST_LEVELS = 100
RESERVED = ("intercept", "sigma", "loglik", "shape", "scale", "rate", "median")

type At = Mapping[str, Any] | pd.DataFrame | None
type Advice = Mapping[str, str]  # by a name in lower case: what to say if no covariate has it
NO_ADVICE: Advice = {}


class Design:
    """`matrix` has one row a coefficient and one column a `used` unit; its first row is all ones.

    A categorical covariate gets one indicator for each level but the first. With a `formula`, the `chosen`
    covariates are its variables.
    """

    def __init__(
        self,
        columns: Mapping[str, Any],
        chosen: Sequence[str],
        used: Array,
        origin: Origin,
        formula: Formula | None = None,
    ):
        chosen = [chosen] if isinstance(chosen, str) else chosen
        self.covariates = [find_covariate(name, columns) for name in chosen]
        self.used = used
        self.formula = formula
        self.levels: dict[str, list[str]] = {}
        self.labels: dict[str, Array] = {}  # of the categorical covariates that have an effect for each level
        values = [self._checked(name, columns[name], origin) for name in self.covariates]
        if formula and values:
            terms = list(formula.learn(dict(zip(formula.variables, values))).items())
            alone = [name for name, spelled in zip(self.covariates, chosen) if spelled in formula.terms]
            self.labels = {name: labels for name, labels in self.labels.items() if name in alone}
        else:
            terms = self._terms(values)
        self.names = ["intercept", *(name for name, _ in terms)]
        self.matrix = np.ones((len(self.names), used.sum()))
        # coefficients in the user's units = to_user @ coefficients of `matrix`
        self.to_user = np.eye(len(self.names))
        for row, (name, term) in enumerate(terms, start=1):
            if not np.isfinite(term).all():
                bad = used.copy()
                bad[used] = ~np.isfinite(term)
                origin.refuse(bad, f"{name} is not finite", {c: columns[c] for c in self.covariates})
            centre = term.mean()
            spread = np.ptp(term) / 2
            if spread <= 1e-11 * abs(centre):  # equal but for rounding
                raise DataError(f"covariate {name!r} is constant, so it has no effect to estimate")
            self.matrix[row] = (term - centre) / spread
            self.to_user[0, row] = -centre / spread
            self.to_user[row, row] = 1 / spread
        if len(terms) > 1:
            self._refuse_collinear()

    def _checked(self, name: str, values: Any, origin: Origin) -> Array | pd.Categorical:
        """The used rows of a column, as numbers or as levels."""
        used = self.used
        if name in RESERVED:
            raise DataError(f"covariate {name!r} has the name of a parameter; rename it")
        if name in origin.doubts:
            raise DataError(origin.doubts[name])
        origin.refuse(used & pd.isna(values), "the covariate's value is missing", {name: values})
        if not isinstance(values, pd.Categorical):
            text = np.zeros_like(used)
            if values.dtype.kind in "OUS":
                text[used] = [not is_number(value) for value in values[used]]
            if not text.any():
                filled = values if used.all() else np.where(used, values, values[used][0])
                return origin.numbers(name, filled)[used]
            if not text[used].all():
                advice = "this is text among numbers; correct it, or declare the column categorical"
                origin.refuse(text, advice, {name: values})
        factor = pd.Categorical(values[used]).remove_unused_categories()
        levels = [str(level) for level in factor.categories]
        if not 2 <= len(levels) <= MOST_LEVELS:
            raise DataError(f"covariate {name!r} has {len(levels)} level(s); it needs 2 to {MOST_LEVELS}")
        if len({normalize("NFC", level.casefold()) for level in levels}) < len(levels):
            how = "in letter case or in how an accent is stored"
            warn(f"some levels of {name!r} differ only {how}, and count as different: {levels}")
        self.levels[name] = levels
        self.labels[name] = factor.codes
        return factor.rename_categories(levels)

    def _terms(self, values: Sequence[Any]) -> list[tuple[str, Array]]:
        if self.formula and values:
            return list(self.formula.apply(dict(zip(self.formula.variables, values))).items())
        terms = []
        for name, column in zip(self.covariates, values):
            if name in self.levels:
                others = self.levels[name][1:]
                terms += [(f"{name}[{level}]", (column == level).astype(float)) for level in others]
            else:
                terms.append((name, column))
        return terms

    def _refuse_collinear(self) -> None:
        sizes, directions = np.linalg.eigh(np.corrcoef(self.matrix[1:]))
        involved = (np.abs(directions[:, sizes < 1e-10]) > 1e-4).any(axis=1)
        if involved.any():
            names = " and ".join(repr(name) for name, used in zip(self.names[1:], involved) if used)
            raise DataError(f"covariates {names} are collinear: one follows from the rest, so leave it out")

    def unlabelled(self) -> "Design":
        """For a resample, whose rows no longer match `labels`."""
        twin = copy(self)
        twin.labels = {}
        return twin

    def point(self, at: Mapping[str, Any] | None) -> Array:
        """The column of `matrix` for one unit with these covariate values."""
        x, _ = self.points(at)
        if len(x) != 1:
            raise ValueError(f"`at` must describe one unit here, not {len(x)}")
        return x[0]

    def points(self, at: At, argument: str = "at") -> tuple[Array, pd.Index | None]:
        """One such point a row of `at`, and the rows' labels: None if `at` holds single values."""
        given, index = self._columns_of(at, argument)
        columns = {name: self._checked_new(name, given[name], argument) for name in self.covariates}
        terms = self._terms(list(columns.values()))
        x = np.column_stack([np.ones(1 if index is None else len(index)), *(term for _, term in terms)])
        if not np.isfinite(x).all():
            term = self.names[np.isfinite(x).all(axis=0).argmin()]
            raise ValueError(f"{term} is not finite for this `{argument}`")
        x = x @ self.to_user
        for name, new, fitted in zip(self.names[1:], x.T[1:], self.matrix[1:]):
            far = np.maximum(fitted.min() - new, new - fitted.max()) > 1  # a row of `matrix` spans 2
            if far.any():
                place = ", ".join(f"{c} = {columns[c][far][0]:g}" for c in columns if c not in self.levels)
                warn(
                    f"{place} lies far outside the data, so the prediction rests on log life staying "
                    f"linear in {name}; check that, and the units"
                )
        return x, index

    def _columns_of(self, at: At, argument: str) -> tuple[dict[str, list[Any]], pd.Index | None]:
        if isinstance(at, list) and all(isinstance(row, Mapping) for row in at):
            at = pd.DataFrame(at)
        if at is not None and not isinstance(at, Iterable):
            raise TypeError(f"`at` must be a dict or a DataFrame of covariate values; got {at!r}")
        spelled = {name.casefold(): name for name in self.covariates}
        given = {} if at is None else dict(at)
        named = {spelled.get(str(key).casefold(), key): value for key, value in given.items()}
        named |= {name: given[name] for name in self.covariates if name in given}  # the exact name wins
        if isinstance(at, pd.DataFrame | pd.Series):  # rows of a table, whose other columns do no harm
            named = {name: value for name, value in named.items() if name in self.covariates}
        if set(named) != set(self.covariates):
            wanted = f"a value for each of {self.covariates} and no other"
            raise ValueError(f"`{argument}` must give {wanted}; got {list(given)}")
        if not isinstance(at, pd.DataFrame):
            lengths = {len(value) for value in named.values() if np.ndim(value)}
            if not lengths:
                return {name: [value] for name, value in named.items()}, None
            if len(lengths) > 1:
                raise ValueError("the columns of `at` differ in length")
            named = rows = pd.DataFrame(aligned(named, None)[0])
        else:
            rows = at
        return {name: list(named[name]) for name in self.covariates}, rows.index

    def _checked_new(self, name: str, values: list[Any], argument: str) -> Array | pd.Categorical:
        for value in values:
            if name in self.levels and str(value) not in self.levels[name]:
                raise ValueError(f"{name!r} has no level {value!r}; it has {self.levels[name]}")
            if name not in self.levels and not (is_number(value) and np.isfinite(float(value))):
                raise ValueError(f"`{argument}` needs a finite number for {name!r}; got {value!r}")
        if name in self.levels:
            return pd.Categorical([str(value) for value in values], self.levels[name])
        return np.array(values, dtype=float)


def chosen_covariates(
    covariates: Sequence[str] | None,
    formula: str | None,
    columns: Mapping[str, Any],
    advice: Advice = NO_ADVICE,
) -> tuple[list[str], Formula | None]:
    """The columns that a model uses, and its formula, once it is known that the data have its variables."""
    chosen = [covariates] if isinstance(covariates, str) else [] if covariates is None else list(covariates)
    if formula is None:
        return chosen, None
    if chosen:
        raise DataError("give covariates or a formula, not both")
    try:
        parsed = Formula(formula)
        for name in parsed.variables:
            find_covariate(name, columns, advice)
    except DataError as error:
        raise DataError(f"{error}{backtick_advice(formula, columns)}") from None
    return parsed.variables, parsed


def find_covariate(name: str, columns: Mapping[str, Any], advice: Advice = NO_ADVICE) -> str:
    if name in columns:
        return name
    alike = [known for known in columns if known.casefold() == str(name).strip().casefold()]
    if len(alike) != 1:
        hint = advice.get(str(name).casefold(), f"the data have {list(columns) or 'none'}")
        raise DataError(f"there is no covariate {name!r}; {hint}")
    return alike[0]
