"""A formula that cannot be set is only a warning for a user, so this is what keeps ours from being one."""

import re

from support import ROOT, lesson_in

from latentlife_builder.pages import html, reference

SLIDE = re.compile(r"(?s)<!-- slide: *([^\n]*)(.*?)-->")


def count_formulas(course):
    notebooks = [*course.glob("notebooks/[0-9]*.py"), *course.glob("notebooks/sources/*.py")]
    texts = {path: lesson_in(path).prose for path in notebooks}
    for path in *course.glob("docs/*.md"), *course.glob("data/*.md"):
        texts[path] = path.read_text(encoding="utf-8")
    count = 0
    for path, text in texts.items():
        with html.formulas_of(path.name, text):
            count += html.markdown(SLIDE.sub(r"\n\n\1\n\n\2\n\n", text)).count("<math")
    return count


def test_todays_notebooks_slides_and_docs(capsys):
    reference.api()
    assert count_formulas(ROOT) > 1000 and capsys.readouterr().err == ""


def test_a_releases_notebooks_slides_and_docs(release, capsys):
    assert count_formulas(release) > 500 and capsys.readouterr().err == ""
