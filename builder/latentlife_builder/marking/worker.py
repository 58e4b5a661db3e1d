"""The process in which students' code runs. It reads lists of steps, and reports on each step as it ends.

The first list is the lesson. Each later one runs in a copy of this process as the lesson left it, so the
lesson is run only once. Only Linux copies a process safely; elsewhere the process serves for one list.
"""

import io
import json
import linecache
import os
import shutil
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import IO, Any, NamedTuple

import psutil

CAN_COPY = sys.platform == "linux"
MOST_PRINTED = 20_000  # characters of a step


class Step(NamedTuple):
    role: str  # "test", "if passed", "if failed", "save", "restore" and "skip" mean something here
    code: str = ""
    label: str = ""  # of the test or the answer to which it belongs
    is_secret: bool = False


class Outcome(NamedTuple):
    error: str = ""  # such as "NameError: name 'x' is not defined"
    printed: str = ""


class _Printed(io.StringIO):
    def write(self, text: str) -> int:
        super().write(text[: max(0, MOST_PRINTED - self.tell())])
        return len(text)


def _namespace() -> dict[str, Any]:
    """IPython's, so that its commands work, except those that would install something or leave the folder."""
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    shell: Any = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    shell.system = shell.getoutput = lambda *_, **__: []
    for name in "pip", "uv", "conda", "mamba", "micromamba", "cd", "matplotlib":
        shell.register_magic_function(lambda line: None, magic_name=name)
    return shell.user_ns


def _outcome(step: Step, file: str, names: dict[str, Any]) -> Outcome:
    if not step.is_secret:  # a check can then quote the line at which the code crashed
        linecache.cache[file] = len(step.code), None, step.code.splitlines(keepends=True), file
    printed = _Printed()
    try:
        with redirect_stdout(printed), redirect_stderr(_Printed()):
            exec(compile(step.code, file, "exec", optimize=0), names)
    except BaseException as error:
        return Outcome(f"{type(error).__name__}: {error}"[:300], printed.getvalue())
    return Outcome("", printed.getvalue())


def _run(steps: list[Step], names: dict[str, Any], replies: IO[str], name: str) -> None:
    here = os.getcwd()
    saved = dict(names)
    passed: dict[str, bool] = {}  # by the test's label
    for number, step in enumerate(steps):
        if step.role == "save":
            saved = dict(names)
        elif step.role == "restore":
            names.clear()
            names.update(saved)
        wanted = {"if passed": True, "if failed": False}.get(step.role)
        is_skipped = step.role == "skip" or (wanted is not None and passed.get(step.label) is not wanted)
        outcome = Outcome() if is_skipped else _outcome(step, f"<{name} {number}>", names)
        if step.role == "test":
            passed[step.label] = not outcome.error
        os.chdir(here)
        # It starts a line of its own, in case the last was cut short.
        print(f"\n{json.dumps(outcome)}", file=replies, flush=True)


def _in_a_copy_of_the_folder(steps: list[Step], names: dict[str, Any], replies: IO[str]) -> None:
    """What one student's code does to the data files, or leaves running, must not reach the next."""
    os.chdir(shutil.copytree(".", tempfile.mkdtemp(dir=os.path.abspath("..")), dirs_exist_ok=True))
    here = os.getcwd()
    _run(steps, names, replies, "answer")
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    shutil.rmtree(here, ignore_errors=True)


def serve() -> None:
    requests, replies = (os.fdopen(os.dup(n), mode, encoding="utf-8") for n, mode in enumerate("rw"))
    for number in 0, 1:  # so input() finds no keyboard, and nothing that is printed passes for a reply
        os.dup2(os.open(os.devnull, os.O_RDWR), number)
    names = _namespace()
    for count, request in enumerate(requests):
        steps = [Step(*step) for step in json.loads(request)]
        if not count:
            _run(steps, names, replies, "lesson")
        elif not CAN_COPY:
            _in_a_copy_of_the_folder(steps, names, replies)
            os._exit(0)
        elif copy := os.fork():
            os.waitpid(copy, 0)
        else:
            try:
                _in_a_copy_of_the_folder(steps, names, replies)
            finally:
                os._exit(0)
        print("\nnull", file=replies, flush=True)


if __name__ == "__main__":
    serve()
