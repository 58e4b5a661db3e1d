"""Kinds of argument that several commands take."""

import argparse
from typing import Any

MANY: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=") if text.startswith("=") else text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name, value


