"""What Windows does otherwise, imitated here: it locks open files, and cannot interrupt an endless wait."""

import os
import shutil
import threading
from pathlib import Path

import pytest
from support import command

from latentlife.course import _files
from latentlife_builder.running.kernels import Kernels


def lock(monkeypatch, method, times):
    """As Windows answers while another program has table.csv open."""
    original = getattr(Path, method)
    refusals = iter(range(times))

    def locked(self, *arguments, **options):
        if "table.csv" in [path.name for path in (self, *arguments)] and next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied", str(self))
        return original(self, *arguments, **options)

    monkeypatch.setattr(Path, method, locked)
    monkeypatch.setattr(_files.time, "sleep", lambda seconds: None)


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table.csv").write_bytes(b"old")
    return tmp_path / "table.csv"


@pytest.mark.parametrize("method", ["read_bytes", "replace"])
def test_a_brief_lock_does_not_stop_a_write(table, monkeypatch, method):
    lock(monkeypatch, method, times=2)
    _files.write(table, "new")
    assert table.read_bytes() == b"new" and list(table.parent.iterdir()) == [table]


def test_a_brief_lock_does_not_stop_a_removal(table, monkeypatch):
    lock(monkeypatch, "unlink", times=2)
    _files.remove(table)
    assert not table.exists()


def test_a_file_that_stays_open_elsewhere_is_named(table, monkeypatch):
    lock(monkeypatch, "replace", times=1000)
    with pytest.raises(PermissionError, match="such as Excel") as caught:
        _files.write(table, "new")
    assert caught.value.filename == str(table) and list(table.parent.iterdir()) == [table]
    assert table.read_bytes() == b"old"


def test_the_main_thread_never_waits_for_a_notebook_without_a_time_limit(monkeypatch):
    """The task ends only once the main thread waits for it, however fast the machine is."""
    limits = []
    is_awaited = threading.Semaphore(0)
    wait = threading.Event.wait

    def watched(event, timeout=None):
        if threading.current_thread() is threading.main_thread() and has_begun.is_set():
            limits.append(timeout)
            is_awaited.release()
        return wait(event, timeout)

    def submitted():
        yield is_awaited.acquire
        has_begun.set()

    has_begun = threading.Event()
    monkeypatch.setattr(threading.Event, "wait", watched)
    assert list(Kernels().side_by_side(submitted())) == [True]
    assert limits and None not in limits


def test_a_scratch_file_that_another_kernel_holds_does_not_fail_the_build(course, monkeypatch, tmp_path):
    held = []
    unlink = os.unlink

    def refuse(path, **options):
        if Path(path).name == "errors":
            held.append(path)
            raise OSError(16, "The file is being used by another process")
        unlink(path, **options)

    folder = course("print(1)")
    (tmp_path / "scratch").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr("tempfile.tempdir", str(tmp_path / "scratch"))
        patch.setattr(os, "unlink", refuse)
        done = command("figures", folder)
    shutil.rmtree(tmp_path / "scratch")
    assert held and done.returncode == 0, done.stderr
