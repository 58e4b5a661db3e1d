"""Which column says who failed, and what it says."""

from typing import Any

import numpy as np

from ..._core.errors import DataError
from ..._core.validation import Array
from ..._reading import outcomes
from ..._reading.names import choose
from ..._reading.outcomes import Outcome
from ..._reading.table import Table


def read_status(table: Table, failed: Any) -> Array:
    """Each row's `Outcome`."""
    if "event" in table.chosen and table.chosen["event"] is None:
        table.note("there is no event column, so every row is a failure")
        return np.full(len(table.rows), Outcome.FAILED)
    if not table.assign("event", required=False):
        advice = (
            "name it with `columns` (--event), and the value that marks a failure with `failed` (--failed)"
        )
        if "time" in table.roles and (start := table.candidates("entry")):
            bounds = choose(lower=start[0], upper=table.roles["time"])
            advice += f"; if each failure lies between two ages, {bounds}"
        raise table.lacks(
            "event column", f"{advice}; or, if every unit failed at its age, {choose(event=None)}"
        )
    header = table.roles["event"]
    sense = outcomes.sense(header)
    if sense is None and "event" not in table.chosen:
        sense = None, None
    status = outcomes.read_outcomes(table, "event", failed, *(sense or (True, True)))
    if (
        sense is None
        and failed is None
        and not outcomes.by_words(set(outcomes.tokens(table.cells[header])[1]))
    ):
        advice = "if it marks the survivors, name the value for a failure with `failed` (--failed)"
        table.note(f"in column {header!r}, 1 or yes was read as a failure; {advice}", doubtful=True)
    return status


def check_no_status(table: Table, failed: Any, *, marks_matter: bool) -> None:
    """Before doing without an event column, see that none is there under an unknown name."""
    if "event" in table.chosen:
        return
    if failed is not None:
        raise table.lacks(
            "event column", "name it with `columns` (--event), or leave out `failed` (--failed)"
        )
    for header in table.free() if marks_matter else []:
        present = set(outcomes.tokens(table.cells[header])[1])
        is_flag = present <= {"0", "1", "yes", "no", "true", "false"} and outcomes.sense(header)
        if len(present) > 1 and (
            is_flag or any(len(word) > 1 for word in outcomes.by_words(present)) or present == {"f", "s"}
        ):
            raise DataError(
                f"{table.file}: if column {header!r} says which units failed, {choose(event=header)}; "
                f"if not, {choose(event=None)}"
            )
