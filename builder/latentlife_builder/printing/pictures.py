"""The pictures in a text or an output, as files that Typst can read."""

import base64
from contextlib import suppress
from io import BytesIO
from pathlib import Path

from PIL import Image, UnidentifiedImageError

from latentlife.course._files import write

from ..files import checksum
from ..model import references
from ..model.references import Reference
from . import tools

_TYPST_READS = "PNG", "JPEG", "GIF", "WEBP"  # and SVG, which Pillow does not open


def as_file(data_address: str, build: Path) -> str:
    """Write the picture under `build`, and return its path for Typst, which tells the format by itself."""
    content = base64.b64decode(data_address.partition(",")[2])
    with suppress(UnidentifiedImageError), Image.open(BytesIO(content)) as picture:
        if picture.format not in _TYPST_READS:
            converted = BytesIO()
            picture.convert("RGBA").save(converted, "png")
            content = converted.getvalue()
    path = f"pictures/{checksum(content)[:16]}"
    write(build / path, content)
    return f"/{path}"


def in_text(text: str, folder: Path, build: Path) -> str:
    """The text lies in `folder`. A picture from the web, or one that is missing, becomes its words."""

    def place(picture: Reference) -> str | None:
        if not picture.is_picture:
            return None
        if ";base64," not in picture.address:
            return picture.words
        return tools.inline(tools.call("illustration", as_file(picture.address, build)) + ";")

    return references.rewrite(references.embed_files(text, folder), place)
