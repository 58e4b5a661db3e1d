"""Whose files are whose. The names are those that Moodle's and Canvas's own code gives."""

from contextlib import redirect_stdout
from io import BytesIO, TextIOWrapper

import pytest
from classroom import Work, hand_in, mark, zipped

from latentlife_builder import cli
from latentlife_builder.errors import CourseError
from latentlife_builder.marking import downloads

LAYOUTS = {
    "Moodle before 4.1": (
        [
            "Zoë One_123451_assignsubmission_file_/a.ipynb",
            "Zoë One_123451_assignsubmission_onlinetext_/t.html",
        ],
        [("Zoë One", "123451", "moodle")],
    ),
    "Moodle from 4.1, with namesakes": (
        ["Same Name_1_assignsubmission_file/w/a.ipynb", "Same Name_2_assignsubmission_file/a.ipynb"],
        [("Same Name", "1", "moodle"), ("Same Name", "2", "moodle")],
    ),
    "Moodle without folders": (
        ["Participant_7_assignsubmission_file_01_a.ipynb", "Participant_7_assignsubmission_file_b.pdf"],
        [("Participant", "7", "moodle")],
    ),
    "Moodle, unpacked into a folder": (
        ["STAT-week 1-99/One_5_assignsubmission_file/a.ipynb"],
        [("One", "5", "moodle")],
    ),
    "Canvas": (
        ["onezoë_12_901_01_a.ipynb", "onezoë_12_902_b.pdf", "two_LATE_13_903_a-1.zip", "three_14_text.html"],
        [("onezoë", "12", "canvas"), ("three", "14", "canvas"), ("two", "13", "canvas")],
    ),
    "Canvas, anonymous": (
        ["anon_aB3dE_901_a.ipynb", "LATE_anon_12345_902_a.ipynb"],
        [("anon_12345", "anon_12345", "canvas"), ("anon_aB3dE", "anon_aB3dE", "canvas")],
    ),
    "names that only look like Canvas's": (
        ["one_2026_12_final.ipynb", "two_2026_12_final.ipynb"],
        [("one_2026_12_final", "", ""), ("two_2026_12_final", "", "")],
    ),
    "by hand, with clutter": (
        [
            "one/a.ipynb",
            "two.ipynb",
            "two.pdf",
            "desktop.ini",
            "Thumbs.db",
            ".DS_Store",
            "__MACOSX/._two.ipynb",
        ],
        [("one", "", ""), ("two", "", "")],
    ),
}


@pytest.mark.parametrize("place", ["Stats [2026]", "download.zip"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_students_are_told_apart(tmp_path, layout, place):
    files, students = LAYOUTS[layout]
    with downloads.submissions(hand_in(tmp_path / place, dict.fromkeys(files, b""))) as found:
        assert sorted(one.student for one in found) == students


def test_a_name_in_utf8_that_the_zip_does_not_declare(tmp_path):
    (tmp_path / "in.zip").write_bytes(zipped({"zoXX_1_2_a.ipynb": b""}).replace(b"XX", "ë".encode()))
    with downloads.submissions(tmp_path / "in.zip") as (found,):
        assert found.student.name == "zoë"


def test_a_zip_is_read_within_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "MOST_MEGABYTES", 1)
    files = {
        "big.zip": zipped({f"{n}": bytes(400_000) for n in range(3)}),
        "cut.zip": zipped({"a": b""})[:20],
    }
    with downloads.submissions(hand_in(tmp_path / "in.zip", files)) as found:
        for submission, reason in zip(found, ["more than 1 MB", "cut.zip cannot be opened"], strict=True):
            with pytest.raises(CourseError, match=reason):
                submission.contents()


@pytest.mark.parametrize("content, reason", [(b"text", "neither a folder nor"), (zipped({}), "is empty")])
def test_what_holds_no_submissions_is_refused(tmp_path, content, reason):
    (tmp_path / "in.zip").write_bytes(content)
    with pytest.raises(CourseError, match=reason), downloads.submissions(tmp_path / "in.zip"):
        pass


def test_a_moodle_download_as_students_fill_it(folder, tmp_path):
    work, blank = Work(folder), (folder / "marking/release/week1/01_small.ipynb").read_bytes()
    whole = {"w/mine.ipynb": work, "w/01_small.ipynb": blank, "w/.ipynb_checkpoints/old.ipynb": b"{"}
    whole |= {"w/data/lives.csv": b"9", "../../escaped.txt": b"out", "/absolute.txt": b"out"}
    files = {
        "=Zoë_1": {"work.zip": zipped(whole)},
        "Photo_2": {"a.ipynb": Work(folder, {"1.1": None}), "proof.jpg": b"picture"},
        "Damaged_3": {"a.ipynb": b"{"},
        "Twice_4": {"a.ipynb": work, "b.ipynb": Work(folder, {"1.2": "return a"})},
        "Printed_5": {"a.pdf": b"%PDF"},
    }
    download = {
        f"{who}_assignsubmission_file_/{name}": files[who][name] for who in files for name in files[who]
    }
    table, _ = mark(folder, hand_in(tmp_path / "moodle.zip", download))
    assert list(table)[-5:] == ["so far", "total", "out of", "note", "id"]
    assert table[["id", "1.1", "so far"]].T.to_dict("list") == {
        "'=Zoë": ["1", "to mark", "9"],
        "Damaged": ["3", "", ""],
        "Photo": ["2", "to mark", "9"],
        "Printed": ["5", "", ""],
        "Twice": ["4", "", ""],
    }
    notes = ["", "a.ipynb is damaged", "may be in proof.jpg", "it holds a.pdf", "are both 01_small.ipynb"]
    assert all(words in note for words, note in zip(notes, table["note"], strict=True))
    written = [path for name in ("escaped", "absolute", "proof") for path in tmp_path.rglob(f"*{name}*")]
    assert len(written) == 3 and all(path.is_relative_to(folder / "marking/submitted") for path in written)


def test_a_name_that_the_terminals_code_page_lacks(folder, tmp_path):
    (tmp_path / "inbox" / "Łucja Müller").mkdir(parents=True)
    with redirect_stdout(TextIOWrapper(BytesIO(), "cp1252", write_through=True)) as output:
        assert cli.main(["mark", str(folder), "--name", "week1", "--submissions", f"{tmp_path}/inbox"]) == 0
    assert r"\u0141ucja Müller" in output.buffer.getvalue().decode("cp1252")
    assert "Łucja Müller" in (folder / "marking/marks/week1.csv").read_text(encoding="utf-8")
