"""Kinds of argument that several commands take, and a parser that finds the path among them."""

import argparse
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

MANY: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=") if text.startswith("=") else text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name, value


class Refused(Exception):
    """`args` are the parser that refused, and its message."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refused(self, message)

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        """A flag with many values swallows a path that follows it, as in `-c 00 DIR`. Take that path back."""
        try:
            as_given: argparse.Namespace | Refused = self.parse_args(words)
        except Refused as refusal:
            as_given = refusal
        if isinstance(as_given, Refused) or getattr(as_given, "folder", "") is None:
            for place in reversed(range(3, len(words))):
                word = words[place]
                if _may_be_the_path(word, words[0]) and not words[place - 1].startswith("-"):
                    with suppress(Refused):
                        return self.parse_args([words[0], word, *words[1:place], *words[place + 1 :]])
        if isinstance(as_given, Refused):
            argparse.ArgumentParser.error(*as_given.args)
        return as_given


def _may_be_the_path(word: str, command: str) -> bool:
    if command == "report":  # one that is missing should be called missing
        return os.path.isfile(word) or word.lower().endswith((".csv", ".tsv", ".txt", ".xlsx"))
    return os.path.isdir(os.path.join(word, "notebooks")) or ("=" not in word and os.sep in word)
