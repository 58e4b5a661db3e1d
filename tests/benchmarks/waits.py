"""How long people wait for the command."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import best_time, report

import latentlife as ll

ROOT = Path(__file__).parents[2]


def seconds(*arguments, repeats=5):
    call = partial(subprocess.run, [sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return best_time(call, repeats)[0]


def waits():
    importing, helping = seconds("-c", "import latentlife"), seconds("-m", "latentlife", "--help")
    figures = f"{helping:.2f} s; import latentlife {importing:.2f} s"
    report("latentlife --help", figures, "as the import", helping < 1.2 * importing)
    with tempfile.TemporaryDirectory() as folder:
        fleet = ll.simulate_fleet("weibull", 3.5, 0.4, n=70, truncated=0, seed=1)
        rows = [f"{time:.2f},{event}" for time, event in zip(fleet.time, fleet.event)]
        Path(folder, "fleet.csv").write_text("\n".join(["time,event", *rows]))
        wait = seconds("-m", "latentlife", "report", f"{folder}/fleet.csv", "-o", f"{folder}/fleet.html")
    report("a report on 70 rows", f"{wait:.1f} s", "under 3.9 s", wait < 3.9)


def make():
    with tempfile.TemporaryDirectory() as folder:
        build = "-m", "latentlife", "run", ROOT, "--parameter", f"output_dir={folder}"
        clean, again = seconds(*build, repeats=0), seconds(*build)
    report("make from clean", f"{clean:.0f} s", "under 180 s", clean < 180)
    report("make with nothing to do", f"{again:.1f} s", "under 2.3 s", again < 2.3)
