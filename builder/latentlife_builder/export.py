"""`figures --width --format --dpi`: the options, and how they reach the notebooks' kernels."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .arguments import MANY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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


class Export(NamedTuple):
    width: float  # inches
    formats: tuple[str, ...]
    dpi: int

    def digest(self) -> str:
        from .files import digest

        return digest([Path(__file__), Path(__file__).with_name("narrow.py")], self)

    def environment(self, scratch: Path) -> dict[str, str]:
        """For a kernel, which runs the file named in PYTHONSTARTUP before the notebook."""
        startup = scratch / "startup.py"
        call = f"__import__('{__name__}').export.Export{tuple(self)!a}.install({str(scratch)!a})"
        startup.write_text(call, encoding="utf-8")
        return {"PYTHONSTARTUP": str(startup)}

    def install(self, scratch: str) -> None:
        """In the kernel: from now on, figures are saved in this way."""
        from matplotlib import rcParams

        from latentlife.course import _display, _saver

        from . import narrow

        def render(figure: "Figure", name: str) -> dict[str, bytes]:
            narrow.lay_out(figure, self.width)
            if found := narrow.faults(figure):
                with Path(scratch, "faults").open("a", encoding="utf-8") as log:
                    print(f"{name} needs more width: {'; '.join(found[:3])}", file=log)
            return {f".{form}": _display.as_file(figure, form, dpi=self.dpi) for form in self.formats}

        _saver.render = render
        # Hinted text would be wider at one resolution than at another, and an SVG file's ids random.
        rcParams.update({"text.hinting": "no_hinting", "svg.hashsalt": "latentlife"})

    def faults(self, scratch: Path) -> list[str]:
        """A sentence for each figure that the kernel could not fit into the width."""
        log = scratch / "faults"
        return log.read_text(encoding="utf-8").splitlines() if log.exists() else []


def asked_for(options: argparse.Namespace) -> Export | None:
    from latentlife.course._display import DPI, WIDTH

    if not (options.width or options.format or options.dpi):
        return None
    formats = tuple(dict.fromkeys(options.format or ("pdf", "png")))
    return Export(options.width or WIDTH, formats, options.dpi or DPI)
