"""What each answer earns. Nothing is lost for anything but a wrong answer: in doubt, a person decides."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from . import doubts, plans
from .examiner import DIED, STOPPED, Examiner
from .papers import Question, Test, title
from .scripts import Script
from .worker import Outcome, Step

NOT_ATTEMPTED = "Not attempted."
ON_THE_MODEL = "Correct when it is tried by itself, on the model's earlier answers."
# What can befall right code on another machine, or after a cell was deleted.
_MISHAP = re.compile(
    r"\b(?:(?:Name|Import|ModuleNotFound|Syntax|Indentation|Tab|EOF|Memory|OS|URL|FileNotFound|Permission)Error"
    rf"|AttributeError(?=: module)|SystemExit|FaultyCheck): .*|(?:{STOPPED}|{DIED}).*"
)

Trial = list[tuple[Step, Outcome]]  # the steps that were run, each with what came of it


class Finding(NamedTuple):
    is_right: bool | None  # None if a person must decide
    text: str = ""  # for the student, so it tells nothing of the hidden inputs
    doubt: str = ""  # for the lecturer

    def points(self, out_of: float) -> float | None:
        return None if self.is_right is None else out_of if self.is_right else 0.0


class Examination(NamedTuple):
    findings: dict[str, Finding]  # by label
    notes: list[str]
    was_stopped: bool = False


def examine(script: Script, examiner: Examiner, other_files: Sequence[str]) -> Examination:
    questions = script.paper.questions
    first = _run(examiner, plans.in_order(script))
    failed = [one for one in questions if not all(_passed(first, test) for test in one.tests)]
    # An answer that hung with nothing wrong above it would only hang again.
    retried = [one for one in failed if script.answers[one] and not (one is failed[0] and _hung(first, one))]
    second = _run(examiner, plans.on_the_model(script, retried)) if retried else []
    wrong = [one for one in failed if not all(_passed(first + second, test) for test in one.tests)]
    findings = {}
    for question in questions:
        if question.label in question.marks:
            findings[question.label] = _written(script, question, other_files)
        for test in question.tests:
            if _passed(first, test):
                findings[test.label] = Finding(True, "Correct.")
            elif _passed(second, test):
                findings[test.label] = Finding(True, ON_THE_MODEL)
            else:
                run = second if question in retried else first
                doubt = doubts.about_code(script, question, test, wrong)
                if examiner.lesson_errors and script.answers[question]:
                    doubt = "the lesson itself failed here"
                findings[test.label] = _failed(script, question, test, run, doubt, other_files)
    was_stopped = any(outcome.error.startswith(STOPPED) for _, outcome in first + second)
    return Examination(findings, _notes(script, first, findings, examiner.lesson_errors), was_stopped)


def _run(examiner: Examiner, steps: list[Step]) -> Trial:
    return list(zip(steps, examiner.outcomes(steps)))


def _of(run: Trial, role: str, label: str) -> list[Outcome]:
    return [outcome for step, outcome in run if (step.role, step.label) == (role, label)]


def _passed(run: Trial, test: Test) -> bool:
    return any(not outcome.error for outcome in _of(run, "test", test.label))


def _hung(run: Trial, question: Question) -> bool:
    labels = [question.label, *question.marks]
    return any(step.label in labels and outcome.error.startswith(STOPPED) for step, outcome in run)


def _written(script: Script, question: Question, other_files: Sequence[str]) -> Finding:
    if script.answers[question]:
        return Finding(None)
    doubt = doubts.about_blank_words(script, question, other_files)
    return Finding(None, doubt=doubt) if doubt else Finding(False, NOT_ATTEMPTED)


def _failed(
    script: Script, question: Question, test: Test, run: Trial, doubt: str, other_files: Sequence[str]
) -> Finding:
    """`doubt` is any that arose before the run was read."""
    (hidden,) = _of(run, "test", test.label)
    (practice,) = _of(run, "if failed", test.label)
    errors = [one.error for one in _of(run, "answer", question.label) if one.error]
    errors = [error for error in errors if not error.startswith("NotImplementedError")]
    verdict = practice.printed.rpartition(f"Exercise {test.stage}: ")[2].removeprefix("not yet. ").strip()
    is_blank = verdict == "not attempted." or hidden.error.startswith("NotImplementedError")
    if is_blank:
        text = f"The answer's cell raised {errors[0]}" if errors else NOT_ATTEMPTED
    elif verdict == "correct.":
        text = "It passes the practice check, but it is wrong for other inputs."
    else:
        text = verdict or "It did not pass the lecturer's test."

    mishap = _MISHAP.search("\n".join([*errors, hidden.error, hidden.printed, practice.error]))
    reasons = [
        mishap[0] if mishap and script.answers[question] else "",
        doubt,
        doubts.about_blank_code(script, question, other_files) if is_blank and not errors else "",
    ]
    if verdict != "correct." and script.was_told_correct(test.stage):
        reasons.append("the saved outputs call it correct")
    if any(reasons):
        return Finding(None, "It could not be marked automatically.", next(filter(None, reasons)))
    return Finding(False, text)


def _notes(script: Script, run: Trial, findings: dict[str, Finding], lesson_errors: list[str]) -> list[str]:
    notes = [f"the lesson as handed out raised {error}" for error in lesson_errors[:1]]
    if changed := plans.changed_in_the_lesson(script):
        notes.append(f"the lesson was run as handed out, without the changes to {', '.join(sorted(changed))}")
    for question, cells in script.answers.items():
        if sum(cell.label == question.label for cell in script.cells) > 1 and cells:
            notes.append(f"a cell of {question.exercise} was duplicated")
    right = [one.label for one in script.answers if all(_passed(run, test) for test in one.tests)]
    for step, outcome in run:  # an error that cost nothing, and so appears nowhere else
        is_aside = step.role in ("given", "helper", "if passed") or (
            step.role == "answer" and step.label in right
        )
        if is_aside and outcome.error and not outcome.error.startswith("NotImplementedError"):
            notes.append(f"error outside an answer, at `{step.code.splitlines()[0][:60]}`: {outcome.error}")
            break
    if helped := [title(label) for label, finding in findings.items() if finding.text == ON_THE_MODEL]:
        notes.append(f"right only on the model's earlier answers: {', '.join(helped)}")
    return list(dict.fromkeys(notes))
