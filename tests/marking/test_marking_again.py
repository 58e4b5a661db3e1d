"""Late work, resubmissions, marks by hand and another time limit."""

import pytest
from classroom import MEAN, Work, by_hand, hand_in, mark

from latentlife_builder.marking import session


@pytest.fixture
def examined(monkeypatch):
    """Grows by one whenever a script is run."""
    calls, examine = [], session.examine
    monkeypatch.setattr(session, "examine", lambda *arguments: calls.append(1) or examine(*arguments))
    return calls


def test_the_file_holds_everyone_and_the_latest_of_each(folder, tmp_path, examined):
    first = {"one_1_11_a.ipynb": Work(folder, {"1.2": "return a"}), "two_2_12_a.ipynb": Work(folder)}
    mark(folder, hand_in(tmp_path / "first.zip", first))
    by_hand(folder, "one", "written_1_1_1", 1.5, "Good.")
    by_hand(folder, "one", "1_2", 1)
    by_hand(folder, "two", "written_1_1_1", 0.5, "Say why.")
    late = {
        "one_LATE_1_21_b.ipynb": Work(folder),
        "two_LATE_2_22_b.ipynb": Work(folder, {"1.1": "Because it has no memory."}),
        "three_LATE_3_23_b.ipynb": Work(folder, {"1.1": None}),
    }
    table, _ = mark(folder, hand_in(tmp_path / "late", late))
    assert table["total"].to_dict() == {"one": "10.5", "three": "9", "two": "to mark"}
    assert table.at["one", "note"] == "marked afresh; an earlier answer to 1.2 was given 1 by hand"
    assert "given 0.5 by hand" in table.at["two", "note"] and "Say why." in table.at["two", "note"]

    by_hand(folder, "two", "written_1_1_1", 2)
    table, printed = mark(folder, tmp_path / "first.zip", "--timeout", 500)
    assert table["total"].to_dict() == {"one": "10.5", "three": "9", "two": "11"}
    assert len(examined) == 5 and printed.count("marked before") == 2

    table, _ = mark(folder, hand_in(tmp_path / "later", {"one_LATE_1_31_b.ipynb": b"{"}))
    assert table.at["one", "total"] == "10.5" and "marks of an earlier version" in table.at["one", "note"]


def test_a_mark_by_hand_follows_the_photograph_and_outlasts_the_record(folder, tmp_path):
    def row(photograph):
        files = {"one/a.ipynb": Work(folder, {"1.1": None}), "one/proof.jpg": photograph}
        return mark(folder, hand_in(tmp_path / "inbox", files))[0].loc["one"]

    row(b"first")
    by_hand(folder, "one", "written_1_1_1", 1)
    (folder / "marking" / "marks" / ".week1.json").unlink()
    assert row(b"first")["total"] == "10"
    assert row(b"second")["total"] == "to mark"


def test_a_longer_limit_reruns_only_those_who_were_stopped(folder, tmp_path, examined):
    gate = tmp_path / "open"
    slow = f"while not __import__('os').path.exists({str(gate)!r}): __import__('time').sleep(0.1)"
    files = {"slow.ipynb": Work(folder, {"1.2": f"{slow}\n    return {MEAN}"}), "quick.ipynb": Work(folder)}
    table, _ = mark(folder, hand_in(tmp_path / "inbox", files), "--timeout", 8)
    assert table["1.2"].to_dict() == {"quick": "3", "slow": "to mark"}
    gate.touch()
    for timeout, runs, points in (8, 2, "to mark"), (60, 3, "3"), (1, 3, "3"):
        table, _ = mark(folder, tmp_path / "inbox", "--timeout", timeout)
        assert (len(examined), table.at["slow", "1.2"]) == (runs, points)
    assert table.at["slow", "note"] == ""


def test_what_does_not_come_again_or_comes_blank_is_kept(folder, tmp_path):
    def row(place, files):
        return mark(folder, hand_in(tmp_path / place, files))[0].loc["one"]

    row("first", {"one/a.ipynb": Work(folder, {"1.1": None, "1.2": "return a"}), "one/proof.pdf": b"proof"})
    by_hand(folder, "one", "written_1_1_1", 1)
    assert row("second", {"one/a.ipynb": Work(folder, {"1.1": None})})["total"] == "10"
    last = row("third", {"one/a.ipynb": (folder / "marking/release/week1/01_small.ipynb").read_bytes()})
    assert last["total"] == "10" and "the earlier one stands" in last["note"]
    assert [path.read_bytes() for path in (folder / "marking/submitted").rglob("*.pdf")] == [b"proof"]


def test_a_part_mark_is_reopened_when_the_answer_goes_on_elsewhere(folder, tmp_path):
    def totals(words):
        pointer = Work(folder, {"1.1": "See the file."})
        files = {f"{who}/a.ipynb": pointer for who in ("file", "full")}
        files |= {f"{who}/proof.pdf": words.encode() for who in ("file", "full")}
        files["comment/a.ipynb"] = Work(folder, {"1.1": None}).add("1.20c is marked", f"# 1.1: {words}")
        return mark(folder, hand_in(tmp_path / words, files))[0]["total"].to_dict()

    totals("half")
    for student, points in ("file", 0.5), ("comment", 0.5), ("full", 2):
        by_hand(folder, student, "written_1_1_1", points)
    assert totals("whole") == {"comment": "to mark", "file": "to mark", "full": "11"}


def test_blank_code_may_be_answered_in_another_file(folder, tmp_path):
    work = Work(folder, {"1.2": None, "1.20c": None})
    files = {"code/a.ipynb": work, "code/mine.py": b"pass", "paper/a.ipynb": work, "paper/proof.pdf": b"0.5"}
    table, _ = mark(folder, hand_in(tmp_path / "inbox", files))
    assert table[["1.2", "1.20c"]].to_numpy().tolist() == [["to mark", "to mark"], ["0", "to mark"]]
