"""Figures at another width or in another format, and how that wish reaches the notebooks' kernels."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from latentlife.course import _display, _saver

from ..files import digest

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Export(NamedTuple):
    width: float  # inches
    formats: tuple[str, ...]
    dpi: int

    def digest(self) -> str:
        return digest([Path(__file__), Path(__file__).with_name("narrow.py")], self)

    def environment(self, scratch: Path) -> dict[str, str]:
        """For a kernel, which runs the file named in PYTHONSTARTUP before the notebook."""
        startup = scratch / "startup.py"
        call = f"__import__('{__name__}').exports.figures.Export{tuple(self)!a}.install({str(scratch)!a})"
        startup.write_text(call, encoding="utf-8")
        return {"PYTHONSTARTUP": str(startup)}

    def install(self, scratch: str) -> None:
        """In the kernel: from now on, figures are saved in this way."""
        from matplotlib import rcParams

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
