"""Links and pictures in a text, however they are written."""

import base64
import os
import re
from collections.abc import Callable, Mapping
from html import unescape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from .markers import QUOTED_CODE

_WORDS = r"(?P<words>(?:[^][]|\[[^][]*\])*+)"  # they may hold one level of brackets
_ATTRIBUTES = r"""(?:"[^"]*"|'[^']*'|[^>"'])"""
_VALUE = r"""\s*=\s*["']?(?P<address>(?<=")[^"]*|(?<=')[^']*|[^\s>]+)["']?"""

# [words](address "title"), or with ! in front for a picture
_MARKDOWN = rf"""!?\[{_WORDS}\]\( \s*
    <? (?P<address> (?:[^()<>\n] | \([^()\n]*\))*? ) >?
    (?: \s+ (?: "[^"]*" | '[^']*' | \([^()]*\) ) )?
    \s* \)"""
_IMG = rf"""<img (?= (?:{_ATTRIBUTES}*? \salt=(?P<mark>["'])(?P<words>.*?)(?P=mark))? )
    {_ATTRIBUTES}*? \ssrc{_VALUE} {_ATTRIBUTES}* >"""
_A = rf"<a(?=\s) {_ATTRIBUTES}*? \shref{_VALUE} {_ATTRIBUTES}* > (?P<words>(?s:.*?)) </a>"
IN_HTML = [re.compile(form, re.IGNORECASE | re.VERBOSE) for form in (_IMG, _A)]
IN_MARKDOWN = [re.compile(f"{QUOTED_CODE}|(?ix:{form})") for form in (_MARKDOWN, _IMG, _A)]

# [words][label], or [label] alone, with a line `[label]: address` elsewhere
_BY_LABEL = re.compile(rf"{QUOTED_CODE}|\[{_WORDS}\](?:\[(?P<label>[^][]*)\])?(?!\(|: )")
_LABEL = re.compile(r"(?m)^ {0,3}\[([^][]+)\]: +(\S.*)")


class Reference(NamedTuple):
    before: str
    address: str  # as typed
    after: str
    words: str  # of a link, or those that describe a picture

    @property
    def as_typed(self) -> str:
        return self.at(self.address)

    def at(self, address: str) -> str:
        """The same link or picture, with another address."""
        return self.before + address + self.after

    @property
    def is_picture(self) -> bool:
        return self.before.lower().startswith(("!", "<img"))

    @property
    def is_relative(self) -> bool:
        return not re.match(r"[a-zA-Z][\w+.-]*:|//", self.address)

    @property
    def path(self) -> str:
        return unquote(re.split("[#?]", unescape(self.address))[0])

    @property
    def anchor(self) -> str:
        """With its #, or empty."""
        return "".join(self.address.partition("#")[1:])

    @property
    def is_file(self) -> bool:
        """It must have a suffix, or the formula E[T](0.5) would pass for a link."""
        return self.is_relative and bool(re.search(r"\.[a-zA-Z]\w*$", self.path))

    @property
    def attachment(self) -> str:
        """The name of the picture, if it was pasted into the cell."""
        return self.path.removeprefix("attachment:") if self.address.startswith("attachment:") else ""

    def file(self, folder: Path) -> Path:
        """Where it leads from a text that lies in `folder`."""
        return Path(os.path.normpath(folder / self.path))


def rewrite(
    text: str, replacement: Callable[[Reference], str | None], forms: list[re.Pattern[str]] = IN_MARKDOWN
) -> str:
    """Each reference gives way to its `replacement`, unless that is None."""

    def replace(match: re.Match[str]) -> str:
        if match["address"] is None:  # quoted code
            return match[0]
        before = match.string[match.start() : match.start("address")]
        after = match.string[match.end("address") : match.end()]
        words = match["words"] or ""
        if "![" in words:  # a picture that is also a link
            inner = rewrite(words, replacement, forms[:1])
            before, words = before.replace(words, inner), inner
        reference = Reference(before, match["address"], after, words)
        new = replacement(reference)
        return reference.as_typed if new is None else new

    if forms is IN_MARKDOWN:
        text = resolve_labels(text)
    for form in forms:
        text = form.sub(replace, text)
    return text


def find(text: str) -> list[Reference]:
    found: list[Reference] = []
    rewrite(text, found.append)
    return found


def resolve_labels(text: str) -> str:
    """Put each address beside its words, so that the text can be cut anywhere."""
    addresses = {label.lower(): address for label, address in _LABEL.findall(text)}

    def resolve(match: re.Match[str]) -> str:
        label = match["label"] or match["words"] or ""
        address = addresses.get(label.lower())
        return f"[{match['words']}]({address})" if address else match[0]

    return _BY_LABEL.sub(resolve, text) if addresses else text


def without_local_links(text: str) -> str:
    """For a page that stands alone: a link to another place in the course becomes its words."""

    def unlink(link: Reference) -> str | None:
        is_local = link.is_file or (link.is_relative and re.search(r"^#|^\.\.?/|/$", link.address))
        return link.words if is_local and not link.is_picture else None

    return rewrite(text, unlink)


def with_valid_addresses(text: str) -> str:
    """Markdown allows no bare space in an address."""
    return rewrite(text, lambda one: one.at(quote(one.path) + one.anchor) if one.is_file else None)


def embed_attachments(text: str, attachments: Mapping[str, Mapping[str, str]]) -> str:
    """The text with its pasted pictures inside it. `attachments` has each one's data by media type."""

    def embed(picture: Reference) -> str | None:
        address = embedded(attachments.get(picture.attachment, {}))
        return picture.at(address) if address else None

    return rewrite(text, embed) if attachments else text


def embed_files(text: str, folder: Path) -> str:
    """The text with the pictures that it shows from `folder` inside it."""

    def embed(picture: Reference) -> str | None:
        if not (picture.is_picture and picture.is_relative and os.path.isfile(picture.file(folder))):
            return None
        path = picture.file(folder)
        media_type = "image/svg+xml" if path.suffix == ".svg" else f"image/{path.suffix[1:]}"
        return picture.at(_data_address(media_type, path.read_bytes()))

    return rewrite(text, embed)


def embedded(bundle: Mapping[str, str]) -> str:
    """An address that holds the picture, which a notebook has by media type. Empty if there is none."""
    for media_type, data in bundle.items():
        if media_type.startswith("image/"):
            is_svg = "<" in data  # all else is in base 64
            return _data_address(media_type, data.encode() if is_svg else base64.b64decode(data))
    return ""


def _data_address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
