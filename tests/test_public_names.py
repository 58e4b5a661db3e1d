import importlib
import inspect
import pydoc
import re
import subprocess
import sys

import pytest

import latentlife as ll
from latentlife._core import docstrings
from latentlife_builder.pages import reference

MODULES = ["latentlife", "latentlife.degradation", "latentlife.course"]
NOT_BUILT_BY_HAND = ("Fit", "DegradationFit", "Posterior")


def public_callables():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            item = getattr(module, name)
            if inspect.isclass(item) and issubclass(item, BaseException):
                continue
            if name not in NOT_BUILT_BY_HAND:
                yield f"{module.__name__}.{name}", item
            for member, value in inspect.getmembers(item, callable) if inspect.isclass(item) else ():
                if not member.startswith("_"):
                    yield f"{module.__name__}.{name}.{member}", value


def parameters(item):
    return [name for name in inspect.signature(item).parameters if name != "self" and name[0] != "_"]


def test_every_parameter_has_its_line_in_order():
    def listed(item):
        section = inspect.getdoc(item).partition("\nParameters\n----------\n")[2].partition("\n\n")[0]
        return re.findall(r"(?m)^\*{0,2}(\w+)\n    \S", section)

    found = dict(public_callables())
    assert {"latentlife.read_lifetimes", "latentlife.Lifetimes.from_intervals"} < set(found)
    assert {name: listed(item) for name, item in found.items()} == {
        name: parameters(item) for name, item in found.items()
    }


def test_help_shows_a_shared_parameter_unless_the_call_has_its_own():
    shared = docstrings.SHARED["method"]
    assert shared in pydoc.render_doc(ll.Fit.quantile)
    assert shared not in pydoc.render_doc(ll.fit)


def test_the_api_page_lists_the_parameters():
    page = reference.api()
    wanted = [name for _, item in public_callables() for name in parameters(item)]
    assert re.findall(r"<dt><code>(\w+)</code></dt><dd>(?!</dd>)", page) == wanted
    assert '<dd>"dmy", "mdy" or "ymd".</dd>' in page
    assert not re.search(r"-{8}|>(Parameters|Examples)<", page)


@pytest.mark.parametrize("module", MODULES)
def test_every_public_name_has_a_docstring_with_an_example(module):
    module = importlib.import_module(module)
    assert {
        name for name, value in vars(module).items() if name[0] != "_" and not inspect.ismodule(value)
    } == set(module.__all__)
    assert [name for name in module.__all__ if ">>>" not in (getattr(module, name).__doc__ or "")] == []


def test_the_statistics_load_neither_matplotlib_nor_jupyter():
    program = "import sys, latentlife, latentlife.degradation; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "latentlife.degradation" in loaded
    assert [
        name
        for name in loaded
        if name.startswith(("matplotlib", "jupy", "IPython", "ipy", "nb", "latentlife.course"))
    ] == []
