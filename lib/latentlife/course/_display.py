"""The course's plot style, and how a result reaches a notebook's output."""

import base64
from collections.abc import Callable
from contextvars import ContextVar
from io import BytesIO
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image

WIDTH = 6.3  # inches: a 16 cm column
DPI = 180
# Without dates or versions, so that the same figure gives the same file.
_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
}
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]  # Okabe and Ito
STYLE: dict[Any, Any] = {
    "figure.figsize": (WIDTH, 3.3),
    "figure.constrained_layout.use": True,
    "font.size": 10.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={[colour[1:] for colour in PALETTE]})",
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "lines.linewidth": 2,
    "lines.markersize": 5,
    "pdf.fonttype": 42,
}

# Where it is set, it is handed whatever is shown, and IPython is not needed.
sink: ContextVar[Callable[..., None] | None] = ContextVar("sink", default=None)


def show(bundle: dict[str, Any], **options: Any) -> None:
    if receiver := sink.get():
        receiver(bundle, **options)
        return
    from IPython import get_ipython
    from IPython.display import display

    if get_ipython():
        display(bundle, raw=True, **options)
    elif "text/plain" in bundle:  # the .py file, run as a script
        print(bundle["text/plain"])


def compact(picture: "Image", kind: str) -> bytes:
    """As a "png" or "webp" file in 256 colours, which a plot does not miss, at a fraction of the size."""
    from PIL.Image import Quantize

    fewer = picture.convert("RGB").quantize(method=Quantize.FASTOCTREE)
    # Quantising averages near colours, which would leave the paper slightly grey.
    fewer.putpalette([255 if level > 250 else level for level in fewer.getpalette() or ()])
    buffer = BytesIO()
    fewer.save(buffer, kind, lossless=True, method=1)
    return buffer.getvalue()


def show_picture(picture: "Image", description: str, details: dict[str, Any], **options: Any) -> None:
    bundle = {"image/png": base64.b64encode(compact(picture, "png")).decode(), "text/plain": description}
    show(bundle, metadata={"image/png": {"width": 720}, **details}, **options)


def as_file(figure: "Figure", form: str, **options: Any) -> bytes:
    buffer = BytesIO()
    figure.savefig(buffer, format=form, metadata=_METADATA[form], **options)
    return buffer.getvalue()


def figure_files(figure: "Figure", _name: str) -> dict[str, bytes]:
    """By suffix, at the column's width."""
    figure.set_figwidth(WIDTH)
    pdf = as_file(figure, "pdf")
    figure.set_layout_engine("none")  # laying it out again would cost as much as drawing it
    return {".pdf": pdf, ".png": as_file(figure, "png", dpi=DPI)}
