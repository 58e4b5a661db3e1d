"""Model formulas, through formulaic. Only the formula's own text is evaluated, never a header or a cell."""

import ast
import keyword
import math
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from .errors import DataError
from .temperature import arrhenius, doubt_temperatures
from .validation import Array

FUNCTIONS = {"arrhenius": arrhenius, "sqrt": np.sqrt}  # beside formulaic's own
NAMESPACES = ("np", "contr")
QUOTED = re.compile(r"`([^`]*)`")
BASES = ("poly", "bs", "cr", "cs", "cc")  # each makes as many columns as its degree or its df
# A design beyond both of these is refused before it fills the memory.
MOST_COLUMNS = 1000
MOST_CELLS = 25_000_000


class Formula:
    """`variables` are the columns that it needs. What it learns from the data, it keeps for predictions."""

    _aliases: Mapping[str, str] = {}  # the default serves fits that were pickled without any

    def __init__(self, text: str) -> None:
        import formulaic  # slow to import

        if not isinstance(text, str):
            raise TypeError(f"formula must be text, such as 'log(volts) + batch'; got {text!r}")
        self.text = text
        awkward = filter(_defeats_formulaic, QUOTED.findall(text))
        self._aliases = {name: f"_quoted_{number}_" for number, name in enumerate(awkward)}
        with self._explaining():
            _check_no_arithmetic(text)
            aliased = QUOTED.sub(lambda quoted: f"`{self._aliases.get(quoted[1], quoted[1])}`", text)
            self._spec: Any = formulaic.Formula(aliased)
        if not isinstance(self._spec, formulaic.SimpleFormula):
            raise DataError(f"the formula {text!r} must list only covariates, with no left side and no '|'")
        self.terms = [self._as_typed(str(term)) for term in self._spec]
        if "1" not in self.terms:
            raise DataError(f"the formula {text!r} removes the intercept, which these models need")
        factors = [factor for term in self._spec for factor in term.factors]
        for factor in factors:
            if factor.eval_method.value == "python" and not _variables(factor):
                raise DataError(f"{factor.expr} names no covariate; put an awkward name between backticks")
        variables = (self._as_typed(name) for factor in factors for name in _variables(factor))
        self.variables = list(dict.fromkeys(variables))

    def _as_typed(self, text: str) -> str:
        for name, alias in self._aliases.items():
            text = text.replace(alias, name)
        return text

    def learn(self, values: Mapping[str, Any]) -> dict[str, Array]:
        """The design's columns by name, without the intercept."""
        self._check_size(values)
        doubt_temperatures(self.text)
        matrix = self._evaluate(values)
        self._spec = matrix.model_spec
        # A row must mean the same on its own. The extreme ones are the likeliest to show that it does not.
        for row in {end for column in values.values() for end in column.argsort()[[0, -1]]}:
            alone = self._evaluate({name: column[row : row + 1] for name, column in values.items()})
            if not np.allclose(alone.to_numpy(float)[0], matrix.iloc[row].to_numpy(float), equal_nan=True):
                raise DataError(
                    f"a term of {self.text!r} depends on the other rows, so predictions would be wrong; "
                    "center(x) and scale(x) remember the data's mean and spread"
                )
        return self._named_columns(matrix)

    def apply(self, values: Mapping[str, Any]) -> dict[str, Array]:
        """The same columns for new rows."""
        return self._named_columns(self._evaluate(values))

    def _named_columns(self, matrix: Any) -> dict[str, Array]:
        """Levels are named as without a formula: batch[B], where formulaic has batch[T.B]."""
        names = [self._as_typed(name).replace("[T.", "[") for name in matrix.columns]
        return dict(zip(names[1:], matrix.to_numpy(float).T[1:]))

    def _frame(self, values: Mapping[str, Any]) -> pd.DataFrame:
        return pd.DataFrame({self._aliases.get(name, name): column for name, column in values.items()})

    def _check_size(self, values: Mapping[str, Any]) -> None:
        """A term has a column for each combination of its factors' levels."""
        frame = self._frame(values)
        with self._explaining(), np.errstate(all="ignore"):
            width = sum(math.prod(_levels(factor, frame) for factor in term.factors) for term in self._spec)
        for factor in (factor for term in self._spec for factor in term.factors):
            if _basis_size(factor) > len(frame):
                raise DataError(f"{self._as_typed(factor.expr)} has more effects than the data have rows")
        if width > MOST_COLUMNS and width * max(width, len(frame)) > MOST_CELLS:
            raise DataError(
                f"the formula {self.text!r} has about {width:,} effects, too many to estimate; "
                "it gives one to each level of a category and each degree of a curve, so group the levels, "
                "treat them as numbers, or lower the degree"
            )

    def _evaluate(self, values: Mapping[str, Any]) -> Any:
        from formulaic.errors import DataMismatchWarning

        # formulaic sees only the columns that the formula names, so no other can shadow a function.
        with self._explaining(), np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("error", DataMismatchWarning)  # a new level would pass for the first
            try:
                return self._spec.get_model_matrix(self._frame(values), context=FUNCTIONS, na_action="ignore")
            except DataMismatchWarning:
                raise ValueError("a value is not among the levels of its categorical term") from None

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # a formula is Python, and can raise anything
            reason = self._as_typed(str(error).partition("\n")[0])
            if "xor" in reason and "^" in self.text:
                reason = "write a power with **, as in I(x**2)"
            raise DataError(f"the formula {self.text!r} cannot be used: {reason}") from None


def _check_no_arithmetic(text: str) -> None:
    """In a formula `1/x` and `x^2` both mean plain x, which nobody who writes them intends."""
    from formulaic.parser.algos import tokenize

    tokens = [token.token for token in tokenize(text)]
    for before, operator, after in zip(tokens, tokens[1:], tokens[2:]):
        crosses_group = before == ")" and operator in ("^", "**")  # (a + b)^2 asks for interactions
        has_number = any(re.fullmatch(r"[\d.]+", side) for side in (before, after))
        if operator in ("/", "*", "^", "**") and has_number and not crosses_group:
            raise ValueError(
                f"{operator!r} combines terms; put arithmetic inside I(), as in I(1/x) or I(x**2)"
            )


def _defeats_formulaic(name: str) -> bool:
    """Inside a call, formulaic cannot make Python of `class`, `m²` or `gap µm`, even between backticks."""
    if name.isidentifier():
        return keyword.iskeyword(name)
    return unicodedata.normalize("NFKC", name) != name or not re.sub(r"\W", "_", f"_{name}").isidentifier()


def _levels(factor: Any, frame: pd.DataFrame) -> int:
    """How many levels a factor has, or how many columns if it is a number."""
    import formulaic

    if factor.expr in frame and isinstance(frame[factor.expr].dtype, pd.CategoricalDtype):
        return frame[factor.expr].nunique()
    if factor.eval_method.value != "python" or not factor.expr.startswith("C("):
        return _basis_size(factor)

    def count_levels(data: Any, *contrasts: Any, **options: Any) -> Array:
        return np.full(len(frame), pd.Series(data).nunique())

    alone = formulaic.Formula([formulaic.parser.types.Term([factor])])
    counted = alone.get_model_matrix(frame, context=FUNCTIONS | {"C": count_levels}, na_action="ignore")
    return int(counted.iloc[0, -1])


def _basis_size(factor: Any) -> int:
    """The degree or df that a factor asks of a polynomial or a spline; otherwise 1."""
    sizes = [1]
    for call in _nodes(factor):
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in BASES:
            given = call.args[1:2] + [word.value for word in call.keywords if word.arg in ("degree", "df")]
            sizes += [
                one.value for one in given if isinstance(one, ast.Constant) and isinstance(one.value, int)
            ]
    return max(sizes)


def backtick_advice(text: str, columns: Iterable[str]) -> str:
    """What to add to an error if the formula holds a bare name that Python would take apart."""
    bare = QUOTED.sub("", text)
    for name in sorted(columns, key=len, reverse=True):
        is_awkward = keyword.iskeyword(name) or not name.isidentifier()
        if is_awkward and re.search(rf"[({{][^)]*(?<![\w.]){re.escape(name)}(?![\w.])", bare, re.IGNORECASE):
            return f". Inside a function, the name {name!r} needs backticks: `{name}`"
    return ""


def _variables(factor: Any) -> list[str]:
    """formulaic's own list omits a column that is named like one of its functions, such as C or I."""
    if factor.eval_method.value != "python":
        return [factor.expr] if factor.eval_method.value == "lookup" else []
    nodes = _nodes(factor)
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    names = [node.id for node in nodes if isinstance(node, ast.Name) and node not in called]
    return [name for name in names if name not in NAMESPACES] + QUOTED.findall(factor.expr)


def _nodes(factor: Any) -> list[ast.AST]:
    """Those of a factor's syntax tree, if it is Python. A name between backticks leaves no trace."""
    if factor.eval_method.value != "python":
        return []
    return list(ast.walk(ast.parse(QUOTED.sub("()", factor.expr).strip(), mode="eval")))
