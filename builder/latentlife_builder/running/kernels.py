"""Execute a notebook under papermill, in a kernel that can be stopped at once with all that it started."""

import logging
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from nbformat import NotebookNode

from .. import COLLECT_AFTER
from ..errors import CourseError
from ..model import notebooks
from ..model.lessons import Lesson

LISTEN_EVERY = 0.2  # seconds. On Windows, Ctrl-C cannot interrupt a wait that has no time limit
STARTS = 3  # a kernel dies at its start if another program takes one of its ports first
# Matplotlib's remarks on its cache are about this machine, and do not belong in a notebook's output.
QUIET_MATPLOTLIB = "__import__('logging').getLogger('matplotlib').setLevel('ERROR')"
COMMAND = [
    *(sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"),
    "--HistoryManager.enabled=False",
    f"--IPKernelApp.exec_lines={QUIET_MATPLOTLIB}",
    f"--IPKernelApp.exec_lines=__import__('gc').set_threshold({COLLECT_AFTER})",
]


class Kernels:
    """The kernels of one command. Notebooks run in threads, since the work is done in other processes."""

    def __init__(self) -> None:
        self._processes: list[psutil.Process] = []
        self._stopped = threading.Event()

    def side_by_side[T](self, tasks: Sequence[Callable[[], T]]) -> Generator[T]:
        """Results as they come. The first failure or interruption ends every task."""
        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
        try:
            unfinished = {pool.submit(task) for task in tasks}
            while unfinished:
                finished, unfinished = wait(unfinished, LISTEN_EVERY, FIRST_COMPLETED)
                yield from (future.result() for future in finished)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            self._stop()
            pool.shutdown()

    def watch(self, process_id: int) -> None:
        """This process ends when the tasks do."""
        self._processes.append(psutil.Process(process_id))
        if self._stopped.is_set():
            self._stop()

    def _stop(self) -> None:
        self._stopped.set()
        end(self._processes)

    def execute(
        self, stem: Path, lesson: Lesson, parameters: Mapping[str, Any], environment: Mapping[str, str]
    ) -> NotebookNode:
        """Run in the folder of `stem`. The result is unpaired and free of timestamps."""
        for starts_left in reversed(range(STARTS)):
            # On Windows another kernel may inherit the open file, and so keep the folder from being removed.
            with (
                tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
                Path(scratch, "errors").open("w+", encoding="utf-8", errors="replace") as errors,
            ):
                # Notebooks run side by side, so more threads would only compete.
                variables = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "IPYTHONDIR": scratch, **environment}
                manager = self._manager(cwd=str(stem.parent), env=variables, stderr=errors)
                try:
                    return _papermill(stem, lesson.node, parameters, manager)
                except RuntimeError as error:
                    died_at_start = "kernel_info" in str(error) and not self._stopped.is_set()
                    if not (died_at_start and starts_left):
                        errors.seek(0)
                        last_words = errors.read()[-2000:]
                        raise CourseError(f"{stem.name} failed: {error}\n{last_words}".strip()) from None
        raise AssertionError("the last start returns or raises")

    def _manager(self, **launch: Any) -> type:
        """Starts this interpreter, whatever other kernels the user has installed."""
        from jupyter_client import AsyncKernelManager
        from jupyter_client.kernelspec import KernelSpec

        kernels = self

        class Manager(AsyncKernelManager):
            kernel_spec = KernelSpec(argv=COMMAND, language="python")

            async def start_kernel(self, **_: Any) -> None:  # type: ignore[override]
                await super().start_kernel(**launch)
                kernels.watch(self.provisioner.pid)  # type: ignore[union-attr]

        return Manager


def end(processes: Sequence[psutil.Process]) -> None:
    """End these and all that they started."""
    family = []
    for process in processes:
        with suppress(psutil.Error):
            process.suspend()  # or it might start a worker after the list is made
            family += [*process.children(recursive=True), process]
    # Asking first lets joblib's helper tidy its shared memory.
    for signal in psutil.Process.terminate, psutil.Process.kill:
        for process in family:
            with suppress(psutil.Error):
                signal(process)
                process.resume()
        family = psutil.wait_procs(family, timeout=1)[1]


def execute(stem: Path, lesson: Lesson) -> NotebookNode:
    """One notebook by itself."""
    kernels = Kernels()
    (executed,) = kernels.side_by_side([lambda: kernels.execute(stem, lesson, {}, {})])
    return executed


def without_colours(text: str) -> str:
    return re.sub(r"\x1b\[[\d;]*m", "", text)


def _papermill(
    stem: Path, notebook: NotebookNode, parameters: Mapping[str, Any], manager: type
) -> NotebookNode:
    import papermill

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        executed = papermill.execute_notebook(
            notebooks.with_ids(notebooks.unpaired(notebook)),
            None,
            dict(parameters),
            kernel_name="python3",
            language="python",
            progress_bar=False,
            kernel_manager_class=manager,
        )
    except papermill.PapermillExecutionError as error:
        number = error.cell_index + (not parameters)  # counted from 1, without papermill's injected cell
        raise _failure(stem, number, error) from None

    executed.metadata = notebook.metadata
    for cell in executed.cells:
        cell.metadata = notebooks.metadata(cell, "tags", "slideshow", "jupyter")
        if cell.cell_type == "code":
            cell.outputs = _joined_streams(cell.outputs)
    return notebooks.unpaired(executed)


def _failure(stem: Path, cell_number: int, error: Any) -> CourseError:
    traceback = without_colours("\n".join(error.traceback[1:] or error.traceback))
    place = f"cell {cell_number}"
    if line := re.search(r"Cell In\[\d+\], line (\d+)", traceback):
        place += f", line {line[1]}"
        script = stem.with_suffix(".py")
        text = script.read_text(encoding="utf-8") if script.exists() else ""
        above, *below = f"{text}\n".split(f"\n{error.source}\n")
        if len(below) == 1:  # or else the cell's place in the script is in doubt
            line_in_script = above.count("\n") + 1 + int(line[1])
            place += f" ({script.name}:{line_in_script})"
    return CourseError(f"{stem.name} failed in {place}:\n\n{traceback.strip()}")


def _joined_streams(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Where the kernel splits printed text depends on timing."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined
