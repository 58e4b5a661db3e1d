"""Run steps in a worker that has run the lesson. If one hangs or dies, rerun without it."""

import json
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import mkdtemp
from typing import IO

import psutil

from ..errors import CourseError
from ..running import kernels
from . import worker
from .papers import Paper
from .worker import Outcome, Step

STOPPED = "it was stopped after"
DIED = "it brought Python down"
MOST_TRIES = 6  # of one list of steps, each of which may take the whole time limit
# Students are marked side by side, so more threads or processes would only compete.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "JOBLIB_MULTIPROCESSING": "0", "MPLBACKEND": "agg"}


class Examiner:
    """For one paper and one thread. The worker is started when it is first needed."""

    def __init__(self, paper: Paper, scratch: Path, watcher: kernels.Kernels, timeout: int) -> None:
        self.paper = paper
        self.timeout = timeout
        self._scratch = scratch
        self._watcher = watcher
        self.lesson_errors: list[str] = []
        self._worker: subprocess.Popen[str] | None = None
        self._replies: SimpleQueue[Outcome | None] = SimpleQueue()

    def outcomes(self, steps: Sequence[Step]) -> list[Outcome]:
        """One for each step. Each may take `timeout` seconds."""
        failed: dict[int, Outcome] = {}
        for _ in range(MOST_TRIES):
            if self._worker is None or self._worker.poll() is not None:
                self._start()
            to_run = [Step("skip") if number in failed else step for number, step in enumerate(steps)]
            done, trouble = self._ask(to_run, self.timeout)
            if len(done) == len(steps):
                break
            failed[len(done)] = Outcome(trouble)
        done += [Outcome(f"{trouble} in an earlier cell")] * (len(steps) - len(done))
        return [failed.get(number, outcome) for number, outcome in enumerate(done)]

    def close(self) -> None:
        """Once the worker has ended."""
        if self._worker and self._worker.stdin:
            self._worker.poll()
            with suppress(OSError):
                self._worker.stdin.close()

    def _start(self) -> None:
        self.close()
        home = Path(mkdtemp(dir=self._scratch))
        # The data and the checks, without the notebook that holds the solutions.
        shutil.copytree(self.paper.folder, home / "lesson", ignore=shutil.ignore_patterns("*.ipynb"))
        self._worker = subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__],
            cwd=home / "lesson",
            env={**os.environ, **_ENVIRONMENT, "IPYTHONDIR": str(home)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
            errors="replace",
        )
        self._watcher.watch(self._worker.pid)
        self._replies = SimpleQueue()
        threading.Thread(target=_listen, args=(self._worker.stdout, self._replies), daemon=True).start()
        lesson = [
            Step("lesson", f"get_ipython().run_cell({cell!r}).raise_error()") for cell in self.paper.lesson
        ]
        # The checks' imports are slow, and should not count against a student's time.
        stages = [test.stage for question in self.paper.questions for test in question.tests if test.stage]
        warm = [
            Step("lesson", f"from latentlife.course import check; check({s!r}, None)") for s in stages[:1]
        ]
        done, _ = self._ask(lesson + warm, None)
        if len(done) < len(lesson + warm):
            raise CourseError(f"Python stopped in the lesson of {self.paper.file}, before any student's code")
        self.lesson_errors = [outcome.error for outcome in done if outcome.error]

    def _ask(self, steps: Sequence[Step], timeout: int | None) -> tuple[list[Outcome], str]:
        """The outcomes of the steps that ended, and why the next did not."""
        assert self._worker and self._worker.stdin
        done: list[Outcome] = []
        trouble = DIED
        with suppress(OSError):  # if it has died, `_listen` says so
            print(json.dumps(steps), file=self._worker.stdin, flush=True)
        while True:
            try:
                outcome = self._replies.get(timeout=timeout)
            except Empty:
                self._stop(whole=trouble != DIED or not worker.CAN_COPY)
                trouble = f"{STOPPED} {timeout} seconds"
                continue
            if outcome is None:
                return done, trouble
            if outcome is _ENDED:
                self._worker.wait()
                return done, trouble
            done.append(outcome)

    def _stop(self, whole: bool) -> None:
        assert self._worker
        with suppress(psutil.Error):
            process = psutil.Process(self._worker.pid)
            kernels.end([process] if whole else process.children())
        if whole:
            self._replies.put(_ENDED)


_ENDED = Outcome("the worker has ended")


def _listen(lines: IO[str], replies: "SimpleQueue[Outcome | None]") -> None:
    for line in lines:
        with suppress(ValueError):  # a blank line, or one that was cut short
            reply = json.loads(line)
            replies.put(reply and Outcome(*reply))
    lines.close()
    replies.put(_ENDED)
