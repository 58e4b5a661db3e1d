"""Describe what a release promises to programs.

To record a release: in a copy of it, `make`, and then with its Python `interface.py > COMMIT.json`.
"""

import argparse
import ast
import csv
import inspect
import json
import re
import runpy
import subprocess
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path
from unittest import mock

MODULES = ("latentlife", "latentlife.degradation", "latentlife.course")
BUILT_BY_HAND = ("Lifetimes", "Paths", "Priors", "Chapter", "Replication", "Run", "Bootstrap")


def arguments(function):
    given = inspect.signature(function).parameters.values()
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in given
        if not p.name.startswith("_")
    ]


def signatures():
    """By public name: its arguments, or None for what is not called."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            item, full = getattr(module, name), f"{module.__name__}.{name}"
            called = not inspect.isclass(item) or name in BUILT_BY_HAND
            found[full] = arguments(item) if called else None
            if inspect.isclass(item) and not issubclass(item, BaseException):
                for member, value in inspect.getmembers(item):
                    if not member.startswith("_"):
                        found[f"{full}.{member}"] = arguments(value) if callable(value) else None
    return found


def attributes(root):
    """What results carry, which their classes do not show."""
    import latentlife as ll
    from latentlife import degradation

    data = ll.read_lifetimes(root / "data" / "motorettes.csv")
    paths = degradation.read_paths(root / "data" / "degradation_60.csv")
    fit, path_fit = ll.fit(data, "weibull", ["x"]), degradation.fit(paths)
    with warnings.catch_warnings(action="ignore"):  # so short a chain does not converge
        posterior = degradation.sample(paths, 10, seed=1, burn_in=0)
    results = [data, paths, fit, path_fit, ll.iterate(lambda x: x / 2, 1), posterior]
    return {type(one).__name__: [name for name in dir(one) if name[0] != "_"] for one in results}


def flags():
    """By command: what each flag takes. The parser is caught as the command starts to use it."""
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        try:
            runpy.run_module("latentlife", run_name="__main__")
        except SystemExit:
            parser = parse.call_args.args[0]
    commands = next(a for a in parser._actions if isinstance(a, argparse._SubParsersAction)).choices
    return {
        name: {
            flag: {"values": action.nargs, "choices": list(action.choices or []), "required": action.required}
            for action in command._actions
            for flag in action.option_strings
        }
        for name, command in commands.items()
    }


def make_targets(root):
    return re.findall(r"(?m)^([a-z-]+):.*## ", (root / "Makefile").read_text(encoding="utf-8"))


def parameters(root):
    """By notebook: the type of each parameter."""
    found = {}
    for path in sorted([*root.glob("notebooks/[0-9]*.py"), *root.glob("notebooks/sources/*.py")]):
        cell = re.search(r'(?ms)^# %%[^\n]*"parameters"[^\n]*\n(.*?)^# %%', path.read_text(encoding="utf-8"))
        lines = ast.parse(cell[1]).body
        found[path.stem] = {line.targets[0].id: type(ast.literal_eval(line.value)).__name__ for line in lines}
    return found


def exercises(root):
    """By checked exercise: its function's arguments, or None if the answer is a number."""
    found = {}
    for path in sorted(root.glob("notebooks/[0-9]*.py")):
        functions = {}
        for statement in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(statement, ast.FunctionDef):
                functions[statement.name] = [argument.arg for argument in statement.args.args]
            for node in ast.walk(statement):
                if isinstance(node, ast.Call) and ast.unparse(node.func) == "check":
                    number, answer = node.args
                    found[number.value] = functions.get(answer.id)
    return found


def outputs(build):
    """By file: its columns, or None if it is not a CSV file."""
    paths = [path for kind in ("figures", "tables", "sources") for path in (build / kind).rglob("*.*")]
    return {path.relative_to(build).as_posix(): columns(path) for path in sorted(paths)}


def exported(root):
    """The same under build/export, for one chapter and one source."""
    with tempfile.TemporaryDirectory() as build:
        words = [
            "figures",
            root,
            "-c",
            "00",
            "--source",
            "vats-2020",
            "--width",
            "8.5cm",
            "--format",
            "pdf",
            "svg",
        ]
        call = [sys.executable, "-m", "latentlife", *words, "-p", f"output_dir={build}"]
        subprocess.run(call, check=True, capture_output=True)
        return outputs(Path(build, "export"))


def columns(path):
    if path.suffix != ".csv":
        return None
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))


def decks(build):
    return sorted(path.stem for path in build.glob("slides/[0-9]*.html"))


def describe(root):
    return {
        "signatures": signatures(),
        "attributes": attributes(root),
        "flags": flags(),
        "make_targets": make_targets(root),
        "parameters": parameters(root),
        "exercises": exercises(root),
        "outputs": outputs(root / "build"),
        "exported": exported(root),
        "decks": decks(root / "build"),
    }


def recorded():
    """By commit: what that release promised."""
    paths = sorted(Path(__file__).parent.glob("*.json"))
    return {path.stem: json.loads(path.read_bytes()) for path in paths}


def as_json(description):
    """One line an entry."""
    sections = []
    for name, section in description.items():
        if isinstance(section, dict):
            lines, ends = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in section.items()], "{}"
        else:
            lines, ends = list(map(json.dumps, section)), "[]"
        sections.append(f'"{name}": {ends[0]}\n  ' + ",\n  ".join(lines) + f"\n{ends[1]}")
    return "{\n" + ",\n".join(sections) + "\n}"


if __name__ == "__main__":
    print(as_json(describe(Path.cwd())))
