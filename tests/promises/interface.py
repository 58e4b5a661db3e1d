"""Describe what a release promises to programs.

To record a new release: `make`, then `python tests/promises/interface.py > tests/promises/COMMIT.json`.
"""

import argparse
import ast
import inspect
import json
import re
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock

import jupytext

MODULES = ("latentlife", "latentlife.degradation", "latentlife.course")
BUILT_BY_HAND = ("Lifetimes", "Paths", "Priors", "Chapter", "Run", "Bootstrap")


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
    results = [data, paths, fit, path_fit, ll.iterate(lambda x: x / 2, 1), degradation.sample(paths, seed=1)]
    return {type(one).__name__: [name for name in dir(one) if name[0] != "_"] for one in results}


def flags():
    """By command: its flags, each with its choices. The parser is caught as the command starts to use it."""
    main = entry_points(group="console_scripts")["latentlife"].load()
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        try:
            main(["--help"])
        except SystemExit:
            parser = parse.call_args.args[0]
    commands = next(a for a in parser._actions if isinstance(a, argparse._SubParsersAction)).choices
    return {
        name: {flag: list(a.choices or []) for a in command._actions for flag in a.option_strings}
        for name, command in commands.items()
    }


def make_targets(root):
    return re.findall(r"(?m)^([a-z-]+):.*## ", (root / "Makefile").read_text())


def parameters(root):
    """By notebook: the type of each parameter."""
    found = {}
    for path in sorted(root.glob("notebooks/[0-9]*.py")):
        cell = next(c for c in jupytext.read(path).cells if "parameters" in c.metadata.get("tags", []))
        lines = ast.parse(cell.source).body
        found[path.stem] = {line.targets[0].id: type(ast.literal_eval(line.value)).__name__ for line in lines}
    return found


def outputs(build):
    return sorted(
        f"{kind}/{path.name}" for kind in ("figures", "tables") for path in (build / kind).iterdir()
    )


def describe(root):
    return {
        "signatures": signatures(),
        "attributes": attributes(root),
        "flags": flags(),
        "make_targets": make_targets(root),
        "parameters": parameters(root),
        "outputs": outputs(root / "build"),
    }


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
