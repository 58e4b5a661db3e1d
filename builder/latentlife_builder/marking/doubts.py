"""Reasons to think that an answer which failed, or which looks blank, may still be right."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from ..model.code import BUILTINS, borrowed, defined, needed, statements, used
from . import plans
from .papers import Question, SavedCell, Test, code_in
from .scripts import Script

_REMARK = re.compile(r"""#.*|"{3}.*|'{3}.*|["'](?:\w+\W+){6}.*""")
_IN_TEXT = "the answer may be in a text cell"
_IN_A_FILE = "its cell is blank, but the answer may be in {}"
_HISTORY = re.compile(r"_{1,3}|_\d+|Out")  # IPython's names for earlier outputs


def about_blank_words(script: Script, question: Question, other_files: Sequence[str]) -> str:
    """For a written answer whose cell is blank."""
    if other_files:
        return _IN_A_FILE.format(other_files[0])
    return "its cell is blank, but there are words in other cells" if words_about(script, question) else ""


def words_about(script: Script, question: Question) -> list[str]:
    """All that may belong to a written answer: words near it, words out of place, and words that name it."""
    number = re.compile(rf"(?<![\d.]){re.escape(question.exercise)}(?!\.?\d)")
    found = []
    for other, cells in [(None, script.loose), *script.answers.items()]:
        for cell in cells:
            words = _words(cell, other.stub.source if other else "")
            is_near = other is not None and other.exercise == question.exercise
            is_stray = not cell.is_code and not (other and script.is_in_place(cell, other))
            if words and (is_stray or is_near or number.search(words)):
                found.append(words)
    return found


def _words(cell: SavedCell, given: str) -> str:
    """A text cell's, or the comments and long strings that were not handed out."""
    remarks = (remark for remark in _REMARK.findall(cell.source) if remark.strip() not in given)
    return "\n".join(remarks) if cell.is_code else cell.source


def about_blank_code(script: Script, question: Question, other_files: Sequence[str]) -> str:
    """For an answer that the check calls not attempted, and that did not crash."""
    if cells := script.answers[question]:
        is_code = all(cell.is_code for cell in cells)
        return "the check finds no answer, but the cell was changed" if is_code else _IN_TEXT
    is_number = not any(line.is_function for line in statements(question.stub.source))
    for path in other_files:
        if is_number or path.lower().endswith((".py", ".ipynb", ".txt")) or script.is_blank:
            return _IN_A_FILE.format(path)
    near = (cells for one, cells in script.answers.items() if one.exercise == question.exercise)
    return _IN_TEXT if is_number and any(not cell.is_code for cells in near for cell in cells) else ""


def about_code(script: Script, question: Question, test: Test, failed: Collection[Question]) -> str:
    """For any answer that failed its test. `failed` are all the answers that did."""
    is_answered = bool(script.answers[question])
    versions = sum(bool(defined(code_in([cell])) & question.names) for cell in script.own_cells())
    if versions > (1 if is_answered else 0):
        return "it was answered more than once, or in another place"
    if _checked(script.own_cells(), test) - _checked([question.stub], test):
        return "the student gave something else to the check"
    if not is_answered:
        return "" if question in script.found else "its cell was not found"

    answer = plans.answer(script, question)
    code = script.paper.added([*plans.helpers(script, question, from_answers=True), *answer])
    in_use = used(code)
    given = script.paper.names | BUILTINS
    everywhere = script.paper.added(code_in(script.own_cells()))
    changed = defined(line for line in everywhere if line.is_definition) & given
    in_failed = code_in(cell for other in failed if other is not question for cell in script.answers[other])
    suspect = defined(line for line in script.paper.added(in_failed) if not line.is_import) - defined(answer)
    asked = {name for one in script.answers for name in one.names}  # the second try has the model's
    for names, reason in [
        (borrowed(code) & changed, "which the student changed"),
        (_behind(script, in_use) & defined(code), "by way of the lesson, and the student changed it"),
        (set(filter(_HISTORY.fullmatch, borrowed(code))), "which stands for an earlier output"),
        (in_use & _defined_twice(script, question), "which the student defined more than once"),
        (in_use & suspect - given, "from another answer that failed"),
    ]:
        if names - asked:
            return f"it uses {', '.join(sorted(names - asked))}, {reason}"
    return ""


def _defined_twice(script: Script, question: Question) -> set[str]:
    """Functions anywhere, and other names among this answer's cells, which may have run in any order."""
    counts = Counter[str]()
    for cell in script.own_cells():
        is_own = cell in script.answers[question]
        lines = (line for line in script.paper.added(code_in([cell])) if not line.is_import)
        counts.update(defined(line for line in lines if line.is_function or is_own))
    return {name for name, count in counts.items() if count > 1}


def _checked(cells: Iterable[SavedCell], test: Test) -> set[str]:
    """The calls of this stage's practice check."""
    calls = (line.code.partition("\n")[0] for line in code_in(cells) if line.practises == test.stage != "")
    return {call.removeprefix("if ").removesuffix(":") for call in calls}


def _behind(script: Script, names: set[str]) -> set[str]:
    """The names on which these of the lesson's functions rely."""
    functions = [[line] for line in script.paper.statements if line.is_function]
    return {name for i in needed(names, functions) for name in functions[i][0].uses}
