"""What a column of outcomes says of each unit: as the caller states, or by its words and its header."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._core.validation import Array, check_choice
from .advice import offer
from .outcomes import Flags, Outcome, by_flags, by_legend, by_words, sense, token
from .table import Table
from .values import as_text, key

UNKNOWN = -1  # in place of an `Outcome`
# In the order of `Outcome`, which is also that of R's codes for interval data.
MEANINGS = ("right", "failed", "left", "interval")
_MISSING = {"", "?", "n a"}


class Codes:
    """`meaning` holds the `Outcome` of each code that is understood, with the caller's options first.

    `flags` says how yes and 1 are read otherwise. Unless that is `sure`, a warning offers the reverse.
    """

    def __init__(
        self,
        table: Table,
        role: str,
        flags: Flags,
        *,
        sure: bool,
        failed: Any = None,
        outcomes: Mapping[Any, str] | None = None,
    ) -> None:
        self.table = table
        self.role = role
        self.header = table.roles[role]
        self.stated = _stated(outcomes or {})
        self.is_stated = failed is not None or bool(outcomes)
        column = table.cells[self.header]
        if column.numbers is not None and not outcomes:
            self.index, numbers = pd.factorize(column.numbers, use_na_sentinel=False)
            self.names = [token(float(number)) for number in numbers]
            self.written = self.names
        else:  # a stated `-` or `A+` is taken to the letter
            self.index = column.spread(range(len(column.distinct)), int)
            self.names = [as_text(c) if as_text(c) in self.stated else token(c) for c in column.distinct]
            self.written = list(map(as_text, column.distinct))
        self.present = set(self.names) - _MISSING
        self.guessed: dict[str, Outcome] = {}
        if failed is not None:
            self.meaning = self._by_failures(failed) | self.stated
            return
        legend = by_legend(self.header, self.present, flags)
        if legend:
            usual, sure = legend, True
        elif not outcomes and flags.one is not None and "2" in self.present <= {"1", "2"}:
            usual, sure = {"1": Outcome.CENSORED, "2": Outcome.FAILED}, False  # R's coding
        else:
            usual, sure = by_flags(self.present, flags), sure and legend is None
        # Once the caller has said which code is a failure, say, no other is taken for one.
        usual = {name: outcome for name, outcome in usual.items() if outcome not in self.stated.values()}
        certain = by_words(self.present) | self.stated
        self.meaning = usual | certain
        if not (sure or outcomes):
            self.guessed = {name: outcome for name, outcome in usual.items() if name not in certain}

    def _by_failures(self, failed: Any) -> dict[str, Outcome]:
        """Every other code is a survivor, unless it is a word for left or interval censoring."""
        named = {token(str(v)) for v in (failed if isinstance(failed, list | tuple | set) else [failed])}
        if both := [name for name in named if self.stated.get(name) == Outcome.CENSORED]:
            raise ValueError(f"{both[0]!r} is a failure in `failed`, and a survivor in `outcomes`")
        if not named & self.present:
            self.table.warn(f"column {self.header!r} holds {sorted(self.present)[:9]}, never {failed!r}")
        inexact = {name: kind for name, kind in by_words(self.present).items() if kind > Outcome.FAILED}
        if "left" in inexact.keys() - named - set(self.stated) and not {"right", "interval"} & self.present:
            withdrawn = offer("outcomes", {"left": "right"})
            self.table.warn(
                f"'left' was read as a failure before that age; if it is a withdrawal, {withdrawn}"
            )
        if len(survivors := self.present - named - set(inexact) - set(self.stated)) > 1:
            self.table.warn(f"all these were read as censored: {', '.join(sorted(survivors))}")
        return {name: Outcome(name in named) for name in self.present} | inexact

    def keep_words_only(self) -> None:
        self.meaning = by_words(self.present)
        self.guessed = {}

    def outcomes(self) -> Array:
        """Each row's `Outcome`, or UNKNOWN."""
        return np.array([self.meaning.get(name, UNKNOWN) for name in self.names], dtype=np.int8)[self.index]

    def as_written(self) -> Array:
        """Each row's code."""
        return np.array(self.written, dtype=object)[self.index]

    def rows_with(self, names: Any) -> Array:
        return np.array([name in names for name in self.names])[self.index]

    def names_in(self, rows: Array) -> list[str]:
        return sorted({self.names[index] for index in np.unique(self.index[rows])})

    def read(self) -> Array:
        """Each row's `Outcome`, where every row must have one."""
        self.refuse_unknown(np.ones(self.index.size, dtype=bool))
        self.report()
        return self.outcomes()

    def refuse_unknown(self, rows: Array) -> None:
        unknown = rows & (self.outcomes() == UNKNOWN)
        missing = unknown & self.rows_with(_MISSING)
        problem = "the outcome is missing"
        if self.role == "event" and missing.any():
            as_survivors = {code: MEANINGS[outcome] for code, outcome in self.stated.items()}
            as_survivors |= dict.fromkeys(self.names_in(missing), "right")
            problem += f"; if such a unit had not failed, {offer('outcomes', as_survivors)}"
        self.table.refuse(missing, problem, self.role)
        self.table.refuse(unknown, f"this outcome is ambiguous or not understood; {self.advice()}", self.role)

    def advice(self) -> str:
        """The options that say what the codes mean."""
        codes = sorted(self.present)
        if self.role != "event":
            return "say which values mean failure with `failed` (--failed)"
        advice = "say what each means with `outcomes` (--outcomes CODE=right, or failed, left or interval)"
        if self.present <= set("0123") and self.present - set("01"):
            as_in_r = offer("outcomes", {code: MEANINGS[int(code)] for code in codes})
            advice = f"if 0 is a survivor, 1 failed, 2 left- and 3 interval-censored, {as_in_r}; or {advice}"
        elif len(codes) <= 2 and not self.is_stated:
            advice = "; ".join(f"if only {code!r} is a failure, {offer('failed', code)}" for code in codes)
        if all(map(str.isdecimal, codes)) and self.present - set("01"):
            advice += ". If they count failures, give the failed and the surviving a row each, with a count"
        return advice

    def report(self) -> None:
        """Note the coding, and warn if it is a guess."""
        sides = {
            kind: ", ".join(sorted({n for n in self.names if self.meaning.get(n) == kind}))
            for kind in Outcome
        }
        coding = f"failed: {sides[Outcome.FAILED] or 'none'}; censored: {sides[Outcome.CENSORED] or 'none'}"
        coding += "".join(f"; {o.name.lower()}-censored: {sides[o]}" for o in list(Outcome)[2:] if sides[o])
        self.table.note(coding)
        if self.guessed:
            options = "; ".join(f"if {c!r} is a failure, {offer('failed', c)}" for c in sorted(self.guessed))
            how = "in R's coding" if "2" in self.guessed else "by a guess"
            self.table.warn(f"column {self.header!r} was read {how} ({coding}); {options}")


def event_codes(table: Table, failed: Any, outcomes: Mapping[Any, str] | None) -> Codes:
    """Under a header that says nothing, 1 is a failure if the caller has called it the event."""
    header = table.roles["event"]
    flags = sense(header)
    is_usual = key(header) in table.synonyms["event"] | table.fallbacks["event"]
    sure = flags is not None and (flags.yes is True or is_usual)
    if flags is None and "event" not in table.stated:
        flags = Flags(None, None)
    elif flags is None:  # `survival status` is 1 for a death as often as for a survivor
        flags = Flags(False, None) if re.search("surviv|alive|working", key(header)) else Flags(True, True)
    return Codes(table, "event", flags, sure=sure, failed=failed, outcomes=outcomes)


def _stated(outcomes: Mapping[Any, str]) -> dict[str, Outcome]:
    """The caller's codes, both as they are written and in the form in which cells are compared."""
    if not isinstance(outcomes, Mapping):
        raise TypeError(
            f"`outcomes` must be a dict such as {{'0': 'right', '1': 'failed'}}; got {outcomes!r}"
        )
    written = {}
    for code, meaning in outcomes.items():
        check_choice("outcome", meaning, MEANINGS)
        written["" if pd.isna(code) else str(code).strip()] = Outcome(MEANINGS.index(meaning))
    return {token(code): outcome for code, outcome in written.items() if token(code)} | written
