"""How many units each row stands for. Dropping a count gives a wrong answer that looks right."""

import re
from collections.abc import Sequence

import numpy as np

from ..._core.errors import DataError
from ..._core.validation import Array
from ..._reading.names import choose
from ..._reading.table import Table
from ..._reading.values import words
from .guesses import IDENTIFIER, numbers_rows, unclaimed_numbers

_LIKE_COUNT = (
    r"n|no|nr|num|number|units|items|parts|pieces|specimens|samples|devices|cases|total|anzahl|survivors"
    r"|suspensions|inspected|tested|at risk|(group|sample) size"
)
_PERHAPS_COUNT = r"w|wt|weights?|amount|(n|no|nr|num|number|count|qty) .*|.* (count|qty|quantity)"


def read_counts(table: Table, failed: Array, categorical: Sequence[str]) -> Array | None:
    if table.assign("count", required=False):
        if table.roles["count"] in table.merged:
            raise DataError(
                f"{table.file}: a merged cell of {table.roles['count']!r} may count each of its rows or all "
                "of them together; give each row its own count"
            )
        return table.numbers("count")
    if "count" not in table.chosen:
        for header, numbers in unclaimed_numbers(table).items():
            if header not in categorical:
                _check_not_count(table, header, numbers, failed)
    return None


def _check_not_count(table: Table, header: str, numbers: Array, failed: Array) -> None:
    """Refuse a column that is likely to be a count, and warn of one that is only named like one."""
    name, known = words(header), numbers[~np.isnan(numbers)]
    if (known == 1).all() or known.min() < 0:
        return
    named = bool(re.fullmatch(_LIKE_COUNT, name)) or header.startswith("#")
    perhaps = bool(re.fullmatch(_PERHAPS_COUNT, name))
    whole = (known == np.rint(known)).all()
    one_unit_a_row = numbers_rows(numbers) or any(re.search(IDENTIFIER, words(h)) for h in table.free())
    likely = (named or (perhaps and known.min() <= 1)) and not one_unit_a_row
    advice = f"if it counts the units in each row, {choose(count=header)}; if not, {choose(count=None)}"
    if whole and (likely or (_groups_survivors(numbers, failed) and not numbers_rows(numbers))):
        raise DataError(f"{table.file}: column {header!r} may be a count; {advice}")
    if whole and (named or perhaps) or name in ("weight", "weights"):
        table.note(f"column {header!r} was taken as a covariate; {advice}", doubtful=True)


def _groups_survivors(numbers: Array, failed: Array) -> bool:
    """The mark of a count under any name: failures come in ones and twos, and survivors in dozens."""
    if failed.all() or not failed.any() or not numbers.min() >= 1:
        return False
    many = max(10, 4 * numbers[failed].max())
    return bool(numbers[~failed].max() >= many and np.median(numbers[failed]) <= 3)
