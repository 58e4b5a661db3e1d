"""Which of a student's code is run, and in what order. The lesson is run first, as it was handed out."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..model.code import BUILTINS, Code, Statement, borrowed, defined, needed, statements
from .papers import Question, code_in
from .scripts import Script
from .worker import Step


class _Block(NamedTuple):
    step: Step  # without its code
    code: Code = (Statement(""),)
    is_optional: bool = False  # it is run only if another block needs what it defines


def in_order(script: Script) -> list[Step]:
    """The exercises from top to bottom, as the student ran them, with each test straight after its answer."""
    blocks = []
    for part in _parts(script):
        if isinstance(part, Question):
            blocks += _answered(script, part, helpers(script, part, from_answers=False))
        else:
            blocks.append(part)
    return _steps(blocks)


def on_the_model(script: Script, questions: Collection[Question]) -> list[Step]:
    """Each of these answers by itself, after the model's earlier answers in place of the student's."""
    blocks = []
    last = 0  # nothing need run after the last of these answers
    for part in _parts(script):
        if not isinstance(part, Question):
            blocks.append(part)
            continue
        if part in questions:
            own = _answered(script, part, helpers(script, part, from_answers=True))
            blocks += [_Block(Step("save")), *own, _Block(Step("restore"))]
            last = len(blocks)
        model = _without_bare_checks(statements(part.model))
        step = Step("model", is_secret=True)
        blocks.append(_Block(step, [line for line in model if not line.practises], is_optional=True))
        blocks += [_Block(step, [line], is_optional=True) for line in model if line.practises]
    return _steps(blocks[:last])


def _parts(script: Script) -> Iterator[Question | _Block]:
    paper = script.paper
    questions = {question.position: question for question in paper.questions}
    for position, cell in enumerate(paper.cells):
        if position in questions:
            if questions[position].tests:
                yield questions[position]
        elif cell.is_code and position > paper.first_exercise and not cell.label:
            yield _Block(Step("given"), _without_bare_checks(statements(cell.source)))


def _answered(script: Script, question: Question, helping: Code) -> list[_Block]:
    """The practice check comes after the test, so that an endless function is waited for only once."""
    code = _without_bare_checks(answer(script, question))
    tests = {test.stage: test for test in question.tests if test.stage}
    blocks = [
        _Block(Step("helper", label=question.label), helping),
        _Block(Step("answer", label=question.label), [line for line in code if line.practises not in tests]),
    ]
    for test in question.tests:
        uses = frozenset(borrowed(statements(test.code)))
        whole = "\n".join(line.code for line in statements(test.code))
        blocks.append(_Block(Step("test", label=test.label, is_secret=True), [Statement(whole, uses=uses)]))
        blocks.append(_Block(Step("if failed", label=test.label), [Statement(test.practice)]))
    for line in (line for line in code if line.practises in tests):
        blocks.append(_Block(Step("if passed", label=tests[line.practises].label), [line], is_optional=True))
    return blocks


def answer(script: Script, question: Question) -> Code:
    """The cells that the student wrote. If the stub is not one of them, it comes first."""
    code = code_in(script.answers[question])
    return code if question.names & defined(code) else [*statements(question.stub.source), *code]


def helpers(script: Script, question: Question, from_answers: bool) -> Code:
    """What the answer needs of the student's other code, which may not redefine anything that was given."""
    paper = script.paper
    cells = list(script.loose)
    if from_answers:
        cells += [
            cell for other in paper.questions if other is not question for cell in script.answers[other]
        ]

    def may_help(line: Statement) -> bool:
        hides_a_builtin = line.defines & BUILTINS and not (line.is_function or line.is_import)
        redefines = line.is_definition and line.defines & paper.names
        return not (redefines or hides_a_builtin)

    added = [list(filter(may_help, paper.added(code_in([cell])))) for cell in cells]
    return [line for i in needed(borrowed(answer(script, question)), added, paper.names) for line in added[i]]


def changed_in_the_lesson(script: Script) -> set[str]:
    """Names that were given, and that the student defined otherwise. Marking sets those changes aside."""
    added = script.paper.added(code_in(script.loose))
    return defined(line for line in added if line.is_definition) & script.paper.names


def _without_bare_checks(code: Code) -> Code:
    return [line for line in code if not line.is_bare_check]


def _steps(blocks: list[_Block]) -> list[Step]:
    optional = [block.code if block.is_optional else [] for block in blocks]
    names = {name for block in blocks if not block.is_optional for name in borrowed(block.code)}
    wanted = needed(names, optional)
    return [
        block.step._replace(code=line.code)
        for number, block in enumerate(blocks)
        if not block.is_optional or number in wanted
        for line in block.code
    ]
