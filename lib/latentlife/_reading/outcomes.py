"""What a column of outcomes says of each unit, by its words or by its codes and its header."""

import re
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._core.errors import DataError
from .._core.validation import Array
from .cells import Cell, Column
from .values import as_text, number, plain, words

if TYPE_CHECKING:
    from .table import Table


class Outcome(IntEnum):
    CENSORED = 0
    FAILED = 1
    LEFT = 2  # failed before the age given
    INTERVAL = 3  # failed between the ages given


_SPELLINGS = {
    Outcome.CENSORED: (
        "censored, censor, cens, c, right, right censored, rightcensored, suspended, suspension, s, alive, "
        "survived, survivor, working, running, ok, pass, passed, go, not failed, unfailed, no failure, "
        "in service, runout, run out, operating, intact, still running, still working"
    ),
    Outcome.FAILED: (
        "failed, failure, fail, f, dead, died, death, event, broken, no go, nogo, exact, uncensored"
    ),
    Outcome.LEFT: "left, left censored, leftcensored",
    Outcome.INTERVAL: "interval, interval censored, intervalcensored",
}
WORDS = {word: outcome for outcome, listed in _SPELLINGS.items() for word in listed.split(", ")}
_LETTERS = {"l": Outcome.LEFT, "r": Outcome.CENSORED, "i": Outcome.INTERVAL, "e": Outcome.FAILED}
_YES, _NO = {"true", "yes", "y", "t", "wahr", "vrai"}, {"false", "no", "n", "falsch", "faux"}

_FAILING = (
    r"fail|dead|death|\bdied|deceased|passed away|(?<!pr)event|broke|crack|fractur|relaps|recur|defect|fault"
    r"|malfunction|\bobserved|\bdelta\b"
)
_CENSORING = r"censor|\bcens|cens\b|suspen"
_LASTING = (
    r"\bcnsr|surviv|alive|living|\bwork|running|run ?out|\bactive|in ?service|\bin use|\boperat|intact"
    r"|\bfunction|\bok\b|\bpass(ed)?\b(?! away)|\bgood|healthy|\bstill\b|ongoing|withdr[ae]w|success"
)
_NEGATION = (
    r"\b(not|non|never|without|free|no (failure|event|fault|defect))\b|\b(un|non|not)(fail|cens|brok|crack)"
)


def sense(header: str) -> tuple[bool | None, bool | None] | None:
    """Whether `yes`, and whether 1, is a failure under this header: None for each that may go either way.

    The whole is None if the header says nothing on the matter.
    """
    name = words(re.sub(r"(?<=.)[(\[].*?[)\]]", "", header))
    negated = bool(re.search(_NEGATION, name))
    failing, censoring, lasting = (bool(re.search(p, name)) for p in (_FAILING, _CENSORING, _LASTING))
    neutral = bool(re.search(r"stat(us|e)?\b|outcome|\bf s\b", name))
    lasting &= not (failing and re.search(r"\b(in|while|during)\b", name))  # as in `failed in service`
    if (failing and (censoring or lasting)) or (re.match(r"no (?!of )", name) and not negated):
        return None, None  # `no failed` may be a number of failures
    if censoring:  # `cens` is 1 for a failure in many of R's data sets, and 0 in others
        return negated, True if negated else None
    if lasting:
        return (None, None) if neutral else (negated, negated)
    return (not negated, not negated) if failing or neutral else None


def token(cell: Cell) -> str:
    """An outcome in a form to compare: `1,0` and `1` are the same, and so are `Failed` and `FAILED`."""
    value = number(cell, ".")
    value = number(cell, ",") if value is None or re.fullmatch(r"\d,0+", as_text(cell)) else value
    if value is None:
        return plain(cell) or as_text(cell)
    return "" if value != value else as_text(value)


def tokens(column: Column) -> tuple[Array, list[str]]:
    """A code for each row, and the token of each code."""
    if column.numbers is not None:
        codes, distinct = pd.factorize(column.numbers, use_na_sentinel=False)
        return codes, [token(float(value)) for value in distinct]
    return column.spread(range(len(column.distinct)), int), [token(cell) for cell in column.distinct]


def by_words(present: set[str]) -> dict[str, Outcome]:
    """The tokens that mean the same under any header."""
    known = WORDS | (_LETTERS if "r" in present and present & {"l", "i"} else {})
    meaning = {name: known[name] for name in present if name in known}
    if "t" in present or Outcome.CENSORED not in meaning.values():
        meaning.pop("f", None)  # it may be "false"
    among_kinds = any(re.match("right|interval|exact", name) for name in present) or (
        Outcome.FAILED in meaning.values() and any(re.match("censor|suspen", name) for name in present)
    )
    if not among_kinds:
        meaning.pop("left", None)  # it may be someone who left
    return meaning


def _by_header(header: str, present: set[str], yes: bool | None, one: bool | None) -> dict[str, Outcome]:
    fails: dict[str, bool] = {}
    if yes is not None:
        fails |= dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, not yes)
        if "t" in present or not yes:
            fails["f"] = not yes
    if one is not None:
        fails |= {"1": one, "0": not one}
    legend = re.findall(r"(\d)\s*(?:[=:]|if\b)\s*([^\d,;/)\]]+)", header)  # such as `status (0 = dead)`
    if legend:
        known = fails | {word: outcome > 0 for word, outcome in WORDS.items()}
        said = {code: known.get(plain(word), (sense(word) or [None])[0]) for code, word in legend}
        fails = {code: meaning for code, meaning in said.items() if meaning is not None}
        if len(fails) == 1 and len(present | set(fails)) == 2:
            fails |= dict.fromkeys(present - set(fails), not any(fails.values()))
    return {name: Outcome(fails[name]) for name in present if name in fails}


def read_outcomes(table: "Table", role: str, failed: Any, yes: bool | None, one: bool | None) -> Array:
    """Each row's `Outcome`. `failed` is what the user calls a failure; `yes` and `one` are as in `sense`."""
    header = table.roles[role]
    column = table.cells[header]
    codes, names = tokens(column)

    def refuse(faulty: set[str], problem: str) -> None:
        table.origin.refuse(np.isin(names, list(faulty))[codes], problem, {role: column})

    present = set(names)
    refuse({"", "?", "n a"}, "the outcome is missing")
    meaning = by_words(present)
    if failed is not None:
        named = {token(str(v)) for v in (failed if isinstance(failed, list | tuple | set) else [failed])}
        if not named & present:
            raise DataError(f"{table.file}: column {header!r} holds {sorted(present)[:9]}, never {failed!r}")
        inexact = {name: outcome for name, outcome in meaning.items() if outcome > Outcome.FAILED}
        if "left" in inexact.keys() - named and not {"right", "interval"} & present:
            table.note("'left' was read as a failure before that age, not as a withdrawal", doubtful=True)
        meaning = {name: Outcome(name in named) for name in present} | inexact
    elif one and "2" in present and present <= {"1", "2"} and not re.search(r"\d\s*[=:]", header):
        meaning = {"1": Outcome.CENSORED, "2": Outcome.FAILED}
        advice = "if not, set `failed` to 1 (--failed 1)"
        table.note(
            f"column {header!r} was read in R's coding, 1 = censored and 2 = failed; {advice}", doubtful=True
        )
    else:
        meaning = _by_header(header, present, yes, one) | meaning
        refuse(present - set(meaning), _problem(present - set(meaning)))
    sides = {outcome: ", ".join(sorted(t for t in present if meaning[t] == outcome)) for outcome in Outcome}
    coding = f"failed: {sides[Outcome.FAILED] or 'none'}; censored: {sides[Outcome.CENSORED] or 'none'}"
    coding += "".join(f"; {o.name.lower()}-censored: {sides[o]}" for o in list(Outcome)[2:] if sides[o])
    table.note(coding, doubtful=failed is not None and list(meaning.values()).count(Outcome.CENSORED) > 1)
    return np.array([meaning[name] for name in names], dtype=np.int8)[codes]


def _problem(unknown: set[str]) -> str:
    advice = "say which value means failure with `failed` (--failed)"
    if unknown <= {"0", "1", "f"} | _YES | _NO:
        return f"this coding is ambiguous, as it is used both for failed and for censored units; {advice}"
    if "left" in unknown:
        return f"if this is a failure before that age, write 'left-censored'; otherwise {advice}"
    if all(name.lstrip("-").isdecimal() for name in unknown):
        return (
            f"this outcome is not understood. If the numbers are codes, {advice}, but write left- and "
            "interval-censoring in words. If they count failures, give the failed and the surviving a row "
            "each, with a count column"
        )
    return f"this outcome is not understood; {advice}"
