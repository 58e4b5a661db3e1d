"""The book and the problem sheets as PDF. Pandoc turns the prose into Typst, which sets it."""

import base64
import json
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from latentlife.course._files import write

from . import editions, html, printed_formulas, runner, settings, terms
from .errors import CourseError
from .numbering import number_captions
from .parts import Answer, Part, exercises, is_folded, walk

_HINT = re.compile(r"(?s)<details>\s*<summary>(.*?)</summary>(.*?)</details>")
_CODE = r"(?P<code>(?ms:^```.*?^```)|(?P<ticks>`+)(?:(?!\n\n).)+?(?P=ticks))"
_ON_SCREEN = r"""<span\s+class=["']on-screen["']\s*>.*?</span>"""
_READER = "commonmark+pipe_tables+tex_math_dollars+raw_attribute+smart"


def build_pdf(course: Path, build: Path) -> Path:
    try:
        import pypandoc
        import typst
    except ImportError:
        raise CourseError(
            'printing needs Typst: `make pdf` installs it, and so does `pip install ".[pdf]"`'
        ) from None
    folder, pandoc = build / "pdf", pypandoc.get_pandoc_path()
    about = settings.read(course)
    names = f"course: {_string(about.title)}, author: {_string(about.author)}"
    names += f", institution: {_string(about.institution)}"
    documents = _documents(course, build)
    for name, (kind, title, pieces) in documents.items():
        call = [pandoc, "--from", _READER, "--to", "typst", "--fail-if-warnings"]
        done = subprocess.run(call, input="\n\n".join(pieces), capture_output=True, encoding="utf-8")
        if done.returncode:
            raise CourseError(f"{name}.pdf cannot be set: {done.stderr.strip()}")
        style = (html.WEB / "print.typ").read_text(encoding="utf-8")
        source = f"{style}\n#show: {kind}.with({_string(title)}, {names})\n{done.stdout}"
        try:
            pages: Any = typst.Compiler(source.encode(), root=build, ignore_system_fonts=True).compile()
        except RuntimeError as error:
            raise CourseError(f"{name}.pdf cannot be set: {error}") from None
        write(folder / f"{name}.pdf", pages)
        _warn_of_missing_characters(f"{name}.pdf", source)
    for sheet in (*folder.glob("[0-9][0-9]_*_problems.pdf"), *folder.glob("[0-9][0-9]_*_solutions.pdf")):
        if sheet.stem not in documents:  # of a chapter that has since been left out
            sheet.unlink()
    return folder


def _warn_of_missing_characters(name: str, source: str) -> None:
    """Typst prints a box for each without a word, but refuses them in a PDF for archives."""
    import typst

    unusual = sorted(character for character in set(source) if not character.isascii())
    trial = typst.Compiler(f"#{_string(' '.join(unusual))}".encode(), ignore_system_fonts=True)
    try:
        trial.compile(pdf_standards=["a-2b"], timestamp=0)
    except typst.TypstError as error:
        named = "".join(re.findall(r"(?m)^error: .*", error.diagnostic))
        missing = [f"{c} (U+{ord(c):04X})" for c in unusual if c in named or f"{{{ord(c):x}}}" in named]
        print(f"Warning: {name} cannot show {', '.join(missing)}, which its fonts lack", file=sys.stderr)


def _documents(course: Path, build: Path) -> dict[str, tuple[str, str, list[str]]]:
    """By file name: the layout in print.typ, the title, and the text as pieces of Markdown."""
    documents, book, entries = {}, [], []
    for name, record in runner.records(course, build).items():
        if record["source"]:
            continue
        notebook = printed_formulas.in_notebook(name, runner.executed_notebook(record))
        chapter, title = Printer(record, walk(notebook)), html.title(notebook)
        number_captions(name, chapter.parts)
        book += [*chapter.text(chapter.parts), *chapter.hints(), *chapter.solutions()]
        entries += chapter.entries
        if problems := [part for exercise in chapter.exercises.values() for part in exercise]:
            opening = [*chapter.background(), *chapter.introduction()]
            unsolved = [*opening, *chapter.text(problems), *chapter.hints()]
            documents[f"{name}_problems"] = "sheet", f"{title} (problems)", unsolved
            solved = [*opening, *chapter.text(problems, solved=True)]
            documents[f"{name}_solutions"] = "sheet", f"{title} (solutions)", solved
    if (notation := course / "docs" / "notation.md").exists():
        text = printed_formulas.in_text(notation.name, notation.read_text(encoding="utf-8"))
        book.append(_on_paper(text))
    if index := terms.alphabetical(entries):
        pairs = "".join(f"({_string(key)}, {_string(entry)}), " for key, entry in index.items())
        book += ["# Index of terms", _raw(f"#index({pairs})")]
    return documents | {"book": ("book", settings.read(course).name, book)}


def _string(text: str) -> str:
    """A Typst string, in which nothing is markup."""
    return json.dumps(re.sub(r"[\x00-\x08\x0b-\x1f]", "", text), ensure_ascii=False)


def _raw(code: str) -> str:
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", code)), default=0))
    return f"{fence}{{=typst}}\n{code}\n{fence}"


class Printer:
    """One chapter as pieces of Markdown. Paper cannot fold, so hints and solutions go to the end."""

    def __init__(self, record: dict[str, Any], parts: list[Part]) -> None:
        self.record, self.parts, self.exercises = record, parts, exercises(parts)
        self.entries: list[str] = []  # for the index, as they are met

    def text(self, parts: Iterable[Part], solved: bool = False) -> Iterator[str]:
        for part in parts:
            if not isinstance(part, Answer):
                yield from self._cell(part)
            elif solved:
                yield from self._solution(part)
            elif signature := _signature(part.stub):
                yield _raw(f"#code({_string(signature)})")

    def background(self) -> Iterator[str]:
        """The lesson's cells that are tagged `sheet`, without their headings."""
        heading, tagged = "", []
        for cell in (part for part in self.parts if not isinstance(part, Answer)):
            if cell.cell_type != "code":
                heading = [heading, *re.findall(r"(?m)^#{2,3} (.*)", cell.source)][-1]
            if "sheet" in cell.metadata.get("tags", []) and not heading.startswith("Exercise"):
                tagged.append(cell)
        if tagged:
            yield "### From the chapter"
        for piece in self.text(tagged):
            yield re.sub(r"(?ms)(^```.*?^```)|^#+ [^\n]*", r"\1", piece)

    def introduction(self) -> list[str]:
        """What stands between the heading "Exercises" and the first of them."""
        prose = "\n\n".join(
            p.source for p in self.parts if not isinstance(p, Answer) and p.cell_type != "code"
        )
        return [_prose(text) for text in re.findall(r"(?ms)^## Exercises$(.*?)^### ", prose)]

    def hints(self) -> Iterator[str]:
        """All the first hints come before any second one, so that a glance gives little away."""
        found: dict[str, list[str]] = {}
        for number, parts in self.exercises.items():
            for cell in (part for part in parts if not isinstance(part, Answer) and part.cell_type != "code"):
                for title, hint in _HINT.findall(cell.source):
                    stage = self._stage_after(cell, parts) or number
                    found.setdefault(title, []).append(f"**{stage}.** {_prose(hint.strip())}")
        for title, hints in found.items():
            yield from [f"## {title}", *hints]

    @staticmethod
    def _stage_after(cell: NotebookNode, parts: list[Part]) -> str:
        """Such as 4.5b, if the exercise's stages have hints of their own."""
        place = next(number for number, part in enumerate(parts) if part is cell)
        hinted = [p for p in parts if not isinstance(p, Answer) and "<summary>" in p.source]
        stages = (editions.CHECK.search(p.stub) for p in parts[place:] if isinstance(p, Answer))
        return next((match[1] for match in stages if match), "") if len(hinted) > 1 else ""

    def solutions(self) -> Iterator[str]:
        answers = {
            number: found
            for number, parts in self.exercises.items()
            if (found := [part for part in parts if isinstance(part, Answer)])
        }
        if answers:
            yield "## Solutions"
        for number, found in answers.items():
            yield f"#### Exercise {number}"
            for answer in found:
                yield from self._solution(answer)

    def _solution(self, answer: Answer) -> Iterator[str]:
        for cell in answer.cells:
            yield from self._cell(cell)

    def _cell(self, cell: NotebookNode) -> Iterator[str]:
        source = re.sub(r"(?m)^.*(BEGIN|END) SOLUTION.*\n?", "", cell.source).strip()
        if cell.cell_type != "code":
            text = _HINT.sub("" if "<summary>Hint" in source else r"**\1.** \2", source)
            yield self._indexed(_prose(text))
            return
        if editions.has_solution(cell) or not is_folded(cell):
            yield _raw(f"#code({_string(source)})")
        outputs = iter(cell.get("outputs", []))
        for output in outputs:
            data = output.get("data", {})
            if "image/png" in data:
                yield _raw(self._figure(output, outputs))
            elif "text/html" in data:
                yield _raw(_Blocks(data["text/html"], _label(output)).typst)
            elif (text := (output.get("text") or data.get("text/plain", "")).rstrip()) not in ("", "True"):
                yield _raw(f"#printed({_string(text)})")

    def _indexed(self, text: str) -> str:
        def term(match: re.Match[str]) -> str:
            if match["code"]:
                return match[0]
            self.entries.append(terms.entry(match))
            key = _string(terms.key(self.entries[-1]))
            return f"`#term({key})[`{{=typst}}{match['words']}`];`{{=typst}}"

        return re.sub(f"{terms.DEFINED.pattern}|{_CODE}", term, text)

    def _figure(self, picture: NotebookNode, following: Iterator[NotebookNode]) -> str:
        """The saved vector file in place of the notebook's picture. The caption's output follows it."""
        setting = ""
        if slider := picture.get("metadata", {}).get("slider"):
            item, path = self.record["sliders"][slider], self.record["sliders"][slider]["still"]
            setting = f" Drawn for {item['argument'].replace('_', ' ')} = {item['labels'][item['start']]}."
        else:
            caption = picture["data"].get("text/plain")
            item = next((one for one in self.record["figures"].values() if one["caption"] == caption), None)
            if item is None:  # not saved with chapter.figure, so there is no vector file
                return f'#picture(bytes({tuple(base64.b64decode(picture["data"]["image/png"]))}), "", "")'
            path = f"{item['path']}.pdf"
        label = _label(next(following, picture))
        return f"#picture({_string('/' + path)}, {_string(label)}, {_string(item['caption'] + setting)})"


def _signature(stub: str) -> str:
    """Without the place for the answer, a name that waits for one, and what follows, such as the check."""
    asked = re.sub(r"(?s)\A(.*# YOUR CODE HERE.*?)\n\S.*", r"\1", stub)
    return re.sub(
        r"(?m)^( *(# YOUR CODE HERE|raise NotImplementedError)|\w+ = None\b.*)$\n?", "", asked
    ).strip()


def _label(caption: NotebookNode) -> str:
    return caption.get("metadata", {}).get("label", "")


def _prose(text: str) -> str:
    """On one line each, so that no line of a formula is taken for a list item or a heading."""
    flat = re.sub(r"(?s)\$\$.+?\$\$", lambda formula: " ".join(formula[0].split()), text)
    return _on_paper(flat)


def _on_paper(text: str) -> str:
    """An empty span stays for each that is only for the screen, since a blank line would end a paragraph."""
    text = re.sub(f"(?s){_CODE}|{_ON_SCREEN}", lambda match: match["code"] or "<span></span>", text)
    # Typst takes an apostrophe after a digit for a prime.
    text = re.sub(rf"(?s){_CODE}|(?<=\d)'(?=s\b)", lambda match: match["code"] or "`’`{=typst}", text)
    return editions.without_local_links(text)


class _Blocks(HTMLParser):
    """An output's paragraphs and tables, which are all the HTML that the course's results hold."""

    def __init__(self, page: str, label: str) -> None:
        super().__init__()
        self.label = label
        self.typst, self.words, self.cell = "", "", ""
        self.rows: list[list[str]] = []
        self.heading_rows, self.columns, self.span = 0, 0, 1
        self.feed(re.sub(r"(?s)<(style|summary).*?</\1>", "", page))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        if tag in ("p", "td", "th"):
            side = re.search(r"text-align:(\w+)", given.get("style") or "")
            self.words, self.span = "", int(given.get("colspan") or 1)
            self.cell = f"colspan: {self.span}, rowspan: {given.get('rowspan') or 1}"
            self.cell += f", align: {side[1] if side else 'right'}"
        elif tag == "tr":
            self.rows.append([])
        elif tag == "br":
            self.words += "\n"

    def handle_data(self, data: str) -> None:
        self.words += data

    def handle_endtag(self, tag: str) -> None:
        if tag == "p":
            self.typst += f"#remark({_string(self.label)}, {_string(self.words)})\n"
            self.label = ""
        elif tag in ("td", "th"):
            self.rows[-1].append(f"table.cell({self.cell}, {_string(self.words.strip())}),")
            if len(self.rows) == 1:
                self.columns += self.span
        elif tag == "thead":
            self.heading_rows = len(self.rows)
        elif tag == "table":
            lines = ["".join(row) for row in self.rows]
            head, body = "\n".join(lines[: self.heading_rows]), "\n".join(lines[self.heading_rows :])
            self.typst += f"#results({self.columns}, ({head}), ({body}))\n"
            self.rows, self.heading_rows, self.columns = [], 0, 0
