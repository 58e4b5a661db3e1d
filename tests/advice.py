"""Read a file as a user does: see what the reader says, and follow its advice."""

import argparse
import ast
import re
import shlex
import warnings

import numpy as np

import latentlife as ll
from latentlife_builder.cli import report_flags

_OFFER = re.compile(r"""([^.;]*)set `(\w+)` to (.+?) \((--(?:"[^"]*"|[^")])*)\)""")
_PARSER = argparse.ArgumentParser(allow_abbrev=False)
report_flags.add_arguments(_PARSER)


def as_options(flags):
    """The options that `latentlife report FILE FLAGS` gives the reader."""
    return report_flags.read_options(_PARSER.parse_args(["file", *shlex.split(flags)]))


def said(source, reader=ll.read_lifetimes, **options):
    """The data, or None if they are refused, and the warnings and the refusal as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ll.LatentlifeWarning)
        try:
            data, refusal = reader(source, **options), []
        except ll.DataError as error:
            data, refusal = None, [str(error)]
    doubts = [str(warning.message) for warning in caught if warning.category is ll.LatentlifeWarning]
    return data, "\n".join(doubts + refusal)


def offers(message):
    """By its flags, each option that a message offers: the words that lead up to it, and its Python form."""
    found = {}
    for words, name, value, flags in _OFFER.findall(message):
        found.setdefault(flags, ["", {name: ast.literal_eval(value)}])[0] += words
    return found


def follow(path, flags, earlier=""):
    """See the reader name these flags, and read the file with them."""
    message = said(path, **as_options(earlier))[1]
    assert all(flag in message for flag in re.findall(r"--[\w-]+", flags)), message
    return said(path, **as_options(f"{earlier} {flags}"))[0]


def in_brief(data):
    """5 is a failure, 9+ a survivor, 1-2 a failure between those ages, @1 the entry, and x3 the count."""
    if data is None:
        return "refused"
    rows = []
    for lower, upper, entry, count in zip(data.lower, data.upper, data.entry, data.count):
        end = "+" if upper == np.inf else "" if upper == lower else f"-{upper:g}"
        rows.append(f"{lower:g}{end}{f'@{entry:g}' if entry else ''}{f'x{count:g}' if count != 1 else ''}")
    return " ".join(rows)
