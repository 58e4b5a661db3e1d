"""Slide comments as decks, and whether the course's decks fill their lectures."""

import jupytext
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook
from support import MASTERS

from latentlife_builder.decks import SHOWN, decks
from latentlife_builder.errors import CourseError

SHORT = ("00", "08", "09")  # half a lecture each


def read(*slides):
    text = "# 1. Title\n\n" + "\n".join(f"<!-- slide: {slide}\n-->" for slide in slides)
    return decks("01_name", new_notebook(cells=[new_markdown_cell(text)]))


def test_sittings_notes_and_minutes():
    first, second = read("A\nWords\n@notes 1.5\nSay this.", "B\n@notes 2", "C\n@sitting Later\nMore")
    assert (first.name, first.title, first.minutes) == ("01_name", "1. Title", 3.5)
    assert first.slides[0][:4] == ("A", "Words\n", "Say this.", 1.5)
    assert (second.name, second.title, second.slides[0].body) == ("01_name-2", "Later", "More\n")


@pytest.mark.parametrize("text", ["Words @pause", "@notes three", "@figure", "@notes 1\n@notes 2"])
def test_a_misplaced_directive_is_refused_by_slide_and_chapter(text):
    with pytest.raises(CourseError, match="'Heading' of 01_name"):
        read(f"Heading\n{text}")


@pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
def test_each_deck_fills_its_sitting(master):
    sittings = decks(master.stem, jupytext.read(master))
    shortest, longest = (25, 30) if master.name.startswith(SHORT) else (45, 50)
    assert sittings
    for deck in sittings:
        assert [slide.title for slide in deck.slides if not (slide.notes and slide.minutes)] == []
        assert shortest <= deck.minutes <= longest, deck.name
        questions = [slide for slide in deck.slides if slide.title.startswith("Question:")]
        assert len(questions) in (2, 3), deck.name
        assert all(slide.body.partition("@pause")[2].strip() for slide in questions), deck.name
    shown = {kind for deck in sittings for slide in deck.slides for kind, _ in SHOWN.findall(slide.body)}
    assert "slider" in shown or master.name.startswith(SHORT)
