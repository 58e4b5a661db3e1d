"""The course as a site that opens from disk."""

import json
import posixpath
import re
from collections import Counter
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote, unquote

from latentlife.course._files import write

from . import contents, editions, formulas, html, leaks, links, notebooks, reference, runner, settings, terms
from .decks import decks
from .numbering import number_captions
from .parts import Answer, Part, is_folded, made_openly, unmarked, walk
from .site import Site

if TYPE_CHECKING:
    from nbformat import NotebookNode

Record = dict[str, Any]

CHAPTERS, REPLICATIONS, MANUAL, REFERENCE = "Chapters", "Replications", "Manual", "Reference"
_FOLD = '<details class="solution"><summary>Solution</summary>{}</details><!-- end of solution -->'
_WITHHELD = (
    '<p class="caption"><i>This edition leaves out the code here, which would solve an exercise.</i></p>'
)


class Page(NamedTuple):
    name: str
    title: str
    body: str
    part: str = REFERENCE
    origin: str = ""  # its file in the course folder, without a suffix
    links: dict[str, str] = {}  # shown under the title, by address


def build_book(course: Path, build: Path, *, solutions: bool = True) -> Path:
    """Without `solutions`: in public/book, with nothing that an answer's cell holds or makes."""
    site = Site(build, "book", solutions, "book.css", "book.js")
    made = runner.records(course, build)
    about, handed_out = settings.read(course), links.handed_out(course)
    executed = {name: runner.executed_notebook(record) for name, record in made.items()}
    secret: set[str] = set()
    if not solutions:
        secret = leaks.passages(course)
        made = {name: _without_answers(record, executed[name]) for name, record in made.items()}
    for name in (name for name in made if not made[name]["source"]):
        site.files[f"notebooks/{name}.ipynb"] = _download(executed[name], handed_out)
    written = [_notebook_page(site, name, executed[name], made[name], secret) for name in made]
    written = _linked(site, course, [*written, *_docs(course, solutions)])
    written, index_of_terms = _indexed(written)
    pages = [
        *sorted(written, key=lambda page: (CHAPTERS, REPLICATIONS, MANUAL).index(page.part)),
        Page("terms", "Index of terms", index_of_terms),
        Page("api", "API reference", reference.api()),
        Page("ledger", "Replication ledger", reference.ledger_page(site, made)),
        Page("figures", "Figures and tables", reference.figures_page(site, made)),
    ]
    pages = [page for page in pages if page.body or page.origin]
    pages.insert(0, _cover(site, about, pages, made, executed))
    for previous, page, following in zip([None, *pages], pages, [*pages[1:], None]):
        site.files[f"{page.name}.html"] = html.render(
            "book.html",
            course=about,
            page=page,
            pages=pages,
            previous=previous,
            next=following,
            **_sections(page),
        )
    entries = [entry for page in pages for entry in _search_entries(page)]
    site.files["assets/index.js"] = f"const SECTIONS = {json.dumps(entries)};\n"  # fetch fails on file://
    front = site.save()
    if not solutions:
        write(site.folder.parent / "index.html", html.render("public.html", course=about))
    return front


def _without_answers(record: Record, notebook: "NotebookNode") -> Record:
    if record["source"]:
        return record
    return record | {
        kind: {name: item for name, item in record[kind].items() if made_openly(notebook, name[3:])}
        for kind in runner.SUFFIXES
    }


def _download(executed: "NotebookNode", handed_out: set[str]) -> bytes:
    as_written = copy(executed)
    as_written.cells = [c for c in executed.cells if "injected-parameters" not in c.metadata.get("tags", [])]
    return notebooks.dumps(editions.student_notebook(as_written, handed_out))


def _notebook_page(site: Site, name: str, notebook: "NotebookNode", record: Record, secret: set[str]) -> Page:
    origin = f"notebooks/sources/{name}" if record["source"] else f"notebooks/{name}"
    parts = walk(notebook)
    if not record["source"]:  # a replication's go by its source's numbers
        number_captions(name, parts)
    with html.formulas_of(name, formulas.prose(notebook)):
        body = _body(site, parts, record, secret if record["source"] else set())
    if record["source"]:
        related = {}
        if record["figures"] or record["tables"]:
            related[f"figures.html#{name}"] = "Its figures and tables, by the source's numbers"
        return Page(name, html.title(notebook), body, REPLICATIONS, origin, related)
    related = {f"notebooks/{name}.ipynb": "Student notebook"}
    sittings = decks(name, notebook) if any(site.folder.parent.glob(f"slides/{name}*.html")) else []
    for number, deck in enumerate(sittings, start=1):
        if (site.folder.parent / "slides" / f"{deck.name}.html").exists():
            related[f"../slides/{deck.name}.html"] = f"Slides {number}" if len(sittings) > 1 else "Slides"
    return Page(name, html.title(notebook), body, CHAPTERS, origin, related)


def _body(site: Site, parts: list[Part], record: Record, secret: set[str]) -> str:
    """A cell that holds a `secret` passage shows only its results."""

    def shown(cell: "NotebookNode", folded: bool = False) -> str:
        if cell.cell_type != "code":
            return html.scrolling(html.markdown(cell.source.replace("**Solution.** ", "")))
        results = html.outputs(cell, lambda name: site.moving_figure(record["sliders"][name]))
        if leaks.gives_away(cell.source, secret):
            return _WITHHELD + results
        if not folded:
            return html.code(unmarked(cell.source)) + results
        summary = "The code behind this figure" if "<img" in results else "Show the code"
        return (
            f'<details class="folded"><summary>{summary}</summary>{html.code(cell.source)}</details>{results}'
        )

    pieces = []
    for part, following in zip(parts, [*parts[1:], None]):
        if not isinstance(part, Answer):
            pieces.append(shown(part, is_folded(part)))
            continue
        if isinstance(following, Answer) and not part.stub:  # a derivation shares the fold of its number
            following.cells[:0] = part.cells
            continue
        pieces += [html.code(part.stub)] if part.stub else []
        pieces += [_FOLD.format("\n".join(map(shown, part.cells)))] if site.solutions else []
    return _with_distinct_anchors("\n".join(pieces))


def _with_distinct_anchors(body: str) -> str:
    seen: Counter[str] = Counter()

    def distinct(heading: re.Match[str]) -> str:
        seen[heading[1]] += 1
        earlier = seen[heading[1]] - 1
        return f"{heading[0]}-{earlier}" if earlier else heading[0]

    return re.sub(r'<h\d id="([^"]*)', distinct, body)


def _docs(course: Path, solutions: bool) -> list[Page]:
    names = [name for name in contents.MANUAL if solutions or name not in contents.FOR_INSTRUCTORS]
    manual = [course / "docs" / f"{name}.md" for name in names]
    own = sorted(course.glob("docs/*.md")) if solutions else []  # an instructor's pages may give answers away
    pages = []
    for path in dict.fromkeys([*manual, *own, course / "data" / "README.md"]):
        if path.is_file():
            text, origin = (
                path.read_text(encoding="utf-8"),
                path.relative_to(course).with_suffix("").as_posix(),
            )
            taken = path.stem in ("README", "index", "terms", "api", "ledger", "figures")
            with html.formulas_of(f"{origin}.md", text):
                body = html.scrolling(html.markdown(text))
            name = origin.replace("/", "-").lower() if taken else path.stem
            pages.append(Page(name, text.split("\n")[0].lstrip("# "), body, MANUAL, origin))
    return pages


def _linked(site: Site, course: Path, pages: list[Page]) -> list[Page]:
    """Links between the course's files become links between pages. Data and pictures are copied in."""
    names = {page.origin: page.name for page in pages}

    def relinked(page: Page) -> Page:
        def address(link: str) -> str | None:
            path = posixpath.normpath(posixpath.join(posixpath.dirname(page.origin), unquote(link)))
            stem, suffix = posixpath.splitext(path)
            if stem in names and suffix in (".md", ".ipynb", ".py"):
                return f"{quote(names[stem])}.html"
            if path.startswith("docs/") and suffix == ".md" and not site.solutions:
                return None  # a page that was kept out must not come in as a file
            is_picture = suffix.lower() in contents.PICTURES
            belongs = path.startswith(("data/", "docs/")) or (path.startswith("notebooks/") and is_picture)
            if not belongs or not (course / path).is_file():
                return None
            site.files[path] = (course / path).read_bytes()
            return quote(path)

        return page._replace(body=html.relinked(page.body, address))

    return [relinked(page) for page in pages]


def _indexed(pages: list[Page]) -> tuple[list[Page], str]:
    """The pages with an anchor where a chapter first defines a term, and the index, if there is a term."""
    entries: list[str] = []
    places: dict[str, dict[str, str]] = {}

    def anchored(page: Page) -> Page:
        def definition(match: re.Match[str]) -> str:
            entries.append(terms.entry(match))
            key = terms.key(entries[-1])
            if page.name in places.setdefault(key, {}):
                return match[0]
            places[key][page.name] = anchor = f"term-{key.replace(' ', '-')}"
            return match[0].replace("<dfn", f'<dfn id="{anchor}"', 1)

        return page._replace(body=terms.DEFINED.sub(definition, page.body))

    pages = [anchored(page) if page.part == CHAPTERS else page for page in pages]
    index = html.render("terms.html", entries=terms.alphabetical(entries), places=places)
    return pages, index if entries else ""


def _cover(
    site: Site,
    about: settings.Settings,
    pages: list[Page],
    made: dict[str, Record],
    executed: dict[str, "NotebookNode"],
) -> Page:
    """Its figure is the first that moves in a lesson, or failing that the first that stands still."""
    lessons = [page for page in pages if page.part == CHAPTERS and not page.name.startswith("00")]
    pictures = (
        {"page": page, "caption": item["caption"]}
        | (
            {"moving": site.moving_figure(item)}
            if kind == "sliders"
            else {"still": site.copy(f"{item['path']}.png")}
        )
        for kind in ("sliders", "figures")
        for page in lessons
        for name, item in made[page.name][kind].items()
        if made_openly(executed[page.name], name[3:])
    )
    body = html.render(
        "cover.html", course=about, pages=pages, picture=next(pictures, None), solutions=site.solutions
    )
    return Page("index", about.title or "A course on lifetimes that were never fully seen", body, "")


def _sections(page: Page) -> dict[str, Any]:
    """The page in three pieces, between which go its links and its contents list."""
    title, closing, rest = page.body.partition("</h1>") if "</h1>" in page.body else ("", "", page.body)
    end_of_opening = '<h2 id="'
    if page.part in (CHAPTERS, REPLICATIONS):
        end_of_opening += '|<div class="code">|<details class='
    opening = re.split(end_of_opening, rest, maxsplit=1)[0]
    return {
        "heading": title + closing,
        "opening": opening,
        "rest": rest[len(opening) :],
        "sections": [
            (anchor, re.sub(r"</?a\b[^>]*>", "", name))
            for anchor, name in re.findall(r'<h2 id="(.*?)">(.*?)</h2>', _unsolved(rest))
        ],
    }


def _unsolved(body: str) -> str:
    return re.sub(f"(?s){_FOLD.format('.*?')}", "", body)


def _search_entries(page: Page) -> list[dict[str, str]]:
    pieces = re.split(r'<h[123] id="(.*?)">(.*?)</h[123]>', _unsolved(page.body))
    return [
        {
            "link": f"{page.name}.html#{anchor}",
            "page": page.title,
            "title": html.plain(heading),
            "text": html.plain(text),
        }
        for anchor, heading, text in zip(pieces[1::3], pieces[2::3], pieces[3::3])
    ]
