"""The committed notebooks, and what is true of the repository as a whole."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions

import jupytext
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import MASTERS, REPLICATIONS, ROOT, lesson_in

from latentlife_builder.model import notebooks
from latentlife_builder.pages import site

each_chapter = pytest.mark.parametrize("master", MASTERS + REPLICATIONS, ids=lambda path: path.stem)
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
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
    assert not re.search(r"nbval|raises-exception", stored.read_text(encoding="utf-8"), re.IGNORECASE)
    assert {"seed", "output_dir"} <= set(lesson_in(master).parameters)


@each_chapter
def test_outputs_hold_no_errors_or_paths(master):
    for cell in jupytext.read(master.with_suffix(".ipynb")).cells:
        for output in cell.get("outputs", []):
            text = output.get("text", "") + output.get("data", {}).get("text/plain", "")
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert not re.search(r"(^|\s)/\w+/|site-packages|0x[0-9a-f]{6}", text)


def test_environment_yml_matches_pyproject():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    conda = {line for line in listed if isinstance(line, str)} - {"pip"}
    pip = set(listed[-1]["pip"]) - {"-e ."}
    assert conda | pip == {f"python{PROJECT['requires-python']}", *map(str, REQUIRED)}


def test_the_pins_are_exact_and_satisfy_pyproject():
    files = [
        path.read_text(encoding="utf-8")
        for path in (ROOT / "requirements.txt", *ROOT.glob("requirements/*.txt"))
    ]
    lines = [line for text in files for line in text.splitlines() if not line.startswith("#")]
    extras = [Requirement(line) for extra in PROJECT["optional-dependencies"].values() for line in extra]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; .*)?", line) and "://" not in line for line in lines)
    pins = dict(line.split(" ;")[0].split("==") for line in lines)
    assert [str(wanted) for wanted in REQUIRED + extras if pins[wanted.name] not in wanted.specifier] == []


def test_a_package_whose_files_the_pages_copy_cannot_move():
    exact = {wanted.name for wanted in REQUIRED if str(wanted.specifier).startswith("==")}
    assert {package for package, _ in site.BORROWED.values()} == exact


def test_the_library_and_the_notebooks_import_only_what_make_installs():
    files = [*ROOT.glob("lib/**/*.py"), *ROOT.glob("builder/*/**/*.py"), *ROOT.glob("notebooks/**/*.py")]
    code = "\n".join(path.read_text(encoding="utf-8") for path in files)
    imported = set(re.findall(r"(?m)^ *(?:import|from(?= \S+ import)) (\w+)", code))
    pins = re.findall(r"(?m)^(\S+)==", (ROOT / "requirements.txt").read_text(encoding="utf-8"))
    installed = {
        module
        for module, packages in packages_distributions().items()
        if any(canonicalize_name(package) in pins for package in packages)
    }
    of_extras = {"nbgrader", "pypandoc", "typst"}
    assert imported - installed - sys.stdlib_module_names == {"latentlife", "latentlife_builder", *of_extras}


PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if "```python" in page.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("page", [p for p in PAGES if p.stem != "presenting"], ids=lambda page: page.name)
def test_the_manuals_python_examples_run(page, monkeypatch, capsys):
    """Those of presenting.md are fragments of a notebook."""
    monkeypatch.chdir(ROOT)
    names = {}
    for example in re.findall(r"(?s)```python\n(.*?)```", page.read_text(encoding="utf-8")):
        exec(example, names)
    assert capsys.readouterr().out


def test_the_manuals_links_lead_somewhere():
    for page in [ROOT / "README.md", ROOT / "data" / "README.md", *ROOT.glob("docs/*.md")]:
        prose = re.sub(r"(?s)```.*?```|`.*?`", "", page.read_text(encoding="utf-8"))
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
                assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], (
                    anchor
                )
