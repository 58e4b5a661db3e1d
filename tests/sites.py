"""Reading the pages that a build wrote."""

import json
import re
from html import unescape
from urllib.parse import unquote

from support import succeed


def publish(course):
    succeed("publish", course)
    return course / "build" / "public"


def text(path):
    return path.read_text(encoding="utf-8")


def needs(page):
    """Every address in a page, as (file, anchor)."""
    links = re.findall(r'<(?:a|img|link|script)\b[^>]*? (?:href|src)="([^"]*)"', text(page))
    links += [
        frame for frames in re.findall(r"data-frames='(.*?)'", text(page)) for frame in json.loads(frames)
    ]
    split = (unescape(link).partition("#") for link in links if not re.match(r"\w+:", link))
    return {((page.parent / unquote(file)).resolve() if file else page, anchor) for file, _, anchor in split}


def broken_links(folder, *pages):
    wanted = {link for pattern in pages for page in folder.glob(pattern) for link in needs(page)}
    assert wanted
    return [
        (file, anchor)
        for file, anchor in wanted
        if not (file.is_file() and file.is_relative_to(folder))
        or (anchor and f'id="{anchor}"' not in text(file))
    ]
