"""How long people wait for the command. Run by itself, this also times the installation and the tests."""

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


def seconds_to_make(*arguments):
    call = partial(subprocess.run, ["make", *arguments], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    return best_time(call, 0)[0]


def installation():
    with tempfile.TemporaryDirectory() as folder:
        for label, stamp in ("the course's packages", ".ready"), ("the test tools", ".test"):
            print(f"{label:<34}{seconds_to_make(f'VENV={folder}', f'{folder}/{stamp}'):.0f} s", flush=True)


def test_targets():
    seconds_to_make("lint", ".venv/.marking")  # the installation and mypy's first run are not counted
    for target, limit in ("quick", 60), ("test", 480):
        wait = seconds_to_make(target)
        report(f"make {target}", f"{wait:.0f} s", f"under {limit} s", wait < limit)
    print(f"{'make test-all':<34}{seconds_to_make('test-all'):.0f} s")


if __name__ == "__main__":
    for section in installation, waits, make, test_targets:
        section()
