import json
import os
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from support import command

PLOT = """import matplotlib.pyplot as plt
import pandas as pd
from latentlife.course import Chapter
chapter = Chapter("01", output_dir, ".")
fig, ax = plt.subplots()
ax.plot([0, seed])
chapter.figure(fig, "line", "A line.")
chapter.table(pd.DataFrame({"seed": [seed], "loud": [loud]}), "settings", "The settings.")
print(seed / 7)
"""


def test_a_second_run_redoes_only_what_changed(course):
    course("print(2)", "02_other")
    folder = course(PLOT)
    assert "2 notebook(s) to run" in command("run", folder).stdout
    again = command("run", folder).stdout
    assert "0 notebook(s) to run" in again and "index.html" in again
    course("print(3)", "02_other")
    assert "[1/1] 02_other" in command("run", folder).stdout
    figure = folder / "build" / "figures" / "01_line.pdf"
    before = figure.read_bytes()
    figure.unlink()
    assert "[1/1] 01_small" in command("run", folder).stdout
    assert figure.read_bytes() == before
    executed = nbformat.read(folder / "build" / "notebooks" / "01_small.ipynb", 4)
    assert "jupytext" not in executed.metadata


def test_parameters_are_typed_and_recorded(course):
    folder = course(PLOT)
    assert command("figures", folder, "-c", "1", "-p", "seed=7", "loud=false").returncode == 0
    assert (folder / "build" / "tables" / "01_settings.csv").read_text() == "seed,loud\n7,False\n"
    index = pd.read_csv(folder / "build" / "figures" / "index.csv")
    assert index.iloc[0].tolist() == ["01_line", "figure", "A line.", "01_small", "seed=7 loud=False"]


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["-p", "sede=2"], "unknown parameter sede"),
        (["-p", "seed=many"], "type int"),
        (["-c", "9"], "no chapter"),
    ],
)
def test_bad_requests_are_refused(course, arguments, words):
    done = command("run", course("print(1)"), *arguments)
    assert done.returncode == 1 and words in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("arguments", [[], ["-p", "seed=2"]])
def test_a_failure_names_the_notebook_the_cell_and_the_error(course, arguments):
    done = command("run", course("print(1)\n\n# %%\nseed / 0"), *arguments)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert all(
        words in done.stderr for words in ["01_small failed in cell 4", "seed / 0", "ZeroDivisionError"]
    )


def test_the_kernel_is_that_of_the_commands_own_environment(course, tmp_path):
    decoy = tmp_path / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "Other", "language": "python"})
    )
    folder = course(f"import sys\nassert sys.executable == {sys.executable!r}")
    assert (
        command("run", folder, env=os.environ | {"JUPYTER_PATH": str(tmp_path / "jupyter")}).returncode == 0
    )


def test_refresh_is_repeatable_and_nbval_sees_a_changed_digit(course):
    folder = course(PLOT)
    stored = folder / "notebooks" / "01_small.ipynb"
    assert command("refresh", folder).returncode == 0
    first = stored.read_text()
    assert command("refresh", folder).returncode == 0
    assert stored.read_text() == first

    def nbval():
        call = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", stored.name]
        return subprocess.run(call, cwd=stored.parent, capture_output=True, text=True)

    assert nbval().returncode == 0
    for old, new in ("0.14285714", "0.14285715"), (">1</td>", ">2</td>"):
        assert old in first
        stored.write_text(first.replace(old, new))
        assert "1 failed" in nbval().stdout


def test_edits_made_only_in_the_ipynb_are_never_lost(course):
    folder = course("print(1)")
    command("refresh", folder)
    stored = folder / "notebooks" / "01_small.ipynb"
    edited = stored.read_text().replace("print(1)", "print('mine')")
    stored.write_text(edited)
    done = command("refresh", folder)
    assert done.returncode == 1 and "jupytext --sync" in done.stderr and stored.read_text() == edited


def test_new_refuses_to_overwrite(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    done = command("new", tmp_path)
    assert done.returncode == 1 and "nothing was overwritten" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_the_student_edition_is_updated_but_a_students_work_is_not(course):
    folder = course("print(1)")
    copy = folder / "build" / "student" / "notebooks" / "01_small.ipynb"
    command("student", folder)
    course("print(2)")
    assert command("student", folder).returncode == 0 and "print(2)" in copy.read_text()
    copy.write_text(copy.read_text().replace("print(2)", "my_answer"))
    done = command("student", folder)
    assert done.returncode == 1 and "01_small.ipynb" in done.stderr and "my_answer" in copy.read_text()
