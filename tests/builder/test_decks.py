"""Slide comments as decks, and whether the course's decks fill their lectures."""

import re

import pytest
from nbformat.v4 import new_code_cell
from support import MASTERS, lesson_in, lesson_of

from latentlife_builder.errors import CourseError
from latentlife_builder.model.decks import SHOWN, decks
from latentlife_builder.pages import slides

SHORT = ("00", "08", "09")  # half a lecture each
CORE = [master for master in MASTERS if "01" <= master.name[:2] <= "07"]


def read(*comments):
    text = "# 1. Title\n\n" + "\n".join(f"<!-- slide: {slide}\n-->" for slide in comments)
    return decks(lesson_of(text))


def test_sittings_notes_and_minutes():
    first, second = read("A\nWords\n@notes 1.5\nSay this.", "B\n@notes 2", "C\n@sitting Later\nMore")
    assert (first.name, first.title, first.minutes) == ("01_name", "1. Title", 3.5)
    assert first.slides[0][:4] == ("A", "Words\n", "Say this.", 1.5)
    assert (second.name, second.title, second.slides[0].body) == ("01_name-2", "Later", "More\n")


@pytest.mark.parametrize(
    "text", ["Words @pause", "@notes three", "@figure", "@notes 1\n@notes 2", "@code f 2,3"]
)
def test_a_misplaced_directive_is_refused_by_slide_and_chapter(text):
    with pytest.raises(CourseError, match="'Heading' of 01_name"):
        read(f"Heading\n{text}")


@pytest.mark.parametrize("lines", ["0", "3", "2-1", "1-3"])
def test_lines_that_a_function_lacks_cannot_be_picked_out(lines):
    lesson = lesson_of(new_code_cell('def f():\n    """Not\n    shown."""\n    return 1'))
    assert "shown" not in slides.listing(lesson, "f", "1-2")
    with pytest.raises(CourseError, match=f"01_name picks out {lines} of 'f', whose lines run from 1 to 2"):
        slides.listing(lesson, "f", lines)


def test_a_comment_on_the_last_line_of_a_function_is_shown():
    lesson = lesson_of(new_code_cell("def f():\n    return 1  # M-step\n\n\nf()  # a call"))
    assert slides.function_lines(lesson, "f") == ["def f():", "    return 1  # M-step"]


@pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
def test_each_deck_fills_its_sitting(master):
    sittings = decks(lesson_in(master))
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


@pytest.mark.parametrize("master", CORE, ids=lambda path: path.stem)
def test_each_sitting_opens_with_a_recap_and_has_a_moving_figure(master):
    sittings = decks(lesson_in(master))
    without_recap = [
        deck.name for deck in sittings if not any(s.title.split(":")[0] == "Recap" for s in deck.slides[:2])
    ]
    without_slider = [deck.name for deck in sittings if not any("@slider" in s.body for s in deck.slides)]
    assert sittings and (without_recap, without_slider) == ([], [])


@pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
def test_code_on_slides_can_be_large_and_has_lines_picked_out(master):
    lesson, faults = lesson_in(master), []
    for slide in (slide for deck in decks(lesson) for slide in deck.slides):
        listings = [words.split() for kind, words in SHOWN.findall(slide.body) if kind == "code"]
        for name, *ranges in listings:
            page = slides.listing(lesson, name, *ranges)
            size, length = (
                int(re.search(r"--largest: (\d+)", page)[1]),
                len(slides.function_lines(lesson, name)),
            )
            if size < 30 or length > 13 or (length > 4 and not ranges):
                faults.append(f"{name}: {size} px, {length} lines, picks out {ranges}")
    assert faults == []
