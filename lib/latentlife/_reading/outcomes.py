"""The words and headers with which people say who failed."""

import re
from enum import IntEnum
from typing import NamedTuple

from .cells import Cell
from .values import as_text, number, plain, words


class Outcome(IntEnum):
    CENSORED = 0
    FAILED = 1
    LEFT = 2  # failed before the age given
    INTERVAL = 3  # failed between the ages given


class Flags(NamedTuple):
    """Whether `yes`, and whether 1, marks a failure: None for each that may go either way."""

    yes: bool | None
    one: bool | None


_SPELLINGS = {
    Outcome.CENSORED: (
        "censored, censor, cens, c, right, right censored, rightcensored, r censored, suspended, s, alive, "
        "suspension, survived, survivor, working, running, ok, pass, passed, go, not failed, unfailed, "
        "no failure, in service, runout, run out, operating, intact, still running, still working"
    ),
    Outcome.FAILED: (
        "failed, failure, fail, f, dead, died, death, event, broken, no go, nogo, exact, uncensored"
    ),
    Outcome.LEFT: "left, left censored, leftcensored, l censored",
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
    r"surviv|alive|\b(cnsr|living|work(s|ing)|running|run ?out|active|in ?service|in use|intact|ok|good|still"
    r"|operating|operational|function(al|ing)|pass(ed)?(?! away)|healthy|ongoing|withdr[ae]wn?|success)\b"
)
_NEGATION = (
    r"\b(not|non|never|without|free|no (failure|event|fault|defect))\b|\b(un|non|not)(fail|cens|brok|crack)"
)


def sense(header: str) -> Flags | None:
    """What a header says of the marks below it: None if it says nothing, or faces both ways."""
    name = words(re.sub(r"(?<=.)[(\[].*?[)\]]", "", header))
    negated = bool(re.search(_NEGATION, name))
    failing, censoring, lasting = (bool(re.search(p, name)) for p in (_FAILING, _CENSORING, _LASTING))
    neutral = bool(re.search(r"stat(us|e)?\b|outcome|\bf s\b", name))
    lasting &= not (failing and re.search(r"\b(in|while|during)\b", name))  # as in `failed in service`
    if censoring:  # `cens` is 1 for a failure in many of R's data sets, and 0 in others
        return Flags(negated, True if negated else None)
    if lasting == (failing or neutral) or (re.match(r"no (?!of )", name) and not negated):
        return None  # `no failed` may be a number of failures
    return Flags(negated, negated) if lasting else Flags(not negated, not negated)


def token(cell: Cell) -> str:
    """An outcome in a form to compare: `1,0` and `1` are the same, and so are `Failed` and `FAILED`."""
    value = number(cell, ".")
    value = number(cell, ",") if value is None or re.fullmatch(r"\d,0+", as_text(cell)) else value
    if value is None:
        return plain(cell) or as_text(cell)
    return "" if value != value else as_text(value)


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


def by_flags(present: set[str], flags: Flags) -> dict[str, Outcome]:
    """The tokens that mean yes or no."""
    fails: dict[str, bool] = {}
    if flags.yes is not None:
        fails |= dict.fromkeys(_YES, flags.yes) | dict.fromkeys(_NO, not flags.yes)
        if "t" in present or not flags.yes:
            fails["f"] = not flags.yes
    if flags.one is not None:
        fails |= {"1": flags.one, "0": not flags.one}
    return {name: Outcome(fails[name]) for name in present if name in fails}


def by_legend(header: str, present: set[str], flags: Flags) -> dict[str, Outcome] | None:
    """The codes that a header such as `status (0 = dead)` explains, or None if it does not try to."""
    legend = re.findall(r"(\d)\s*(?:[=:]|if\b)\s*([^\d,;/)\]]+)", header)
    known = by_flags(_YES | _NO, flags) | WORDS
    fails: dict[str, bool] = {}
    for code, word in legend:
        if plain(word) in known:
            fails[code] = known[plain(word)] != Outcome.CENSORED
        elif said := sense(word):
            fails[code] = bool(said.yes)
    if len(fails) == 1 and len(present | set(fails)) == 2:
        fails |= dict.fromkeys(present - set(fails), not any(fails.values()))
    return {code: Outcome(fails[code]) for code in fails} if legend else None
