"""The package outside the checkout. These tests need a package index."""

import re
import subprocess
import sys

import pytest
from support import DATA, MASTERS, ROOT, checks

pytestmark = pytest.mark.thorough
SMALL = ["replicates=50", "grid_size=5", "draws=100"]  # exercise 10.6c measures 50 lots


def run(*call, cwd):
    done = subprocess.run(list(map(str, call)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def install(home, *wanted):
    """Into a new environment. Returns its command."""
    run(sys.executable, "-m", "venv", "env", cwd=home)
    run(home / "env" / "bin" / "python", "-m", "pip", "install", "--no-compile", *wanted, cwd=home)
    return home / "env" / "bin" / "latentlife"


def verdicts(build):
    executed = "".join(path.read_text(encoding="utf-8") for path in build.glob("notebooks/*.ipynb"))
    return dict(re.findall(r"Exercise ([\w.]+): (correct|not yet|not attempted)\.", executed))


@pytest.fixture
def home(tmp_path):
    (tmp_path / "mes données").mkdir()
    return tmp_path / "mes données"


def test_a_wheel_with_the_newest_dependencies_runs_the_whole_student_edition_unsolved(home):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", ROOT, cwd=home)
    latentlife = install(home, *home.glob("*.whl"))
    run(latentlife, "new", "le cours é", "--student", cwd=home)
    run(latentlife, "run", "le cours é", "-p", *SMALL, cwd=home)
    build = home / "le cours é" / "build"
    numbers = [number for master in MASTERS for number in checks(master.name[:2])]
    assert verdicts(build) == dict.fromkeys(numbers, "not attempted")
    assert len(list(build.glob("book/[0-9]*.html"))) == len(MASTERS) and not list(build.glob("slides/[0-9]*"))


def test_an_install_from_git_builds_a_chapter_and_a_report(home):
    latentlife = install(home, f"git+{ROOT.as_uri()}", "--constraint", ROOT / "requirements.txt")
    run(latentlife, "new", "le cours é", cwd=home)
    run(latentlife, "run", "le cours é", "-c", "01", cwd=home)
    run(latentlife, "report", DATA / "motorettes.csv", "--covariates", "x", cwd=home)
    build = home / "le cours é" / "build"
    assert verdicts(build) == dict.fromkeys(checks("01"), "correct")
    for page in "book/instructors.html", "slides/01_censored_exponential.html":
        assert (build / page).exists()
    assert (home / "build" / "reports" / "motorettes.html").exists()
