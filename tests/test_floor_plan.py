"""Imports run one way: the builder → what notebooks use → the two models → the algorithms → the core."""

import ast
import re
import sys
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from support import ROOT

import latentlife
from latentlife import course, degradation

MODULES = {
    ".".join(path.relative_to(ROOT / top).with_suffix("").parts).removesuffix(".__init__"): path
    for top in ("lib", "builder")
    for path in (ROOT / top).glob("*/**/*.py")
}
MODELS = {"_core", "algorithms", "_inference", "_reading", "_lifetimes", "degradation", "front door"}
BELOW = {
    "_core": set(),
    "_reading": {"_core"},
    "algorithms": {"_core"},
    "_inference": {"_core", "algorithms"},
    "_old_names": {"_core"},
    "_lifetimes": {"_core", "_reading", "algorithms", "_inference"},
    "degradation": {"_core", "_reading", "algorithms", "_inference", "_old_names"},
    "front door": {"_core", "_lifetimes", "_old_names"},
    "course": MODELS,
    "builder": MODELS | {"course"},
    "__main__": {"builder"},
}
BUILDER = [
    "errors",
    "files",
    "model",
    "running",
    "exports",
    "editions",
    "pages",
    "printing",
    "marking",
    "cli",
]


def layer(module):
    package, folder, *_ = *module.split("."), "front door"
    return "builder" if package == "latentlife_builder" else folder


def imported(source, package):
    """The project's modules, wherever the import stands: in a function, or for annotations alone."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names |= {inner if (inner := f"{base}.{alias.name}") in MODULES else base for alias in node.names}
    return names & set(MODULES)


NEEDS = {
    module: imported(path.read_bytes(), module if path.stem == "__init__" else module.rpartition(".")[0])
    for module, path in MODULES.items()
}


@pytest.mark.parametrize("name", BELOW)
def test_a_layer_imports_only_from_below(name):
    found = {m: set(map(layer, NEEDS[m])) - BELOW[name] - {name} for m in MODULES if layer(m) == name}
    assert found and {module: wrong for module, wrong in found.items() if wrong} == {}


def builder_folder(module):
    return f"{module}.".split(".")[1]


@pytest.mark.parametrize("name", BUILDER)
def test_a_folder_of_the_builder_imports_only_from_those_before_it(name):
    allowed = {"", *BUILDER[: BUILDER.index(name) + 1]}
    ours = {module: needs for module, needs in NEEDS.items() if layer(module) == "builder"}
    used = {other for module in ours if builder_folder(module) == name for other in ours[module]}
    assert {builder_folder(module) for module in used if module in ours} <= allowed
    assert name != "model" or used <= set(ours)  # so that the wheel can be built without the library
    assert set(map(builder_folder, ours)) == {"", *BUILDER}


def test_only_one_file_of_the_builder_spells_the_markers():
    marker = re.compile(
        r"SOLUTION|HIDDEN TESTS|<!-- slide|master-only$|YOUR CODE|Exercise \(|<dfn>|\*\*Needs"
    )
    spelling = set()
    for module in (module for module in MODULES if layer(module) == "builder"):
        nodes = ast.walk(ast.parse(MODULES[module].read_bytes()))
        if any(isinstance(node, ast.Constant) and marker.search(str(node.value)) for node in nodes):
            spelling.add(module)
    assert spelling == {"latentlife_builder.model.markers"}


def test_nothing_lies_outside_the_layers():
    assert set(map(layer, MODULES)) == set(BELOW)


def test_there_is_no_import_circle():
    TopologicalSorter(NEEDS).prepare()
    with pytest.raises(CycleError):
        TopologicalSorter(NEEDS | {"latentlife._reading.table": {"latentlife._reading.roles"}}).prepare()


def test_every_form_of_import_is_seen():
    source = "if x: from .._lifetimes import api\nfrom .. import fit\nimport latentlife_builder.cli"
    assert set(map(layer, imported(source, "latentlife.degradation"))) == {
        "_lifetimes",
        "front door",
        "builder",
    }


def test_our_checks_are_written_with_the_public_names():
    public = {module.__name__: set(module.__all__) for module in (latentlife, course, degradation)}
    paths = list((ROOT / "notebooks" / "checks").glob("*.py"))
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]
    ours = [n for n in nodes if isinstance(n, ast.ImportFrom) and (n.module or "").startswith("latentlife")]
    assert ours and [a.name for n in ours for a in n.names if a.name not in public.get(n.module, ())] == []


ALGORITHMS = [path for name, path in MODULES.items() if name.startswith("latentlife.algorithms.")]


@pytest.mark.parametrize(
    "path", [*ALGORITHMS, MODULES["latentlife._core.squarem"]], ids=lambda path: path.stem
)
def test_an_algorithm_names_its_chapter_and_that_chapter_links_to_it(path):
    opening = ast.get_docstring(ast.parse(path.read_bytes()))
    (chapter,) = ROOT.glob(f"notebooks/{re.search(r'Chapter (..)', opening)[1]}_*.py")
    lesson = chapter.read_text(encoding="utf-8")
    assert f"](../{path.relative_to(ROOT).as_posix()})" in re.sub(r"(?s)<!--.*?-->", "", lesson)
    assert "Source" in opening
    assert [tag for tag in re.findall(r"\((\d\.\d)\)", opening) if rf"\tag{{{tag}}}" not in lesson] == []
    assert [
        name for name in re.findall(r"`(\w+/\w+\.py)`", opening) if not (path.parents[1] / name).exists()
    ] == []


@pytest.mark.filterwarnings("ignore::latentlife.LatentlifeWarning")
def test_the_library_runs_every_function_of_the_algorithms(paths):
    """None is there for show."""
    idle = {
        (str(path), node.name)
        for path in ALGORITHMS
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.FunctionDef)
    }
    data = latentlife.simulate_fleet("lognormal", 3.5, 0.5, truncated=0, seed=1)
    methods = {
        "exponential": ["em", "mcem-repaired"],
        "lognormal": ["ils", "em", "em-taylor", "em-gradient", "plain-newton", "newton"],
        "weibull": ["em-gradient", "plain-newton", "profile-newton"],
    }
    sys.setprofile(lambda frame, *_: idle.discard((frame.f_code.co_filename, frame.f_code.co_name)))
    try:
        for family in methods:
            for method in methods[family]:
                latentlife.fit(data, family, method=method, max_iter=2, seed=1)
        for method in "mcem", "mcem-repaired":
            degradation.fit(paths, method=method, max_iter=1, seed=1)
        for method in "gibbs", "gibbs-repaired":
            degradation.sample(paths, 10, method=method, burn_in=0, covariate="stress", seed=1)
    finally:
        sys.setprofile(None)
    assert idle == set()
