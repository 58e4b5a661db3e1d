"""How many units each row stands for. Dropping a count gives a wrong answer that looks right."""

import re
from collections.abc import Sequence

import numpy as np

from ..._core.errors import DataError
from ..._core.validation import Array
from ..._reading.names import choose
from ..._reading.table import Table
from ..._reading.values import words
from .guesses import IDENTIFIER, numbers_rows

_LIKE_COUNT = (
    r"n|no|nr|num|number|units|items|parts|pieces|specimens|samples|devices|cases|total|anzahl|survivors"
    r"|suspensions|inspected|tested|at risk|(group|sample) size"
)
_PERHAPS_COUNT = (
    r"w|wt|weights?|amount|nb|tally|copies|population|fleet size"
    r"|(n|no|nr|nb|num|number|count|qty) .*|.* (count|qty|quantity)"
)
_NOT_UNITS = (
    r"\b(repair|overhaul|visit|start|cycle|stage|shift|cylinder|node)s?( count)?$|prior|previous|children"
)


def read_counts(table: Table, lower: Array, upper: Array, categorical: Sequence[str]) -> Array | None:
    if table.assign("count", required=False):
        if table.roles["count"] in table.merged:
            raise DataError(
                f"{table.file}: a merged cell of {table.roles['count']!r} may count each of its rows or all "
                "of them together; give each row its own count"
            )
        return table.numbers("count")
    if "count" not in table.chosen:
        # One row for each span between inspections is a table of groups, and not a list of units.
        is_life_table = lower.size > 3 and bool((lower[1:] == upper[:-1]).all())
        for header in table.free():
            numbers = table.numbers_or_none(header)
            if numbers is not None and header not in categorical:
                _check_not_count(table, header, numbers, upper < np.inf, is_life_table)
    return None


def _check_not_count(table: Table, header: str, numbers: Array, failed: Array, is_life_table: bool) -> None:
    """Refuse a column that is likely to be a count, and warn of one that is only named like one."""
    name, known = words(header), numbers[~np.isnan(numbers)]
    if (known == 1).all() or known.min() < 0 or re.search(_NOT_UNITS, name):
        return
    named = bool(re.fullmatch(_LIKE_COUNT, name)) or header.startswith("#")
    perhaps = bool(re.fullmatch(_PERHAPS_COUNT, name))
    whole = (known == np.rint(known)).all()
    one_unit_a_row = numbers_rows(numbers) or any(re.search(IDENTIFIER, words(h)) for h in table.free())
    likely = (named or (perhaps and known.min() <= 1)) and not one_unit_a_row
    advice = f"if it counts the units in each row, {choose(count=header)}; if not, {choose(count=None)}"
    crowded = _groups_survivors(numbers, failed)
    likely |= crowded and known.max() >= 10 and bool(np.median(numbers[failed]) <= 3)
    likely |= is_life_table and known.max() > 3 and not numbers_rows(numbers)  # 0 to 3 are R's codes
    if whole and likely:
        raise DataError(f"{table.file}: column {header!r} may be a count; {advice}")
    if whole and (named or perhaps or crowded) or name in ("weight", "weights"):
        table.note(f"column {header!r} was taken as a covariate; {advice}", doubtful=True)


def _groups_survivors(numbers: Array, failed: Array) -> bool:
    """The mark of a count under any name: failures come a few at a time, and survivors in crowds."""
    if failed.all() or not failed.any() or not numbers.min() >= 1 or numbers_rows(numbers):
        return False
    return bool(numbers[~failed].max() >= 4 * numbers[failed].max())
