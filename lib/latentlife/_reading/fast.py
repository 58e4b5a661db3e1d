"""The body of a clean text file, split and converted by pandas.

This is only a short cut. Whatever pandas might read otherwise than `text` and `values` is left to them.
"""

import io
import warnings
from functools import cache, partial
from itertools import islice
from math import ceil
from typing import Any

import pandas as pd

from . import values
from .cells import Cell, Column, Row

_BLANKS = ["", "NA", "N/A", "NaN", "nan", "NULL", ".", "*"]
_ALWAYS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (
    3,
    1,
)  # it has one converter, the exact one


def clean_columns(
    data: bytes, delimiter: str, decimal: str | None, first_rows: list[Row], width: int
) -> list[Column] | None:
    """None unless each line from the first of these rows on is one row of at most `width` cells."""
    if delimiter not in ",;\t|" or (b"\r" in data and data.count(b"\r") != data.count(b"\r\n")):
        return None
    if any(len(cells) != width for _, cells in first_rows):
        return None
    start = sum(map(len, islice(io.BytesIO(data), first_rows[0][0] - 1)))
    body = data[start:].rstrip(b"\r\n")
    sampled = first_rows[: 1 + 20_000 // width]
    samples = [[cells[index] for _, cells in sampled] for index in range(width)]
    commas = delimiter != "," and any(_demands(",", sample) for sample in samples)
    mark = decimal or ("," if commas else ".")
    numeric = {i for i in range(width) if all(values.number(cell, mark) is not None for cell in samples[i])}
    read = partial(_read, body, delimiter, width)
    exactly = {} if _ALWAYS_EXACT or _short_numbers(body, mark) else {"float_precision": "round_trip"}
    try:
        frame = read(
            dtype={index: object for index in range(width) if index not in numeric},
            na_values=dict.fromkeys(numeric, _BLANKS),
            decimal=mark,
            **exactly,
        )
    except (ValueError, OverflowError):
        return None
    if len(frame) != body.count(b"\n") + 1:
        return None

    step = ceil(width / 10)  # so that a wide file is read again ten times at most, and not once a column

    @cache
    def as_text(first: int) -> pd.DataFrame:
        return read(dtype=object, usecols=range(first, min(first + step, width)))

    def column(index: int) -> Column:
        if index not in numeric:
            return Column(frame[index].to_numpy)
        shown = _demands(mark, samples[index])
        settled = shown or (mark == "." and (decimal == "." or delimiter == ","))
        kind = frame[index].dtype.kind
        numbers = frame[index].to_numpy(float) if kind == "i" or (kind == "f" and settled) else None
        return Column(lambda: as_text(index - index % step)[index], numbers, mark if shown else ".")

    return [column(index) for index in range(width)]


def _short_numbers(body: bytes, mark: str) -> bool:
    """pandas's quick conversion is exact up to 15 digits without an exponent, and may be off beyond."""
    alike = bytes.maketrans(f"123456789{mark}E".encode(), b"0000000000e")
    shapes = (part.translate(alike) for part in (body[:10_000], body))  # the start often settles it
    return not any(b"0" * 16 in shape or (b"e" in shape and b"0e" in shape) for shape in shapes)


def _demands(mark: str, cells: list[Cell]) -> bool:
    """Whether some cell is a number under this decimal mark alone."""
    other = "." if mark == "," else ","
    return any(values.number(c, mark) is not None and values.number(c, other) is None for c in cells)


def _read(body: bytes, delimiter: str, width: int, **options: Any) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        return pd.read_csv(
            io.BytesIO(body),
            sep=delimiter,
            names=range(width),
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            **options,
        )
