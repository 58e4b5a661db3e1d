"""The second promise: marking goes on in a folder that a release began, and loses no mark."""

import shutil
from pathlib import Path

import marked_folder
import pandas as pd
import pytest
from support import command

pytestmark = pytest.mark.releases
RECORDS = sorted(Path(__file__).parent.glob("marked/*.json"))


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_a_late_submission_joins_the_marks_given_by_hand(record, tmp_path):
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    marked_folder.restore(record, tmp_path)
    marks = tmp_path / "marking" / "marks" / "week1.csv"
    before = pd.read_csv(marks, index_col="student", dtype=str, keep_default_na=False)
    assert before["total"].to_dict() == {"right": "4.5", "à moitié": "2"}
    marks.unlink()

    marked_folder.hand_in(tmp_path, "late", marked_folder.MEAN)
    done = command(*marked_folder.MARK, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    after = pd.read_csv(marks, index_col="student", dtype=str, keep_default_na=False)
    kept = after.loc[before.index, before.columns].replace(r"\.0$", "", regex=True)
    pd.testing.assert_frame_equal(kept, before)
    assert after.loc["late", ["exercise 1.2", "total"]].tolist() == ["3", "to mark"]


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_those_marked_by_a_release_stay_in_the_table_and_get_feedback(record, tmp_path):
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    marked_folder.restore(record, tmp_path)
    shutil.rmtree(tmp_path / "inbox")
    (tmp_path / "inbox" / "empty").mkdir(parents=True)
    assert command(*marked_folder.MARK, cwd=tmp_path).returncode == 0
    assert command("feedback", "--name", "week1", cwd=tmp_path).returncode == 0
    marks = pd.read_csv(tmp_path / "marking" / "marks" / "week1.csv", index_col="student")
    assert marks["total"].fillna(-1).to_dict() == {"right": 4.5, "à moitié": 2, "empty": -1}
    (page,) = [path.read_text(encoding="utf-8") for path in tmp_path.glob("marking/returned/week1/*moiti*")]
    assert "1.2: 0.5 of 3.</b> That is the midpoint" in page and "It does not age." in page
