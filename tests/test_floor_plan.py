"""Imports run one way: the builder → what notebooks use → the two models → the algorithms → the core."""

import ast
import re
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
