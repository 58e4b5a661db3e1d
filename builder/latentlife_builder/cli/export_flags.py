"""The flags of `latentlife figures` that ask for another width or format."""

import argparse
import re

from latentlife.course._display import DPI, WIDTH

from ..exports.figures import Export
from .arguments import MANY

PER_INCH = {"cm": 2.54, "mm": 25.4, "in": 1.0, "pt": 72.27}  # the point is TeX's, as in \the\columnwidth
WIDTHS, DPIS = (6, 40), (50, 1200)  # in cm; in dots an inch


def add_arguments(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("export", "With any of these, the results go to DIR/build/export.")
    group.add_argument("--width", type=_inches, help="of each figure, such as 8.5cm, 85mm, 3.3in or 240pt")
    group.add_argument("--format", choices=["pdf", "png", "svg"], help="default: pdf png", **MANY)
    group.add_argument("--dpi", type=_dpi, help="of PNG files; default 180")


def _inches(text: str) -> float:
    if not (match := re.fullmatch(rf"(\d+\.?\d*) ?({'|'.join(PER_INCH)})", text)):
        raise argparse.ArgumentTypeError(
            f"expected a length in cm, mm, in or pt, such as 8.5cm, not {text!r}"
        )
    inches = float(match[1]) / PER_INCH[match[2]]
    if not WIDTHS[0] <= round(inches * PER_INCH["cm"], 6) <= WIDTHS[1]:
        raise argparse.ArgumentTypeError(f"a figure can be {WIDTHS[0]} to {WIDTHS[1]} cm wide, not {text}")
    return inches


def _dpi(text: str) -> int:
    if not (text.isdecimal() and DPIS[0] <= int(text) <= DPIS[1]):
        raise argparse.ArgumentTypeError(f"expected a whole number from {DPIS[0]} to {DPIS[1]}, not {text!r}")
    return int(text)


def asked_for(options: argparse.Namespace) -> Export | None:
    if not (options.width or options.format or options.dpi):
        return None
    formats = tuple(dict.fromkeys(options.format or ("pdf", "png")))
    return Export(options.width or WIDTH, formats, options.dpi or DPI)
