"""The package outside the checkout. Slow, and it needs the package index, so it runs only when asked."""

import os
import re
import subprocess
import sys

import pytest
from support import DATA, MASTERS, ROOT, checks

pytestmark = pytest.mark.skipif(
    not os.environ.get("LATENTLIFE_TEST_INSTALL"), reason="set LATENTLIFE_TEST_INSTALL=1"
)
SMALL = ["replicates=50", "grid_size=5", "draws=100"]  # exercise 10.6c measures 50 lots


def run(*call, cwd):
    done = subprocess.run(list(map(str, call)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_install_lay_out_and_run(tmp_path, source):
    home = tmp_path / "mes données"
    home.mkdir()
    if source == "wheel":  # with the newest dependencies that pyproject.toml allows
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", ROOT, cwd=home)
        wanted = list(home.glob("*.whl"))
    else:
        wanted = [f"git+{ROOT.as_uri()}", "--constraint", ROOT / "requirements.txt"]
    run(sys.executable, "-m", "venv", "env", cwd=home)
    run(home / "env" / "bin" / "python", "-m", "pip", "install", "--no-compile", *wanted, cwd=home)
    latentlife = home / "env" / "bin" / "latentlife"

    run(latentlife, "new", "le cours é", *["--student"] * (source == "git"), cwd=home)
    run(latentlife, "run", "le cours é", "-p", *SMALL, cwd=home)
    run(latentlife, "report", DATA / "motorettes.csv", "--covariates", "x", cwd=home)
    build = home / "le cours é" / "build"
    assert len(list(build.glob("notebooks/*.ipynb"))) == len(MASTERS)
    assert (build / "book" / "instructors.html").exists() and (
        home / "build" / "reports" / "motorettes.html"
    ).exists()
    executed = "".join(path.read_text(encoding="utf-8") for path in build.glob("notebooks/*.ipynb"))
    verdicts = dict(re.findall(r"Exercise ([\w.]+): (correct|not yet|not attempted)\.", executed))
    numbers = [number for master in MASTERS for number in checks(master.name[:2])]
    assert verdicts == dict.fromkeys(numbers, "correct" if source == "wheel" else "not attempted")
    assert (build / "slides" / "07_degradation_gibbs.html").exists() == (source == "wheel")
