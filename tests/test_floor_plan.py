"""Imports run one way: the builder → what notebooks use → the two models → reading → the core."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from support import ROOT

LIBRARY = ROOT / "lib" / "latentlife"
BELOW = {
    "_core": set(),
    "_reading": {"_core"},
    "_lifetimes": {"_core", "_reading"},
    "degradation": {"_core", "_reading"},
    "course": {"_core", "_reading", "_lifetimes", "degradation", "front door"},
    "course._build": {"_core", "_reading", "_lifetimes", "degradation", "front door", "course"},
}


def layer(module):
    inside = f"{module.removeprefix('latentlife.')}."
    return max((name for name in BELOW if inside.startswith(f"{name}.")), key=len, default="front door")


def imported(source, package):
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{base}.{alias.name}" for alias in node.names]
    return [name for name in names if name.split(".")[0] == "latentlife"]


def layers_imported(source, package):
    return set(map(layer, imported(source, package)))


@pytest.mark.parametrize("name", BELOW)
def test_a_layer_imports_only_from_below(name):
    packages = {
        path: ".".join(path.parent.relative_to(LIBRARY.parent).parts) for path in LIBRARY.rglob("*.py")
    }
    found = {
        str(path.relative_to(LIBRARY)): layers_imported(path.read_bytes(), package) - BELOW[name] - {name}
        for path, package in packages.items()
        if layer(package) == name
    }
    assert found and {path: wrong for path, wrong in found.items() if wrong} == {}


def test_the_reading_package_has_no_import_circle():
    """Not even one that serves only annotations."""
    needs = {
        path.stem: {
            name.split(".")[2]
            for name in imported(path.read_bytes(), "latentlife._reading")
            if layer(name) == "_reading"
        }
        for path in (LIBRARY / "_reading").glob("*.py")
    }
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("table") < order.index("roles") < order.index("doubts")


def test_nothing_lies_outside_the_layers():
    outside = [p for p in LIBRARY.rglob("*.py") if p.relative_to(LIBRARY).parts[0] not in BELOW]
    assert sorted(path.name for path in outside) == ["__init__.py", "__main__.py"]


def test_every_form_of_import_is_seen():
    source = "if x: from .._lifetimes import y\nfrom .. import fit\nimport latentlife.course._build"
    assert layers_imported(source, "latentlife.degradation") == {"_lifetimes", "front door", "course._build"}
