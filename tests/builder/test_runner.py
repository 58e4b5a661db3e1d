import json
import os
import runpy
import subprocess
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest
from support import command, succeed

from latentlife_builder.cli import parser
from latentlife_builder.model.course import Course
from latentlife_builder.running import parameters
from latentlife_builder.running.job import Job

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
    again = command("run", folder, env=os.environ).stdout
    assert "0 notebook(s) to run" in again and "index.html" in again
    course("print(3)", "02_other")
    assert "[1/1] 02_other" in command("figures", folder).stdout
    figure = folder / "build" / "figures" / "01_line.pdf"
    before = figure.read_bytes()
    figure.unlink()
    assert "[1/1] 01_small" in command("figures", folder).stdout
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
    "text, value",
    [("3", 3), ("1e-3", 0.001), ("[1, 2]", [1, 2]), ("false", False), ("none", None), ("a b", "a b")],
)
def test_where_the_default_is_none_the_text_shows_the_type(text, value):
    typed = parameters.typed("limit", text, None)
    assert (typed, type(typed)) == (value, type(value))


def test_a_parameter_whose_default_is_none_can_be_set(course):
    script = course("assert limit == 2.5") / "notebooks" / "01_small.py"
    script.write_text(script.read_text().replace("loud = True", "limit = None"))
    succeed("figures", script.parents[1], "-p", "limit=2.5")


@pytest.mark.parametrize(
    "name, is_input",
    [
        ("data/lives.tsv", True),
        ("data/rigs/lives.xlsx", True),
        ("data/lives", True),
        ("notebooks/beside.txt", True),
        ("data/.DS_Store", False),
        ("data/README.md", False),
    ],
)
def test_an_edit_to_any_kind_of_data_file_makes_a_notebook_stale(course, name, is_input):
    folder = course('open("beside.txt")')
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    digests = set()
    for content in "1", "2":
        (folder / name).write_text(content)
        mine = Course(folder)
        digests.add(Job(mine, mine.chapters[0], mine.build, {}, frames=False).inputs)
    assert len(digests) == 1 + is_input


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
def test_a_failure_names_the_notebook_the_line_and_the_calls(course, arguments):
    folder = course("def share(n):\n    return n / 0\n\n\n# %%\nprint(1)\nshare(seed)")
    done = command("run", folder, *arguments)
    line = (folder / "notebooks" / "01_small.py").read_text().splitlines().index("share(seed)") + 1
    assert done.returncode == 1 and "papermill" not in done.stderr
    assert f"01_small failed in cell 4, line 2 (01_small.py:{line})" in done.stderr
    assert "return n / 0" in done.stderr and "ZeroDivisionError" in done.stderr


def test_the_kernel_is_that_of_the_commands_own_environment(course, tmp_path):
    decoy = tmp_path / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "Other", "language": "python"})
    )
    folder = course(f"import sys\nassert sys.executable == {sys.executable!r}")
    assert (
        command("figures", folder, env=os.environ | {"JUPYTER_PATH": str(tmp_path / "jupyter")}).returncode
        == 0
    )


def test_refresh_is_repeatable_and_nbval_sees_a_changed_digit(course):
    folder = course(PLOT)
    stored = folder / "notebooks" / "01_small.ipynb"
    assert command("refresh", folder).returncode == 0
    first = stored.read_text()
    assert command("refresh", folder).returncode == 0
    assert stored.read_text() == first

    for name, old, new in ("printed", "0.14285714", "0.14285715"), ("shown", ">1</td>", ">2</td>"):
        assert old in first
        stored.with_name(f"{name}.ipynb").write_text(first.replace(old, new))
    call = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-rf"]
    done = subprocess.run(call, cwd=stored.parent, capture_output=True, text=True)
    failed = [line.split()[1].split(".")[0] for line in done.stdout.splitlines() if line.startswith("FAILED")]
    assert failed == ["printed", "shown"] and "4 passed" in done.stdout


LEDGER = """import pandas as pd
from latentlife.course import Chapter
chapter = Chapter("01", output_dir, "../data")
ours = pd.DataFrame({"value": [float(open("../data/mine.csv").read())]}, ["σ"])
chapter.compare("paper", "T", ours, "Theirs and ours.")
"""


@pytest.fixture
def audited(course):
    folder = course(LEDGER)
    (folder / "data" / "published").mkdir(parents=True)
    (folder / "data" / "published" / "paper.csv").write_text("table,row,column,printed\nT,σ,value,0.5\n")
    (folder / "data" / "mine.csv").write_text("0.5")
    return folder


def test_neither_a_run_by_hand_nor_a_failure_takes_rows_from_the_ledger(audited, course):
    course("print(2)", "02_other")
    assert command("figures", audited).returncode == 0
    ledger = audited / "build" / "tables" / "ledger.csv"
    before = ledger.read_text()
    first_cells = 'from latentlife.course import Chapter; Chapter("01", "../build", "../data")'
    subprocess.run([sys.executable, "-c", first_cells], cwd=audited / "notebooks", check=True)
    course(LEDGER + "1 / 0")
    assert command("figures", audited, "-c", "01").returncode == 1
    assert command("run", "-c", "02", audited).returncode == 0
    assert ledger.read_text() == before and "reproduced" in before

    (audited / "build" / "tables" / "01_paper_t.tex").unlink()
    assert "not in the index, the ledger or the book: 01_small" in command("run", audited, "-c", "02").stdout


@pytest.mark.parametrize("start", [".", "notebooks"])
def test_a_notebook_runs_from_the_root_or_its_own_folder(audited, start, monkeypatch):
    monkeypatch.chdir(audited / start)
    with plt.rc_context(), warnings.catch_warnings():
        runpy.run_path(audited / "notebooks" / "01_small.py")
    assert [path.name for path in audited.parent.iterdir()] == [audited.name]
    plain, for_excel = (
        audited / "build" / "tables" / name for name in ("01_paper_t.csv", "excel/01_paper_t.csv")
    )
    assert plain.read_bytes().startswith(b"source,") and "σ".encode() in plain.read_bytes()
    assert for_excel.read_bytes() == b"\xef\xbb\xbf" + plain.read_bytes()


def test_a_chapter_brings_the_replication_that_holds_its_comparisons(audited, course):
    course("print(2)")
    course("print(2)", "02_other")
    body = """import pandas as pd
from latentlife.course import Replication
source = Replication("paper", output_dir, "../../data")
ours = pd.DataFrame({"value": [seed / 2]}, ["σ"])
source.table(ours, "table_1", "Ours alone.", printed_as="Table 1")
source.compare("T", ours, "Theirs and ours.", chapter="01")
"""
    course(body, "sources/paper")
    build = audited / "build"
    assert "1 notebook(s) to run" in command("figures", audited, "-c", "02").stdout
    assert command("figures", audited, "-c", "01", "-p", "seed=3").returncode == 0
    assert pd.read_csv(build / "tables" / "01_paper_t.csv")["ours"].tolist() == [1.5]
    assert pd.read_csv(build / "figures" / "index.csv")["name"].tolist() == ["01_paper_t"]
    assert "1 notebook(s) to run, 0 up" in command("figures", audited, "--source", "paper").stdout
    index = pd.read_csv(build / "sources" / "paper" / "index.csv")
    assert index[["printed_as", "files"]].to_numpy().tolist() == [["Table 1", "table_1.csv table_1.tex"]]
    assert "this course has paper" in command("figures", audited, "--source", "other").stderr


def test_a_read_only_home_leaves_no_trace_in_the_outputs(course, tmp_path):
    (tmp_path / "home").write_text("a file, so that not even root can write inside it")
    env = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "MPL"))}
    folder = course(PLOT)
    done = command("figures", folder, env=env | {"HOME": str(tmp_path / "home")})
    executed = (folder / "build" / "notebooks" / "01_small.ipynb").read_text()
    assert (done.returncode, done.stderr) == (0, "") and "stderr" not in executed


@pytest.mark.parametrize(
    "words, expected",
    [
        ("run -c 00 mine", {"folder": "mine", "chapter": ["00"]}),
        ("run -c 00 01", {"folder": None, "chapter": ["00", "01"]}),
        ("book -p seed=2 mine -c 1", {"folder": "mine", "parameter": [("seed", "2")], "chapter": ["1"]}),
        ("run -p seed=2 output_dir=mine/out", {"folder": None}),
        ("report --covariates x fans -o old.csv", {"file": "fans", "covariates": ["x"], "output": "old.csv"}),
        ("report --ages 5 9 missing.csv", {"file": "missing.csv", "ages": [5, 9]}),
        ("report --family weibull fans", {"file": "fans", "family": ["weibull"]}),
        ("report old.csv --covariates x fans", {"file": "old.csv", "covariates": ["x", "fans"]}),
    ],
)
def test_a_path_may_follow_a_flag_with_many_values(words, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "fans", "old.csv":
        Path(name).touch()
    Path("mine", "notebooks").mkdir(parents=True)
    found = vars(parser.build().parse(words.split()))
    assert {k: str(found[k]) if isinstance(found[k], Path) else found[k] for k in expected} == expected


def test_version_and_help_load_no_notebook_machinery():
    program = "import sys; from latentlife_builder import cli; cli.parser.build(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert not {"nbformat", "jupytext", "papermill", "matplotlib"} & set(loaded.stdout.split())
    assert command("--version").stdout == f"latentlife {version('latentlife')}\n"
