"""The `latentlife` command. The Makefile calls it too.

parser     the commands and their flags, with `report_flags`, `export_flags` and the kinds of `arguments`
commands   one short function for each command
"""

import gc
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import TextIOWrapper
from typing import Any

from .. import COLLECT_AFTER, import_nbformat
from ..errors import CourseError
from . import parser


def main(arguments: Sequence[str] | None = None) -> int:
    # Redirected output may be in a code page that lacks a letter of somebody's name. stderr already escapes.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = parser.build().parse(sys.argv[1:] if arguments is None else arguments)
    gc.set_threshold(COLLECT_AFTER)
    warnings.simplefilter("ignore", SyntaxWarning)  # Python's remarks on a notebook's code, as it is read
    try:
        with _stopped_by_signals():
            import_nbformat()
            from . import commands  # slow to import, and `--help` should not wait

            getattr(commands, options.command)(options)
    except (CourseError, ValueError, OSError) as error:
        print(f"latentlife: {_in_words(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt as stop:
        print("latentlife: stopped", file=sys.stderr)
        return 128 + (stop.args[0] if stop.args else signal.SIGINT)
    return 0


def _in_words(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)


@contextmanager
def _stopped_by_signals() -> Iterator[None]:
    """SIGTERM acts as Ctrl-C does, and a second signal does not cut the tidying short."""
    names = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()

    def interrupt(number: int, _: Any) -> None:
        for name in names:
            signal.signal(name, signal.SIG_IGN)
        raise KeyboardInterrupt(number)

    before = {name: signal.signal(name, interrupt) for name in names}
    try:
        yield
    finally:
        for name, handler in before.items():
            signal.signal(name, handler)
