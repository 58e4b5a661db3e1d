import importlib
import inspect
import subprocess
import sys

import pytest


@pytest.mark.parametrize("module", ["latentlife", "latentlife.degradation", "latentlife.course"])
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
