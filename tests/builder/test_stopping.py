"""A build ends when it is told to or when a chapter fails, and leaves no process behind.

The chapters here never end by themselves, so the outcome does not depend on the machine's speed.
"""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from support import command

pytestmark = pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
ENDLESS = """import os, pathlib, subprocess, sys
deaf = "import signal; signal.signal(15, signal.SIG_IGN); signal.pause()"
worker = subprocess.Popen([sys.executable, "-c", deaf])
pathlib.Path(f"{os.getpid()}.{worker.pid}.started").touch()
while True:
    pass
"""


def started(folder):
    return [int(pid) for path in folder.glob("notebooks/*.started") for pid in path.name.split(".")[:2]]


def running(pids):
    return [
        pid for pid in pids if psutil.pid_exists(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    ]


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_everything_and_starts_no_queued_chapter(course, sent):
    for number in range(1, 7):
        folder = course(ENDLESS, f"0{number}_endless")
    call = [sys.executable, "-m", "latentlife", "run", folder]
    build = subprocess.Popen(call, stderr=subprocess.PIPE, text=True, start_new_session=True)
    while not started(folder) and build.poll() is None:
        time.sleep(0.05)
    family = [child.pid for child in psutil.Process(build.pid).children(recursive=True)]
    (os.killpg if sent == signal.SIGINT else os.kill)(build.pid, sent)  # Ctrl-C goes to the whole group
    assert build.communicate(timeout=120)[1] == "latentlife: stopped\n" and build.returncode == 128 + sent
    assert running(family + started(folder)) == [] and 2 <= len(started(folder)) <= 8


@pytest.mark.skipif(os.cpu_count() == 1, reason="needs two chapters side by side")
def test_a_failure_does_not_wait_for_the_other_chapters(course):
    course(ENDLESS, "01_endless")
    folder = course(
        "import glob, time\nwhile not glob.glob('*.started'):\n    time.sleep(0.05)\n1 / 0", "02_fails"
    )
    done = command("run", folder)
    assert done.returncode == 1 and done.stderr.startswith("latentlife: 02_fails failed in cell 3, line 4")
    assert running(started(folder)) == []


@pytest.mark.parametrize("deaths, status", [(1, 0), (99, 1)])
def test_a_kernel_that_dies_at_its_start_is_tried_again(course, tmp_path, deaths, status):
    (tmp_path / "sitecustomize.py").write_text(f"""import os, pathlib, sys
count = pathlib.Path(__file__).with_name("starts")
if "ipykernel_launcher" in sys.orig_argv:
    with count.open("a") as file:
        file.write("x")
    if len(count.read_text()) <= {deaths}:
        os.write(2, b"Address already in use")
        os._exit(1)
""")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    done = command("figures", course("print(1)"), env=os.environ | {"PYTHONPATH": path})
    assert done.returncode == status and len((tmp_path / "starts").read_text()) == min(deaths + 1, 3)
    assert ("Address already in use" in done.stderr) == bool(status) and "Traceback" not in done.stderr


def test_a_kernel_that_dies_in_a_cell_is_reported_and_not_run_again(course):
    folder = course("import os\nopen('runs', 'a', 1).write('x\\n')\nos._exit(1)")
    done = command("figures", folder)
    assert done.returncode == 1 and "01_small failed" in done.stderr and "Traceback" not in done.stderr
    assert (folder / "notebooks" / "runs").read_text() == "x\n"
