"""The first promise: names, arguments, flags, targets, parameters and output files outlive their release."""

import json
from pathlib import Path

import interface
import pytest
from support import ROOT

RELEASES = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")}
pytestmark = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def breaks(then, now):
    """How a call that was valid for the arguments `then` could fail or change under `now`."""
    by_name = {name: (position, kind, default) for position, (name, kind, default) in enumerate(now)}
    found = []
    for position, (name, kind, default) in enumerate(then):
        if kind == "VAR_KEYWORD":  # it may be spelled out
            continue
        if name not in by_name:
            found.append(f"{name} is gone")
        elif kind != "KEYWORD_ONLY" and by_name[name][:2] != (position, kind):
            found.append(f"{name} has moved")
        elif default is not None and by_name[name][2] != default:
            found.append(f"{name} has another default")
    old = {name for name, _, _ in then}
    for name, kind, default in now:
        if name not in old and kind != "VAR_KEYWORD" and (default is None or kind != "KEYWORD_ONLY"):
            found.append(f"{name} is new, and not an optional keyword")
    return found


def test_calls(released):
    now = interface.signatures()
    assert set(released["signatures"]) - set(now) == set()
    faults = {name: breaks(then, now[name]) for name, then in released["signatures"].items() if then}
    assert {name: found for name, found in faults.items() if found} == {}


def test_the_comparison_of_calls_can_fail(released):
    data, family, covariates, method, start, *rest = then = released["signatures"]["latentlife.fit"]
    assert breaks(then, then) == []
    assert breaks(then, [data, family, covariates, method, *rest]) == ["start is gone"]
    assert "method has moved" in breaks(then, [data, family, method, covariates, start, *rest])
    assert breaks(then, [data, family, covariates, [*method[:2], "'em'"], start, *rest])
    assert breaks(then, [*then, ["level", "KEYWORD_ONLY", None]])


def test_attributes_of_results(released):
    now = interface.attributes(ROOT)
    assert [
        (kind, n) for kind, names in released["attributes"].items() for n in names if n not in now[kind]
    ] == []


def test_flags(released):
    now = interface.flags()
    for command, flags in released["flags"].items():
        for flag, choices in flags.items():
            assert flag in now[command]
            assert not now[command][flag] or set(choices) <= set(now[command][flag])


def test_make_targets(released):
    assert set(released["make_targets"]) <= set(interface.make_targets(ROOT))


def test_notebook_parameters(released):
    now = interface.parameters(ROOT)
    for notebook, parameters in released["parameters"].items():
        assert parameters.items() <= now[notebook].items()


def test_output_names(released, build):
    assert set(released["outputs"]) - set(interface.outputs(build)) == set()
