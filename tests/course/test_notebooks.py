"""The committed notebooks, and what is true of the repository as a whole."""

import re
import tomllib

import jupytext
import pytest
import yaml
from packaging.requirements import Requirement
from support import MASTERS, REPLICATIONS, ROOT

from latentlife.course._build import notebooks

each_chapter = pytest.mark.parametrize("master", MASTERS + REPLICATIONS, ids=lambda path: path.stem)
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIRED = [Requirement(line) for line in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]]


@each_chapter
def test_the_pair_is_in_sync(master):
    script, stored = jupytext.read(master), jupytext.read(master.with_suffix(".ipynb"))
    assert notebooks.inputs(script) == notebooks.inputs(stored), "run `make refresh`"
    assert stored.metadata.jupytext.formats == script.metadata.jupytext.formats == "ipynb,py:percent"


@each_chapter
def test_nbval_has_everything_to_compare(master):
    """It passes over a cell that was never run, and one that is marked to be ignored."""
    stored = master.with_suffix(".ipynb")
    code = [cell for cell in jupytext.read(stored).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not re.search(r"nbval|raises-exception", stored.read_text(), re.IGNORECASE)
    assert {"seed", "output_dir"} <= set(notebooks.defaults(jupytext.read(master)))


@each_chapter
def test_outputs_hold_no_errors_or_paths(master):
    for cell in jupytext.read(master.with_suffix(".ipynb")).cells:
        for output in cell.get("outputs", []):
            text = output.get("text", "") + output.get("data", {}).get("text/plain", "")
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert not re.search(r"(^|\s)/\w+/|site-packages|0x[0-9a-f]{6}", text)


def test_environment_yml_matches_pyproject():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    conda = {line for line in listed if isinstance(line, str)} - {"pip"}
    pip = set(listed[-1]["pip"]) - {"-e ."}
    assert conda | pip == {f"python{PROJECT['requires-python']}", *map(str, REQUIRED)}


def test_the_pins_are_exact_and_satisfy_pyproject():
    lines = [
        line for line in (ROOT / "requirements.txt").read_text().splitlines() if not line.startswith("#")
    ]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; .*)?", line) and "://" not in line for line in lines)
    pins = dict(line.split(" ;")[0].split("==") for line in lines)
    assert [str(wanted) for wanted in REQUIRED if pins[wanted.name] not in wanted.specifier] == []


@pytest.mark.parametrize("page", ["README.md", "docs/your-data.md"])
def test_the_manuals_python_examples_run(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1], {})
    assert "estimate" in capsys.readouterr().out
