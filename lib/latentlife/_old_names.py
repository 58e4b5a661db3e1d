"""A pickle names the module of each class in it. Those of earlier releases name some that have moved."""

import sys
from types import ModuleType
from typing import Any

from ._core import linear


class Discarded(tuple):
    """A record that is no longer read. The object that held it works its contents out again."""

    def __new__(cls, *fields: Any) -> "Discarded":
        return super().__new__(cls)


def keep_name(module: str, **names: Any) -> None:
    name = f"latentlife.{module}"
    vars(sys.modules.setdefault(name, ModuleType(name))).update(names)


keep_name("_core.ascent", Derivatives=linear.Derivatives)
keep_name("_core.linear", Points=Discarded)
